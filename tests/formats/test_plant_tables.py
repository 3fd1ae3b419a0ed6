"""Fuels, plants, reserves and cascades in tables: written, typed by hand, and in tables that predate them."""

import json
from pathlib import Path

import uccuts

CASES = json.loads((Path(__file__).parents[1] / "support" / "plants.json").read_text())


def test_tables_hold_every_worked_case(tmp_path):
    for case in (case for case in CASES if "scenarios" not in case["instance"]):
        instance = uccuts.read(case["instance"] | {"name": "case"})
        uccuts.write(instance, tmp_path / "case")
        assert uccuts.read(tmp_path / "case") == instance, case["name"]
