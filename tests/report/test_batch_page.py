from tests.support.pages import HOSTILE, charts, in_browser, summary_row
from uccuts.report import batch_page, profile

ROWS = [
    summary_row("a", "F1", 10.0),
    summary_row("a", "F1-X", 2.0),
    summary_row(HOSTILE, "F1", 1000.0, "time_limit"),
    summary_row(HOSTILE, "F1-X", 9.0),
    summary_row("c", "F1", 3.0),
    summary_row("c", "F1-X", None, "failed", error="<b>out of memory"),
]


def test_the_profile_compares_each_method_with_the_fastest_and_counts_unsolved_problems():
    assert profile.compute(ROWS) == profile.Profile(3, {"F1": [1.0, 5.0], "F1-X": [1.0, 1.0]})
    assert [trace["y"][-1] for trace in charts(batch_page.build(ROWS, "runs"))[profile.TITLE]] == [2 / 3] * 2


def test_solvers_make_methods_only_where_they_ran_the_same_problem():
    chosen = [summary_row("a", "auto", 1.0, solver="cplex"), summary_row("b", "auto", 1.0, solver="highs")]
    assert list(profile.compute(chosen).ratios) == ["auto"]
    compared = [*chosen, summary_row("a", "auto", 2.0, solver="highs")]
    assert profile.compute(compared).ratios == {"auto, cplex": [1.0], "auto, highs": [1.0, 2.0]}


def test_lp_bounds_and_runs_of_changed_instances_stay_out_of_the_profile():
    others = [summary_row("a", "F1", 0.1, kind="bound"), summary_row("a", "F1", 0.1, superseded=True)]
    assert profile.compute([*ROWS, *others]) == profile.compute(ROWS)


def test_a_batch_with_nothing_solved_still_has_its_table():
    page = batch_page.build(ROWS[-1:], "runs")
    assert "No run reached its gap" in page
    assert "&lt;b&gt;out of memory" in page


def test_a_browser_sorts_numbers_by_value_with_empty_cells_last(tmp_path):
    seen = in_browser(
        batch_page.build(ROWS, HOSTILE),
        tmp_path,
        """const header = all("th").find((cell) => cell.textContent === "Seconds");
        const column = () => all("tbody tr").map((row) => row.cells[header.cellIndex].textContent);
        const sorted = () => (header.click(), column());
        const curves = all(".scatterlayer .trace").length;
        return {up: sorted(), down: sorted(), curves, markup: all("b").length}""",
    )
    rising = ["2.00", "3.00", "9.00", "10.00", "1,000.00"]
    assert seen == {"up": [*rising, ""], "down": [*rising[::-1], ""], "curves": 2, "markup": 0}
