"""The run loop: which curve is due, when to read, and what that scores."""

import math
from collections.abc import Callable

from ..errors import InputError, SafetyStop
from ..interfaces import Conditions, Held, Model, Reading
from .output import NAP_S, Output
from .score import OFF_CURVE, Score
from .stage import Sample, Stage
from .survey import describe

_LONGEST_SILENCE_S = 1.0  # however slow the updates, the source is read this often: for its watchdog, and for trips
_ROUNDING = 1e-9


class Loop:
    """Plays stages one after another on absolute deadlines.

    An update loads the curve for its instant, waits for the next deadline, and reads. One that overruns is followed
    by the update that is due by then, never by those that were missed. `speed` is profile seconds per clock second.
    """

    def __init__(
        self, output: Output, record: Callable[[Sample], None], speed: float = 1.0, start_s: float = 0.0
    ) -> None:
        self.output, self.source, self.clock = output, output.source, output.clock
        self.speed = speed
        self.time_s = start_s  # profile time at which the next stage begins
        self.total = Score()
        self.largest_deviation = 0.0  # forced by the instrument's rules, as a fraction of Isc
        self._record = record
        self._deadline: float | None = None  # on the clock, where the last stage ended
        self._loaded: tuple[Model, Conditions] | None = None
        self._held = Held(0.0, 0.0)

    def play(self, stage: Stage, give_way: Callable[[], bool] = lambda: False) -> Score:
        """Run a stage to its end, or until a stop is requested or `give_way` says so."""
        self.output.check_usable()
        score = Score(doubts=list(stage.doubts))
        if self._deadline is None:
            self._begin(stage, score)
        assert self._deadline is not None
        origin, start_s, period_s, profile = self._deadline, self.time_s, stage.period_s, stage.profile
        step_s, length_s = period_s * self.speed, stage.duration_s
        slot, elapsed_s = 0, 0.0
        try:
            while elapsed_s < length_s - _ROUNDING and not (
                profile.finished(elapsed_s + _ROUNDING) or self.output.stop_requested or give_way()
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
                if self.output.stop_requested:  # off must not wait for a reading
                    break
                reading, held = self.output.read(), self._held
                sample = Sample(
                    start_s + elapsed_s, end_s - elapsed_s, conditions, reading.voltage, reading.current, *held[:2]
                )
                self._record(sample)
                _count(score, sample, reading)
                slot, elapsed_s, self._deadline, self.time_s = due, end_s, deadline, start_s + end_s
                self.output.verify(reading)
        finally:
            self.total.add(score)
        return score

    def _begin(self, stage: Stage, score: Score) -> None:
        self.output.prepare()
        self._hold(stage.model, stage.profile.at(0.0), score)
        self._deadline = self.clock.now()

    def _hold(self, model: Model, conditions: Conditions, score: Score) -> None:
        if conditions.irradiance <= 0:  # night is one curve, however the temperature moves
            conditions = Conditions(0.0, 25.0, None)
        if self._loaded == (model, conditions):
            return
        try:
            self._held = held = self.output.hold(model.curve_at(conditions))
        except InputError as error:
            raise SafetyStop(f"{describe(conditions)}: {error}") from error
        self._loaded = (model, conditions)
        score.uploads += 1
        self.largest_deviation = max(self.largest_deviation, held.deviation)

    def _wait(self, deadline: float) -> None:
        clock = self.clock
        self.output.beat()
        next_read = clock.now() + _LONGEST_SILENCE_S
        while (now := clock.now()) < deadline and not self.output.stop_requested:
            if now >= next_read and deadline - now > NAP_S:
                self.output.verify(self.output.read())
                next_read = clock.now() + _LONGEST_SILENCE_S
            clock.sleep_until(min(deadline, now + NAP_S))
            self.output.beat()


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
