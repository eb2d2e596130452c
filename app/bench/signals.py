"""A signal asks every live output of the process to stop, and then becomes an exception in the main thread."""

import os
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType

from ...emulator.errors import Interrupted
from .overhearing import Overhearing

_NAMES = ("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGBREAK")
_STOP_SIGNALS = [getattr(signal, name) for name in _NAMES if hasattr(signal, name)]

Stopper = Callable[[BaseException | None], None]  # it runs inside a signal handler, so it only sets flags


class SignalTrap:
    """One block's view of the signals. Only the main thread is ever interrupted, so only it can hold them."""

    def __init__(self, stop: Stopper, is_users_block: bool) -> None:
        self.caught: Interrupted | None = None
        self.stop = stop
        self.is_users_block = is_users_block
        self.is_in_main_thread = _in_main_thread()
        self.is_holding = False

    def hold(self) -> None:
        """From now on a signal is only noted, and raised when the `stop_on_signals` block ends."""
        self.is_holding = self.is_holding or (self.is_in_main_thread and _in_main_thread())

    @contextmanager
    def held(self) -> Iterator[None]:
        """Signals are held during a shutdown in the middle of the block."""
        if self.is_holding or not _in_main_thread():
            yield
            return
        self.is_holding = True
        try:
            yield
        finally:
            self.is_holding = False


_traps: list[SignalTrap] = []
_previous: dict[int, Callable[[int, FrameType | None], object] | int] = {}
_changing = threading.RLock()


@contextmanager
def stop_on_signals(stop: Stopper = lambda cause: None, is_users_block: bool = False) -> Iterator[SignalTrap]:
    """For any number of blocks, in any threads, ending in any order.

    Our own blocks go straight from the first signal to their shutdown, which an impatient second Ctrl-C must not cut
    short. A user's block may catch the exception and carry on, so there each signal is raised.
    """
    trap = SignalTrap(stop, is_users_block)
    try:
        with _changing:
            _traps.append(trap)
            _arrange_handlers()
        yield trap
    finally:
        with _changing:
            if trap in _traps:
                _traps.remove(trap)
            _arrange_handlers()
    if trap.caught:
        raise trap.caught


def stop_all(interrupt: Interrupted | None = None) -> None:
    """From any thread: ask every live output to stop, for a signal or else because the program is ending."""
    for trap in tuple(_traps):
        trap.caught = trap.caught or interrupt
        trap.stop(trap.caught)


def _interruption(number: int) -> Interrupted:
    return Interrupted(number, signal.Signals(number).name)


def _handle(number: int, frame: FrameType | None) -> None:
    traps = tuple(_traps)
    is_held = any(trap.is_holding for trap in traps)
    for trap in traps:
        if not trap.is_users_block and not is_held:
            trap.hold()
    stop_all(interrupt := _interruption(number))
    if not is_held:
        raise interrupt


_overhearing = Overhearing(lambda number: stop_all(_interruption(number)))


def _arrange_handlers() -> None:
    _overhearing.stop()
    if _in_main_thread():  # no other thread may set handlers
        if not any(trap.is_in_main_thread for trap in _traps):
            _restore_handlers()
        elif not _previous:
            _set_handlers()
    if _traps and not _previous:
        _overhearing.start(number for number in _STOP_SIGNALS if callable(signal.getsignal(number)))


def _set_handlers() -> None:
    for number in _STOP_SIGNALS:
        is_under_nohup = number.name == "SIGHUP" and signal.getsignal(number) == signal.SIG_IGN
        if not is_under_nohup:
            _previous[number] = signal.signal(number, _handle) or signal.SIG_DFL


def _restore_handlers() -> None:
    while _previous:
        signal.signal(*_previous.popitem())


def _in_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()


def _leave_to_the_parent() -> None:
    global _changing
    _changing = threading.RLock()
    _traps.clear()
    _overhearing.forget()
    _restore_handlers()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_leave_to_the_parent)
