"""Running `ucsolve` as a user does."""

import json
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
UCSOLVE = [sys.executable, "-m", "uccuts"]
ENVIRONMENT = os.environ | {"PYTHONPATH": str(ROOT)}

# The cheap unit serves up to 100 MW at 10, and the dear one the rest at 30, after one start.
FLEET = {
    "format": "uccuts/1",
    "demand": [80, 150, 150],
    "units": [
        {"name": "cheap", "min_output": 20, "max_output": 100, "linear_cost": 10},
        {
            "name": "dear",
            "min_output": 20,
            "max_output": 100,
            "linear_cost": 30,
            "startup_cost": 50,
            "min_up": 3,
        },
    ],
}
FLEET_COST = 280 * 10 + 100 * 30 + 50


def save(path, document=FLEET, **changes):
    path.write_text(json.dumps(document | changes))
    return str(path)


def start(*arguments, env=None, **settings):
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True} | settings
    return subprocess.Popen([*UCSOLVE, *map(str, arguments)], env=ENVIRONMENT | (env or {}), **streams)


def finish(process):
    try:
        out, err = process.communicate(timeout=240)
    finally:
        process.kill()
    assert "Traceback" not in (err or "")
    assert "was given up" not in f"{out}{err}"
    return subprocess.CompletedProcess(process.args, process.returncode, out, err)


def ucsolve(*arguments, **settings):
    return finish(start(*arguments, **settings))
