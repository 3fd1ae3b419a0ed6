import csv
import dataclasses
import re

import pytest

from uccuts import InputError
from uccuts.experiments import render
from uccuts.experiments.records import COLUMNS
from uccuts.experiments.sheet import Sheet
from uccuts.experiments.study import PAPER, Study
from uccuts.experiments.tables import TABLES, choose_instances, choose_tables
from uccuts.instances import ostrowski


@pytest.fixture
def study(tmp_path):
    return Study(PAPER, [1], tmp_path)


def sheet_of(study, number, **by_formulation):
    """A table from rows of a summary, as if its runs had given these figures."""
    table = TABLES[number]
    common = dict.fromkeys(COLUMNS) | {"status": "optimal", "solver": "scip", "machine": "=a_b $1 & 5%"}
    rows = {
        run.name: common | {"kind": run.kind} | by_formulation.get(re.sub(r"\W", "", name), {})
        for name, run in study.row(table, 1).items()
    }
    return Sheet.of(study, table, rows)


def cells(sheet):
    return {column.key: sheet.rows[0].ours(column) for column in sheet.rows[0].columns()}


def test_tables_and_instances_are_chosen_by_number_or_range():
    assert [table.number for table in choose_tables(["ec11", "5-7", "5"])] == ["EC.11", "5", "6", "7"]
    assert len(choose_tables(["all"])) == 16
    assert choose_instances("11, 1-3,2") == [1, 2, 3, 11]


@pytest.mark.parametrize("word", ["3-1", "0", "21", "", "1-2-3", "EC.10"])
def test_unknown_tables_and_instances_are_refused(word):
    with pytest.raises(InputError, match="unknown table"):
        choose_tables([word])
    with pytest.raises(InputError, match="from 1 to 20"):
        choose_instances(word)


def test_the_papers_sizes_agree_with_its_fleets():
    first, second = TABLES["4"].paper(), TABLES["6"].paper()
    for number, counts in enumerate(ostrowski.COUNTS, 1):
        units = sum(counts)
        assert int(first[number]["variables"]) == 120 * units
        assert int(first[number]["rows F1-X"]) - int(first[number]["rows F1"]) == 138 * units
        assert int(second[number]["binaries"]) == 70 * units


def test_the_papers_times_agree_with_its_text():
    solved = {"4": [1, 15], "6": [2, 16, 16, 19], "8": [1, 17], "EC.11": [19, 19], "EC.13": [0, 8]}
    solved |= {"EC.15": [0, 2], "EC.17": [0, 5, 2, 1], "EC.19": [0, 1]}
    for number, counts in solved.items():
        rows, names = TABLES[number].paper().values(), TABLES[number].experiment.formulations
        assert [sum(bool(row[f"seconds {name}"]) for row in rows) for name in names] == counts


def test_the_defaults_are_the_papers_and_appendix_d2_is_bare(study):
    for number, bare in (("4", False), ("EC.15", True)):
        options = study.row(TABLES[number], 1)["F1-X"].options
        assert (options.time_limit, options.gap, options.cuts) == (3600, 1e-4, "pool")
        assert (options.traditional, options.bare) == (True, bare)


def test_tables_share_their_runs(study):
    assert len(study.runs(choose_tables(["5", "EC.16"]))) == 3
    assert len(study.runs(choose_tables(["5", "7"]))) == 7
    assert len(study.runs(choose_tables(["9", "EC.12", "EC.14", "EC.20"]))) == 9


def test_gaps_and_their_reduction_follow_the_papers_definitions(study):
    sheet = sheet_of(study, "5", auto={"objective": 1000, "gap": 0}, F1={"bound": 990}, F1X={"bound": 998})
    assert list(cells(sheet).values()) == ["1.000%", "0.200%", "80.0%", "1000.0", "0.000%"]
    (row,) = csv.DictReader(render.comma_separated(sheet).splitlines())
    assert (row["igap F1"], row["paper igap F1"]) == ("1.0", "0.45")


def test_a_figure_that_was_not_reached_is_marked(study):
    late = {"status": "time_limit"}
    gaps = cells(sheet_of(study, "5", auto={"objective": 1000}, F1={"bound": 990}, F1X=late | {"bound": 998}))
    assert (gaps["igap F1-X"], gaps["reduction F1-X"]) == ("<0.200%", ">80.0%")
    runs = {"F2": late | {"gap": 0.002}, "F2X": late, "F2Y": {"status": "failed"}, "F2Z": {"seconds": 3}}
    times = [text for key, text in cells(sheet_of(study, "6", **runs)).items() if key.startswith("seconds")]
    assert times == ["** [0.200%]", "--", "failed", "3.0"]


@pytest.mark.parametrize("number", TABLES)
def test_every_table_says_in_every_form_where_it_ran_and_what_stands_in(study, number):
    study.options = dataclasses.replace(PAPER, time_limit=5)
    sheet = sheet_of(study, number)
    experiment = sheet.table.experiment
    for form in (
        lambda sheet: render.terminal(render.Layout.of(sheet), 80),
        lambda sheet: render.markdown(render.Layout.of(sheet)),
        lambda sheet: render.latex(render.Layout.of(sheet)),
        render.comma_separated,
    ):
        text = " ".join(form(sheet).split())
        assert "scip" in text
        assert "The time limit is 5 s" in text
        assert ("reconstructed" in text) == ("F2-Y" in experiment.formulations)
        assert ("stand-ins" in text) == bool(experiment.demand)
    assert max(map(len, render.terminal(render.Layout.of(sheet), 80).splitlines())) <= 80


def test_text_stays_text_in_latex_and_csv(study):
    sheet = sheet_of(study, "5")
    assert r"=a\_b \$1 \& 5\%" in render.latex(render.Layout.of(sheet))
    assert "'=a_b" in render.comma_separated(sheet)


def test_reproduce_computes_table_5_and_reuses_its_runs(ucsolve, tmp_path):
    flags = ("--instances=1", "--time-limit=120", "--gap=0.001", "--output=out")
    done = ucsolve("reproduce", "5", *flags)
    assert done.returncode == 0
    assert "may take up to 6 min" in done.stderr
    (row,) = csv.DictReader((tmp_path / "out/table-5.csv").read_text().splitlines())
    best = float(row["best_cost"])
    bounds = [best * (1 - float(row[f"igap {name}"]) / 100) for name in ("F1", "F1-X")]
    assert bounds == pytest.approx([3792011.0, 3801520.5], rel=1e-6)
    assert "0.45%" in done.stdout
    assert {path.suffix for path in (tmp_path / "out").glob("table-5.*")} == {".md", ".csv", ".tex"}
    assert "3 runs, 3 already done" in ucsolve("reproduce", "EC.16", *flags).stderr
