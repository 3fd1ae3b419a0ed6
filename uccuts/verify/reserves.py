"""The rules of reserve: who may hold how much of each product, and whether each requirement is met."""

from collections.abc import Sequence

import numpy as np

from uccuts.problem import Instance, Schedule
from uccuts.problem.reserve import counts_towards
from uccuts.records.fields import Floats
from uccuts.verify.findings import SYSTEM_TOLERANCE, Findings, exceeds
from uccuts.verify.operation import Operation
from uccuts.verify.parts import Activity, Parts
from uccuts.verify.system import charged
from uccuts.verify.units import Units


class ReserveRules:
    def __init__(self, instance: Instance, units: Units) -> None:
        self._instance, self._units = instance, units
        self._products = Parts("reserve", instance.reserves, instance.periods)
        self._names = [product.name for product in instance.reserves]
        self._limits = self._by_product("reserve_limits", np.inf)
        self._offers = self._by_product("reserve_costs", 0.0)
        self._towards = counts_towards(instance.reserves).astype(float)

    def check_holders(self, schedule: Schedule, run: Operation, found: Findings) -> None:
        units, places = self._units, self._units.places
        for k, (name, held) in enumerate(zip(self._products.places, schedule.reserve, strict=True)):
            found.add(places, exceeds(0.0, held), "holds a negative {}: {}", name, held)
            barred = ~units.eligible[:, k, None] & exceeds(held, 0.0)
            found.add(places, barred, "holds {} of {}, for which it is not eligible", held, name)
            if self._limits is not None:
                limit = self._limits[:, k, None]
                rule = "holds {} of {}, above the {} of its reserve_limits"
                found.add(places, exceeds(held, limit), rule, held, name, limit)
        if not units.spinning.all():
            rule = "is off and holds a reserve of {}, above the {} that offline_reserve allows then"
            broken = exceeds(run.offline_reserve, units.offline_limit)
            found.add(places, broken, rule, run.offline_reserve, units.offline_limit)
        self._check_response_times(schedule, run, found)

    def check_requirements(
        self, schedule: Schedule, others: Sequence[Activity], found: Findings
    ) -> tuple[Floats, float]:
        """The shortfall [product, period] of the soft requirements, and its cost."""
        products = self._products
        amount, penalty = products["amount"], products["shortfall_penalty"]
        total = self._towards @ (schedule.reserve.sum(axis=1) + sum(other.reserve for other in others))
        short = np.isinf(penalty) & exceeds(amount, total, SYSTEM_TOLERANCE)
        holders = "the units and stores" if any(np.any(other.reserve) for other in others) else "the units"
        found.add(products.places, short, f"{holders} hold {{}}, less than the amount {{}}", total, amount)
        missing = amount - total
        for k, product in enumerate(self._instance.reserves):
            if product.largest_unit and self._units.places:
                missing[k] = np.maximum(missing[k], self._check_largest_unit(schedule, k, total[k], found))
        return charged(missing, penalty)

    def costs(self, schedule: Schedule) -> dict[str, Floats]:
        """Of the units' offers, by [unit, period]."""
        if self._offers is None:
            return {}
        return {"reserve": np.einsum("gp,pgt->gt", self._offers, schedule.reserve)}

    def _by_product(self, field: str, default: float) -> Floats | None:
        """[unit, product], or None if no unit has the field."""
        if not any(getattr(unit, field) for unit in self._units.entries):
            return None
        return self._units.table(
            lambda unit: [(getattr(unit, field) or {}).get(name, default) for name in self._names],
            len(self._names),
        )

    def _check_response_times(self, schedule: Schedule, run: Operation, found: Findings) -> None:
        units, products = self._units, self._instance.reserves
        minutes = np.array([product.minutes for product in products], float)  # NaN where there are none
        for downward, time in sorted({(units.downward[k], minutes[k]) for k in np.flatnonzero(minutes >= 0)}):
            held = schedule.reserve[(units.downward == downward) & (minutes <= time)].sum(axis=0)
            field, ramp = ("ramp_down", units.own_ramp_down) if downward else ("ramp_up", units.ramp_up)
            reach = np.where(np.isinf(ramp), np.inf, ramp * time / self._instance.step_minutes)
            rule = (
                f"holds {{}} of {'downward' if downward else 'upward'} reserve due within {time:g} minutes, "
                f"but {field} {{}} moves it only {{}} in that time"
            )
            found.add(units.places, run.on & exceeds(held, reach), rule, held, ramp, reach)

    def _check_largest_unit(self, schedule: Schedule, k: int, total: Floats, found: Findings) -> Floats:
        """What product k lacks [period] after the worst loss of one unit, with its output and its reserve."""
        own = np.tensordot(self._towards[k], schedule.reserve, 1)
        worst = (schedule.output + own).argmax(axis=0), np.arange(self._units.periods)
        left, output, amount = total - own[worst], schedule.output[worst], self._products["amount"][k]
        if self._instance.reserves[k].shortfall_penalty is None:
            short = exceeds(amount + output, left, SYSTEM_TOLERANCE)
            unit = np.array(self._units.places, object)[worst[0]]
            rule = "without {}, the others hold {}, but largest_unit needs the amount {} plus its output {}"
            found.add([self._products.places[k]], short[None], rule, unit, left, amount, output)
        return amount + output - left
