from uccuts import Instance, Unit, solve
from uccuts.instances import ostrowski
from uccuts.search import auto


def test_a_fruitless_dive_on_a_network_leaves_time_for_a_schedule(monkeypatch):
    allowed = []
    monkeypatch.setattr(auto, "DECOMPOSE_FROM", 0)
    monkeypatch.setattr(auto, "roll", lambda job, *_: allowed.append(job.settings.seconds_left()))
    units = [Unit(name=f"u{kind}", bus="ab"[kind % 2], **ostrowski.TYPES[kind]) for kind in (0, 1, 4, 5)]
    line = {"name": "tie", "from": "a", "to": "b", "reactance": 0.1, "limit": 150}
    instance = Instance(units=units, demand={"a": [200, 220, 240], "b": [450, 500, 550]}, lines=[line])
    result = solve(instance, solver="highs", time_limit=1000)
    assert result.status == "optimal"
    assert len(allowed) == 1
    assert 0 < allowed[0] <= 500
