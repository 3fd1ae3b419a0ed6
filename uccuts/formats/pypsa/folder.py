"""A PyPSA CSV folder as a network. PyPSA's own reader takes whatever pandas makes of a cell."""

import re
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas

from uccuts.errors import InputError, suggestion
from uccuts.formats import folders
from uccuts.formats.notes import Notes
from uccuts.formats.pypsa.snapshots import Snapshots
from uccuts.formats.pypsa.unsupported import OF_A_PORT, READ, SCENARIOS
from uccuts.formats.source import reading
from uccuts.formats.tables import cells, doubts, readings
from uccuts.formats.tables.columns import check_unit, spelling, split_unit
from uccuts.formats.tables.csvfiles import read_sheet
from uccuts.formats.tables.sheet import Sheet, is_given, name_finder, naming
from uccuts.records import limits

_WITHOUT_EFFECT = ("Shape", "SubNetwork", "ShuntImpedance")  # on a linear optimisation
_ALSO_WEIGHTY = {
    "Bus": "v_nom",
    "Carrier": "co2_emissions",
    "GlobalConstraint": "constant sense carrier_attribute",
}
_OTHER_TABLES = ("network", "snapshots", "investment_periods", "scenarios")


class Folder:
    def __init__(self, path: Path, network: Any, notes: Notes) -> None:
        """`network` is an empty one, which `fill` fills."""
        self._path, self._network, self._notes = path, network, notes
        self._sheets: list[Sheet] = []
        self._emissions: tuple[Sheet, int] | None = None  # a column that may be meant as co2_emissions
        self._kinds = {component.name: component for component in network.c.values()}
        self._files = self._sorted_files()

    def _sorted_files(self) -> dict[str, Path]:
        """By the name that PyPSA would give each table. Those that hold results are left out."""
        inputs, outputs = list(_OTHER_TABLES), list[str]()
        for kind, component in self._kinds.items():
            wanted = inputs if kind not in _WITHOUT_EFFECT else outputs
            wanted.append(component.list_name)
            for attribute, info in component.defaults.iterrows():
                (wanted if _is_input(info) else outputs).append(f"{component.list_name}-{attribute}")
        names, results = {spelling(name): name for name in inputs}, set(map(spelling, outputs))
        files: dict[str, Path] = {}
        with reading():
            found = folders.table_files(self._path)
        unknown = []
        for file, stem in found.items():
            if (name := names.get(spelling(stem)) or _series_of_a_port(stem)) is None:
                unknown += [file] * (spelling(stem) not in results and not file.lower().endswith(".txt"))
            elif files.setdefault(name, self._path / file).name != file:
                raise InputError(f"{files[name].name} and {file} are the same table: keep one")
        for file in unknown:
            if found[file].lower().endswith("-pw"):
                raise InputError(f"{file}: a piecewise value is not modelled yet")
            if not re.fullmatch(r"\w+-(mu_\w+|p\d+|(efficiency|rate|delay)\d+)", found[file]):
                doubts.check_file(
                    file, found[file], (name for name in inputs if name not in files), self._notes
                )
        return files

    def _sheet(self, table: str, known: list[str]) -> Sheet:
        sheet = read_sheet(self._files[table], naming(known), self._notes)
        sheet.neighbours = self._sheets
        self._sheets.append(sheet)
        sheet.check_strays(self._notes, first=1)
        sheet.check_rows_are_whole()
        for header in (header for header, times in Counter(sheet.headers.values()).items() if times > 1):
            raise sheet.error(None, None, f"the column {header!r} is given twice")
        return sheet

    def fill(self) -> None:
        if "scenarios" in self._files:
            raise InputError(SCENARIOS)
        static = {
            kind: self._sheet(component.list_name, list(component.defaults.index))
            for kind, component in self._kinds.items()
            if component.list_name in self._files
        }
        names = {kind: _names(sheet) for kind, sheet in static.items()}
        given = self._sheet("snapshots", list(Snapshots.COLUMNS)) if "snapshots" in self._files else None
        counted = sum(len(names.get(kind, ())) for kind in ("Bus", "Generator", "Line", "Link", "Store"))
        limits.check_size(len(given.rows) if given else 1, 0, counted)
        series = {
            (kind, attribute): self._series_sheet(table, names.get(kind))
            for kind, component in self._kinds.items()
            for attribute in self._attributes(kind)
            if (table := f"{component.list_name}-{attribute}") in self._files
        }
        snapshots = Snapshots(given, next(iter(series.values()), None), self._notes)
        snapshots.set_on(self._network)
        self._name()
        for kind in sorted(static, key=lambda kind: kind not in ("Bus", "Carrier")):
            if names[kind]:
                self._network.add(
                    kind, names[kind], **self._columns(kind, static[kind], names.get("Bus", []))
                )
        for (kind, attribute), sheet in series.items():
            self._add_series(kind, attribute, sheet, snapshots)
        self._check_emissions()

    def _attributes(self, kind: str) -> list[str]:
        """With those of a link's further buses that have a file. An empty network knows only bus1's."""
        further = [table.partition("-")[2] for table in self._files if _series_of_a_port(table)]
        return [*self._kinds[kind].defaults.index, *(further if kind == "Link" else ())]

    def _name(self) -> None:
        if "network" in self._files:
            sheet = self._sheet("network", ["name", "pypsa_version"])
            for column in (column for column, header in sheet.headers.items() if spelling(header) == "name"):
                self._network.name = (sheet.rows and sheet.cell(0, column)) or ""

    def _series_sheet(self, table: str, names: list[str] | None) -> Sheet:
        if names is None:
            raise InputError(f"{self._files[table].name}: {table.partition('-')[0]}.csv is missing")
        return self._sheet(table, names)

    def _columns(self, kind: str, sheet: Sheet, buses: list[str]) -> dict[str, list[Any]]:
        defaults, columns, unread = self._kinds[kind].defaults, dict[str, list[Any]](), []
        if kind == "Link":
            defaults = _with_ports(defaults, sheet)
        known = {spelling(attribute): attribute for attribute in defaults.index}
        own = self._kinds[kind].list_name
        for column, header in sheet.headers.items():
            name, unit = readings.split(header)
            attribute = known.get(spelling(header)) or known.get(spelling(name))
            if kind == "Process" and re.fullmatch(r"bus\d+", spelling(header)):
                attribute = spelling(header)
            if column == _name_column(sheet) or (
                attribute in known.values() and not _is_input(defaults.loc[attribute])
            ):
                continue
            if attribute is None:
                unread.append(column)
                continue
            if attribute in columns:
                raise sheet.error(None, column, f"the column {attribute!r} is given twice")
            if spelling(header) not in known:
                _check_unit(sheet, column, unit)
            kind_of_value = defaults.loc[attribute, "type"] if attribute in defaults.index else "string"
            columns[attribute] = _values(sheet, column, kind_of_value)
            if attribute in READ.get(kind, "").split() and pandas.notna(defaults.loc[attribute, "default"]):
                for row in np.flatnonzero(pandas.isna(columns[attribute]))[
                    : kind_of_value != "string"
                ].tolist():
                    self._notes.add(
                        f"{sheet.title}: an empty cell takes PyPSA's default",
                        f"{attribute} in {sheet.place(row)}",
                    )
            if re.fullmatch(r"bus\d*", attribute):
                columns[attribute] = [_bus(cell, buses) for cell in columns[attribute]]
        if kind == "Link":
            self._note_ports(sheet, columns)
        given = {*columns, *(table.partition("-")[2] for table in self._files if table.startswith(f"{own}-"))}
        weighty = f"{READ.get(kind, '')} {_ALSO_WEIGHTY.get(kind, '')} active".split()
        weighty += [name for name in defaults.index if _is_of_a_port(name, columns)]
        absent = [name for name in weighty if name in defaults.index and name not in given]
        for column in unread:
            if kind == "Carrier" and sheet.has_numbers(column):  # a global constraint may name any attribute
                columns[sheet.headers[column]] = np.nan_to_num(sheet.numbers(column)).tolist()
                if "co2_emissions" in absent and re.search("co2|emission", spelling(sheet.headers[column])):
                    self._emissions = self._emissions or (sheet, column)
            elif kind == "Generator" and "marginal_cost" in absent and self._may_be_the_cost(sheet, column):
                cause = "no generator has a marginal_cost, but the numbers under {!r} were not read"
                advice = "name the cost of a MWh 'marginal_cost', or add that column with 0"
                raise sheet.error(None, column, f"{cause.format(sheet.headers[column])}: {advice}")
            elif not re.fullmatch(r"(efficiency|delay|cyclic_delay|rate|p)\d+|v_nom", sheet.headers[column]):
                doubts.check_column(
                    sheet, column, absent, self._notes, _is_weighty(kind, sheet.headers[column], absent)
                )
        return columns

    def _note_ports(self, sheet: Sheet, columns: dict[str, list[Any]]) -> None:
        """Of a link's further buses. Their cells are empty as a matter of course where it has none."""
        for attribute, values in list(columns.items()):
            if not (match := OF_A_PORT.fullmatch(attribute)) or match[1] == "bus":
                continue
            if (buses := columns.get(f"bus{match[2]}")) is None:
                self._notes.add(f"{sheet.title}: a column has no effect without bus{match[2]}", attribute)
                del columns[attribute]
                continue
            for row in np.flatnonzero(pandas.isna(values) & pandas.notna(np.array(buses, object)))[
                :1
            ].tolist():
                message = f"{sheet.title}: an empty cell takes PyPSA's default"
                self._notes.add(message, f"{attribute} in {sheet.place(row)}")

    def _may_be_the_cost(self, sheet: Sheet, column: int) -> bool:
        """A slip of the pen gets its own, more exact advice."""
        header, known = sheet.headers[column], self._kinds["Generator"].defaults.index
        return sheet.has_numbers(column) and not (
            doubts.slip_for(header, known) or _is_weighty("Generator", header, list(known))
        )

    def _check_emissions(self) -> None:
        """A cap on co2_emissions would cover nothing, and so be lost."""
        caps = self._network.c["GlobalConstraint"].static
        if self._emissions and (caps["carrier_attribute"] == "co2_emissions").any():
            sheet, column = self._emissions
            cause = "a global constraint limits 'co2_emissions', and there is no such column"
            raise sheet.error(None, column, f"{cause}: if it is {sheet.headers[column]!r}, name it so")

    def _add_series(self, kind: str, attribute: str, sheet: Sheet, snapshots: Snapshots) -> None:
        component = self._network.c[kind]
        if (port := OF_A_PORT.fullmatch(attribute)) and f"bus{port[2]}" not in component.static:
            self._notes.add(f"a file has no effect, as no link has a bus{port[2]}", sheet.title)
            return
        if attribute not in component.dynamic:
            raise InputError(f"{sheet.title}: {attribute} cannot vary by snapshot")
        names, optional = (
            list(component.static.index),
            pandas.isna(component.defaults.loc[attribute, "default"]),
        )
        find, series = name_finder(names), {}
        sheet.take_units()
        labels = _label_column(sheet, find)
        order = snapshots.order_of(sheet, labels)
        for column, header in (
            (column, header) for column, header in sheet.headers.items() if column != labels
        ):
            if (name := find(header)) is None and not readings.numbers(sheet.column(column)):
                doubts.check_column(sheet, column, (), self._notes)
                continue
            if name is None or name in series:
                cause = f"{component.list_name}.csv has no {header!r}{suggestion(header, names)}"
                raise sheet.error(None, column, f"{name!r} is given twice" if name else cause)
            if name != header:
                _check_unit(sheet, column, split_unit(header)[1])
            values = sheet.numbers(column)
            for row in np.flatnonzero(np.isnan(values))[: not optional].tolist():
                raise sheet.error(row, column, f"{name!r}: the cell is empty")
            series[name] = values[order]
        frame = pandas.DataFrame(series, index=self._network.snapshots, dtype=float)
        component.dynamic[attribute] = frame.rename_axis(columns="name")


