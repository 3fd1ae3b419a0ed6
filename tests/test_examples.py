"""The examples are read without a warning. tests/test_docs.py runs their page."""

import pytest

import uccuts
from tests.support.command import ROOT

pytestmark = pytest.mark.filterwarnings("error::uccuts.InputWarning")


def test_the_utility_is_the_same_as_a_workbook(tmp_path):
    instance = uccuts.read(ROOT / "examples" / "utility")
    uccuts.write(instance, tmp_path / "utility.xlsx")
    assert uccuts.read(tmp_path / "utility.xlsx") == instance


def test_the_wind_example_costs_what_its_page_says():
    result = uccuts.solve(uccuts.read(ROOT / "examples" / "wind"), gap=0, solver="highs", threads=1)
    assert (result.objective, result.mean_plan_cost) == pytest.approx((71_120, 133_398))


def test_a_peaker_sells_exactly_when_the_price_covers_its_fuel():
    """At full load an hour costs 80 × (9.4 × 7.5 + 5) + 130 × 7.5 = 7,015, or 87.7 a MWh, and a start 1,250.

    Hours 18 to 21 are above that. Hours 8 and 9 are too, but earn only 610 over it.
    """
    result = uccuts.solve(uccuts.read(ROOT / "examples" / "market"), gap=0, solver="highs", threads=1)
    assert result.units["Hilltop"]["output"] == pytest.approx([0] * 17 + [80] * 4 + [0] * 3)
    assert result.objective < 0
