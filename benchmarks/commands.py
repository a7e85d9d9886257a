"""Time whole commands, each in a new process."""

import os
import subprocess
import sys
from functools import partial
from pathlib import Path

from benchmarks.harness import Timing, timed

ROOT = Path(__file__).parents[1]
EPICORE = str(Path(sys.executable).with_name("epicore"))


def output(*command: str, **environment: str) -> str:
    """Run a command in the repository, and return what it prints."""
    variables = os.environ | environment
    options = {"cwd": ROOT, "env": variables, "check": True, "stdout": subprocess.PIPE}
    return str(subprocess.run(command, text=True, **options).stdout)


def time_command(name: str, *command: str, repeats: int = 0) -> Timing:
    """Time a command once, or else take the best of `repeats` runs after the first."""
    first, *later = (timed(partial(output, *command))[0] for _ in range(1 + repeats))
    return Timing(name, "", first if later else None, min(later, default=first))
