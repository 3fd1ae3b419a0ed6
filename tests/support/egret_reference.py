"""Egret's own optimum, from its default model on HiGHS."""

import copy
import logging
from types import SimpleNamespace


def egret_cost(document):
    """None if there is no schedule."""
    from egret.data.model_data import ModelData
    from egret.models.unit_commitment import create_tight_unit_commitment_model
    from pyomo.environ import SolverFactory, value

    for name in ("egret", "pyomo"):
        logging.getLogger(name).setLevel(logging.ERROR)
    model = create_tight_unit_commitment_model(ModelData(copy.deepcopy(document)))
    for period, block in model.TransmissionBlock.items():
        _enforce_every_limit(model, block, period)
    options = {"mip_rel_gap": 0, "threads": 1}
    solved = SolverFactory("highs").solve(model, load_solutions=False, options=options)
    if solved.solver.termination_condition == "infeasible":
        return None
    model.solutions.load_from(solved)
    return value(model.TotalCostObjective)


def _enforce_every_limit(model, block, period):
    """Egret's own loop adds limits as they are violated, but checks no outage while a soft limit is."""
    from egret.common.lazy_ptdf_utils import add_violations

    factors, branches = block._PTDF, range(len(block._PTDF.branches_keys))
    limited = [k for k in branches if "rating_emergency" in model._branches[factors.branches_keys[k]]]
    interfaces = range(len(factors.interface_keys))
    limits = SimpleNamespace(
        branch_lazy_violations=set(branches) - set(block._idx_monitored),
        interface_lazy_violations=set(interfaces) - set(block._interfaces_monitored),
        contingency_lazy_violations=[
            (name, k)
            for name, outage in factors.contingencies.items()
            for k in limited
            if factors.branches_keys[k] != outage["branch_contingency"]
        ],
    )
    flows = SimpleNamespace(PFV=None, PFV_I=None)
    add_violations(limits, flows, block, model.model_data, None, model._ptdf_options, factors, period)
