"""Conditions that are set while a run goes on: from Python, or by lines on a stream."""

import math
import sys
import threading
import time
from collections.abc import Callable, Sequence
from typing import IO

from ..emulator.errors import InputError, SafetyStop
from ..emulator.interfaces import Conditions, Profile
from .bounds import checked_conditions
from .live_lines import read_conditions

DEFAULT_TIMEOUT_S = 10.0


class LiveProfile(Profile):
    """Holds what was last `set`, from any thread.

    With `timeout_s`, `at` raises SafetyStop once nothing has been set for that long by the wall clock,
    counted from its first call.
    """

    name = "live"

    def __init__(
        self,
        irradiance: float = 0.0,
        temperature: float = 25.0,
        timeout_s: float | None = None,
        shade: Sequence[float] | None = None,
    ) -> None:
        if timeout_s is not None and not timeout_s > 0:
            raise InputError(f"A timeout of {timeout_s:g} s is not possible: give more than 0.")
        self.timeout_s = timeout_s
        self._conditions = checked_conditions(irradiance, temperature, shade)
        self.shade_count = len(self._conditions.shade or ())
        self._lock = threading.Lock()
        self._heard_s = 0.0
        self._started = self._ended = self._served = False

    def set(
        self, irradiance: float | None = None, temperature: float | None = None, shade: Sequence[float] | None = None
    ) -> None:
        """Change irradiance [W/m2], cell temperature [degC] or shade. None keeps a value; `shade=()` clears it."""
        with self._lock:
            old = self._conditions
            self._conditions = checked_conditions(
                old.irradiance if irradiance is None else irradiance,
                old.temperature if temperature is None else temperature,
                old.shade if shade is None else shade,
            )
            self.shade_count = len(self._conditions.shade or ())
            self._heard_s, self._served = time.monotonic(), False

    def end(self) -> None:
        """No more values will come: the run finishes once it has had the last."""
        self._ended = True

    def at(self, time_s: float) -> Conditions:
        with self._lock:
            if not self._started:
                self._started, self._heard_s = True, time.monotonic()
                self._start()
            if self.timeout_s is not None and not self._ended and time.monotonic() - self._heard_s > self.timeout_s:
                raise SafetyStop(
                    f"The live input gave no valid value for {self.timeout_s:g} s. "
                    "Check what feeds it, or allow longer with --live-timeout."
                )
            self._served = True
            return self._conditions

    def corners(self, until_s: float = math.inf) -> None:
        return None

    def finished(self, time_s: float) -> bool:
        with self._lock:
            return self._ended and self._served

    def _start(self) -> None:
        """Called when the first value is wanted."""


def report_on_stderr(message: str) -> None:
    print(f"Warning: {message}", file=sys.stderr, flush=True)


class StreamProfile(LiveProfile):
    """Follows the lines of a stream, standard input by default. Dark until the first; the newest line wins.

    Nothing is read before the first `at`, so a question on the terminal still gets its answer.
    """

    name = "live input"

    def __init__(
        self,
        stream: IO[str] | IO[bytes] | None = None,
        timeout_s: float | None = DEFAULT_TIMEOUT_S,
        report: Callable[[str], None] = report_on_stderr,
    ) -> None:
        super().__init__(timeout_s=timeout_s)
        self._stream, self._report = stream or sys.stdin, report
        if self._stream is None:
            raise InputError("There is no standard input to take live lines from.")

    def _start(self) -> None:
        threading.Thread(target=self._follow, name="pvemu live input", daemon=True).start()

    def _follow(self) -> None:
        try:
            for irradiance, temperature, shade in read_conditions(self._stream, self._report):
                self.set(irradiance, temperature, shade or ())
        finally:
            self.end()
