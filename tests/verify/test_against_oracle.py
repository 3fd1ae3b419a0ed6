import random

import pytest

from tests.support import oracle, random_instances
from uccuts.verify import Verifier

NO_RAMPS = dict.fromkeys(["ramp", "ramp_up", "ramp_down", "startup_ramp", "shutdown_ramp"])


def some_commitments(instance, count=8):
    commitments = list(oracle.commitments(instance))
    return random.Random(0).sample(commitments, min(count, len(commitments)))


@pytest.mark.parametrize("rules", random_instances.RULES)
def test_the_oracles_schedules_pass_at_the_oracles_cost(rules):
    checked = 0
    for seed in range(40):
        instance = random_instances.general(seed, rules)
        verifier = Verifier(instance)
        for solution in filter(None, (oracle.dispatch(instance, on) for on in some_commitments(instance))):
            verdict = verifier.check(solution.schedule)
            assert (verdict.violations, verdict.cost) == ([], pytest.approx(solution.cost)), instance.name
            checked += 1
    assert checked > 50


@pytest.mark.parametrize("rules", random_instances.RULES)
def test_a_schedule_that_gains_by_ignoring_ramps_is_rejected(rules):
    gainers = 0
    for seed in range(25):
        instance = random_instances.general(seed, rules)
        verifier = Verifier(instance)
        loose = instance.replace(units=[unit.replace(**NO_RAMPS) for unit in instance.units])
        for on in some_commitments(instance, 5):
            cheat, honest = oracle.dispatch(loose, on), oracle.dispatch(instance, on)
            if cheat and (honest is None or cheat.cost < honest.cost - 1e-3):
                assert not verifier.check(cheat.schedule).ok, instance.name
                gainers += 1
    assert gainers > 15
