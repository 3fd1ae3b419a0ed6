"""The cuts of each scenario's formulation, in the columns of the extensive form."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from uccuts import cuts
from uccuts.formulation.extensive import Stage
from uccuts.linear import Floats, Rows
from uccuts.options import Options
from uccuts.separation.combined import Combined, Separator, pool_for, separator_for


@dataclass(frozen=True)
class _Placed:
    stage: Stage
    separator: Separator

    @property
    def counts(self) -> Mapping[str, int]:
        return self.separator.counts

    def __call__(self, point: Floats) -> Rows:
        return self.stage.placed(self.separator(self.stage.own(point)))


def scenario_separator(
    stages: Sequence[Stage], options: Options, selection: cuts.Selection
) -> Separator | None:
    found = [(stage, separator_for(stage.formulation, options, selection)) for stage in stages]
    placed = [_Placed(stage, separator) for stage, separator in found if separator]
    return Combined(placed) if placed else None


def scenario_pool(stages: Sequence[Stage], options: Options) -> cuts.Pool | None:
    pools = [(stage, pool_for(stage.formulation, options)) for stage in stages]
    placed = [replace(pool, rows=stage.placed(pool.rows)) for stage, pool in pools if pool]
    return cuts.Pool.stack(placed) if placed else None
