"""When one copy of a unit is on, starts and stops in the plain MILP, and the rules on that alone."""


class MilpStates:
    """Its columns are by period, and `on` has -1 for its history if it has any."""

    def __init__(self, lp, unit, periods):
        self.lp, self.unit = lp, unit
        self.times = times = range(periods)
        self.on = {t: lp.column(0, 1, whole=True) for t in times}
        self.start = {t: lp.column(0, 1, whole=True) for t in times}
        self.stop = {t: lp.column(0, 1, whole=True) for t in times}
        self.planned_start = self.start  # those that have a profile
        if unit.initial_status:
            self.on[-1] = lp.column(unit.initial_status > 0, unit.initial_status > 0)
        for t in times:
            lp.row({self.start[t]: 1, self.stop[t]: 1}, high=int(t - 1 in self.on))
            if t - 1 in self.on:
                lp.row({self.on[t]: 1, self.on[t - 1]: -1, self.start[t]: -1, self.stop[t]: 1}, 0, 0)

    def obey(self, outages, has_available):
        """Bind it by its minimum times, `must_run` and `commitment`. `outages` is a set of periods."""
        self._add_owed_times(outages)
        self._add_fixed_states(outages, has_available)
        for t in self.times:
            for later in self._until_outage(outages, t, self.unit.min_up):
                self.lp.row({self.start[t]: 1, self.on[later]: -1}, high=0)
            for later in self.times[t : t + self.unit.min_down]:
                self.lp.row({self.stop[t]: 1, self.on[later]: 1}, high=1)

    def follow(self, shared, outages):
        """Have it on just where the shared states are and it is not forced off."""
        for t in self.times:
            self.lp.row({self.on[t]: 1} | ({} if t in outages else {shared.on[t]: -1}), 0, 0)
        self.planned_start = {t: start for t, start in shared.start.items() if t not in outages}

    def _add_owed_times(self, outages):
        unit, status = self.unit, self.unit.initial_status or 0
        if status > 0:
            for t in self._until_outage(outages, 0, unit.min_up - status):
                self.lp.row({self.on[t]: 1}, 1, 1)
        if status < 0:
            for t in self.times[: max(0, unit.min_down + status)]:
                self.lp.row({self.on[t]: 1}, 0, 0)

    def _until_outage(self, outages, first, length):
        """So many periods from the first, or fewer if an outage or the horizon's end comes sooner."""
        for t in range(first, min(first + length, len(self.times))):
            if t in outages:
                return
            yield t

    def _add_fixed_states(self, outages, has_available):
        lp, unit = self.lp, self.unit
        for t in self.times:
            if t in outages:
                lp.row({self.on[t]: 1}, 0, 0)
            elif unit.commitment and unit.commitment[t] is not None:
                lp.row({self.on[t]: 1}, unit.commitment[t], unit.commitment[t])
        if unit.must_run:
            for t in self._periods_able_to_run(outages) if has_available else self.times:
                lp.row({self.on[t]: 1}, low=1)

    def _periods_able_to_run(self, outages):
        """Those in which a unit is on that runs whenever `available` and `min_down` allow."""
        unit, status = self.unit, self.unit.initial_status or 0
        was_on = status > 0
        free_from = unit.min_down + status if status < 0 else 0
        for t in self.times:
            if was_on and t in outages:
                free_from = t + unit.min_down
            was_on = t >= free_from and t not in outages
            if was_on:
                yield t
