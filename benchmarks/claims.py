"""``epicore claims`` for each chapter."""

from benchmarks.commands import EPICORE, time_command
from benchmarks.harness import Case, within
from epicore.papers import chapter_names


def run() -> list[Case]:
    """Time each chapter once, with the compile cache as it is found."""
    timings = [time_command(name, EPICORE, "claims", name) for name in chapter_names()]
    return [within("claims", "epicore claims, slowest chapter", timings, 30)]
