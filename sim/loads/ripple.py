"""A sine on a load's voltage, as a single-phase inverter puts there."""

import math
from bisect import bisect_left, bisect_right
from itertools import pairwise

from ..physics.characteristic import Characteristic, Point
from ..physics.terminals import Terminals
from .voltage_loop import VoltageLoop

DEFAULT_RIPPLE_HZ = 100.0
_PANELS_PER_CYCLE = 16
_BRIEFEST = 1e-3  # of a panel
_FAR, _SETTLED = 0.05, 1e-5  # the way left to go, as a share of the voltage
_QUARTER = math.pi / 2


class Ripple:
    """The voltage is its mean times 1 + share * sin(phase), and never above Voc."""

    def __init__(self, share: float, hertz: float) -> None:
        self._share, self._radians_per_s = share, math.tau * hertz
        self._longest_panel_s = 1 / (hertz * _PANELS_PER_CYCLE)
        self._phase = 0.0

    def hold(self, curve: Characteristic, terminals: Terminals, mean_voltage: float, seconds: float) -> None:
        """About a steady mean, in closed form."""
        start, end = self._phase, self._phase + self._radians_per_s * seconds
        self._phase = end % math.tau
        if not terminals.reach(*self._point(curve, mean_voltage)):
            return
        # Half cycles run from trough to crest and back. Whole ones are all alike, so one stands for them.
        first, last = (math.floor(phase / math.pi + 0.5) for phase in (start, end))
        entered, left = start - first * math.pi, end - last * math.pi
        if first == last:
            parts = [(first, entered, left, 1)]
        else:
            parts = [
                (first, entered, _QUARTER, 1),
                (last, -_QUARTER, left, 1),
                (0, -_QUARTER, _QUARTER, last - first - 1),
            ]
        terminals.integrate(seconds, 0.0, 0.0, 0.0)
        for half_cycle, low, high, count in parts:
            if count and high > low:
                angles = (-high, -low) if half_cycle % 2 else (low, high)
                volts, amps, watts = _rising_integrals(curve, mean_voltage, self._share * mean_voltage, *angles)
                weight_s = count / self._radians_per_s
                terminals.integrate(0.0, volts * weight_s, amps * weight_s, watts * weight_s)

    def approach(
        self,
        loop: VoltageLoop,
        curve: Characteristic,
        terminals: Terminals,
        mean_voltage: float,
        target: float,
        seconds: float,
    ) -> float:
        """While the mean moves to a target, by Simpson's rule. Gives the mean reached."""
        goal = min(target, curve.volts[-1])
        while seconds > 0 and abs(mean_voltage - goal) > _SETTLED * goal:
            panel_s = min(max(loop.lag_s, _BRIEFEST * self._longest_panel_s), self._longest_panel_s)
            if abs(mean_voltage - goal) > _FAR * goal:
                panel_s /= 4
            if mean_voltage * (1 + self._share) > curve.volts[-1]:  # the crests are cut off, which makes kinks
                panel_s /= 4
            panel_s = min(panel_s, seconds)
            points = [self._point(curve, mean_voltage)]
            for _ in range(2):
                mean_voltage = loop.move(curve, mean_voltage, target, panel_s / 2)[0]
                self._phase += self._radians_per_s * panel_s / 2
                points.append(self._point(curve, mean_voltage))
            (v0, i0), (v1, i1), (v2, i2) = points
            sixth_s = panel_s / 6
            energy_J = (v0 * i0 + 4 * v1 * i1 + v2 * i2) * sixth_s
            terminals.integrate(panel_s, (v0 + 4 * v1 + v2) * sixth_s, (i0 + 4 * i1 + i2) * sixth_s, energy_J)
            seconds -= panel_s
        if seconds > 0:
            mean_voltage = goal
        self.hold(curve, terminals, mean_voltage, seconds)
        return mean_voltage

    def _point(self, curve: Characteristic, mean_voltage: float) -> Point:
        voltage = min(mean_voltage * (1 + self._share * math.sin(self._phase)), curve.volts[-1])
        return voltage, curve.current(voltage)


def _rising_integrals(
    curve: Characteristic, mean: float, peak: float, low: float, high: float
) -> tuple[float, float, float]:
    """Of voltage, current and power over the angle, for V = mean + peak * sin(angle), within a quarter turn of 0."""
    volts, amps = curve
    first = bisect_right(volts, mean + peak * math.sin(low), 1)
    last = bisect_left(volts, mean + peak * math.sin(high), first)
    sines = [math.sin(low), *[(corner - mean) / peak for corner in volts[first:last]], math.sin(high)]
    edges = [(math.asin(sine), math.sqrt(1 - sine * sine), sine) for sine in (max(-1, min(s, 1)) for s in sines)]
    voltage = current = power = 0.0
    for right, ((angle0, cos0, sin0), (angle1, cos1, sin1)) in enumerate(pairwise(edges), first):
        angle = angle1 - angle0
        if right == len(volts):
            voltage += volts[-1] * angle
            break
        swing = peak * (cos0 - cos1)
        swing_squared = peak * peak * (angle - sin1 * cos1 + sin0 * cos0) / 2
        slope = (amps[right] - amps[right - 1]) / (volts[right] - volts[right - 1])
        at_mean = amps[right] + slope * (mean - volts[right])
        charge = at_mean * angle + slope * swing
        voltage += mean * angle + swing
        current += charge
        power += mean * charge + at_mean * swing + slope * swing_squared
    return voltage, current, power
