import json
import warnings
from pathlib import Path

import pytest

import uccuts


@pytest.fixture(autouse=True)
def _no_unexpected_warning():
    with warnings.catch_warnings():
        warnings.simplefilter("error", uccuts.InputWarning)
        yield


@pytest.fixture
def odd_networks(_no_unexpected_warning):
    """The random PyPSA networks have units that cannot start, and delays that end within a snapshot."""
    warnings.filterwarnings("ignore", ".*(can never|rounded up as in PyPSA)")


@pytest.fixture
def stored():
    return Path(__file__).parent / "stored"


@pytest.fixture
def read_json(tmp_path):
    """Read a document, or the text or bytes of one, from the file case.json."""

    def read(content):
        text = json.dumps(content) if isinstance(content, dict) else content
        (tmp_path / "case.json").write_bytes(text.encode() if isinstance(text, str) else text)
        return uccuts.read(tmp_path / "case.json")

    return read


@pytest.fixture
def read_tables(tmp_path):
    """Read a folder that holds the given CSV tables, each as text or bytes."""

    def read(**tables):
        folder = tmp_path / "fleet"
        folder.mkdir(exist_ok=True)
        for name, text in tables.items():
            (folder / f"{name}.csv").write_bytes(text.encode() if isinstance(text, str) else text)
        return uccuts.read(folder)

    return read


@pytest.fixture
def read_warned(read_tables):
    """The instance, and its warnings as one text."""

    def read(**tables):
        with warnings.catch_warnings(record=True, action="always") as caught:
            instance = read_tables(**tables)
        return instance, "\n".join(str(warning.message) for warning in caught)

    return read


@pytest.fixture
def refusal():
    """The message of the InputError that a call raises."""

    def message(call, *args, **kwargs):
        with pytest.raises(uccuts.InputError) as caught:
            call(*args, **kwargs)
        return str(caught.value)

    return message
