"""Several separators as one, and the ones that the options of a solve ask for."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Protocol

from uccuts import cut_families, cuts
from uccuts.formulation import Formulation
from uccuts.linear import Floats, Rows
from uccuts.options import Options
from uccuts.separation.hull import HullSeparator
from uccuts.separation.own import OwnSeparator, as_seen


class Separator(Protocol):
    """Call it with a value for every column to get violated cuts. Several threads may do so at once."""

    @property
    def counts(self) -> Mapping[str, int]:
        """The rows returned so far, by family."""

    def __call__(self, point: Floats) -> Rows: ...


class Combined:
    def __init__(self, separators: Sequence[Separator]) -> None:
        self._separators = separators

    @property
    def counts(self) -> dict[str, int]:
        counts: Counter[str] = Counter()
        for separator in self._separators:
            counts.update(separator.counts)
        return dict(counts)

    def __call__(self, point: Floats) -> Rows:
        found = [separator(point) for separator in self._separators]
        return found[0] if len(found) == 1 else Rows.stack(found)


def separator_for(formulation: Formulation, options: Options, selection: cuts.Selection) -> Separator | None:
    """With cuts 'pool', the paper's families are listed in advance, and so are left out here."""
    families, separators = options.chosen_families, list[Separator]()
    if not len(formulation.fleet):
        return None
    if set(families) - {cut_families.HULL} and options.cuts != "pool":
        separators.append(formulation.separator(selection, families))
    if cut_families.HULL in families:
        separators.append(HullSeparator.of(formulation, selection))
    if options.separators:
        instance, fleet = formulation.parts.system.instance, formulation.fleet
        units = as_seen([instance.units[entry] for entry in fleet.entry], instance.unit_names, fleet)
        columns = formulation.units.for_cuts
        separators += [OwnSeparator(each, units, columns, fleet.count) for each in options.separators]
    return Combined(separators) if separators else None


def pool_for(formulation: Formulation, options: Options) -> cuts.Pool | None:
    listed = [
        name for name in options.chosen_families if name != cut_families.HULL and options.cuts == "pool"
    ]
    return formulation.pool(listed) if listed or formulation.other_cuts else None