def _is_input(info: Any) -> bool:
    return str(info["status"]).startswith("Input")


def _series_of_a_port(stem: str) -> str | None:
    """PyPSA's name for the file, if it is such as links-efficiency2."""
    match = re.fullmatch(r"links(efficiency|delay|cyclicdelay)([2-9]|[1-9]\d+)", spelling(stem))
    return match and f"links-{match[1].replace('cyclic', 'cyclic_')}{match[2]}"


def _is_of_a_port(attribute: str, columns: dict[str, list[Any]]) -> bool:
    """Whether it belongs to a further bus that some link has."""
    match = OF_A_PORT.fullmatch(attribute)
    return bool(match and any(pandas.notna(bus) for bus in columns.get(f"bus{match[2]}", ())))


def _with_ports(defaults: Any, sheet: Sheet) -> Any:
    """The links' attributes, with those of each further bus that a header may be of."""
    endings = (
        re.search(r"([2-9]|[1-9]\d+)$", spelling(readings.split(header)[0]))
        for header in sheet.headers.values()
    )
    first = defaults.loc[["bus1", "efficiency", "delay", "cyclic_delay"]]
    further = [
        first.set_axis([f"{name.removesuffix('1')}{number}" for name in first.index])
        for number in {ending[1] for ending in endings if ending}
    ]
    return pandas.concat([defaults, *further])


