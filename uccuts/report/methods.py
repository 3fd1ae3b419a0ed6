"""Names for the methods that a batch compares."""

from collections.abc import Sequence
from typing import Any

Row = dict[str, Any]

_SETTINGS = {
    "formulation": "{}",
    "families": "families {}",
    "separators": "with {}",
    "solver": "{}",
    "cuts": "cuts {}",
    "bare": "bare",
    "traditional": "traditional",
    "time_limit": "{:g} s",
    "target_gap": "gap {:g}",
    "step": "step {}",
    "lookahead": "lookahead {}",
}


def method_names(runs: Sequence[Row]) -> list[str]:
    """For each run: its formulation and cuts, and whatever else tells it from other runs of its problem."""
    settings = _telling_settings(runs)
    return [
        ", ".join(_SETTINGS[key].format(run[key]) for key in settings if run.get(key) or key == "target_gap")
        for run in runs
    ]


def problem_of(run: Row) -> object:
    return run["source"], run["periods"], run["seed"]


def _telling_settings(runs: Sequence[Row]) -> list[str]:
    """The settings that tell runs of one problem apart; not, say, the solver that `auto` chose for each."""

    def distinct(keys: Sequence[str]) -> int:
        return len({(problem_of(run), *(run.get(key) for key in keys)) for run in runs})

    chosen = ["formulation", "families", "separators"]
    for key in _SETTINGS:
        if distinct([*chosen, key]) > distinct(chosen):
            chosen.append(key)
    return chosen
