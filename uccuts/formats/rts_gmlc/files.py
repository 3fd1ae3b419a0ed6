"""The source tables. Each column is read, is known not to bear on the cost, or is named to the user."""

import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from uccuts.errors import InputError, suggestion
from uccuts.formats import folders
from uccuts.formats.notes import Notes
from uccuts.formats.source import reading
from uccuts.formats.tables import cells, doubts, readings
from uccuts.formats.tables.columns import spelling
from uccuts.formats.tables.csvfiles import read_sheet
from uccuts.formats.tables.sheet import Sheet, is_given, name_finder, naming

MOST_POINTS = 50  # of a heat curve
TIMEFRAME = "Timeframe (sec)"  # of a reserve; it is read only on request, so it is never missed
BREAKDOWNS = ("FOR", "MTTR Hr")  # only a simulation with outages needs them


class _Layout(NamedTuple):
    read: str  # the columns, with | between
    others: str  # a pattern for the spellings of those that do not bear on the cost


_STARTS = "|".join(f"Start Time {s} Hr|Start Heat {s} MBTU" for s in ("Hot", "Warm", "Cold"))
_CURVE = "|".join(f"Output_pct_{k}|HR_incr_{k + 1}" for k in range(MOST_POINTS))
_LAYOUTS = {
    "bus": _Layout(
        "Bus ID|MW Load|MW Shunt G|Area", "busname|basekv|bustype|mvar.*|vmag|vangle|subarea|zone|lat|lng"
    ),
    "gen": _Layout(
        "GEN UID|Bus ID|Unit Type|Category|Fuel|PMax MW|PMin MW|Min Down Time Hr|Min Up Time Hr|"
        "Ramp Rate MW/Min|"
        f"{_STARTS}|Non Fuel Start Cost $|Non Fuel Shutdown Cost $|Fuel Price $/MMBTU|HR_avg_0|VOM|"
        f"Pump Load MW|Storage Roundtrip Efficiency|{_CURVE}|{'|'.join(BREAKDOWNS)}",
        "genid|unitgroup|mwinj|mvarinj|vsetpointpu|qm..mvar|mttfhr|scheduledmaintweeks|fuelsulfurcontent|"
        "emissions.*|dampingratio|inertia.*|basemva|transformerxpu|unitxpu",
    ),
    "branch": _Layout(
        "UID|From Bus|To Bus|X|Cont Rating|Tr Ratio", "r|b|[ls]terating|(perm|tran)outrate|duration|length"
    ),
    "dc_branch": _Layout(
        "UID|From Bus|To Bus|MW Load",
        "controlmode|rline|vmagkv|rcompound|margin|meteredend|(line|mttr|from|to).*",
    ),
    "storage": _Layout(
        "GEN UID|Storage|Max Volume GWh|Initial Volume GWh|position", "startenergy|inflowlimitgwh|ratingmva"
    ),
    "reserves": _Layout(
        "Reserve Product|Requirement (MW)|Eligible Regions|Eligible Device SubCategories|Direction|"
        + TIMEFRAME,
        "eligibledevicecategories",
    ),
    "timeseries_pointers": _Layout("Simulation|Category|Object|Parameter|Scaling Factor|Data File", ""),
    "simulation_objects": _Layout("Simulation_Parameters|DAY_AHEAD", "description|realtime"),
}
_TABLES = (*_LAYOUTS, "initial_status")
# Other spellings of the same column in the same unit.
_SAME = {"vommwh": "vom", "pmax": "pmaxmw", "pmin": "pminmw", "contratingmw": "contrating"}
_SAME |= {f"startheat{state}mmbtu": f"startheat{state}mbtu" for state in ("hot", "warm", "cold")}


def identifier(text: str) -> str:
    """A spreadsheet or pandas may have written the number 1 as 1.0."""
    return re.sub(r"^(\d+)[.,]0+$", r"\1", text)


class Row:
    def __init__(self, sheet: Sheet, row: int, columns: dict[str, int]) -> None:
        self._sheet, self._row, self._columns = sheet, row, columns
        self.place = f"{sheet.title} line {sheet.rows[row][0]}"

    def _cell(self, column: str) -> str | None:
        if column not in self._columns:
            hint = suggestion(column, self._sheet.headers.values())
            raise InputError(f"{self.place}: there is no column {column!r}{hint}")
        return self._sheet.cell(self._row, self._columns[column])

    def text(self, column: str) -> str:
        if (cell := self._cell(column)) is None:
            raise InputError(f"{self.place}: {column}: the cell is empty")
        return identifier(cell)

    def word(self, column: str) -> str:
        """For comparing, in any spelling. It is empty if it is not given."""
        return spelling(self.text(column)) if self.has(column) else ""

    def has(self, column: str) -> bool:
        return column in self._columns and is_given(self._cell(column))

    def items(self, column: str) -> list[str]:
        """For a cell such as (1,2,3)."""
        listed = re.split("[,;]", self.text(column).strip("()")) if self.has(column) else []
        return [identifier(item.strip()) for item in listed if item.strip()]

    def __getitem__(self, column: str) -> float:
        try:
            if math.isfinite(number := cells.number(self._cell(column) or "", self._sheet.decimal_mark)):
                return number
            raise InputError(f"expected a number, found {self._cell(column)!r}")
        except ValueError as error:
            if column not in self._columns:
                raise
            raise InputError(f"{self.place}: {column}: {error}") from None

    def get(self, column: str, default: float, optional: bool = False) -> float:
        """An empty cell has the default. So has a column that is absent, if it is `optional`."""
        if column in self._columns or not optional:
            return self[column] if is_given(self._cell(column)) else default
        return default


