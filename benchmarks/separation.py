"""The separator against plain Python, and its scaling: python -m benchmarks.separation"""

import tracemalloc
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from time import process_time
from typing import Any

import numpy as np

from uccuts import cuts, machine, solvers
from uccuts.cuts.envelope import limits_of
from uccuts.cuts.passes import score_unit
from uccuts.formulation import formulate
from uccuts.instances import ostrowski
from uccuts.linear import Floats, Ints, Rows, values
from uccuts.search.lp.relaxation import Relaxation
from uccuts.solvers.base import Settings

Call = Callable[[], object]
TURN = 0.1  # seconds


@dataclass(frozen=True)
class Case:
    envelope: cuts.Envelope
    identical: Ints
    x: Floats
    y: Floats

    def repeated(self, units: int = 1, periods: int = 1, mode: Any = "symmetric") -> "Case":
        """By default every second day runs backwards. With "wrap", the jump at midnight adds cuts."""
        envelope = cuts.Envelope(*(np.tile(field, units) for field in vars(self.envelope).values()))
        longer = (0, 0), (0, (periods - 1) * self.x.shape[1])
        x, y = (np.pad(np.tile(part, (units, 1)), longer, mode) for part in (self.x, self.y))
        return Case(envelope, np.tile(self.identical, units), x, y)

    def compiled(self, selection: cuts.Selection = cuts.EXHAUSTIVE) -> Callable[[], Rows]:
        """A whole call: from the LP's point to sparse rows."""
        point = np.append(self.x, self.y)
        columns = cuts.Columns(*np.arange(len(point)).reshape(2, *self.x.shape))
        return partial(cuts.Separator(self.envelope, columns, self.identical, selection), point)

    def plain(self) -> Callable[[], int]:
        """The same search on Python's own lists and floats. It only counts the cuts, and writes no rows."""
        periods, search, limits = self.x.shape[1], score_unit.plain, limits_of.plain
        units = list(
            zip(self.envelope.table(periods).tolist(), self.x.tolist(), self.y.tolist(), strict=True)
        )
        lags: Any = [False] * periods
        wanted: Any = [True] * 5

        def count(row: Any, x: Any, y: Any) -> int:
            scores: Any = defaultdict(float)
            search(limits(row), x, y, wanted, lags, scores, scores.copy())
            return sum(score > 1e-6 for score in scores.values())

        return lambda: sum(
            count(ahead, x, y) + count(back, x[::-1], y[::-1]) for (ahead, back), x, y in units
        )


def instance_20() -> Case:
    """At the optimum of F1-X's relaxation, before any cut. Most units are fractional there."""
    formulation = formulate(ostrowski.build(20), "F1-X")
    point = Relaxation(solvers.load("highs"), formulation, Settings()).solve().point
    columns = formulation.units.for_cuts
    assert formulation.identical is not None
    return Case(
        formulation.fleet.envelope(),
        formulation.identical,
        values(point, columns.x),
        values(point, columns.y),
    )


def seconds(*calls: Call) -> list[float]:
    """The median processor time of each. They take turns of equal length, so that noise hits them alike."""
    return np.median([[mean_seconds(call) for call in calls] for _ in range(11)], axis=0).tolist()


def mean_seconds(call: Call) -> float:
    began, count = process_time(), 0
    while (spent := process_time() - began) < TURN:
        call()
        count += 1
    return spent / count


def peak_bytes(call: Call) -> int:
    tracemalloc.start()
    call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def main() -> None:
    case = instance_20()
    larger = case.repeated(units=10), case.repeated(periods=10), case.repeated(periods=10, mode="wrap")
    calls = [each.compiled() for each in (case, *larger)]
    found, *_, wrapped = [len(call()) for call in calls]  # which also compiles the kernels
    assert found == case.plain()(), "plain Python must find the same cuts"
    *times, node, plain = (1e3 * time for time in seconds(*calls, case.compiled(cuts.NODE), case.plain()))
    memory = [peak_bytes(call) / 1e6 for call in calls]
    lines = [
        (f"Time: compiled, all {found:,} cuts; plain Python", times[0], plain, "ms", "at least 100"),
        ("Time: compiled, a node's selection; plain Python", node, plain, "ms", "at least 100"),
    ]
    jumping = f"24 periods; 240 with jumps at midnight ({wrapped / found:.1f} times the cuts)"
    for scaled, what in enumerate(("187 units; 1,870", "24 periods; 240", jumping), 1):
        lines.append((f"Time: {what}", times[0], times[scaled], "ms", "at most 12"))
        lines.append((f"Memory: {what}", memory[0], memory[scaled], "MB", "at most 12"))
    print(f"Machine: {machine.describe()}\n")
    print("| One separation of instance 20 | First | Second | Ratio | Target |\n|---|---:|---:|---:|---|")
    for what, first, second, unit, target in lines:
        print(f"| {what} | {first:.2f} {unit} | {second:.2f} {unit} | {second / first:.1f} | {target} |")


if __name__ == "__main__":
    main()
