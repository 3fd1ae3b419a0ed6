"""The manual's examples run: a page's `python` blocks and the `ucsolve` lines of its `sh` blocks, in order.

A `python FILE` block is saved under that name. A `console` block is for what takes long or needs a
cluster, and is not run.
"""

import os
import re
import shlex
import shutil
import signal
import subprocess

import pytest

from tests.support.command import ENVIRONMENT, ROOT, UCSOLVE

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def examples(page):
    """Yield ("python", code), ("python FILE", its text) and ("sh", one command)."""
    for kind, code in re.findall(
        r"(?ms)^```(python(?: \S+)?|sh)\n(.*?)^```", page.read_text(encoding="utf-8")
    ):
        if kind != "sh":
            yield kind, code
        else:
            for arguments in re.findall(r"(?m)^(?:\S*/)?ucsolve\b(.*)", code.replace("\\\n", " ")):
                yield kind, shlex.join(UCSOLVE) + arguments


def run_in_shell(command):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    with subprocess.Popen(command, shell=True, env=ENVIRONMENT, start_new_session=True, **pipes) as shell:
        try:
            output, _ = shell.communicate(timeout=120)
        except BaseException:
            os.killpg(shell.pid, signal.SIGKILL)  # ending only the shell would leave its command running
            raise
    assert shell.returncode == 0, f"{command}\n{output}"


@pytest.mark.parametrize("page", [page for page in PAGES if any(examples(page))], ids=lambda page: page.name)
def test_the_examples_run(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "__main__"}
    for kind, code in examples(page):
        if kind == "python":
            exec(compile(code, page.name, "exec"), names)
        elif kind == "sh":
            run_in_shell(code)
        else:
            (tmp_path / kind.split()[1]).write_text(code)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    prose = re.sub(r"(?s)```.*?```|`[^`\n]*`", "", page.read_text(encoding="utf-8"))
    targets = re.findall(r"\]\((?!\w+:)([^)#\s]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []
