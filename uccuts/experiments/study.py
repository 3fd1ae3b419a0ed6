"""The runs behind each of the paper's tables. Tables that need the same run get the same name for it."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from uccuts.experiments.runs import Run, distinct
from uccuts.experiments.sources import Source
from uccuts.experiments.tables import Table
from uccuts.formats import write
from uccuts.formats.output import reporting
from uccuts.instances import case118
from uccuts.instances.case118.study import System
from uccuts.options import WITHOUT_CUTS, Options

PAPER = Options(cuts="pool", time_limit=3600.0, gap=1e-4)
BEST = "auto"  # the formulation whose schedule a gap table measures from


@dataclass
class Study:
    options: Options
    numbers: Sequence[int]
    folder: Path
    system: System | None = None  # None: the stand-ins
    _sources: dict[tuple[str | None, int], Source] = field(default_factory=dict)

    def runs(self, tables: Sequence[Table]) -> list[Run]:
        return distinct(
            [run for table in tables for n in self.numbers for run in self.row(table, n).values()]
        )

    def row(self, table: Table, number: int) -> dict[str, Run]:
        """The runs for one instance of a table, by formulation."""
        source = self._source(table.experiment.demand, number)
        common = replace(self.options, cuts=None, prices=False)
        runs = {}
        for formulation in table.experiment.formulations:
            cuts = None if formulation in WITHOUT_CUTS else self.options.cuts
            if table.gaps:
                # Z_LP violates no inequality at all, however the search would get its cuts.
                cuts = cuts if cuts == "none" else None
                runs[formulation] = Run(source, replace(common, formulation=formulation, cuts=cuts), "bound")
            else:
                options = replace(
                    common, formulation=formulation, cuts=cuts, traditional=True, bare=table.bare
                )
                runs[formulation] = Run(source, options, "timing")
        return runs | {BEST: Run(source, common)} if table.gaps else runs

    def _source(self, demand: str | None, number: int) -> Source:
        if (demand, number) not in self._sources:
            self._sources[demand, number] = Source.of(self._place(demand, number))
        return self._sources[demand, number]

    def _place(self, demand: str | None, number: int) -> str | Path:
        if demand is None:
            return f"ostrowski-{number:02}"
        instance = (self.system or case118.stand_in()).instance(number, demand)
        path = self.folder / "instances" / f"{instance.name}.json"
        with reporting(path.parent):
            path.parent.mkdir(parents=True, exist_ok=True)
        write(instance, path)
        return path
