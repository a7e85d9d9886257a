"""``make book``, from nothing built."""

import shutil

from benchmarks.commands import ROOT, time_command
from benchmarks.harness import Case, within


def run() -> list[Case]:
    """Build the whole book once."""
    shutil.rmtree(ROOT / "_build", ignore_errors=True)
    return [within("book", "make book", [time_command("make book", "make", "book")], 180)]
