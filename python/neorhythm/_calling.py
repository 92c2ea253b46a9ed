"""Calls into the native library that Ctrl-C can interrupt."""

import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import TypeVar

from . import _native
from ._messages import in_python_words

T = TypeVar("T")

# Below this many elementary steps a call ends within a blink, and a thread would only slow it.
BRIEF_STEPS = 2e7
# How long an interrupted call gets to tidy up before it is left to end by itself.
GRACE_S = 1.0
POLL_S = 0.1


def briefly(work: Callable[[], T]) -> T:
    """Runs ``work`` on this thread, and words its error for Python."""
    try:
        return work()
    except (_native.NeorhythmError, OSError) as error:
        error.args = tuple(in_python_words(part) if isinstance(part, str) else part for part in error.args)
        raise


def interruptibly(work: Callable[[_native.Progress], T], steps: float = float("inf")) -> T:
    """As ``briefly``, but on another thread, since Python handles a signal only once a native call has returned."""
    progress = _native.Progress()
    if steps < BRIEF_STEPS or threading.current_thread() is not threading.main_thread():
        return briefly(lambda: work(progress))

    outcome: Future[T] = Future()

    def run() -> None:
        try:
            outcome.set_result(briefly(lambda: work(progress)))
        except BaseException as error:
            outcome.set_exception(error)

    threading.Thread(target=run, name="neorhythm", daemon=True).start()
    try:
        # In steps, since on Windows a signal does not end a wait.
        while not outcome.done():
            wait([outcome], POLL_S)
    except BaseException:
        progress.cancel()
        # Not a join, which returns at once after an interrupted one. Work that ends while Python exits can crash it.
        wait([outcome], GRACE_S)
        raise
    return outcome.result()
