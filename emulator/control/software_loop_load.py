"""What a software loop knows of its load: a straight line, learnt from how the load answers each step."""

import numpy as np

from ..curves import Floats

Pair = tuple[float, float]  # V, A
VOLTAGE, CURRENT = 0, 1

_FLICKER = 1.5  # steps of resolution by which the readings of a load at rest may differ
_WIDEST_FLICKER = 0.005  # of Voc or Isc
_SMALLEST_MOVE = 0.001  # of Voc or Isc


class LoadLine:
    """The supply imposes the quantity `steered`, and the load answers with the other."""

    def __init__(self, steered: int, point: Pair, full: Pair, resolution: Pair, misses: int) -> None:
        self.steered, self._other = steered, 1 - steered
        self.misses = misses  # readings in a row that the line did not foresee
        self._resolution = resolution
        self._imposed, self._answer = point[steered], point[self._other]
        # At first it is taken for a resistor. A stiffer load is then approached from outside, never thrown past.
        steepest = full[self._other] / full[steered]
        self._slope = min(self._answer / self._imposed, steepest) if min(point) > 0 else 0.0

    def update(self, point: Pair, full: Pair) -> None:
        """Take in a reading. `full` is Voc and Isc."""
        imposed, answer = point[self.steered], point[self._other]
        step = imposed - self._imposed
        foreseen = self._answer + self._slope * step
        miss = abs(answer - foreseen)
        self.misses = self.misses + 1 if miss > self._smallest_move(self._other, full) else 0
        # One miss is a load that moved, as a tracker does. A second shows that the slope is wrong.
        if self.misses > 1 and abs(step) > self._smallest_move(self.steered, full):
            self._slope = max((answer - self._answer) / step, 0.0)
        # Where the curve is level, following the last digit's flicker would swing the output widely.
        flicker = min(_FLICKER * self._resolution[self._other], _WIDEST_FLICKER * full[self._other])
        self._imposed, self._answer = imposed, answer if miss > flicker else foreseen

    def meet(self, table: Floats) -> float:
        """The steered quantity where the line meets a curve, given as a row of voltages and a row of currents."""
        imposed, answer = table[:, :: -1 if self.steered == VOLTAGE else 1][[self.steered, self._other]]
        return float(np.interp(self._answer - self._slope * self._imposed, answer - self._slope * imposed, imposed))

    def _smallest_move(self, axis: int, full: Pair) -> float:
        return max(2.5 * self._resolution[axis], _SMALLEST_MOVE * full[axis])
