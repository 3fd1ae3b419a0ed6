import json
import subprocess
import sys
import time

import pytest


class Command:
    """`ucsolve`, as a process in a test's own folder."""

    def __init__(self, folder):
        self.folder, self.started = folder, []

    def start(self, *words, **settings):
        command = [sys.executable, "-m", "uccuts", *map(str, words)]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        self.started.append(subprocess.Popen(command, cwd=self.folder, **pipes, **settings))
        return self.started[-1]

    def __call__(self, *words, **settings):
        process = self.start(*words, **settings)
        stdout, stderr = process.communicate()
        return subprocess.CompletedProcess(words, process.returncode, stdout, stderr)


@pytest.fixture
def ucsolve(tmp_path):
    command = Command(tmp_path)
    yield command
    for process in command.started:
        process.kill()
        process.communicate()


@pytest.fixture
def fleet(tmp_path):
    """Write a one-unit instance, whose optimum is `demand` × 10."""

    def write(name, demand=5):
        unit = {"name": "a", "min_output": 1, "max_output": 100, "linear_cost": 10}
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps({"format": "uccuts/1", "demand": [demand], "units": [unit]}))
        return path

    return write


@pytest.fixture(scope="session")
def until():
    """Wait for a condition, and return its value."""

    def wait(condition, seconds=180):
        deadline = time.monotonic() + seconds
        while not (value := condition()):
            assert time.monotonic() < deadline, "the condition never came true"
            time.sleep(0.05)
        return value

    return wait
