"""Let Ctrl-C, which only the main thread receives, stop the solvers in a sweep's other threads."""

import threading
from concurrent.futures import CancelledError

_thread = threading.local()


def watch(abandoned: threading.Event) -> None:
    """Make every later `checkpoint` in this thread look at `abandoned`."""
    _thread.abandoned = abandoned


def checkpoint() -> None:
    """Raise `CancelledError` if nobody waits for this thread's result any more."""
    if hasattr(_thread, "abandoned") and _thread.abandoned.is_set():
        raise CancelledError
