"""The run loop: the only code that ever switches a source on."""

import math
from collections.abc import Callable
from contextlib import suppress
from typing import Protocol, TypeVar

from ..clock import Clock
from ..errors import InputError, InstrumentError, LinkError, SafetyStop
from ..interfaces import Conditions, Held, Model, Reading, Source
from .failsafe import switch_off
from .limits import Limits
from .score import OFF_CURVE, Score
from .stage import Sample, Stage
from .survey import describe

Result = TypeVar("Result")

RECONNECT_PAUSES_S = (0.0, 0.25, 1.0)
_NAP_S = 0.1  # the longest sleep between two looks at the guard and at a request to stop
_LONGEST_SILENCE_S = 1.0  # however slow the updates, the source is read this often: for its watchdog, and for trips
_ROUNDING = 1e-9


class Guard(Protocol):
    """Switches the output off from outside if the beats stop."""

    def beat(self) -> None: ...

    @property
    def fired(self) -> bool: ...


class Loop:
    """Plays stages one after another on absolute deadlines.

    An update loads the curve for its instant, waits for the next deadline, and reads. One that overruns is followed
    by the update that is due by then, never by those that were missed. `speed` is profile seconds per clock second.
    The caller must call `shut_down` on every way out.
    """

    def __init__(
        self,
        source: Source,
        clock: Clock,
        limits: Limits,
        record: Callable[[Sample], None],
        guard: Guard | None = None,
        speed: float = 1.0,
        start_s: float = 0.0,
    ) -> None:
        self.source, self.clock, self.limits = source, clock, limits
        self.speed = speed
        self.time_s = start_s  # profile time at which the next stage begins
        self.total = Score()
        self.reconnects = 0
        self.largest_deviation = 0.0  # forced by the instrument's rules, as a fraction of Isc
        self.stop_requested = False  # any thread may set it; `play` then returns within a nap
        self._record, self._guard = record, guard
        self._deadline: float | None = None  # on the clock, where the last stage ended
        self._loaded: tuple[Model, Conditions] | None = None
        self._held = Held(0.0, 0.0)
        self._on = False
        self._shut = False

    def play(self, stage: Stage, give_way: Callable[[], bool] = lambda: False) -> Score:
        """Run a stage to its end, or until a stop is requested or `give_way` says so."""
        if self._shut:
            raise SafetyStop("This run has ended, and its output stays off. Start a new one.")
        score = Score()
        if self._deadline is None:
            self._begin(stage, score)
        assert self._deadline is not None
        origin, start_s, period_s, profile = self._deadline, self.time_s, stage.period_s, stage.profile
        step_s, length_s = period_s * self.speed, stage.duration_s
        slot, elapsed_s = 0, 0.0
        try:
            while elapsed_s < length_s - _ROUNDING and not (
                profile.finished(elapsed_s + _ROUNDING) or self.stop_requested or give_way()
            ):
                conditions = profile.at(elapsed_s)
                self._hold(stage.model, conditions, score)
                length_s = stage.length_s
                due = max(slot + 1, math.floor((self.clock.now() - origin) / period_s + _ROUNDING))
                end_s = min(due * step_s, length_s)
                deadline = origin + end_s / self.speed
                if end_s < length_s and self.clock.now() > deadline:
                    score.late_updates += due - slot
                self._wait(deadline)
                if self.stop_requested:  # off must not wait for a reading
                    break
                reading, held = self._read(), self._held
                sample = Sample(
                    start_s + elapsed_s, end_s - elapsed_s, conditions, reading.voltage, reading.current, *held[:2]
                )
                self._record(sample)
                _count(score, sample, reading)
                slot, elapsed_s, self._deadline, self.time_s = due, end_s, deadline, start_s + end_s
                self._verify(reading)
        finally:
            self.total.add(score)
        return score

    def shut_down(self) -> None:
        """Output off, confirmed by read-back, for good. Raises OutputNotOff if it cannot be confirmed."""
        self._shut = True
        switch_off(self.source, self.clock)
        with suppress(InstrumentError):  # a watchdog left armed can only switch off
            self.source.release()

    def _begin(self, stage: Stage, score: Score) -> None:
        switch_off(self.source, self.clock)
        self._retry(lambda: self.source.configure(self.limits.protection))
        self._hold(stage.model, stage.profile.at(0.0), score)
        self._deadline = self.clock.now()

    def _hold(self, model: Model, conditions: Conditions, score: Score) -> None:
        if conditions.irradiance <= 0:  # night is one curve, however the temperature moves
            conditions = Conditions(0.0, 25.0, None)
        if self._loaded == (model, conditions):
            return
        try:
            curve = model.curve_at(conditions)
            self.limits.check(curve.voc, curve.isc, curve.pmp)
            self._held = held = self._retry(lambda: self.source.load(curve))
        except InputError as error:
            raise SafetyStop(f"{describe(conditions)}: {error}") from error
        self._loaded = (model, conditions)
        score.uploads += 1
        self.largest_deviation = max(self.largest_deviation, held.deviation)
        if held.dark and self._on:
            switch_off(self.source, self.clock)
            self._on = False
        elif not held.dark and not self._on:  # only at the start, or after our own switching off at dusk
            self._switch_on()

    def _switch_on(self) -> None:
        self._verify(self._read())
        self._beat()
        if self.stop_requested:
            return
        try:
            self.source.set_output(True)
        except LinkError as error:  # never repeated: the command may have arrived, and the output tripped since
            self._reconnect(0, error)
        if not self._retry(self.source.output_is_on):
            raise SafetyStop("The output did not come on. Check the source for a trip or an interlock.")
        self._on = True

    def _wait(self, deadline: float) -> None:
        clock = self.clock
        self._beat()
        next_read = clock.now() + _LONGEST_SILENCE_S
        while (now := clock.now()) < deadline and not self.stop_requested:
            if now >= next_read and deadline - now > _NAP_S:
                self._verify(self._read())
                next_read = clock.now() + _LONGEST_SILENCE_S
            clock.sleep_until(min(deadline, now + _NAP_S))
            self._beat()

    def _beat(self) -> None:
        if self._guard:
            if self._guard.fired:
                raise SafetyStop("The guard process switched the output off, or has died. Was this program paused?")
            self._guard.beat()

    def _read(self) -> Reading:
        return self._retry(self.source.read)

    def _verify(self, reading: Reading) -> None:
        if reading.fault:
            raise SafetyStop(f"The source reports a fault: {reading.fault.rstrip('.')}. Find the cause, then clear it.")
        if self._on and not reading.output_on:
            raise SafetyStop("The output went off by itself: a trip, a watchdog or the front panel. It stays off.")
        if reading.output_on and not self._on:
            raise SafetyStop("The output came on by itself. Is somebody else using the source?")
        if excess := self.limits.excess(reading):
            raise SafetyStop(f"{excess} Check the wiring, and whether the device under test feeds back.")

    def _retry(self, action: Callable[[], Result]) -> Result:
        attempt = 0
        while True:
            try:
                return action()
            except LinkError as error:
                attempt = self._reconnect(attempt, error)

    def _reconnect(self, first_attempt: int, cause: LinkError) -> int:
        """Returns how many attempts have been used up."""
        for attempt in range(first_attempt, len(RECONNECT_PAUSES_S)):
            wake = self.clock.now() + RECONNECT_PAUSES_S[attempt]
            while self.clock.now() < wake:
                self.clock.sleep_until(min(wake, self.clock.now() + _NAP_S))
                self._beat()
            with suppress(LinkError):
                self.source.recover()
                self.reconnects += 1
                return attempt + 1
        raise InstrumentError(f"Lost the source, and {len(RECONNECT_PAUSES_S)} tries to reconnect failed. {cause}")


def _count(score: Score, sample: Sample, reading: Reading) -> None:
    score.updates += 1
    score.duration_s += sample.duration_s
    if sample.pmp > 0:  # in the dark a reading is only noise
        hours = sample.duration_s / 3600
        score.energy_available_Wh += sample.pmp * hours
        score.energy_drawn_Wh += sample.voltage * sample.current * hours
        if reading.curve_error is not None:
            score.steered_readings += 1
            score.curve_error_sum += reading.curve_error
            score.off_curve_readings += reading.outrun or reading.curve_error > OFF_CURVE
