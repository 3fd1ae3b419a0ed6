"""Scenarios from tables: the table `scenarios`, and the rows of other tables that name one."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any

import numpy as np

from uccuts.errors import InputError, suggestion
from uccuts.formats.notes import Notes
from uccuts.formats.tables import fuel_prices, fuels, lists, probabilities, series
from uccuts.formats.tables.columns import SYSTEM_SERIES, part_tables
from uccuts.formats.tables.demand import has_loads, read_loads, read_system
from uccuts.formats.tables.parts import Fields, owner_of
from uccuts.formats.tables.periods import Periods, read_periods
from uccuts.formats.tables.scenario_rows import WITH_SCENARIOS, rows_by_scenario
from uccuts.formats.tables.series import Holder
from uccuts.formats.tables.shapes import required_fields
from uccuts.formats.tables.sheet import name_finder
from uccuts.formats.tables.table import Table
from uccuts.problem.scenario import LISTS, changeable

_OWN_ROWS = "rows whose cell 'scenario' is empty"


class ScenarioTables:
    """`own` has the tables without the scenarios' rows, and `scenarios` gathers each one's fields by name.

    If all rows of `demand` are scenarios', the first scenario's stand in for the periods.
    """

    def __init__(self, tables: Mapping[str, Table], notes: Notes) -> None:
        self.own, self._notes = dict(tables), notes
        self._listing = self.own.pop("scenarios", None)
        self.scenarios = probabilities.listed(self._listing, notes) if self._listing else {}
        self._blocks: dict[str, dict[str, Table]] = {kind: {} for kind in WITH_SCENARIOS}
        for kind in WITH_SCENARIOS:
            if kind in tables and "scenario" in tables[kind].known:
                self._split_rows(tables[kind])
        if self._listing and "scenario" not in tables["demand"].known:
            self._split_columns(tables["demand"])
        probabilities.check(self.scenarios, self._listing or tables["demand"])
        self._has_own_demand = bool(self.own["demand"].rows)
        if not self._has_own_demand:
            self.own["demand"] = next(iter(self._blocks["demand"].values()), self.own["demand"])

    def _split_rows(self, table: Table) -> None:
        blocks = rows_by_scenario(table)
        self.own[table.kind] = table.with_rows(blocks.pop(None, []))
        named = {name: rows for name, rows in blocks.items() if name is not None}
        if not self._listing and not self.scenarios:
            self.scenarios = {name: {"name": name} for name in named}
        for name, rows in named.items():
            if name not in self.scenarios:
                cause = f"unknown scenario {name!r}{suggestion(name, self.scenarios)}"
                advice = "list them all in the table 'scenarios', and leave the cell empty in rows for all"
                raise table.error(rows[0], table.known["scenario"], f"{cause}: {advice}")
            self._blocks[table.kind][name] = block = table.with_rows(rows)
            if "probability" in table.known:
                probabilities.add(self.scenarios[name], block)

    def _split_columns(self, table: Table) -> None:
        """Without a network, the demand may have a column for each scenario."""
        if any(other.known.keys() & {"bus", "from"} for other in self.own.values() if other.kind in LISTS):
            return
        find, rows = name_finder(self.scenarios), range(len(table.rows))
        self.own["demand"] = own = table.with_rows(rows)
        for column, header in table.others.items():
            if (name := find(header)) is None:
                continue
            if name in self._blocks["demand"]:
                raise table.error(None, column, f"scenario {name!r} has two columns")
            self._blocks["demand"][name] = block = table.with_rows(rows)
            times = {field: c for field, c in table.known.items() if field not in SYSTEM_SERIES}
            block.known, block.others = times | {"demand": column}, {}
            del own.others[column]
        for column, header in own.others.items() if self._blocks["demand"] else ():
            if own.has_numbers(column):
                hint = suggestion(header, self.scenarios)
                raise table.error(None, column, f"unknown scenario {header!r}{hint}")

    def check_periods(self, periods: Periods) -> None:
        demand = self.own["demand"]
        for kind in ("demand", "series"):
            for name, block in self._blocks[kind].items():
                if len(block.rows) != len(demand.rows):
                    hint = ": name the scenario in each of its rows" if len(block.rows) == 1 else ""
                    first = "the rows for all" if self._has_own_demand else "the first scenario"
                    raise InputError(
                        f"{block.title}: scenario {name!r} has {len(block.rows)} periods, "
                        f"but {demand.title} has {len(demand.rows)} in {first}{hint}"
                    )
                allowed = [periods.labels] if kind == "demand" else [None, periods.labels]
                if read_periods(block).labels not in allowed:
                    raise block.error(0, None, f"scenario {name!r} does not have the periods of the others")

    def check_names_every_row(self) -> None:
        """A name that heads a block, and is left out below, would make the rest the instance's own rows."""
        blocks, own = self._blocks["demand"], self.own["demand"]
        if len(own.rows) > 1 and blocks and all(len(block.rows) == 1 for block in blocks.values()):
            raise own.error(0, own.known["scenario"], "name the scenario in each of its rows")

    def read_demand(self, buses: Collection[str], lines: bool, step: float) -> dict[str, Any]:
        """The fields of Instance. With no demand of its own, it has the scenarios' mean."""
        own = self.own["demand"]
        system = read_system(own, step, self._notes)
        labels = system.get("period_labels")
        if not self._has_own_demand:
            system = {"period_labels": labels} if labels else {}
        if not self._blocks["demand"] or (self._has_own_demand and has_loads(own)):
            system["demand"] = read_loads(own, buses, lines, step, self._notes)
        for name, block in self._blocks["demand"].items():
            found = read_system(block, step, self._notes)
            if found.pop("period_labels", labels) != labels:
                raise block.error(0, block.known["period_labels"], "period_labels differ between scenarios")
            for field in found.keys() & self.scenarios[name].keys():
                raise block.error(0, block.known[field], f"scenario {name!r}: {field} is given twice")
            if has_loads(block):
                found["demand"] = read_loads(block.without_empty_columns(), buses, lines, step, self._notes)
            self.scenarios[name] |= found
        if "demand" not in system:
            system["demand"] = self._mean_demand(own.title)
        for scenario in self.scenarios.values():
            if isinstance(system["demand"], dict) and isinstance(scenario.get("demand"), dict):
                scenario["demand"] = system["demand"] | scenario["demand"]
        return system

    def _mean_demand(self, title: str) -> Any:
        given = [scenario.get("demand") for scenario in self.scenarios.values()]
        by_bus = [each if isinstance(each, dict) else {} for each in given]
        if not any(by_bus):
            return self._mean(given, f"{title}: the demand")
        return {
            bus: self._mean([each.get(bus) for each in by_bus], f"{title}: the demand at bus {bus!r}")
            for bus in dict.fromkeys(bus for each in by_bus for bus in each)
        }

    def _mean(self, values: list[Any], what: str) -> Any:
        for name, value in zip(self.scenarios, values, strict=True):
            if value is None:
                raise InputError(f"{what} is missing for scenario {name!r}: give it, or add {_OWN_ROWS}")
        if all(value == values[0] for value in values):
            return values[0]
        weights = [scenario.get("probability", 1.0) for scenario in self.scenarios.values()]
        return np.average(np.broadcast_arrays(*values), axis=0, weights=weights).tolist()

    def read_parts(self, groups: dict[str, list[Fields]], horizon: fuel_prices.Horizon) -> None:
        """What each scenario changes in `groups`, whose own series have been read."""
        step = horizon.step_minutes
        self._read_fuel_prices(groups, horizon)
        self._read_curves(groups["units"], step)
        if self._listing:
            places = series.places_in(self._listing, groups, step)
            for row, name in enumerate(self.scenarios):
                self._read_series(name, self._listing.with_rows([row]), places, step)
        if self._blocks["series"]:
            places = series.places_in(self.own["series"], groups, step)
            for name, block in self._blocks["series"].items():
                self._read_series(name, block, places, step)
        for kind, part, field in self._left_to_scenarios(groups):
            given = [each.get(kind, {}).get(part["name"], {}).get(field) for each in self.scenarios.values()]
            if any(value is not None for value in given):
                part[field] = self._mean(given, f"{owner_of(kind, part['name'])}{field}")

    def _left_to_scenarios(self, groups: dict[str, list[Fields]]) -> Iterator[tuple[str, Fields, str]]:
        """What a part needs, and lacks. A unit has its own limits, as other fields may be shares of them."""
        for kind in (kind for kind in LISTS if kind != "units" and self.scenarios):
            needed = ["price"] if kind == "fuels" else required_fields(part_tables()[kind])
            for part in groups.get(kind, []):
                if kind == "constraints" and part.keys().isdisjoint(("min", "max")):
                    yield from ((kind, part, side) for side in ("min", "max"))
                yield from ((kind, part, field) for field in needed if field not in part)

    def _changes(self, name: str, kind: str, part: str) -> Fields:
        changes: Fields = self.scenarios[name].setdefault(kind, {}).setdefault(part, {})
        return changes

    def _read_series(
        self, name: str, table: Table, places: list[tuple[int, Holder, str]], step: float
    ) -> None:
        """`table` is the scenario's rows of `series`, or its one row of `scenarios`."""
        for column, holder, field in places:
            if all(cell is None for cell in table.column(column)):
                continue
            place = f"scenario {name!r}: {table.headers[column]!r}"
            if holder.kind not in LISTS or field not in changeable(holder.record):
                raise table.error(0, column, f"{place} cannot differ by scenario: give it in {_OWN_ROWS}")
            changes = self._changes(name, holder.kind, holder.name)
            if field in changes:
                raise table.error(0, column, f"{place} already has a value: keep one")
            changed = holder._replace(fields=holder.fields | changes)
            if table.kind == "scenarios":
                changes[field] = series.one_value(table, column, changed, field, step)
            else:
                changes[field] = series.values_of(table, column, changed, field, step)

    def _read_fuel_prices(self, groups: dict[str, list[Fields]], horizon: fuel_prices.Horizon) -> None:
        for name, block in self._blocks["fuel_prices"].items():
            for fuel, _, prices in fuels.prices_in(
                block.without_empty_columns(), groups, horizon, self._notes
            ):
                self._changes(name, "fuels", fuel["name"])["price"] = prices

    def _read_curves(self, units: list[Fields], step: float) -> None:
        for name, block in self._blocks["cost_curves"].items():
            curves = [{"name": unit["name"]} for unit in units]
            lists.add_lists(block, curves, step, self._notes)
            for unit in (unit for unit in curves if "cost_curve" in unit):
                self._changes(name, "units", unit["name"])["cost_curve"] = unit["cost_curve"]
