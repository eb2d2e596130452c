"""From one stage's readings, and a simulation's true energies, to its Score."""

import math
from collections import deque
from dataclasses import replace

from ..interfaces import Held, Reading, SourceSpec
from .doubts import counter_doubt
from .integrals import CountedShare
from .sampling import SampledShare
from .score import OFF_CURVE, Score
from .uncertainty import ACCURACY, CURVE, RESOLUTION, RIPPLE, SAMPLING
from .watch import power_of

_UNSEEN_RIPPLE = 0.05  # peak share of the voltage, as on a single-phase inverter
_COUNTER_MARGIN = 0.01  # beyond twice the readings' own uncertainty, by which a counter may differ from them


class _Readings:
    """Of voltage or of current. Two that differ by less than the stated resolution show that it is finer."""

    def __init__(self, resolution: float) -> None:
        self.step, self.integral = resolution, 0.0
        self._recent = deque[float](maxlen=4)  # a tracker returns to the same point in four steps

    def add(self, value: float, duration_s: float) -> None:
        for earlier in self._recent:
            if 0 < (change := abs(value - earlier)) < self.step:
                self.step = change
        self.integral += abs(value) * duration_s
        self._recent.append(value)


class Tally:
    """Sums are in joules of the profile's time. `counts` has what needs no working out."""

    def __init__(self, spec: SourceSpec, counts: Score, simulated: bool) -> None:
        self.counts = counts
        self.counter: CountedShare | None = None
        self._spec, self._simulated = spec, simulated
        self._offered_J = self._power_J = 0.0
        self._logged_offered_J = self._logged_drawn_J = 0.0
        self._volts, self._amps = _Readings(spec.voltage_resolution), _Readings(spec.current_resolution)
        self._accuracy_J = self._peak_J = self._off_curve_J = self._rough_J = 0.0

    def add(self, duration_s: float, held: Held, reading: Reading, offered_J: float, drawn_J: float) -> None:
        """One update, with its own reading and the energies of its sample, which in a simulation are the truth."""
        counts, spec = self.counts, self._spec
        counts.updates += 1
        counts.duration_s += duration_s
        self._logged_offered_J += offered_J
        self._logged_drawn_J += drawn_J
        if held.pmp <= 0:  # in the dark a reading is only noise
            return
        volts, amps, power = reading.voltage, reading.current, power_of(reading)
        self._offered_J += held.pmp * duration_s
        self._power_J += power * duration_s
        self._peak_J += held.pmp_tolerance * held.pmp * duration_s
        self._rough_J += held.roughness * held.pmp * duration_s
        self._volts.add(volts, duration_s)
        self._amps.add(amps, duration_s)
        if spec.accuracy:
            self._accuracy_J += spec.accuracy.power_error(volts, amps) * duration_s
        if reading.curve_error is not None:
            counts.steered_readings += 1
            counts.curve_error_sum += reading.curve_error
            counts.off_curve_readings += reading.outrun or reading.curve_error > OFF_CURVE
            self._off_curve_J += reading.excess_power * duration_s

    def score(self, sampled: SampledShare, timing_s: float) -> Score:
        """`timing_s` is how well the instant of a reply is known."""
        measured = self._measured(sampled, timing_s)
        if not self._simulated:
            return measured
        curve_J = abs(self._off_curve_J) + self._rough_J  # the integral is exact, but not of the module's curve
        parts_J = {SAMPLING: 0.0, CURVE: curve_J} if curve_J else {SAMPLING: 0.0}
        return replace(self._scored(self._logged_offered_J, self._logged_drawn_J, parts_J), from_readings=measured)

    def _measured(self, sampled: SampledShare, timing_s: float) -> Score:
        if self._offered_J <= 0:
            return self._scored(0.0, 0.0, {})
        sampled.close_block()
        share = sampled.drawn_J / sampled.offered_J if sampled.offered_J > 0 else self._power_J / self._offered_J
        sampling, doubts = sampled.half_width, []
        if (counter := self.counter) and counter.offered_J > 0:
            counted, counting = counter.drawn_J / counter.offered_J, counter.half_width(timing_s)
            if counter.ran_backwards or abs(counted - share) > 2 * (sampling + counting) + _COUNTER_MARGIN:
                doubts = [counter_doubt(counted, share)]
            elif counting < sampling or abs(counted - share) > sampling + counting:  # it saw what readings missed
                share, sampling = counted, counting
        steps_J = math.hypot(self._volts.step * self._amps.integral, self._amps.step * self._volts.integral)
        parts_J = {SAMPLING: sampling * self._offered_J, RESOLUTION: steps_J / 2}
        if self._peak_J or self._off_curve_J:
            parts_J[CURVE] = abs(self._peak_J) + abs(self._off_curve_J)
        if self._spec.metering == "product":  # mean V times mean I is above the mean power, where the two ripple
            parts_J[RIPPLE] = _UNSEEN_RIPPLE**2 / 2 * self._offered_J
        if self._spec.accuracy:
            parts_J[ACCURACY] = self._accuracy_J
        score = self._scored(self._offered_J, share * self._offered_J, parts_J)
        score.doubts += doubts
        return score

    def _scored(self, offered_J: float, drawn_J: float, parts_J: dict[str, float]) -> Score:
        return replace(
            self.counts,
            energy_available_Wh=offered_J / 3600,
            energy_drawn_Wh=drawn_J / 3600,
            uncertainty_Wh={cause: part / 3600 for cause, part in parts_J.items()},
            doubts=list(self.counts.doubts),
        )
