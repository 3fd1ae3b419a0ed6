"""The scenarios' names and probabilities, from the table `scenarios` or from a column beside `scenario`."""

from uccuts.errors import InputError
from uccuts.formats.notes import Notes
from uccuts.formats.tables import columns
from uccuts.formats.tables.parts import Fields
from uccuts.formats.tables.table import Table
from uccuts.problem.scenario import PROBABILITY_ROUNDING


def listed(table: Table, notes: Notes) -> dict[str, Fields]:
    """The fields of each row, by name. Only columns such as 'gas: price' stay in the table's `others`."""
    unknown = [column for column, header in table.others.items() if ":" not in header.strip(":")]
    for column in filter(table.has_numbers, unknown):
        header = table.headers[column]
        raise table.error(
            None,
            column,
            f"{header!r} was not read{columns.nearest(header, columns.table_columns()['scenarios'])}: "
            "expected 'probability', or a name and a field, as in 'gas: price'",
        )
    table.note_unknown(notes, unknown)
    for column in unknown:
        del table.others[column]
    for field, column in table.known.items():
        table.check_unit(column, field, 60)
    scenarios: dict[str, Fields] = {}
    for row in range(len(table.rows)):
        name = table.value(row, table.require("name"), "name", required=True)
        if name in scenarios:
            raise table.error(row, table.known["name"], f"scenario {name!r}: the name is repeated")
        values = {
            field: table.value(row, c, field, f"scenario {name!r}: ") for field, c in table.known.items()
        }
        scenarios[name] = {field: value for field, value in values.items() if value is not None}
    if any("probability" in scenario for scenario in scenarios.values()):
        _check_cells(table, list(scenarios.values()))
    return scenarios


def _check_cells(table: Table, scenarios: list[Fields]) -> None:
    """Weights become probabilities here."""
    column = table.known["probability"]
    for row, scenario in enumerate(scenarios):
        if scenario.get("probability", -1) < 0:
            cause = "is negative" if "probability" in scenario else "is empty: give it for all, or for none"
            raise table.error(row, column, f"scenario {scenario['name']!r}: probability {cause}")
    total = sum(scenario["probability"] for scenario in scenarios)
    if "weight" in columns.spelling(table.headers[column]) and total:
        for scenario in scenarios:
            scenario["probability"] /= total


def add(scenario: Fields, block: Table) -> None:
    """From the scenario's rows of another table, where it stands in any or all of them."""
    column, owner = block.known["probability"], f"scenario {scenario['name']!r}: "
    for row in range(len(block.rows)):
        value = block.value(row, column, "probability", owner)
        if value is not None and scenario.setdefault("probability", value) != value:
            raise block.error(
                row, column, f"{owner}probability is {value:g} here, but {scenario['probability']:g} before"
            )


def check(scenarios: dict[str, Fields], table: Table) -> None:
    given = [scenario["probability"] for scenario in scenarios.values() if "probability" in scenario]
    total = sum(given)
    if not given or len(given) < len(scenarios) or abs(total - 1) <= PROBABILITY_ROUNDING:
        return  # Instance says which one is missing
    if abs(total - 100) < 1:
        advice = "if they are percentages, head the column 'probability (%)'"
    else:
        advice = "in the table 'scenarios', a column 'weight' is scaled to 1; without either, all are equal"
    raise InputError(f"{table.title}: the probabilities add up to {total:.9g}, not to 1: {advice}")
