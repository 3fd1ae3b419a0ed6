from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(scope="session")
def shared():
    """The folder of third-party data, which cannot be distributed with the project."""
    if not (SHARED / "data").is_dir():
        pytest.skip("needs third-party data in ../shared, which is not distributed with the project")
    return SHARED
