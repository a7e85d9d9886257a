"""The time that a report may spend on symbolic steps, and what became of each step."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Generic, TypeVar

from epicore.analysis.budget import interrupted_after, within
from epicore.errors import EpicoreError

Value = TypeVar("Value")

_PATIENCE = 90


@dataclass(frozen=True)
class Outcome(Generic[Value]):
    """A value, or the reason why there is none."""

    value: Value | None = None
    reason: str = ""


def attempt(work: Callable[[], Value], seconds: float | None = None) -> Outcome[Value]:
    """Run one step. Whatever stops it is reported, and does not cost the rest of the report."""
    try:
        return Outcome(within(seconds, work))
    except EpicoreError as error:
        return Outcome(reason=str(error))
    except Exception as error:
        return Outcome(reason=f"it failed unexpectedly ({type(error).__name__}: {error})")


def processor_time() -> float:
    """Seconds used so far by this process and the steps that it forked."""
    return sum(os.times()[:4])


class Clock:
    """Gives each step up to ``seconds``, and all of them together ``steps`` times that."""

    def __init__(self, seconds: float, steps: float) -> None:
        self.seconds, self._left = seconds, steps * seconds

    def guard(self, work: Callable[[], Value]) -> Outcome[Value]:
        """Run a numerical step, keeping its caches, and stop it only if it seems never to end."""
        began = processor_time()
        outcome = attempt(partial(interrupted_after, _PATIENCE * max(self.seconds, 2), work))
        self._left -= min(processor_time() - began, self.seconds)
        return outcome

    def run(self, work: Callable[[], Value], share: float = 1.0) -> Outcome[Value]:
        """Run a step within its share of a budget."""
        began = processor_time()
        outcome = attempt(work, min(share * self.seconds, self._left))
        self._left -= processor_time() - began
        return outcome
