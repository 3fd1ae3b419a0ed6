"""The verifier and the plain MILP agree on which schedules of the units are valid, and on their cost.

Each schedule is the optimum of the instance without one field, so it breaks that rule if it pays to.
"""

import random
from collections import Counter

import pytest

from tests.support.mixed_instances import FEATURES, mixed
from tests.support.plain_milp import milp_solution
from uccuts import Instance
from uccuts.search.diagnosis import variants
from uccuts.verify import check_schedule

RULES = (
    *("available", "prohibited_zones", "startup_profile", "shutdown_profile", "reserve_limits"),
    *("minutes", "largest_unit", "transitions", "must_run", "min_up", "min_down", "commitment"),
    *("ramp", "ramp_up", "ramp_down", "startup_ramp", "shutdown_ramp"),
)


def units_alone(seed):
    """A mixed instance's units, plants and reserves, and its terms on units, beside a market."""
    whole, dice = mixed(seed, FEATURES), random.Random(seed)
    prices = [dice.choice((-30, 10, 40, 150)) for _ in range(whole.periods)]
    rows = [(row, [term for term in row.terms if term.unit]) for row in whole.constraints]
    return Instance(
        **{
            field: getattr(whole, field) for field in ("rules", "step_minutes", "reserves", "fuels", "plants")
        },
        demand=[0] * whole.periods,
        units=[unit.replace(bus=None) for unit in whole.units],
        renewables=[{"name": "market", "min_output": -9999, "max_output": 9999, "linear_cost": prices}],
        constraints=[row.replace(terms=terms) for row, terms in rows if terms],
    )


def compare(seed):
    """Whether the seed's schedule is valid, or None if it has none."""
    instance = units_alone(seed)
    parts = [*instance.units, *instance.reserves, *instance.plants]
    dropped = random.Random(seed).choice(
        [rule for part in parts for rule in variants.given(part, RULES)] or RULES
    )
    if (easier := milp_solution(variants.lifted(instance, parts, [dropped]))) is None:
        return None
    verdict, expected = check_schedule(instance, easier.schedule), milp_solution(instance, easier.schedule)
    assert verdict.ok == (expected is not None), (seed, dropped, verdict.violations)
    if expected:
        assert verdict.cost == pytest.approx(expected.cost, rel=1e-6, abs=1e-2), (seed, dropped)
    return verdict.ok


@pytest.mark.filterwarnings("ignore::uccuts.errors.InputWarning")
def test_both_pass_the_same_schedules_at_the_same_cost():
    outcomes = Counter(map(compare, range(20)))
    assert min(outcomes[True], outcomes[False]) >= 3
