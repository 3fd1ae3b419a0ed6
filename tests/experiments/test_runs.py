import os
import re

import pytest

from uccuts import InputError, InputWarning, machine
from uccuts.experiments.local import Share
from uccuts.experiments.runs import Run, combine
from uccuts.experiments.sources import Source, find
from uccuts.options import Options

SOURCE = Source("fleet", "fleet.json", "0")


def test_any_change_of_content_or_option_renames_a_run(fleet):
    source = Source.of(fleet("a.json"))
    changes = ({"gap": 0.1}, {"time_limit": 1.0}, {"bare": True}, {"threads": 1}, {"prices": False})
    runs = [Run(source, Options(**change)) for change in ({}, *changes)]
    runs += [Run(source, Options(), "timing"), Run(Source.of(fleet("a.json", demand=6)), Options())]
    assert len({run.name for run in runs}) == len(runs)


def test_moving_a_file_keeps_its_runs(fleet):
    here, there = (Run(Source.of(fleet(name)), Options()) for name in ("a.json", "moved/a.json"))
    assert here.name == there.name


def test_a_folder_of_tables_changes_with_any_of_them(tmp_path):
    for name in ("units.csv", "demand.csv"):
        (tmp_path / name).write_text("1")
    before = Source.of(tmp_path)
    (tmp_path / "demand.csv").write_text("2")
    with pytest.raises(InputError, match="has changed"):
        before.check_unchanged()


@pytest.mark.parametrize("name", ["a b", "=1+1", "$(x)'\"", "-rf", "..", "電力", "x" * 250])
def test_any_name_makes_a_plain_file_name(name):
    assert re.fullmatch(r"\w[\w+-]{,120}", Run(Source(name, name, "0"), Options()).name, re.ASCII)


def test_a_folder_stands_for_its_instances_but_not_for_the_results(tmp_path, fleet):
    for name in ("b.json", "deep/a.json.gz", "tables/units.csv", "out/r.json", ".hidden.json", "notes.txt"):
        fleet(name)
    (tmp_path / "deep/loop").symlink_to(tmp_path)
    assert [source.name for source in find([str(tmp_path)], tmp_path / "out")] == ["b", "a", "tables"]


def test_an_empty_folder_a_pipe_and_the_output_folder_are_refused(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    for given, output, cause in (("", "out", "no instance"), ("pipe", "out", "pipe"), ("", "", "their own")):
        with pytest.raises(InputError, match=cause):
            find([str(tmp_path / given)], tmp_path / output)


def test_cuts_apply_only_to_the_formulations_that_have_them():
    runs = combine([SOURCE], Options(), formulation=["F1", "F1-X"], cuts=["root", "pool"], seed=[1, 1])
    found = [(run.options.formulation, run.options.cuts) for run in runs]
    assert found == [("F1", None), ("F1-X", "root"), ("F1-X", "pool")]


def test_an_impossible_combination_is_left_out_with_a_warning():
    with pytest.warns(InputWarning, match="HiGHS has no cut callback"):
        runs = combine([SOURCE], Options(), solver=["highs", "scip"], cuts=["callback"])
    assert [run.options.solver for run in runs] == ["scip"]


@pytest.mark.parametrize(
    "choices",
    [
        {"solver": ["highs"], "cuts": ["callback"]},
        {"formulation": ["F1"], "cuts": ["pool"]},
        {"seed": [1, -1]},
    ],
)
def test_a_bad_value_or_no_possible_combination_is_an_error(choices):
    with pytest.raises(InputError):
        combine([SOURCE], Options(), **choices)


@pytest.mark.parametrize(
    ("jobs", "threads", "runs", "share"),
    [(None, None, 99, (8, 1)), (None, None, 2, (2, 4)), (3, None, 99, (3, 2)), (None, 3, 99, (2, 3))],
)
def test_jobs_and_threads_divide_the_cores(monkeypatch, jobs, threads, runs, share):
    monkeypatch.setattr(machine, "cores", lambda: 8)
    assert Share.fit(jobs, threads, runs) == Share(*share)


@pytest.mark.parametrize(("jobs", "threads", "share"), [(16, None, (8, 1)), (4, 4, (2, 4)), (1, 9, (1, 8))])
def test_asking_for_more_than_the_cores_is_cut_down_with_a_warning(monkeypatch, jobs, threads, share):
    monkeypatch.setattr(machine, "cores", lambda: 8)
    with pytest.warns(InputWarning, match="must fit the cores"):
        assert Share.fit(jobs, threads, 99) == Share(*share)
