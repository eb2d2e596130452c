"""The source as a plant meets it: its curve, and above Voc the cells' own diodes."""

import math
from collections.abc import Callable
from typing import NamedTuple

from ..physics.characteristic import Characteristic
from ..physics.moving_curve import MovingCurve
from .roots import crossing

# Guessed from typical silicon modules, with Voc and Isc at STC.
_VOC_IN_SLOPES = 23.0
_NO_WAY = 1e-9  # of the voltage
_NO_SPREAD = 1e-4  # of the voltage
_HOTTEST = 8.0  # slopes by which heat can lower Voc
_SERIES_OHMS, _DARK_SHUNT_OHMS = 0.08, 400.0  # times Voc / Isc


class Cells(NamedTuple):
    """How a module conducts when a voltage above its Voc is forced on it."""

    slope: float  # V, for each e-fold of current
    saturation: float  # A
    series_ohms: float
    shunt_ohms: float

    @staticmethod
    def of(voc: float, isc: float) -> "Cells":
        ohms = voc / isc
        return Cells(voc / _VOC_IN_SLOPES, isc / math.exp(_VOC_IN_SLOPES), _SERIES_OHMS * ohms, _DARK_SHUNT_OHMS * ohms)

    def taken(self, voltage: float, voc: float, isc: float) -> float:
        """The current [A] that flows into them at a voltage above that of a curve's end, with the shunt's."""
        light, shunted = isc + self.saturation, (voltage - voc) / self.shunt_ohms
        knee = self.slope * math.log(light / self.saturation)  # Voc in this light at 25 degC
        if isc and voc > knee - _HOTTEST * self.slope:  # else the curve is no module's, but a source's idea of night
            knee = voc
        if voltage <= knee:
            return shunted
        load, goal = self.series_ohms * light / self.slope, (voltage - knee) / self.slope
        folds = min(goal, math.log1p(goal / load))  # too many, from where Newton's method cannot overshoot
        while (excess := folds + load * math.expm1(folds) - goal) > 1e-9 * goal:
            folds -= excess / (1 + load * math.exp(folds))
        return light * math.expm1(folds) + shunted


class Panel:
    """`lit` is the current up to Voc and 0 beyond it, and `voc` is Voc, each at a time."""

    def __init__(
        self, lit: Callable[[float, float], float], voc: Callable[[float], float], cells: Cells, moves: bool
    ) -> None:
        self.lit, self.voc, self.moves = lit, voc, moves
        self._cells = cells

    @staticmethod
    def under(light: MovingCurve, cells: Cells) -> "Panel":
        return Panel(light.current, light.voc, cells, light.moves)

    @staticmethod
    def holding(curve: Characteristic, cells: Cells) -> "Panel":
        return Panel(lambda voltage, time_s: curve.current(voltage), lambda time_s: curve.volts[-1], cells, False)

    def current(self, voltage: float, time_s: float) -> float:
        """Signed [A]."""
        if current := self.lit(voltage if voltage > 0 else 0.0, time_s):
            return current
        voc = self.voc(time_s)
        return -self._cells.taken(voltage, voc, self.lit(0.0, time_s)) if voltage > voc else 0.0

    def fall(self, voltage: float, current: float, towards: float, time_s: float) -> float:
        """By how much its current falls for each volt [S], on the straight line from one point to another voltage."""
        if abs(towards - voltage) < _NO_WAY * (1 + voltage):
            towards = voltage - _NO_WAY * (1 + voltage)
        return max((current - self.current(towards, time_s)) / (towards - voltage), 0.0)

    def mean_current(self, voltage: float, spread: float, time_s: float) -> float:
        """The mean power over the mean voltage, for a voltage that swings with this standard deviation."""
        low, high = voltage - spread, voltage + spread
        if spread < _NO_SPREAD * voltage or low <= 0 or high >= self.voc(time_s):
            return self.current(voltage, time_s)
        return (low * self.lit(low, time_s) + high * self.lit(high, time_s)) / (2 * voltage)

    def meet(self, ohms: float, from_voltage: float, time_s: float) -> float:
        """The voltage at which it meets the load line V = from_voltage + ohms * I."""

        def excess(voltage: float) -> float:
            return voltage - from_voltage - ohms * self.current(voltage, time_s)

        at_start = excess(from_voltage)
        farthest, voc = from_voltage - at_start, self.voc(time_s)
        farthest = min(farthest, voc) if at_start < 0 else max(farthest, voc)
        return crossing(excess, from_voltage, at_start, farthest, excess(farthest)) if at_start else from_voltage
