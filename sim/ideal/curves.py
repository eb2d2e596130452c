"""The curves at the ends of legs, solved many at a time."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ...emulator.curves import Curve, Floats
from ...emulator.curves.diode import current_at
from ...emulator.interfaces import Conditions
from ..physics.moving_curve import EvenCurve, MovingCurve
from .legs import Leg, between

# Shares of Voc. Straight lines between them lie about 0.002 % of the power under a module's curve.
_SMOOTH = np.linspace(0.0, 1.0, 385)
_KINKED = np.linspace(0.0, 1.0, 2049)  # shaded and measured curves, whose peaks may be narrow
_MOST_KEPT = 256


class _End(NamedTuple):
    curve: EvenCurve
    peak_amps: float  # Pmp over Voc, which moves as evenly as the currents do
    vmp: float  # V


class LitLeg:
    """A leg with its curve. Its methods take times within it."""

    def __init__(self, leg: Leg, first: _End, last: _End) -> None:
        self.start_s, self.end_s = leg.start_s, leg.end_s
        self.light = MovingCurve(first.curve, last.curve, leg.start_s, leg.end_s)
        self._leg, self._first, self._last = leg, first, last

    def offered_J(self, start_s: float, end_s: float) -> float:
        """The integral of the power at the peak."""
        first, last, share = self._first, self._last, self._share((start_s + end_s) / 2)
        width = (end_s - start_s) / (self.end_s - self.start_s)
        more_volts, more_amps = last.curve.voc - first.curve.voc, last.peak_amps - first.peak_amps
        halfway_W = (first.curve.voc + share * more_volts) * (first.peak_amps + share * more_amps)
        return (halfway_W + more_volts * more_amps * width * width / 12) * (end_s - start_s)

    def conditions(self, time_s: float) -> Conditions:
        leg = self._leg
        return leg.first if self._first is self._last else between(leg.first, leg.last, self._share(time_s))

    def vmp(self, time_s: float) -> float:
        first, last, share = self._first.vmp, self._last.vmp, self._share(time_s)
        if abs(last - first) > 0.1 * first:  # another peak has become the highest
            return last if share > 0.5 else first
        return first + share * (last - first)

    def _share(self, time_s: float) -> float:
        return (time_s - self.start_s) / (self.end_s - self.start_s)


class Curves:
    """Of one model. It keeps the latest, for ramps that repeat."""

    def __init__(self, curve_at: Callable[[Conditions], Curve]) -> None:
        self._curve_at = curve_at
        self._kept: dict[Conditions, _End] = {}

    def light(self, legs: Sequence[Leg]) -> list[LitLeg]:
        wanted = dict.fromkeys(conditions for leg in legs for conditions in (leg.first, leg.last))
        if len(self._kept) > _MOST_KEPT:
            self._kept = {conditions: self._kept[conditions] for conditions in wanted if conditions in self._kept}
        if new := [conditions for conditions in wanted if conditions not in self._kept]:
            self._kept.update(zip(new, _solved([self._curve_at(conditions) for conditions in new]), strict=True))
        return [LitLeg(leg, self._kept[leg.first], self._kept[leg.last]) for leg in legs]


def _solved(curves: Sequence[Curve]) -> list[_End]:
    plain = [(curve.voc, *curve.single_diode) for curve in curves if curve.single_diode and curve.voc > 0]
    if plain:
        voc, *parameters = np.array(plain).T[:, :, None]
        rows = iter(_falling_to_zero(current_at(voc * _SMOOTH, *parameters)))
    ends = []
    for curve in curves:
        if not curve.voc > 0:
            ends.append(_End(EvenCurve(0.0, np.zeros(len(_SMOOTH))), 0.0, 0.0))
            continue
        amps = next(rows) if curve.single_diode else _falling_to_zero(curve.current(curve.voc * _KINKED))
        ends.append(_End(EvenCurve(curve.voc, amps), curve.pmp / curve.voc, curve.vmp))
    return ends


def _falling_to_zero(amps: Floats) -> Floats:
    """Takes out what rounding left, from one curve or from each row."""
    amps = np.minimum.accumulate(np.maximum(amps, 0.0), axis=-1)
    amps[..., -1] = 0.0
    return amps
