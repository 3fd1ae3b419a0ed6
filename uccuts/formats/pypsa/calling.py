"""The ways in which PyPSA's users call `network.optimize`."""

from typing import Any

import numpy as np

from uccuts.errors import InputError, suggestion

_SOLVER_OPTIONS = {
    "mip_rel_gap": "gap",
    "time_limit": "time_limit",
    "threads": "threads",
    "random_seed": "seed",
}
# These only say how PyPSA builds its model, or what it reports.
_WITHOUT_EFFECT = (
    "model_kwargs",
    "assign_all_duals",
    "compute_infeasibilities",
    "include_objective_constant",
    "committable_big_m",
    "meshed_thresholds",
    "cycle_basis_method",
    "piecewise_options",
    "io_api",
)
_OWN_ROWS = (
    "give them as `constraints`: instance = uccuts.read(network), "
    "then uccuts.solve(instance.replace(constraints=[*instance.constraints, ...]))"
)
_REFUSED = {
    "extra_functionality": f"there is no linopy model to add rows to, so {_OWN_ROWS}",
    "transmission_losses": "lines have no losses here: leave it out, or model the lines as links",
    "linearized_unit_commitment": "commitment is always whole here: leave it out",
    "multi_investment_periods": "investment is not unit commitment: leave it out",
}


def our_options(given: dict[str, Any], known: list[str]) -> dict[str, Any]:
    """The arguments of `solve`, which are `known`, for a call that may use PyPSA's too."""
    options: dict[str, Any] = {}
    for name, value in given.items():
        if name == "solver_options":
            for key in (key for key in value or () if key not in _SOLVER_OPTIONS):
                raise InputError(
                    f"solver_options: {key!r} is not passed on: give only {', '.join(_SOLVER_OPTIONS)}"
                )
            options |= {_SOLVER_OPTIONS[key]: setting for key, setting in (value or {}).items()}
        elif name in ("solver_name", "log_to_console"):
            options |= {} if value is None else {"solver" if name == "solver_name" else "verbose": value}
        elif name in _REFUSED and value:
            raise InputError(f"{name}: {_REFUSED[name]}")
        elif name in known or name in _SOLVER_OPTIONS:
            options[_SOLVER_OPTIONS.get(name, name)] = value
        elif name not in (*_REFUSED, *_WITHOUT_EFFECT):
            raise InputError(f"unknown option {name!r}{suggestion(name, known)}")
    return options


def span_of(network: Any, snapshots: Any) -> slice:
    if snapshots is None:
        return slice(None)
    try:
        places = network.snapshots.get_indexer(list(snapshots))
    except (TypeError, ValueError):
        places = []
    if not len(places) or min(places) < 0 or (np.diff(places) != 1).any():
        raise InputError(
            "snapshots: expected consecutive snapshots of the network, such as network.snapshots[:24]"
        )
    return slice(int(places[0]), int(places[-1]) + 1)


def refuse_added_rows(network: Any) -> None:
    """What a user has added to `network.model` is whatever a fresh model lacks."""
    if (model := network._model) is None:
        return
    try:
        fresh = network.optimize.create_model(include_objective_constant=False)
    finally:
        network._model = model
    added = {*model.constraints, *model.variables} - {
        *fresh.constraints,
        *fresh.variables,
        "objective_constant",
    }
    if added:
        raise InputError(
            f"network.model has {min(added)!r}, which we would not see: {_OWN_ROWS}; "
            "or go without it, after `del network.model`"
        )
