from pathlib import Path

import pytest

from uccuts.search.control.state import SearchState

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(scope="session")
def shared():
    """The folder of third-party data, which cannot be distributed with the project."""
    if not (SHARED / "data").is_dir():
        pytest.skip("needs third-party data in ../shared, which is not distributed with the project")
    return SHARED


@pytest.fixture(autouse=True)
def no_step_is_given_up(request, monkeypatch):
    """A fallback may still find the optimum, and so hide a broken step. The mark `gives_up` allows it."""
    causes, give_up = [], SearchState.give_up

    def recording(state, step, error):
        causes.append(f"{step}: {error}")
        give_up(state, step, error)

    monkeypatch.setattr(SearchState, "give_up", recording)
    yield
    assert bool(causes) == bool(request.node.get_closest_marker("gives_up")), causes
