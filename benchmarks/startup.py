"""How long a user waits: for the help text, and for a new model's first solve."""

import sys
import tempfile

from benchmarks.commands import EPICORE, output, time_command
from benchmarks.harness import Case, Timing, within
from benchmarks.seiar import FILE

FIRST_SOLVE = """
import sys, time
from epicore import load, simulate
start = time.perf_counter()
simulate(load(sys.argv[1]), range(366))
print(time.perf_counter() - start)
"""


def run() -> list[Case]:
    """Start from an empty compile cache, so that the first call is the first after installing."""
    command = (sys.executable, "-c", FIRST_SOLVE, FILE)
    with tempfile.TemporaryDirectory() as cache:
        first, *later = (float(output(*command, NUMBA_CACHE_DIR=cache)) for _ in range(4))
    solve = Timing("epicore", "read, compile and solve SEIAR", first, min(later))
    usage = time_command("epicore", EPICORE, "--help", repeats=5)
    return [
        within("first-solve", "A new model's first solve, after import", [solve], 1),
        within("help", "epicore --help", [usage], 0.3),
    ]
