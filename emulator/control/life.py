"""The life of one output: a small state machine, in which every state has one owner. docs/safety.md draws it."""

from contextlib import suppress
from enum import Enum

from ..clock import Clock
from ..errors import InstrumentError, OutputNotOff, PvemuError, SafetyStop
from ..interfaces import Source, Switchable
from .failsafe import switch_off


class State(Enum):
    """Each value names who answers for the output."""

    UNCONNECTED = "nobody: there is no link yet"
    AS_FOUND = "the user: nothing has been changed"
    OFF = "this program: it was read back as off, and may go on"
    ON = "this program, with a guard or an armed watchdog behind it"
    STOPPING = "the thread that is switching off, with the same behind it"
    LEFT_AS_FOUND = "the user: the run ended before it began"
    CONFIRMED_OFF = "nobody: it was read back as off, for good"
    WITH_GUARD = "the guard: off was not confirmed, and it keeps trying"
    BY_HAND = "the user: off was not confirmed, and no guard could start"


_NEXT = {
    State.UNCONNECTED: (State.AS_FOUND,),
    State.AS_FOUND: (State.OFF, State.ON, State.STOPPING, State.LEFT_AS_FOUND),  # ON: a tracer's sweep
    State.OFF: (State.OFF, State.ON, State.STOPPING),
    State.ON: (State.OFF, State.STOPPING),
    State.STOPPING: (State.CONFIRMED_OFF, State.WITH_GUARD, State.BY_HAND),
}


class Guard:
    """Switches the output off from outside if the beats stop. This one, for a twin in this process, does nothing."""

    @property
    def fired(self) -> bool:
        """It has taken over, or has died: either way the run must stop."""
        return False

    def fires_within(self, seconds: float) -> bool:
        """The same, allowing for news that is on its way."""
        return self.fired

    def start(self) -> None:
        """Return once it is watching. It may be called again."""

    def beat(self, busy_s: float = 0.0) -> None:
        """A sign of life, needed every second; `busy_s` announces a wait of up to that long."""

    def dismiss(self) -> None:
        """The output is confirmed off."""

    def take_over(self) -> str | None:
        """Off could not be confirmed. Returns what it will do about that, in words, or None if it can do nothing."""
        return None

    def close(self) -> None:
        """Wait for a dismissed guard to end."""


class Life:
    """Any thread or signal handler may `request_stop`. All else is for the one thread that has the link."""

    def __init__(self) -> None:
        self.state = State.UNCONNECTED
        self.stop_requested = False
        self.cause: BaseException | None = None  # the first thing that went wrong
        self.danger: OutputNotOff | None = None
        self.guard = Guard()
        self._charge: tuple[Switchable, Clock] | None = None

    @property
    def has_ended(self) -> bool:
        return self.state not in _NEXT

    @property
    def failure(self) -> BaseException | None:
        """What the user must hear of. An output that may be on comes before all else."""
        return self.danger or self.cause

    @property
    def output_off(self) -> bool | None:
        """True only after a read-back, False if that failed, and None if there was none."""
        return {State.CONFIRMED_OFF: True, State.WITH_GUARD: False, State.BY_HAND: False}.get(self.state)

    def enter(self, state: State) -> None:
        if state not in _NEXT.get(self.state, ()):
            raise SafetyStop(f"The output cannot go from the state {self.state.name} to {state.name}. Start a new run.")
        self.state = state

    def take_charge(self, instrument: Switchable, clock: Clock, guard: Guard) -> None:
        """From here on, `end` switches this instrument off."""
        if self.state is State.UNCONNECTED:
            self.enter(State.AS_FOUND)
        self.guard, self._charge = guard, (instrument, clock)

    def request_stop(self, cause: BaseException | None = None) -> None:
        if self.cause is None and not self.has_ended:
            self.cause = cause
        self.stop_requested = True

    def end(self, cause: BaseException | None = None) -> None:
        """Reach a last state, whatever happens. Raises OutputNotOff, at every call, if off was not confirmed."""
        self.request_stop(cause)
        if not self.has_ended:
            if self._charge:
                self._shut_down(*self._charge)
            else:
                self.enter(State.LEFT_AS_FOUND)
        if self.danger:
            raise self.danger

    def _shut_down(self, instrument: Switchable, clock: Clock) -> None:
        self.enter(State.STOPPING)
        if isinstance(self.cause, OutputNotOff):  # all the tries have just been made
            self._hand_over(str(self.cause))
            return
        try:
            with suppress(KeyboardInterrupt):  # switch_off raises it only after confirming, and the run is ending
                switch_off(instrument, clock)
        except BaseException as error:
            trouble = error if isinstance(error, OutputNotOff) else f"THE OUTPUT MAY STILL BE ON. {error!r}."
            self._hand_over(str(trouble), f"Before that: {in_words(self.cause)}" if self.cause else None)
            return
        self.enter(State.CONFIRMED_OFF)
        self.guard.dismiss()
        if isinstance(instrument, Source):
            with suppress(InstrumentError):  # a watchdog left armed can only switch off
                instrument.release()

    def _hand_over(self, trouble: str, history: str | None = None) -> None:
        promise = None
        try:
            promise = self.guard.take_over()
        finally:
            self.danger = OutputNotOff(" ".join(filter(None, (trouble, promise, history))))
            self.danger.__cause__ = self.cause
            self.enter(State.WITH_GUARD if promise else State.BY_HAND)


def in_words(error: BaseException) -> str:
    if isinstance(error, KeyboardInterrupt):
        return str(error) or "Interrupted."
    return str(error) if isinstance(error, PvemuError) else f"{type(error).__name__}: {error}"
