"""The curve of straight lines between points."""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..floats import Floats
from ..tables.peak import highest_peak
from .curve import Curve, Outline, Peak

_FAR = 1e4  # the end lines go on for this many times Voc
_LEAST_DIP = 1e-9  # of Pmp; a shallower dip between two maxima is rounding


def _segment_peaks(voltage: Floats, current: Floats) -> tuple[Floats, Floats]:
    """Voltage and current of the most power on each straight line, for strictly rising voltages."""
    start_v, start_i, end_v = voltage[:-1], current[:-1], voltage[1:]
    fall = (start_i - current[1:]) / (end_v - start_v) + 1e-200
    volts = np.minimum(np.maximum(0.5 * (start_v + start_i / fall), start_v), end_v)
    return volts, start_i - fall * (volts - start_v)


class PointCurve(Curve):
    """Straight lines through points whose voltages [V] rise and whose currents [A] never do.

    Points that start above 0 V go level to the axis, and points that end above 0 A go on along their last line. Like
    any curve it continues past both ends, so the current is negative above Voc. `corners` are the voltages of true
    kinks, where the points only sample a curve that is smooth elsewhere; by default every point is one.
    """

    def __init__(self, voltage: ArrayLike, current: ArrayLike, corners: ArrayLike | None = None) -> None:
        self._volts, self._amps = _from_axis_to_axis(np.array(voltage, dtype=float), np.array(current, dtype=float))
        self._corners = self._volts[1:-1] if corners is None else np.asarray(corners, dtype=float)
        self.voc, self.isc = float(self._volts[-1]), float(self._amps[0])
        self.vmp = self.imp = 0.0
        if self.voc > 0:
            self.vmp, self.imp = highest_peak(self._volts, self._amps)

    @property
    def peaks(self) -> tuple[Peak, ...]:
        return self._peaks if self.voc > 0 else super().peaks

    def outline(self, points: int) -> Outline:
        return Outline(self._volts, self._amps, self._corners)

    @cached_property
    def _peaks(self) -> tuple[Peak, ...]:
        volts, amps = np.empty((2, 2 * len(self._volts) - 1))
        volts[::2], amps[::2] = self._volts, self._amps
        volts[1::2], amps[1::2] = _segment_peaks(self._volts, self._amps)
        power = volts * amps
        change = np.diff(power)
        moving = np.flatnonzero(np.abs(change) > 1e-14 * self.pmp)
        rising = change[moving] > 0
        tops: list[int] = []
        for top in (moving[:-1][rising[:-1] & ~rising[1:]] + 1).tolist():
            if tops and min(power[tops[-1]], power[top]) - power[tops[-1] : top].min() < _LEAST_DIP * self.pmp:
                top = max(tops.pop(), top, key=lambda index: power[index])
            tops.append(top)
        highest = max(tops, key=lambda index: power[index])
        volts[highest], amps[highest] = self.vmp, self.imp
        return tuple(Peak(float(volts[top]), float(amps[top]), float(volts[top] * amps[top])) for top in tops)

    @cached_property
    def _continued(self) -> tuple[Floats, Floats]:
        volts, amps, far = self._volts, self._amps, _FAR * self.voc
        if not far:
            return volts, amps
        before = amps[0] + far * (amps[0] - amps[1]) / volts[1]
        after = -far * amps[-2] / (volts[-1] - volts[-2])
        return np.concatenate(([-far], volts, [self.voc + far])), np.concatenate(([before], amps, [after]))

    def _current(self, volts: Floats) -> Floats:
        return np.asarray(np.interp(volts, *self._continued))

    def _voltage(self, amps: Floats) -> Floats:
        known_volts, known_amps = self._continued
        return np.asarray(np.interp(-amps, -known_amps, known_volts))


def _from_axis_to_axis(volts: Floats, amps: Floats) -> tuple[Floats, Floats]:
    if volts.ndim != 1 or volts.shape != amps.shape or not volts.size:
        raise InputError("A curve needs two lists of the same length: voltages and currents.")
    if not (np.isfinite(volts).all() and np.isfinite(amps).all()):
        raise InputError("A curve's voltages and currents must all be finite numbers.")
    if amps.max() <= 0 or volts.max() <= 0:
        return np.zeros(1), np.zeros(1)
    if (volts[1:] <= volts[:-1]).any() or (amps[1:] > amps[:-1]).any():
        raise InputError("A curve's voltages must rise and its currents must not. Sort and smooth the points first.")
    if volts[0] != 0:
        isc, ahead = np.interp(0.0, volts, amps), volts > 0
        volts, amps = np.append(0.0, volts[ahead]), np.append(isc, amps[ahead])
        if isc <= 0:
            return np.zeros(1), np.zeros(1)
    if amps[-1] == 0 and amps[-2] > 0:
        return volts, amps
    lit = int(np.count_nonzero(amps > 0))
    last = min(lit, len(amps) - 1)
    fall = amps[last - 1] - amps[last]
    if fall == 0:
        raise InputError("The curve's last points are level, so it never reaches 0 A. Add the open-circuit point.")
    voc = volts[last] + amps[last] / fall * (volts[last] - volts[last - 1])
    lit = min(lit, int(np.searchsorted(volts, voc)))
    return np.append(volts[:lit], voc), np.append(amps[:lit], 0.0)
