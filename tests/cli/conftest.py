from subprocess import CompletedProcess

import pytest

from tests.support.command import save
from uccuts import cli, machine


@pytest.fixture
def fleet(tmp_path):
    return save(tmp_path / "fleet.json")


@pytest.fixture
def run(capfd, monkeypatch, tmp_path):
    """Run a command in this process, which is much quicker than starting another."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(machine, "limit_threads", lambda threads: None)  # it would outlast the test

    def execute(*arguments):
        status = cli.execute(list(map(str, arguments)))
        return CompletedProcess(arguments, status, *capfd.readouterr())

    return execute
