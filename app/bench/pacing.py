"""How often a source is updated, and what stays in doubt at that pace."""

import math
from dataclasses import dataclass
from typing import Literal

from ...emulator.control.doubts import FASTER_WAYS
from ...emulator.control.stage import Stage
from ...emulator.interfaces import Conditions, Model, Profile, SourceSpec

BenchKind = Literal["real", "simulated", "ideal"]

FAST_PERIOD_S, SLOW_PERIOD_S = 0.1, 1.0
CYCLES_PER_TRACKER_STEP = 4  # of a software loop, which a faster tracker outruns

_LONG_RUN_S = 6 * 3600.0
_SUSTAINED_PERIOD_S = 0.02  # an ordinary computer keeps no shorter one for long
_USUAL_TRACKER_HZ = 10.0
_STRETCH = 1.07  # the loop may lengthen a period by this when it is near the source's shortest
_TWO_DIGITS = 1.05  # a rate that was rounded as we print it still counts as that rate
_IDEAL_PERIODS_S = (FAST_PERIOD_S, SLOW_PERIOD_S, 10.0, 60.0)
_IDEAL_SAMPLES = 10_000

# Light that changes by a share r each second lures a tracker that moves by a share s each second off the peak,
# until each step loses as much as the light gains. That costs (r / s)^2 / (4 k) of the power. Stairs hide this.
_PEAK_SHARPNESS = 9.0  # k: the share of the power lost, over the squared share by which the voltage is off
_SMALL_STEP, _SLOW_SPEED = 0.003, 0.01  # shares of the voltage, in a step and in a second
_NEGLIGIBLE_LOSS = 2e-4
_POWER_PER_K = 0.004
_PROBES, _PROBE_S, _LONGEST_PROBED_S = 1000, 0.01, 86_400.0
_GOLDEN = (math.sqrt(5) - 1) / 2  # spreads the probes so that they fall in step with no cycle


