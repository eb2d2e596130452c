"""Which two setpoints bring a CV/CC supply onto a curve, given what it measured.

Only one setpoint is steered, and the other stays at Voc or Isc, so that the load can always move and two regulators
never fight. The steered one goes to where the load's own line meets the curve. That line runs through the last
measurement, and its slope is learnt from how the load answered the step before.
"""

import numpy as np

from ..curves import Curve
from ..interfaces import SourceSpec, SupplyReading

VOLTAGE, CURRENT = 0, 1
_TABLE_POINTS = 256


class Steering:
    def __init__(self, spec: SourceSpec) -> None:
        self._resolution = (spec.voltage_resolution, spec.current_resolution)
        self._full = (0.0, 0.0)  # Voc, Isc
        self._table = np.zeros((2, 1))
        self._levels = (0.0, 0.0)
        self.forget_load()

    def forget_load(self) -> None:
        self._point: tuple[float, float] | None = None
        self._steered = VOLTAGE
        self._give = 0.0  # how much the other quantity rises for each unit of the steered one

    def follow(self, curve: Curve) -> None:
        table = curve.table(_TABLE_POINTS)
        self._full = (curve.voc, curve.isc)
        self._table = np.array((table.voltage, table.current))

    @property
    def _dark(self) -> bool:
        return self._full[VOLTAGE] < self._resolution[VOLTAGE] or self._full[CURRENT] < self._resolution[CURRENT]

    def observe(self, reading: SupplyReading) -> None:
        if self._dark:
            self.forget_load()
            return
        point = (reading.voltage, reading.current)
        slack = [(self._levels[axis] - point[axis]) / self._full[axis] for axis in (VOLTAGE, CURRENT)]
        steered = CURRENT if slack[CURRENT] < slack[VOLTAGE] else VOLTAGE
        other = 1 - steered
        if steered != self._steered or self._point is None:
            self._give = 0.0
        elif abs(step := point[steered] - self._point[steered]) > 0.005 * self._full[steered]:
            self._give = max((point[other] - self._point[other]) / step, 0.0)
        self._point, self._steered = point, steered

    def levels(self) -> tuple[float, float]:
        levels = [0.0, 0.0] if self._dark else list(self._full)
        if self._point is not None and not self._dark:
            steered, other = self._steered, 1 - self._steered
            above_line = (
                self._table[other] - self._point[other] - self._give * (self._table[steered] - self._point[steered])
            )
            order = slice(None, None, -1 if steered == VOLTAGE else 1)
            levels[steered] = float(np.interp(0.0, above_line[order], self._table[steered][order]))
        self._levels = (levels[VOLTAGE], levels[CURRENT])
        return self._levels

    def distance(self, voltage: float, current: float) -> float | None:
        if self._dark:
            return None
        full = np.array(self._full)[:, None]
        away = (self._table - [[voltage], [current]]) / full
        along = np.diff(away)
        share = np.clip(-(away[:, :-1] * along).sum(0) / (along * along).sum(0), 0, 1)
        return float(np.hypot(*(away[:, :-1] + share * along)).min())
