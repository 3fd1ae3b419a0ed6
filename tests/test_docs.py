"""The manual's examples run: a page's `python` blocks and the `ucsolve` lines of its `sh` blocks, in order.

A `console` block is for what takes long or needs a cluster, and is not run.
"""

import re
import shlex
import shutil
import subprocess

import pytest

from tests.support.command import ENVIRONMENT, ROOT, UCSOLVE

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def examples(page):
    """Yield ("python", code) and ("sh", one command)."""
    for kind, code in re.findall(r"(?ms)^```(python|sh)\n(.*?)^```", page.read_text(encoding="utf-8")):
        if kind == "python":
            yield kind, code
        else:
            for arguments in re.findall(r"(?m)^(?:\S*/)?ucsolve\b(.*)", code.replace("\\\n", " ")):
                yield kind, shlex.join(UCSOLVE) + arguments


@pytest.mark.parametrize("page", [page for page in PAGES if any(examples(page))], ids=lambda page: page.name)
def test_the_examples_run(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "__main__"}
    for kind, code in examples(page):
        if kind == "python":
            exec(compile(code, page.name, "exec"), names)
        else:
            done = subprocess.run(
                code, shell=True, env=ENVIRONMENT, capture_output=True, text=True, timeout=300
            )
            assert done.returncode == 0, f"{code}\n{done.stdout}{done.stderr}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    prose = re.sub(r"(?s)```.*?```|`[^`\n]*`", "", page.read_text(encoding="utf-8"))
    targets = re.findall(r"\]\((?!\w+:)([^)#\s]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []
