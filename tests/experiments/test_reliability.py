import csv
import json

import numpy as np
import pytest
from scipy import stats

import uccuts
from tests.support.command import ENVIRONMENT, save
from uccuts.experiments import read_batch
from uccuts.experiments.reliability import mean_of, reliabilities, share_of
from uccuts.report.reliability import facts

UNIT = {"name": "a", "min_output": 10, "max_output": 100, "forced_outage_rate": 0.3, "repair_hours": 1}
FLAGS = ("--outages", "--step", 4, "--lookahead", 0, "--solver", "highs", "--jobs", 1, "--output", "out")


def test_the_intervals_are_student_s_and_clopper_and_pearson_s():
    values = [3.0, 9, 4, 12, 6]
    assert mean_of(values)[1:] == pytest.approx(stats.t.interval(0.95, 4, np.mean(values), stats.sem(values)))
    assert mean_of([0, 0, 0, 8])[:2] == (2, 0)
    for hits in (0, 3, 20):
        assert share_of(hits, 20)[1:] == pytest.approx(stats.binomtest(hits, 20).proportion_ci())


def test_draws_without_loss_claim_no_certainty_and_those_without_a_schedule_are_named():
    case = {"instance": "x", "source": "x", "periods": None, "step": 1, "lookahead": 0, "solver": "highs"}
    case |= {"target_gap": 0, "time_limit": None, "outages": True, "seconds": 1}
    losses = [0] * 20 + [None]
    rows = [case | {"seed": k, "loss_of_load_hours": x, "unserved_energy": x} for k, x in enumerate(losses)]
    (found,) = reliabilities(rows)
    assert (found.draws, found.unfinished_draws, found.loss_of_load_hours) == (20, 1, (0, 0, None))
    words = dict(facts(found))
    assert "0.0% to 16.8%" in words["Draws that shed load"]
    assert "1 draw that ended without a schedule" in words["Left out"]


def test_a_batch_of_draws_sums_up_its_losses_and_goes_on_with_more(ucsolve, tmp_path):
    path = save(tmp_path / "f.json", units=[UNIT], demand=[40] * 8, step_minutes=30, shed_penalty=500)
    assert ucsolve("batch", path, "--draws", 1, *FLAGS, env=ENVIRONMENT).returncode == 0
    (first,) = (tmp_path / "out").glob("*.json")
    written = first.stat().st_mtime_ns
    done = ucsolve("batch", path, "--draws", 2, *FLAGS, env=ENVIRONMENT)
    assert first.stat().st_mtime_ns == written
    rows, hours = read_batch(tmp_path / "out"), []
    for seed, row in enumerate(rows):
        result = uccuts.read_result(tmp_path / "out" / row["file"])
        assert uccuts.check(result.instance, result).ok
        hours.append(result.units["a"]["on"].count(0) / 2)
        figures = row["seed"], row["loss_of_load_hours"], row["unserved_energy"]
        assert figures == pytest.approx((seed, hours[-1], 40 * hours[-1]))
    assert len(hours) == 2 and sum(hours) > 0
    (summary,) = csv.DictReader((tmp_path / "out/reliability.csv").read_text().splitlines())
    assert json.loads(summary["unserved_energy"]) == pytest.approx(40 * np.mean(hours))
    assert "Loss-of-load hours" in done.stdout and "95% confidence interval" in done.stdout


def test_draws_need_outages(ucsolve):
    refused = ucsolve("batch", "example", "--draws", 2, "--output", "out", env=ENVIRONMENT)
    assert (refused.returncode, refused.stderr) == (2, "error: --draws needs --outages\n")
