"""A source's output during a run: the only code that ever switches one on."""

from collections.abc import Callable
from contextlib import suppress
from typing import Protocol, TypeVar

from ..clock import Clock
from ..curves import Curve
from ..errors import InstrumentError, LinkError, SafetyStop
from ..interfaces import Held, Reading, Source
from .failsafe import switch_off
from .limits import Limits

Result = TypeVar("Result")

RECONNECT_PAUSES_S = (0.0, 0.25, 1.0)
NAP_S = 0.1  # the longest sleep between two looks at the guard and at a request to stop


class Guard(Protocol):
    """Switches the output off from outside if the beats stop."""

    def beat(self) -> None: ...

    @property
    def fired(self) -> bool: ...


class Output:
    """Switches, reconnects and verifies on behalf of the loop. The caller must call `shut_down` on every way out."""

    def __init__(self, source: Source, clock: Clock, limits: Limits, guard: Guard | None = None) -> None:
        self.source, self.clock, self.limits = source, clock, limits
        self.reconnects = 0
        self.stop_requested = False  # any thread may set it; the loop then returns within a nap
        self._guard = guard
        self._on = False
        self._shut = False

    def check_usable(self) -> None:
        if self._shut:
            raise SafetyStop("This run has ended, and its output stays off. Start a new one.")

    def prepare(self) -> None:
        """Output off, and protection set."""
        switch_off(self.source, self.clock)
        self.retry(lambda: self.source.configure(self.limits.protection))

    def hold(self, curve: Curve) -> Held:
        """Load a curve and have the output on, or off if it is too dark to draw. InputError if it passes a limit."""
        self.limits.check(curve.voc, curve.isc, curve.pmp)
        held = self.retry(lambda: self.source.load(curve))
        if held.dark and self._on:
            switch_off(self.source, self.clock)
            self._on = False
        elif not held.dark and not self._on:  # only at the start, or after our own switching off at dusk
            self._switch_on()
        return held

    def read(self) -> Reading:
        """Every reading must then go to `verify`."""
        return self.retry(self.source.read)

    def verify(self, reading: Reading) -> None:
        if reading.fault:
            raise SafetyStop(f"The source reports a fault: {reading.fault.rstrip('.')}. Find the cause, then clear it.")
        if self._on and not reading.output_on:
            raise SafetyStop("The output went off by itself: a trip, a watchdog or the front panel. It stays off.")
        if reading.output_on and not self._on:
            raise SafetyStop("The output came on by itself. Is somebody else using the source?")
        if excess := self.limits.excess(reading):
            raise SafetyStop(f"{excess} Check the wiring, and whether the device under test feeds back.")

    def beat(self) -> None:
        """A sign of life for the guard, needed after every nap."""
        if self._guard:
            if self._guard.fired:
                raise SafetyStop("The guard process switched the output off, or has died. Was this program paused?")
            self._guard.beat()

    def retry(self, action: Callable[[], Result]) -> Result:
        """Do something that is safe to repeat, reconnecting if the link fails."""
        attempt = 0
        while True:
            try:
                return action()
            except LinkError as error:
                attempt = self._reconnect(attempt, error)

    def shut_down(self) -> None:
        """Output off, confirmed by read-back, for good. Raises OutputNotOff if it cannot be confirmed."""
        self._shut = True
        switch_off(self.source, self.clock)
        with suppress(InstrumentError):  # a watchdog left armed can only switch off
            self.source.release()

    def _switch_on(self) -> None:
        self.verify(self.read())
        self.beat()
        if self.stop_requested:
            return
        try:
            self.source.set_output(True)
        except LinkError as error:  # never repeated: the command may have arrived, and the output tripped since
            self._reconnect(0, error)
        if not self.retry(self.source.output_is_on):
            raise SafetyStop("The output did not come on. Check the source for a trip or an interlock.")
        self._on = True

    def _reconnect(self, first_attempt: int, cause: LinkError) -> int:
        """Returns how many attempts have been used up."""
        for attempt in range(first_attempt, len(RECONNECT_PAUSES_S)):
            wake = self.clock.now() + RECONNECT_PAUSES_S[attempt]
            while self.clock.now() < wake:
                self.clock.sleep_until(min(wake, self.clock.now() + NAP_S))
                self.beat()
            with suppress(LinkError):
                self.source.recover()
                self.reconnects += 1
                return attempt + 1
        raise InstrumentError(f"Lost the source, and {len(RECONNECT_PAUSES_S)} tries to reconnect failed. {cause}")
