"""Signals become an exception, so that the output goes off by the same path as after any error."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

from ...emulator.errors import Interrupted

_STOP_SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGBREAK")


class SignalTrap:
    """Raises Interrupted for the first signal only: an impatient second Ctrl-C must not cut the shutdown short."""

    def __init__(self) -> None:
        self.caught: Interrupted | None = None
        self._raising = True

    def hold(self) -> None:
        """From now on a signal is only noted, and raised when the `stop_on_signals` block ends."""
        self._raising = False

    def __call__(self, number: int, frame: FrameType | None) -> None:
        self.caught = self.caught or Interrupted(number, signal.Signals(number).name)
        if self._raising:
            self.hold()
            raise self.caught


@contextmanager
def stop_on_signals() -> Iterator[SignalTrap]:
    trap = SignalTrap()
    previous = {}
    if threading.current_thread() is threading.main_thread():  # no other thread may set handlers
        for name in _STOP_SIGNALS:
            number = getattr(signal, name, None)
            under_nohup = name == "SIGHUP" and number and signal.getsignal(number) == signal.SIG_IGN
            if number and not under_nohup:
                previous[number] = signal.signal(number, trap)
    try:
        yield trap
    finally:
        for number, handler in previous.items():
            signal.signal(number, signal.SIG_DFL if handler is None else handler)
    if trap.caught:
        raise trap.caught