@dataclass(frozen=True)
class Pacing:
    spec: SourceSpec
    bench: BenchKind
    rate_hz: float | None = None  # of --rate
    tracker_rate_hz: float | None = None  # 0 for a load that never perturbs, None if unknown
    speed: float = 1.0

    def period_s(self, length_s: float = math.inf, wanted_s: float | None = None) -> float:
        """In steady light: that of --rate, else what is wanted, else what suits this length in profile time."""
        length_s /= self.speed
        if self.rate_hz is not None:
            wanted_s = 1 / self.rate_hz
        elif self.spec.kind == "software":  # the loop itself holds the curve, so it never slows down
            wanted_s = self.spec.min_period_s
        elif wanted_s is None and self.bench == "ideal" and length_s < math.inf:
            wanted_s = next((s for s in _IDEAL_PERIODS_S if length_s <= s * _IDEAL_SAMPLES), _IDEAL_PERIODS_S[-1])
        elif wanted_s is None:
            wanted_s = SLOW_PERIOD_S if _LONG_RUN_S < length_s < math.inf else FAST_PERIOD_S
        return max(wanted_s, self.spec.min_period_s)

    def stage(
        self, model: Model, profile: Profile, duration_s: float = math.inf, wanted_s: float | None = None
    ) -> Stage:
        """With updates as frequent as its ramps need and the source allows, and with a doubt where that falls short."""
        length_s = min(duration_s, profile.duration_s)
        period_s = self.period_s(length_s, wanted_s)
        ramps = self.bench != "ideal" and self._has_ramps(profile, length_s)
        if ramps and self.rate_hz is None:
            period_s = max(self._ramp_period_s(period_s), self.spec.min_period_s)
        doubts = self._outrun_doubt(period_s), self._stairs_doubt(period_s) if ramps else None
        return Stage(model, profile, period_s, duration_s, tuple(filter(None, doubts)))

    def _has_ramps(self, profile: Profile, length_s: float) -> bool:
        """Whether the light moves so fast, for so long, that stairs in its place could change the score."""
        if self.tracker_rate_hz == 0 or profile.corners(0.0) is None or profile.next_bend_s(0.0) == math.inf:
            return False
        tracker_speed = min(_SMALL_STEP * (self.tracker_rate_hz or _USUAL_TRACKER_HZ), _SLOW_SPEED)
        probed_s = _LONGEST_PROBED_S if length_s == math.inf else length_s
        lost = light = 0.0
        for probe in range(_PROBES):
            time_s = (probe + (probe * _GOLDEN) % 1) / _PROBES * probed_s
            before, now, after = (profile.at(time_s + step * _PROBE_S) for step in range(3))
            change = min(_change(before, now), _change(now, after))  # a jump, which needs no stairs, is in one only
            lured = change / _PROBE_S * self.speed / tracker_speed
            lost += now.irradiance * min(lured * lured / (4 * _PEAK_SHARPNESS), 1.0)
            light += now.irradiance
        return lost > _NEGLIGIBLE_LOSS * light

    def _ramp_period_s(self, steady_s: float) -> float:
        step_s = 1 / self.tracker_rate_hz if self.tracker_rate_hz else math.inf
        if self.bench == "real" or step_s == math.inf:
            return min(steady_s, _SUSTAINED_PERIOD_S, step_s / 2)
        # Every step sees as many stairs. A short step gets two, since a reading can hold an update back a little.
        return step_s / max(math.ceil(step_s / steady_s - 1e-9), 2 if step_s < FAST_PERIOD_S else 1)

    def _stairs_doubt(self, period_s: float) -> str | None:
        tracker_hz, fastest_hz = self.tracker_rate_hz or _USUAL_TRACKER_HZ, 1 / (_STRETCH * self.spec.min_period_s)
        if tracker_hz <= min(1 / period_s, fastest_hz) * (1 + 1e-6):
            return None
        if tracker_hz <= fastest_hz * (1 + 1e-6):
            remedy = f"Run at --rate {tracker_hz:g} or more" + ", or on --source sim:ideal" * (
                self.bench == "simulated"
            )
        else:
            other = "--source sim:ideal" if self.bench == "simulated" else "a faster source"
            remedy = f"This source manages {fastest_hz:.2g} updates a second: use {other}, or slow the tracker to that"
        tracker = f"the tracker steps {tracker_hz:g} times a second"
        if self.tracker_rate_hz is None:
            tracker = f"many trackers step {tracker_hz:g} times a second"
            remedy += ". If yours is slower, say so with --tracker-rate"
        return (
            f"The source is updated too slowly: the light moves in stairs of {period_s:.3g} s, and {tracker}. "
            f"Stairs hide how a ramp misleads a tracker. {remedy}."
        )

    def _outrun_doubt(self, period_s: float) -> str | None:
        fastest_hz = 1 / (CYCLES_PER_TRACKER_STEP * period_s)
        if not self.spec.is_steered or (self.tracker_rate_hz or 0.0) <= fastest_hz * _TWO_DIGITS:
            return None
        slowed = "Leave out --rate, slow" if period_s > self.spec.min_period_s else "Slow"
        return (
            f"A tracker that steps {self.tracker_rate_hz:g} times a second outruns this supply's {1 / period_s:.3g} Hz "
            f"software loop, so it does not meet the module's curve. {slowed} the tracker to {fastest_hz:.2g} steps a "
            f"second, or {FASTER_WAYS}."
        )


def _change(before: Conditions, after: Conditions) -> float:
    """About the share by which the power changes."""
    if before.irradiance <= 0:
        return 0.0
    shade = max((abs(a - b) for a, b in zip(before.shade or (), after.shade or (), strict=False)), default=0.0)
    heat = _POWER_PER_K * abs(after.temperature - before.temperature)
    return abs(after.irradiance / before.irradiance - 1) + shade + heat
