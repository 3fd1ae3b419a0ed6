"""Small inputs of the kinds that users bring, each with its right cost, or null where we must ask."""

import json

import pytest

from tests.support.command import ROOT
from uccuts.cli import execute

CASES = json.loads((ROOT / "tests/support/ordinary.json").read_text())


@pytest.mark.filterwarnings("default::uccuts.InputWarning")
@pytest.mark.parametrize("case", CASES, ids=[case["name"] for case in CASES])
def test_it_gives_the_right_cost_or_asks(case, tmp_path, capfd):
    for name, text in case.get("files", {"instance.json": json.dumps(case.get("instance"))}).items():
        (tmp_path / name).write_text(text)
    status = execute(["solve", str(tmp_path / "instance.json" if "instance" in case else tmp_path), "--json"])
    output, messages = capfd.readouterr()
    assert status == (2 if case["cost"] is None else 0), messages
    assert (case["says"] or "") in messages
    if case["cost"] is not None:
        result = json.loads(output)
        assert result["objective"] == pytest.approx(case["cost"])
        assert result["prices"]
        assert ("outage" in " ".join(result["notes"])) == (case["says"] == "spur")
