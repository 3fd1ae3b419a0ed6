"""Windows that spare threads solve ahead."""

import threading
from dataclasses import replace

import numpy as np
import pytest

import uccuts
from tests.support import random_instances
from tests.support.wider_instances import FEATURES, wider
from uccuts.options import Options, Rolling
from uccuts.simulation import speculation
from uccuts.simulation.horizon import Horizon
from uccuts.simulation.windows import Windows

OPTIONS = {"step": 2, "lookahead": 2, "solver": "highs", "gap": 0}
AHEAD = "windows solved ahead by spare threads"
COAL = {"name": "coal", "min_output": 20, "max_output": 100, "linear_cost": 10, "ramp": 25, "min_up": 3}
GAS = {"name": "gas", "min_output": 10, "max_output": 200, "linear_cost": 50, "startup_cost": 90}


@pytest.fixture(autouse=True)
def speculators_are_sent_and_finish_first(monkeypatch):
    send = speculation.Speculation.send

    def send_and_wait(*args):
        options = send(*args)
        for thread in threading.enumerate():
            work = getattr(getattr(thread, "_work", None), "func", None)
            if getattr(work, "__func__", None) is speculation.Speculation._solve_ahead:
                thread.join()
        return options

    monkeypatch.setattr(speculation, "SLOW", 0)
    monkeypatch.setattr(speculation, "SHORTEST", 1)
    monkeypatch.setattr(speculation.Speculation, "send", send_and_wait)


def fleet(**changes):
    demand = np.random.default_rng(0).uniform(60, 180, 28)
    return uccuts.Instance(**{"demand": demand, "units": [COAL, GAS]} | changes)


@pytest.mark.parametrize("threads", [2, 8])
def test_the_schedule_is_that_of_one_thread(threads):
    alone, helped = (uccuts.simulate(fleet(), threads=n, **OPTIONS) for n in (1, threads))
    assert AHEAD in helped.method
    assert AHEAD not in alone.method
    assert helped.units["coal"]["output"] == pytest.approx(alone.units["coal"]["output"])
    assert helped.objective == pytest.approx(alone.objective)


@pytest.mark.parametrize(("over", "speculates"), [(2, True), (3, False)])
def test_only_rows_that_end_with_each_step_allow_it(over, speculates):
    row = {"name": "fuel", "terms": [{"unit": "coal", "output": 1}], "over": over, "max": 70 * over}
    instance = fleet(demand=fleet().demand[:16], constraints=[row])
    result = uccuts.simulate(instance, threads=2, **OPTIONS)
    assert (AHEAD in result.method) == speculates
    assert uccuts.check(instance, result).ok


def test_a_draft_after_another_history_is_solved_again(monkeypatch):
    ahead = Windows.ahead

    def with_another_level(windows, start):
        other = ahead(windows, start)
        other._seams = [replace(other._seams[0], levels=np.array([900.0]))]
        return other

    monkeypatch.setattr(Windows, "ahead", with_another_level)
    dam = {"name": "dam", "max_level": 900, "initial_level": 900, "max_charge": 0, "max_discharge": 10}
    result = uccuts.simulate(fleet(units=[GAS], storage=[dam]), threads=2, **OPTIONS)
    assert AHEAD not in result.method
    assert result.storage["dam"]["level"] == pytest.approx(900 - 10 * np.arange(1, 29))


def test_every_kind_of_instance_joins_up():
    solved = 0
    general = (random_instances.general(seed, shape=(2, 8)) for seed in range(12))
    for instance in (*general, *(wider(0, [feature]) for feature in FEATURES)):
        result = uccuts.simulate(instance, threads=3, **OPTIONS | {"step": 1, "lookahead": 1})
        if result.objective is not None:
            solved += uccuts.check(instance, result).ok
    assert solved > 10


def test_drafts_outlive_an_interruption(tmp_path):
    def stop_once_drafted(progress):
        if progress.periods_drafted and not progress.phase.startswith("joining"):
            raise KeyboardInterrupt

    part = uccuts.simulate(fleet(), threads=2, checkpoint=tmp_path, progress=stop_once_drafted, **OPTIONS)
    assert part.status == "interrupted"
    (speculative := sorted(tmp_path.glob("draft-*"))[0]).write_text("")
    with pytest.raises(uccuts.InputError, match=f"{speculative.name}: it is damaged"):
        uccuts.simulate(fleet(), threads=1, checkpoint=tmp_path, **OPTIONS)
    speculative.unlink()
    assert AHEAD in uccuts.simulate(fleet(), threads=1, checkpoint=tmp_path, **OPTIONS).method
    assert not list(tmp_path.glob("draft-*"))


def test_a_fingerprint_forgets_only_the_history_that_no_rule_sees():
    def fingerprint(**history):
        unit = COAL | {"min_down": 2, "startup_costs": [{"lag": 2, "cost": 1}, {"lag": 5, "cost": 9}]}
        instance = fleet(units=[unit | history, GAS])
        return Windows(Horizon(instance, Rolling(2, 2), Options(), threading.Event())).fingerprint()

    marks = {status: fingerprint(initial_status=status) for status in (-9, -5, -4, -1, 1, 2, 3, 9)}
    assert (marks[-9], marks[9]) == (marks[-5], marks[3])
    assert len(set(marks.values())) == 6
    assert len({fingerprint(initial_status=3, initial_output=mw) for mw in (50, 50 + 1e-9, 50.001)}) == 2
