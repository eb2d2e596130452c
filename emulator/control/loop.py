"""The run loop: which curve is due, and for how long."""

import math
from collections.abc import Callable
from copy import deepcopy

from ..errors import InputError, SafetyStop
from ..interfaces import Conditions, Held, Model, Reading, Truth
from .doubts import doubts_on, judge_limiting
from .integrals import CountedShare, TrueEnergy
from .metering import Metering
from .output import Output
from .score import Score
from .stage import Sample, Stage
from .survey import describe
from .tally import Tally
from .watch import Watch
from .wired_source import WiredSource
from .witness import Account, Witness

_ROUNDING = 1e-9


class Loop:
    """Plays stages one after another on absolute deadlines.

    An update loads the curve for its instant, waits for the next deadline, and reads. One that overruns is followed
    by the update that is due by then, never by those that were missed. `speed` is profile seconds per clock second.
    `truth` is a simulated source's, and `seed` chooses the instants of the readings.
    """

    def __init__(
        self,
        output: Output,
        record: Callable[[Sample], None],
        speed: float = 1.0,
        start_s: float = 0.0,
        truth: Callable[[], Truth] | None = None,
        seed: int = 0,
    ) -> None:
        self.output, self.source, self.clock = output, output.source, output.clock
        self.speed = speed
        self.time_s = start_s  # profile time at which the next stage begins
        self.total = Score()
        self.largest_deviation = 0.0  # forced by the instrument's rules, as a fraction of Isc
        self.largest_displacement = 0.0  # the same as a distance, in V/Voc and I/Isc
        self._wired = self.source if isinstance(self.source, WiredSource) else None
        self.witnesses: list[Witness] = [self._wired] if self._wired else []
        self.metering: Metering | None = None
        self._metered: Metering | None = None  # the same, while it integrates
        self._cut_short: tuple[Metering, Score, Score, float] | None = None  # for `settle`
        self._account = Account()
        self._publish = record
        self.meet: Callable[[], float] = self.clock.now  # waits for a bench's other inputs, and gives the time
        self._true_energy = TrueEnergy(truth) if truth else None
        self._watch = Watch(output, truth is not None, seed)
        self._deadline: float | None = None  # on the clock, where the last stage ended
        self._loaded: tuple[Model, Conditions] | None = None
        self._held = Held(0.0, 0.0)
        self._too_dim_W = 0.0  # the module's peak, while the source cannot draw its curve

    def play(self, stage: Stage, give_way: Callable[[], bool] = lambda: False) -> Score:
        """Run a stage to its end, or until a stop is requested or `give_way` says so."""
        self.output.check_usable()
        counts = Score(doubts=list(stage.doubts))
        if self._deadline is None:
            self.output.prepare()
            self.meet()
            self._hold(stage.model, stage.profile.at(0.0), counts)
            self._deadline = self.meet()
        self._metered = metering = self.metering if stage.is_scored else None
        if metering:
            self._hold(stage.model, stage.profile.at(0.0), counts)
            self._deadline = metering.start(self._held.pmp, stage.length_s / self.speed)
        tally = Tally(self.source.spec, counts, self._true_energy is not None)
        end = self._deadline + stage.length_s / self.speed
        self._watch.begin(self._deadline, end, stage.period_s, stage.is_scored)
        self._open_account()
        resume_at = None
        try:
            self._update_until_done(stage, self._deadline, tally, give_way)
            if metering:
                metering.stop()
                resume_at = metering.wait()
        finally:
            score = self._conclude(tally, has_totals=resume_at is not None and not self.output.stop_requested)
        self._deadline = resume_at or self._deadline
        return score

    def settle(self) -> None:
        """Once the output is off: take the meter's totals for a stage that was cut short, since off could not wait."""
        if self._cut_short:
            (metering, self.total, score, end_s), self._cut_short = self._cut_short, None
            metering.wait_while_off()
            metering.enter_in(score, end_s)
            self._add_to_total(score)

    def _update_until_done(self, stage: Stage, origin: float, tally: Tally, give_way: Callable[[], bool]) -> None:
        start_s, period_s, profile, counts = self.time_s, stage.period_s, stage.profile, tally.counts
        step_s, length_s = period_s * self.speed, stage.duration_s
        slot, put_off, elapsed_s = 0, 0.0, 0.0  # the first two in periods
        while elapsed_s < length_s - _ROUNDING and not (
            profile.finished(elapsed_s + _ROUNDING) or self.output.stop_requested or give_way()
        ):
            conditions = profile.at(elapsed_s)
            upload_s = self._hold(stage.model, conditions, counts)
            held, length_s = self._held, stage.length_s
            if self._metered:
                self._metered.hold(held.pmp, upload_s)
            stretch = self._watch.plan(held.pmp, upload_s)
            put_off += stretch
            due = max(slot + 1, math.floor((self.clock.now() - origin) / period_s - put_off + _ROUNDING))
            end_s = (due + put_off) * step_s
            if end_s + (step_s if stretch else 0.0) > length_s:  # a crowded link has no time for a short last update
                end_s = length_s
            deadline, is_last = origin + end_s / self.speed, end_s >= length_s - _ROUNDING
            if not is_last and self.clock.now() > deadline:
                counts.late_updates += 1
                counts.skipped_updates += due - slot - 1
            if slot == 0:
                self._start_counting(origin, tally)
            duration_s = end_s - elapsed_s
            measured = self._measure(deadline, duration_s, is_last, 0.0 if slot == 0 else upload_s, tally.counter)
            if measured is None:
                break
            reading, offered_J, drawn_J = measured
            point = (reading.voltage, reading.current, held.pmp, held.vmp)
            self._record(Sample(start_s + elapsed_s, duration_s, conditions, *point, offered_J / 3600, drawn_J / 3600))
            tally.add(duration_s, held, reading, offered_J, drawn_J)
            counts.energy_too_dim_Wh += self._too_dim_W * duration_s / 3600
            slot, elapsed_s, self._deadline, self.time_s = due, end_s, deadline, start_s + end_s
            self.output.verify(reading)

    def _open_account(self) -> None:
        self._account = Account()
        for witness in self.witnesses:
            witness.begin()

    def _record(self, sample: Sample) -> None:
        self._publish(sample)
        for witness in self.witnesses:
            witness.note(sample, self._account)

    def _start_counting(self, origin: float, tally: Tally) -> None:
        if self._true_energy and (tally.counts.uploads or self.metering):
            self._true_energy.restart(origin)
        if self.source.spec.metering == "counter" and not self.output.stop_requested:
            self.output.verify(reading := self._watch.timed_read())
            if reading.energy_Wh is not None:
                tally.counter = CountedShare(self.clock.now(), reading.energy_Wh, self._held.pmp)

    def _measure(
        self, deadline: float, duration_s: float, is_last: bool, upload_s: float, counter: CountedShare | None
    ) -> tuple[Reading, float, float] | None:
        """Wait for the deadline. Returns the reading there, with the energy on offer and drawn [J]; None on a stop."""
        watch, true_energy, pmp = self._watch, self._true_energy, self._held.pmp
        on_instant = watch.wait(deadline, is_last)
        if self.output.stop_requested:  # off must not wait for a reading
            return None
        truth = true_energy.take(pmp) if true_energy and is_last else None  # the last reading comes after the end
        if is_last and self._metered:
            self._metered.stop()
        reading = watch.read(duration_s / self.speed, on_instant, deadline)
        power = watch.mean_power
        if counter and reading.energy_Wh is not None:
            power = counter.add(watch.replied_at, reading.energy_Wh, pmp, upload_s, power)
        if true_energy:
            return reading, *(truth or true_energy.take(pmp))
        return reading, pmp * duration_s, power * duration_s if pmp > 0 else 0.0

    def _conclude(self, tally: Tally, has_totals: bool) -> Score:
        score = tally.score(self._watch.share, self._watch.reply_lag_s)
        self._account.enter_in(score)
        if self._wired:
            self._wired.before_meter(score)
        if (metering := self._metered) and self._deadline is not None:
            metering.stop()
            if has_totals:
                metering.enter_in(score, self._deadline)
            else:
                self._cut_short = metering, deepcopy(self.total), deepcopy(score), self._deadline
        self._add_to_total(score)
        return score

    def _add_to_total(self, score: Score) -> None:
        if self._wired:
            self._wired.conclude(score)
        for each in (score, score.from_readings):
            if each:
                each.add_doubts(doubts_on(each, self.speed))
        self.total.add(score)
        self.total.add_doubts(doubts_on(self.total, self.speed))  # many short stages may show what no single one does
        judge_limiting(score, self.total)

    def _hold(self, model: Model, conditions: Conditions, counts: Score) -> float:
        """Returns how long the source took over it [s]."""
        if conditions.irradiance <= 0:  # night is one curve, however the temperature moves
            conditions = Conditions(0.0, 25.0, None)
        if self._loaded == (model, conditions):
            return 0.0
        try:
            curve = model.curve_at(conditions)
            began = self.clock.now()
            self._held = held = self.output.hold(curve)
        except InputError as error:
            raise SafetyStop(f"{describe(conditions)}: {error}") from error
        self._loaded, self._too_dim_W = (model, conditions), curve.pmp if held.dark else 0.0
        counts.uploads += 1
        self.largest_deviation = max(self.largest_deviation, held.deviation)
        self.largest_displacement = max(self.largest_displacement, held.displacement or held.deviation)
        return self.clock.now() - began
