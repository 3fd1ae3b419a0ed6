"""Small inputs that once got a wrong answer or a needless refusal, each with the right one."""

import json
from pathlib import Path

import numpy as np
import pytest

CASES = json.loads((Path(__file__).parents[1] / "support" / "faults.json").read_text())


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_it_gets_the_right_answer_or_stops_and_says_why(case, run, tmp_path):
    folder = tmp_path / "input"
    folder.mkdir()
    for name, text in case.get("files", {"instance.json": json.dumps(case.get("instance"))}).items():
        (folder / name).write_text(text)
    source = folder / case.get("file", "" if "files" in case else "instance.json")
    done = run(case["command"], source, *case.get("flags", ()), "--json")
    status, out, err = done.returncode, done.stdout, done.stderr
    if status == 2 or case["cost"] is None:
        assert (status, case.get("says", "an answer") in err) == (2, True), err
        return
    result = json.loads(out)
    assert status == 0, err
    assert result["bound"] <= case["cost"] * (1 + 1e-6)
    if case["command"] == "solve":
        assert result["objective"] == pytest.approx(case["cost"], rel=1e-5)
        return
    assert result["objective"] == pytest.approx(case["cost"], rel=0.02)
    assert result["shed"] == {}
    assert result["bound"] >= 0.8 * case["cost"]
    assert np.max(result["prices"]) <= 3 * max(unit["linear_cost"] for unit in case["instance"]["units"])
