"""Which file, sheet or DataFrame holds each table."""

import difflib
from collections.abc import Callable, Collection

from uccuts.errors import InputError
from uccuts.formats.notes import Notes
from uccuts.formats.tables import columns, earlier, readings, scenario_rows, synonyms
from uccuts.formats.tables.columns import recognise, spelling, table_columns
from uccuts.formats.tables.table import Table

Load = Callable[[str, str], Table]  # from a table's kind and its title
Titles = Collection[tuple[str, str]]  # the name of each file or sheet, with the part that names the table


def load_tables(titles: Titles, load: Load, notes: Notes) -> dict[str, Table]:
    stems = {spelling(stem) for _, stem in titles}
    if {"buses", "snapshots"} <= stems and "units" not in stems:
        raise InputError(
            "these are the sheets of PyPSA's Excel export: open it with pypsa.Network(FILE), and pass that "
            "to uccuts.optimize, or save it with export_to_netcdf or export_to_csv_folder"
        )
    plants = [pair for pair in titles if is_named(pair[1], "plants") and _lists_modes(load, pair[0])]
    rest = [pair for pair in titles if pair not in plants]
    first = [kind for kind in table_columns() if not earlier.is_later_table(kind)]
    chosen = _choose(rest, first)
    for kind in ("units", "demand"):
        if kind not in chosen:
            found = ", ".join(repr(title) for title, _ in list(titles)[:10]) or "none"
            raise InputError(
                f"the table {kind!r} ({kind}.csv, or a sheet of that name) is missing; "
                f"the tables are: {found}"
            )
    # Too many periods are refused before time goes into the other tables.
    timed: dict[str, Table] = {
        kind: load(kind, chosen[kind]) for kind in ("demand", "series") if kind in chosen
    }
    tables = {kind: timed.get(kind) or load(kind, title) for kind, title in chosen.items()}

    rest = [pair for pair in rest if pair[0] not in chosen.values()]
    later = [kind for kind in table_columns() if kind not in (*first, "plants", "scenarios")]
    is_later = (
        bool(plants)
        or earlier.use_later_fields(tables)
        or any(_has_own_columns(load, kind, rest) for kind in later if kind not in ("fuels", "fuel_prices"))
    )
    has_scenarios = _have_scenarios(load, rest, tables, is_later)
    if has_scenarios:
        is_later, later = True, [*later, "scenarios"]
    if not is_later:
        later = ["fuels"] if _prices_every_label(load, rest, tables["units"]) else []
    further = _choose(plants, ["plants"]) | _choose(rest, later)
    tables |= {kind: load(kind, title) for kind, title in further.items()}
    if has_scenarios:
        scenario_rows.mark_columns(tables)
    for table in tables.values():
        table.reads_later_fields = is_later

    absent = [kind for kind in (*first, *later) if kind not in tables]
    for title, stem in rest:
        if title not in further.values():
            if is_later and is_named(stem, "plants"):
                load("plants", title)  # which raises the fault, if that is why no modes were seen
            _check_unknown(title, stem, absent, notes)
    return tables


def is_named(stem: str, kind: str) -> bool:
    return bool(recognise(stem, (kind,))) or spelling(stem) in synonyms.TABLES.get(kind, "").split()


def _choose(titles: Titles, kinds: list[str]) -> dict[str, str]:
    """The title of each of `kinds` that is there. A table under our own name wins over its synonyms."""
    chosen: dict[str, str] = {}
    own = {recognise(stem, tuple(kinds)) for _, stem in titles}
    others = {
        name: kind for kind in kinds if kind not in own for name in synonyms.TABLES.get(kind, "").split()
    }
    for title, stem in titles:
        kind = recognise(stem, tuple(kinds)) or others.get(spelling(stem))
        if kind and chosen.setdefault(kind, title) != title:
            raise InputError(f"{chosen[kind]!r} and {title!r} are both the table {kind!r}: keep one")
    return chosen


def _peek(load: Load, kind: str, title: str) -> Table | None:
    """None if it is no table at all, which is no fault in a file that may not be ours."""
    try:
        return load(kind, title)
    except InputError:
        return None


def _have_scenarios(load: Load, titles: Titles, tables: dict[str, Table], is_later: bool) -> bool:
    def peek(kind: str) -> Table | None:
        own_name_first = sorted(titles, key=lambda pair: not recognise(pair[1], (kind,)))
        return next(
            (_peek(load, kind, title) for title, stem in own_name_first if is_named(stem, kind)), None
        )

    if is_later and (prices := peek("fuel_prices")):
        tables = tables | {"fuel_prices": prices}
    return scenario_rows.have_scenarios(tables, peek("scenarios"), is_later)


def _fields(table: Table | None, kind: str) -> set[str]:
    found = (readings.synonym(header, kind) for header in (table.headers.values() if table else ()))
    return {reading.field for reading in found if reading}


def _lists_modes(load: Load, title: str) -> bool:
    """Otherwise, a table 'plants' is that of the units."""
    table = _peek(load, "plants", title)
    return "modes" in _fields(table, "plants") and "max_output" not in _fields(table, "units")


def _has_own_columns(load: Load, kind: str, titles: Titles) -> bool:
    """Whether the table is there, with its first column and another of ours, or with no other at all."""
    for title, stem in titles:
        if is_named(stem, kind):
            table = _peek(load, kind, title)
            found = _fields(table, kind)
            if table and table_columns()[kind][0] in found and len(found) >= min(2, len(table.headers)):
                return True
    return False


def _prices_every_label(load: Load, titles: Titles, units: Table) -> bool:
    """Where nothing burns, a table 'fuels' is ours only if it is just as we would write it."""
    named = [title for title, stem in titles if recognise(stem, ("fuels",))]
    fuels = _peek(load, "fuels", named[0]) if len(named) == 1 else None
    if fuels is None or list(fuels.headers.values()) != list(table_columns()["fuels"]):
        return False
    names, prices = map(fuels.column, fuels.headers)
    labels = [
        units.column(column) for column, header in units.headers.items() if recognise(header, ("fuel",))
    ]
    is_priced = len(readings.numbers(prices)) == len(set(names) - {None}) == len(names)
    return is_priced and set().union(*labels) <= {None, *names}


def _check_unknown(title: str, stem: str, absent: list[str], notes: Notes) -> None:
    name = spelling(stem)
    near = difflib.get_close_matches(name[:100], absent, 1, 0.8)
    if near or (near := [kind for kind in absent if name in synonyms.OTHER_TABLES.get(kind, "").split()]):
        raise InputError(
            f"the table {title!r} was not read, but looks like {near[0]!r}: name it so, or remove it"
        )
    if is_named(stem, "plants"):
        hint = ", as it has no column 'modes'"
    elif is_named(stem, "scenarios"):
        hint = (
            ": to have it read, give it a column 'probability' and one such as 'gas: price', "
            "or give each scenario its rows in 'demand' or 'series', named in a column 'scenario'"
        )
    elif is_named(stem, "fuels") or is_named(stem, "fuel_prices"):
        hint = ", as no unit has a heat_rate" if "fuel_curves" not in absent else ""
    else:
        hint = columns.nearest(stem, [kind for kind in table_columns() if kind != name])
    notes.add(f"unknown table {title!r} is ignored{hint}")
