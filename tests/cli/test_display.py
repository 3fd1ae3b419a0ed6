from types import SimpleNamespace

import pytest

from uccuts import Progress
from uccuts.cli import display


@pytest.fixture
def clock(monkeypatch):
    clock = SimpleNamespace(now=0.0)
    monkeypatch.setattr(display, "time", SimpleNamespace(monotonic=lambda: clock.now))
    return clock


def test_an_hour_makes_a_short_plain_log(clock, capsys):
    with display.solve_progress() as report:
        for clock.now in range(3600):
            report(Progress("searching", clock.now, 1234.5, 1200.0, 0.028))
    lines = capsys.readouterr().err.splitlines()
    assert 60 <= len(lines) <= 90
    assert lines[0] == " 1.0 s  searching  best 1,234.50  bound 1,200.00  gap 2.80%"


@pytest.mark.parametrize("quiet", [False, True])
def test_compiling_is_announced_once(clock, capsys, quiet):
    with display.solve_progress(quiet) as report:
        for _ in range(3):
            report(Progress("compiling", 0.1, None, None, None))
    assert capsys.readouterr().err.count("compiling") == (not quiet)


def test_the_time_left_ignores_runs_that_were_done_before(clock, capsys):
    with display.batch_progress() as report:
        report(90, 100)
        clock.now = 20
        report(92, 100)
    assert capsys.readouterr().err.endswith("92/100 runs  20.0 s  about 1 min 20 s left\n")
