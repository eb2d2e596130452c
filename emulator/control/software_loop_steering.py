"""Which two setpoints bring a CV/CC supply onto a curve, given what it measured.

Only one setpoint is steered: the one that the supply is regulating. The other stays at Voc or Isc, so that the load can
always move and two regulators never fight. The steered one goes to where the load's own line meets the curve.
"""

import math

import numpy as np

from ..curves import Curve
from ..interfaces import SourceSpec, SupplyReading
from .software_loop_load import CURRENT, VOLTAGE, LoadLine, Pair

_TABLE_POINTS = 256
_AXES = {"cv": VOLTAGE, "cc": CURRENT}

# In steps of the supply's resolution.
_LOWEST_SETPOINT = 2  # at zero the load would let go, and show nothing of itself
_HYSTERESIS = 0.7  # or 0.02 % of Voc or Isc
_AT_LIMIT = 3  # and 0.5 % of Voc or Isc
_LARGEST_OFFSET = 20  # and 1 % of the setpoint; a larger gap is a lost command or an output still on its way


class Steering:
    def __init__(self, spec: SourceSpec) -> None:
        self._resolution = (spec.voltage_resolution, spec.current_resolution)
        self._full: Pair = (0.0, 0.0)  # Voc, Isc
        self._table = np.zeros((2, 1))
        self._levels = self._levels_before = (0.0, 0.0)  # now, and at the reading before
        self._offsets = [0.0, 0.0]  # of the output over its setpoints, by the supply's own meters
        self._offset_readings = [0, 0]
        self._line: LoadLine | None = None

    @property
    def outrun(self) -> bool:
        """Whether the load moved again before its last move was answered."""
        return self._line is not None and self._line.misses > 1

    def forget_load(self) -> None:
        self._line = None

    def follow(self, curve: Curve) -> None:
        table = curve.table(_TABLE_POINTS)
        self._full = (curve.voc, curve.isc)
        self._table = np.array((table.voltage, table.current))

    def observe(self, reading: SupplyReading) -> None:
        if self._dark:
            self.forget_load()
            return
        point, line = (reading.voltage, reading.current), self._line
        steered = _AXES[reading.regulation] if reading.regulation else self._guess_regulation(point)
        if line is not None and line.steered == steered:
            line.update(point, self._full)
            self._learn_offset(steered, point[steered])
        else:
            self._line = LoadLine(steered, point, self._full, self._resolution, line.misses + 1 if line else 1)
        self._levels_before = self._levels

    def levels(self) -> Pair:
        """The setpoints [V, A] to send now, in whole steps and never above Voc or Isc."""
        self._levels = (0.0, 0.0) if self._dark else (self._level(VOLTAGE), self._level(CURRENT))
        return self._levels

    def distance(self, voltage: float, current: float) -> float | None:
        """From a point to the nearest one of the curve, in V/Voc and I/Isc. None in the dark."""
        if self._dark:
            return None
        away = (self._table - [[voltage], [current]]) / np.array(self._full)[:, None]
        along = np.diff(away)
        share = np.clip(-(away[:, :-1] * along).sum(0) / ((along * along).sum(0) + 1e-300), 0, 1)
        return float(np.hypot(*(away[:, :-1] + share * along)).min())

    def excess_power(self, voltage: float, current: float, distance: float) -> float:
        """How much more a point gives than the curve at its voltage [W]; where that is steep, as `distance` allows."""
        excess = voltage * (current - float(np.interp(voltage, *self._table)))
        most = math.sqrt(2) * distance * self._full[VOLTAGE] * self._full[CURRENT]
        return min(max(excess, -most), most)

    @property
    def _dark(self) -> bool:
        return self._full[VOLTAGE] < self._resolution[VOLTAGE] or self._full[CURRENT] < self._resolution[CURRENT]

    def _level(self, axis: int) -> float:
        step, line = self._resolution[axis], self._line
        wanted = line.meet(self._table) if line is not None and line.steered == axis else self._full[axis]
        steps, present = (wanted - self._offsets[axis]) / step, round(self._levels[axis] / step)
        whole = present if abs(steps - present) < max(_HYSTERESIS, 2e-4 * self._full[axis] / step) else round(steps)
        return min(max(whole, _LOWEST_SETPOINT), math.floor(self._full[axis] / step)) * step

    def _learn_offset(self, axis: int, measured: float) -> None:
        level, step = self._levels[axis], self._resolution[axis]
        at_rest = abs(level - self._levels_before[axis]) < 0.02 * self._full[axis] + step
        if at_rest and measured > 0 and abs(measured - level) < _LARGEST_OFFSET * step + 0.01 * level:
            self._offset_readings[axis] += 1
            self._offsets[axis] += (measured - level - self._offsets[axis]) / min(self._offset_readings[axis], 8)

    def _guess_regulation(self, point: Pair) -> int:
        """For a supply that does not say: the limit that its output is at."""
        tolerance = _AT_LIMIT * np.array(self._resolution) + 0.005 * np.array(self._full)
        slack = (np.add(self._levels, self._offsets) - point) / tolerance
        if slack.max() > 1:
            return CURRENT if slack[CURRENT] < slack[VOLTAGE] else VOLTAGE
        # It is at both. If that means Voc and Isc at once, whichever was steered last has not helped.
        last = self._line.steered if self._line else VOLTAGE
        return 1 - last if (np.subtract(self._full, point) < 2 * tolerance).all() else last
