"""Time budgets that interrupt a computation, even one that is busy inside compiled code."""

import ctypes
import os
import pickle
import signal
import threading
import warnings
from collections.abc import Callable
from typing import NoReturn, TypeVar

from epicore.errors import ComputationError

Result = TypeVar("Result")


class OutOfTimeError(ComputationError):
    """A computation used up its budget."""


def within(seconds: float | None, work: Callable[[], Result]) -> Result:
    """Return ``work()``, or raise `OutOfTimeError` once it has used ``seconds``.

    The work runs in a forked process, so its result must pickle and its side effects are lost.
    The budget counts processor time, so that a busy machine gives the same answer as an idle
    one. Without ``fork`` (Windows) it counts elapsed time and interrupts only Python code.
    ``None`` sets no limit.
    """
    if seconds is None:
        return work()
    if seconds <= 0:
        raise OutOfTimeError("no time was left for it")
    return _in_child(seconds, work) if hasattr(os, "fork") else interrupted_after(seconds, work)


def _in_child(seconds: float, work: Callable[[], Result]) -> Result:
    reading, writing = os.pipe()
    with warnings.catch_warnings():
        # A notebook has other threads. The child only computes, and needs none of their locks.
        warnings.simplefilter("ignore", DeprecationWarning)
        child = os.fork()
    if child == 0:
        os.close(reading)
        _answer(seconds, work, writing)
    os.close(writing)
    try:
        with os.fdopen(reading, "rb") as pipe:
            message = pipe.read()
    except BaseException:
        os.kill(child, signal.SIGKILL)
        raise
    finally:
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    if status == -signal.SIGPROF:
        raise OutOfTimeError(f"it ran past its budget of {seconds:.2g} s")
    if status != 0:
        raise ComputationError(f"its process ended with status {status}")
    result: Result
    result, error = pickle.loads(message)
    if error is not None:
        raise error
    return result


def _answer(seconds: float, work: Callable[[], object], writing: int) -> NoReturn:
    """Send the outcome down the pipe. The operating system ends us if time runs out first."""
    status = 1
    try:
        signal.signal(signal.SIGPROF, signal.SIG_DFL)
        signal.setitimer(signal.ITIMER_PROF, seconds)
        try:
            message = pickle.dumps((work(), None))
        except Exception as error:
            message = pickle.dumps((None, error))
        with os.fdopen(writing, "wb") as pipe:
            pipe.write(message)
        status = 0
    finally:
        os._exit(status)


class _Alarm(BaseException):
    """Not an `Exception`, so that the interrupted code cannot swallow it."""


def interrupted_after(seconds: float, work: Callable[[], Result]) -> Result:
    """Like `within`, but in this process and by elapsed time. It interrupts only Python code."""
    target = (ctypes.c_ulong(threading.get_ident()), ctypes.py_object(_Alarm))
    timer = threading.Timer(seconds, ctypes.pythonapi.PyThreadState_SetAsyncExc, target)
    try:
        try:
            timer.start()
            return work()
        finally:
            timer.cancel()
            timer.join()
    except _Alarm:
        raise OutOfTimeError(f"it ran past its budget of {seconds:.2g} s") from None