def _label_column(sheet: Sheet, find: Callable[[str], str | None]) -> int | None:
    """Of a series: the one that says which snapshot a row is, if any does."""
    for column, header in sheet.headers.items():
        if spelling(header) in ("snapshot", "timestep") and not find(header):
            return column
    return None if 0 in sheet.headers and find(sheet.headers[0]) else 0


def _name_column(sheet: Sheet) -> int:
    return next((column for column, header in sheet.headers.items() if spelling(header) == "name"), 0)


def _names(sheet: Sheet) -> list[str]:
    sheet.take_units()
    column, seen = _name_column(sheet), dict[str, None]()
    for row, name in enumerate(sheet.column(column)):
        if name is None or name in seen:
            raise sheet.error(row, column, f"the name {name!r} is repeated" if name else "the name is empty")
        seen[name] = None
    return list(seen)


def _check_unit(sheet: Sheet, column: int, unit: str) -> None:
    try:
        check_unit(re.sub(r"(?i)p\.?u\.?|kv", "", unit), "", 60)
    except InputError:
        raise sheet.error(None, column, f"the unit {unit!r} is not converted: give PyPSA's own") from None


def _values(sheet: Sheet, column: int, kind: str) -> list[Any]:
    """NaN where a cell is empty, for which PyPSA takes the default."""
    header, given = sheet.headers[column], sheet.column(column)
    if kind in ("string", "geometry"):
        return [np.nan if cell is None else cell for cell in given]
    if kind != "boolean":
        numbers = sheet.numbers(column)
        for row in np.flatnonzero(np.isfinite(numbers) & (numbers != numbers.round()))[
            : kind == "int"
        ].tolist():
            raise sheet.error(row, column, f"{header}: expected a whole number, found {given[row]!r}")
        return numbers.tolist()
    flags: list[Any] = []
    for row, cell in enumerate(given):
        try:
            flags.append(cells.flag(cell) if is_given(cell) else np.nan)
        except ValueError as error:
            raise sheet.error(row, column, f"{header}: {error}") from None
    return flags


def _bus(cell: Any, buses: list[str]) -> Any:
    """pandas writes the bus 1 as 1.0 in a column that has empty cells."""
    whole = isinstance(cell, str) and re.fullmatch(r"(\d+)[.,]0", cell)
    return whole[1] if whole and cell not in buses else cell


def _is_weighty(kind: str, header: str, absent: list[str]) -> bool:
    """Users keep columns of their own beside PyPSA's. One matters if PyPSA's for the same thing is absent."""
    name = spelling(header)
    meanings = {
        "marginal_cost": r"cost|price|heatrate|^vom|srmc",
        "start_up_cost": r"start.*cost",
        "p_nom": r"capacity|pmax|maxoutput",
        "p_min_pu": r"^p?min(?!up|down)|minstable",
        "min_up_time": r"minup",
        "min_down_time": r"mindown",
        "ramp_limit_up": r"ramp",
        "up_time_before": r"^init.*stat",
        "s_nom": r"cap|limit|rating",
        "p_set": r"load|demand|^p$|mw" if kind == "Load" else r"$^",
    }
    return any(attribute in absent and re.search(words, name) for attribute, words in meanings.items())
