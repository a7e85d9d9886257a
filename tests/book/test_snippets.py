"""The commands and code that the README and the book show without executing them."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from tools.build import ROOT, pages

PROSE = {page: page.read_text("utf-8") for page in [ROOT / "README.md", *pages()]}


def blocks(text, language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```$", text)


def commands(text):
    lines = [line for block in blocks(text, "bash") for line in block.splitlines()]
    return [line for line in lines if line.startswith("epicore ")]


@pytest.mark.parametrize(
    "page",
    [page for page, text in PROSE.items() if commands(text) or blocks(text, "python")],
    ids=lambda page: page.name,
)
def test_snippets_run(page, tmp_path):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    (tmp_path / "snippet.py").write_text("\n".join(blocks(PROSE[page], "python")), "utf-8")
    script = "\n".join([*commands(PROSE[page]), "python snippet.py"])
    done = subprocess.run(
        ["bash", "-ec", script],
        cwd=tmp_path,
        env=os.environ | {"PATH": path},
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == 0, done.stderr


def test_every_make_target_that_is_named_exists():
    named = {
        target
        for text in PROSE.values()
        for target in re.findall(r"(?m)(?:^|`)make (\w+)(?:`| +#|$)", text)
    }
    assert named <= set(re.findall(r"(?m)^(\w+):", (ROOT / "Makefile").read_text()))
