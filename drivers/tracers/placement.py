"""Which voltages to measure at, for tracers that can choose."""

import numpy as np
from numpy.typing import NDArray

_SURVEY_POINTS = 16
_SURVEY_BIAS = 1.6  # small steps near Voc, where the current rises fastest
_KNEE_WIDTH = 0.06  # the knee is where the power is within about this share of its peak
_KNEE_WEIGHT = 4.0


def survey_voltages(voc: float) -> list[float]:
    """A few, falling from Voc to 0 V, to learn the curve's shape and size."""
    return [voc * (1 - (step / (_SURVEY_POINTS - 1)) ** _SURVEY_BIAS) for step in range(_SURVEY_POINTS)]


def knee_voltages(volts: NDArray[np.float64], amps: NDArray[np.float64], count: int) -> list[float]:
    """Falling over the span of a survey: evenly along the curve, and closer together around its peak."""
    order = np.argsort(volts)
    grid = np.linspace(volts.max(), max(volts.min(), 0.0), 1001)
    current = np.interp(grid, volts[order], amps[order])
    power = grid * current
    length = np.hypot(np.diff(grid) / grid[0], np.diff(current) / amps.max())
    nearness = np.exp((power[1:] / power.max() - 1) / _KNEE_WIDTH)
    along = np.append(0.0, np.cumsum(length * (1 + _KNEE_WEIGHT * nearness)))
    return [float(level) for level in np.interp(np.linspace(0.0, along[-1], count), along, grid)]
