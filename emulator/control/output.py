"""A source's output during a run: the only code that ever switches one on."""

from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

from ..clock import Clock
from ..curves import Curve
from ..errors import InstrumentError, LinkError, SafetyStop
from ..interfaces import Held, Reading, Source
from .failsafe import switch_off
from .life import Guard, Life, State
from .limits import Limits

Result = TypeVar("Result")

RECONNECT_PAUSES_S = (0.0, 0.25, 1.0)
NAP_S = 0.1  # the longest sleep between two looks at the guard and at a request to stop
_GUARD_NEWS_S = 0.2  # after a pause, the loop may wake before the thread that listens to the guard
_GUARD_FIRED = "The guard process took over to switch the output off, or has died. Was this program paused?"


class Output:
    """Switches, reconnects and verifies on behalf of the loop. Its `life` must be ended on every way out."""

    def __init__(
        self, source: Source, clock: Clock, limits: Limits, guard: Guard | None = None, life: Life | None = None
    ) -> None:
        self.source, self.clock, self.limits = source, clock, limits
        self.life = life or Life()
        self.life.take_charge(source, clock, guard or Guard())
        self.reconnects = 0
        self.when_configured: Callable[[], None] = lambda: None
        self._reconnects_when_configured = 0

    @property
    def stop_requested(self) -> bool:
        """The loop must then return within a nap."""
        return self.life.stop_requested

    def check_usable(self) -> None:
        if self.life.has_ended:
            raise SafetyStop("This run has ended, and its output stays off. Start a new one.")

    def start_guard(self) -> None:
        if not self.source.spec.has_watchdog:
            self.life.guard.start()

    def prepare(self) -> None:
        """Output off, protection set, and a watchdog armed or a guard watching."""
        self._switch_off()
        self._configure()

    def hold(self, curve: Curve) -> Held:
        """Load a curve and have the output on, or off if it is too dark to draw. InputError if it passes a limit."""
        self.limits.check(curve.voc, curve.isc, curve.pmp)
        held = self.retry(lambda: self.source.load(curve))
        if held.dark and self.life.state is State.ON:
            self._switch_off()
        elif not held.dark and self.life.state is State.OFF:  # at the start, or after our own switching off at dusk
            self._switch_on(curve)
        return held

    def read(self) -> Reading:
        """Every reading must then go to `verify`."""
        return self.retry(self.source.read)

    def verify(self, reading: Reading) -> None:
        is_on = self.life.state is State.ON
        if is_on and not reading.output_on and self.life.guard.fires_within(_GUARD_NEWS_S):
            raise SafetyStop(_GUARD_FIRED)
        if reading.fault:
            raise SafetyStop(f"The source reports a fault: {reading.fault.rstrip('.')}. Find the cause, then clear it.")
        if is_on and not reading.output_on:
            raise SafetyStop("The output went off by itself: a trip, a watchdog or the front panel. It stays off.")
        if reading.output_on and not is_on:
            raise SafetyStop("The output came on by itself. Is somebody else using the source?")
        if excess := self.limits.excess(reading):
            raise SafetyStop(f"{excess} Check the wiring, and whether the device under test feeds back.")

    def beat(self) -> None:
        """A sign of life for the guard, needed after every nap."""
        guard = self.life.guard
        if guard.fired:
            raise SafetyStop(_GUARD_FIRED)
        guard.beat()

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
        self.life.end()

    def _configure(self) -> None:
        self.retry(lambda: self.source.configure(self.limits.protection))
        self._reconnects_when_configured = self.reconnects
        self.start_guard()  # configuring may have shown that there is no watchdog after all
        self.when_configured()

    def _switch_off(self) -> None:
        if switch_off(self.source, self.clock):  # the source may have restarted, which dawn must allow for
            self.reconnects += 1
        self.life.enter(State.OFF)

    def _switch_on(self, curve: Curve) -> None:
        self.verify(self.read())
        for _ in RECONNECT_PAUSES_S:
            if self.reconnects == self._reconnects_when_configured:
                break
            self._configure()  # the source may have restarted, and lost its protection and its watchdog
            self.retry(lambda: self.source.load(curve))
            self.verify(self.read())
        else:
            raise InstrumentError("The link to the source keeps failing, so the output stays off. Check the cable.")
        self.beat()
        if self.stop_requested:
            return
        self.life.enter(State.ON)
        try:
            self.source.set_output(True)
        except LinkError as error:  # never repeated: the command may have arrived, and the output tripped since
            self._reconnect(0, error)
        if not self.retry(self.source.output_is_on):
            self.beat()
            raise SafetyStop("The output did not come on. Check the source for a trip or an interlock.")

    def _reconnect(self, first_attempt: int, cause: LinkError) -> int:
        """Returns how many attempts have been used up."""
        for attempt in range(first_attempt, len(RECONNECT_PAUSES_S)):
            if self.life.cause:  # off must not wait for these tries
                raise self.life.cause
            self.beat()
            wake = self.clock.now() + RECONNECT_PAUSES_S[attempt]
            while self.clock.now() < wake:
                self.clock.sleep_until(min(wake, self.clock.now() + NAP_S))
                self.beat()
            with suppress(LinkError):
                self.source.recover()
                self.reconnects += 1
                return attempt + 1
        raise InstrumentError(f"Lost the source, and {len(RECONNECT_PAUSES_S)} tries to reconnect failed. {cause}")