class Folder:
    def __init__(self, path: Path, notes: Notes) -> None:
        inner = folders.find(path, "SourceData")
        self.path, self.notes = inner if inner.is_dir() else path, notes
        self._sheets: list[Sheet] = []
        self._paths: dict[str, Path] = {}
        with reading():
            self._unread = folders.table_files(self.path)
        for name, stem in self._unread.items():
            for table in (table for table in _TABLES if spelling(table) == spelling(stem)):
                if self._paths.setdefault(table, self.path / name).name != name:
                    raise InputError(f"{self._paths[table].name} and {name} are the same table: keep one")

    def sheet(self, path: Path, known: list[str]) -> Sheet:
        sheet = read_sheet(path, naming(known), self.notes)
        sheet.neighbours = self._sheets
        self._sheets.append(sheet)
        sheet.take_units()
        sheet.check_strays(self.notes)
        sheet.check_rows_are_whole()
        if path.parent.resolve() == self.path.resolve():
            self._unread.pop(path.name, None)
        return sheet

    def tables(self) -> dict[str, list[Row]]:
        """The rows of each table. None is read before all are there to show the decimal mark."""
        for table in ("bus", "gen", "timeseries_pointers"):
            if table not in self._paths:
                self.check_unread()
                raise InputError(f"{table}.csv is missing")
        return {table: list(self._rows(table)) if table in self._paths else [] for table in _LAYOUTS}

    def _rows(self, table: str) -> Iterator[Row]:
        layout = _LAYOUTS[table]
        known = {spelling(name): name for name in layout.read.split("|")}
        sheet, columns, unread = self.sheet(self._paths[table], list(known)), dict[str, int](), []
        for column, header in sheet.headers.items():
            name = known.get(_SAME.get(spelling(header), spelling(header)))
            if name and columns.setdefault(name, column) != column:
                raise sheet.error(None, column, f"the column {name!r} is given twice")
            if not name and not re.fullmatch(layout.others, spelling(header)):
                unread.append(column)
        absent = [name for name in known.values() if name not in columns and not re.search(r"_\d\d$", name)]
        absent = [name for name in absent if name not in (TIMEFRAME, *BREAKDOWNS)]
        for column in unread:
            header = sheet.headers[column]
            weighty = doubts.WEIGHTY.search(spelling(header)) or re.search(
                r"(?i)[$€£]|vom|heat|must|status|o ?& ?m|\btax", header
            )
            doubts.check_column(sheet, column, absent, self.notes, bool(weighty))
        return (Row(sheet, row, columns) for row in range(len(sheet.rows)))

    def history(self, generators: list[str], thermal: list[str]) -> list[Row]:
        """initial_status.csv has a column for each unit: its hours on or off, and then its output."""
        if "initial_status" not in self._paths:
            return []
        sheet, columns = self.sheet(self._paths["initial_status"], generators), dict[str, int]()
        find = name_finder(generators)
        for column, header in sheet.headers.items():
            if (name := find(identifier(header))) is None:
                if readings.numbers(sheet.column(column)):
                    raise sheet.error(
                        None, column, f"gen.csv has no unit {header!r}{suggestion(header, generators)}"
                    )
                doubts.check_column(sheet, column, (), self.notes)
                continue
            if columns.setdefault(name, column) != column:
                raise sheet.error(None, column, f"{name!r} is given twice")
        rows = [Row(sheet, row, columns) for row in range(len(sheet.rows))]
        for name in (name for name in thermal if not (rows and rows[0].has(name))):
            self.notes.add(
                f"{sheet.title}: a unit is not listed, so it begins on, at its minimum", repr(name)
            )
        return rows

    def check_unread(self) -> None:
        absent = [table for table in _TABLES if table not in self._paths]
        for name, stem in self._unread.items():
            if not name.lower().endswith(".txt") and self.path / name not in self._paths.values():
                doubts.check_file(name, stem, absent, self.notes)

    def point_to(self, name: str) -> Path:
        """The file that a pointer names. The published pointers and folders differ in letter case."""
        path = self.path
        with reading():
            for part in re.split(r"[/\\]", name):
                path = folders.find(path, part)
        self._unread.pop(path.name, None)
        return path
