"""A time limit for a library's call that takes none."""

import gc
import threading
import traceback
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from typing import TypeVar

T = TypeVar("T")


def call_within(limit_s: float, call: Callable[[], T], if_late: Callable[[T], None] | None = None) -> T:
    """The call's result, or TimeoutError. A call that is given up runs on, and its result goes to `if_late`."""
    outcome = Future[T]()

    def work() -> None:
        try:
            outcome.set_result(call())
        except BaseException as error:
            _release_locals(error)
            outcome.set_exception(error)

    def discard(late: Future[T]) -> None:
        with suppress(Exception):
            if if_late:
                if_late(late.result())

    try:
        threading.Thread(target=work, name="pvemu link", daemon=True).start()
    except RuntimeError:  # Python is exiting and starts no thread, and an output may still have to go off
        return call()
    try:
        return outcome.result(limit_s)
    except BaseException as error:
        outcome.add_done_callback(discard)
        if isinstance(error, TimeoutError):
            raise TimeoutError("no answer") from error
        raise


def _release_locals(error: BaseException | None) -> None:
    """A failed open leaves its socket in the traceback, where it would keep an instrument's only connection."""
    while error is not None:
        traceback.clear_frames(error.__traceback__)
        error = error.__context__
    gc.collect()  # pyvisa-py's sessions refer to themselves
