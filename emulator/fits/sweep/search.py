"""The default method: a global start from linear least squares, then a descent to the minimum."""

from typing import NamedTuple

import numpy as np

from ...curves import Floats
from .descent import descend
from .equation import LEVEL, ONE_DIODE, STEEPNESS, Bounds, derivatives, errors
from .points import Points

_RS_GRID = np.array([0.0, 0.01, 0.025, 0.045, 0.07, 0.1, 0.14, 0.19, 0.25, 0.33, 0.43, 0.55, 0.7, 0.85, 0.97])
_STEEPNESS_GRID = np.geomspace(2.0, 150.0, 16)
_STEEPNESS_BANDS = 4
_GRID_POINTS = 64
_SCOUT_POINTS = 400
_GOOD_FIT = 0.004  # RMS, of Isc; where the model fits worse than this, the objective can have several minima


class Solution(NamedTuple):
    x: Floats
    history: list[float]  # RMS error at each step, in scaled units

    @property
    def rms(self) -> float:
        return self.history[-1]


def polish(
    x: Floats,
    points: Points,
    objective: str,
    bounds: Bounds = ONE_DIODE,
    weights: Floats | None = None,
    tolerance: float = 1e-11,
    max_steps: int = 500,
) -> Solution:
    weight = 1.0 if weights is None else weights
    return Solution(
        *descend(
            lambda x: errors(x, points, objective) * weight,
            lambda x, error: derivatives(x, points, objective, error / weight)[0] * weight,
            x,
            bounds,
            tolerance,
            max_steps,
        )
    )


def grid_starts(points: Points, objective: str) -> list[Floats]:
    """The best point of a grid over Rs and nNsVth in each band of nNsVth, best first.

    Given those two, the equation's residual is linear in IL, I0 and 1/Rsh, so each grid point is solved outright.
    """
    points = points.thinned(_GRID_POINTS)
    i, rs, b = points.i, _RS_GRID[None, :, None], _STEEPNESS_GRID[:, None, None]
    vj = points.v + i * rs
    diode = np.exp(np.minimum(b * (vj - 1), 100.0)) - np.exp(-b)
    # The error in current is about the residual over 1 + Rs*|dI/dVj|, and Rs/nNsVth is typically 2 in these units.
    weight = 1 / (1 + 2 * np.maximum(1 - i, 0.0)) ** 2 if objective == "current" else np.ones(len(i))

    def total(values: Floats) -> Floats:
        return np.asarray(values @ weight)[..., None]

    means = [total(column) / weight.sum() for column in (diode, vj, i)]
    e, u, y = diode - means[0], vj - means[1], means[2] - i
    ee, eu, uu, ey, uy = total(e * e) + 1e-300, total(e * u), total(u * u), total(e * y), total(u * y)
    conductance = np.maximum((uy - eu / ee * ey) / np.maximum(uu - eu / ee * eu, 1e-12), 0.0)
    level = np.maximum((ey - conductance * eu) / ee, 1e-17)
    cost = total((y - level * e - conductance * u) ** 2).reshape(_STEEPNESS_BANDS, -1)
    photocurrent = means[2] + level * means[0] + conductance * means[1]
    grid = np.concatenate(np.broadcast_arrays(photocurrent, rs, conductance, np.log(level), b), axis=-1)
    grid = np.clip(grid.reshape(_STEEPNESS_BANDS, -1, 5), *ONE_DIODE)
    return [grid[band, cost[band].argmin()] for band in cost.min(axis=1).argsort()]


def search_one_diode(points: Points, objective: str) -> Solution:
    scouts = points.thinned(_SCOUT_POINTS)
    first, *others = grid_starts(points, objective)
    best = polish(first, scouts, objective)
    if best.rms > _GOOD_FIT or len(points) < 12:
        best = min([best, *(polish(x, scouts, objective) for x in others)], key=lambda solution: solution.rms)
    return best if scouts is points else polish(best.x, points, objective)


def two_diode_bounds(single: Floats) -> Bounds:
    """Each ideality factor may lie from half to three times the single diode's, which covers the physical 1 and 2."""
    low, high = (np.r_[limit, limit[LEVEL:]] for limit in ONE_DIODE)
    low[STEEPNESS::2], high[STEEPNESS::2] = single[STEEPNESS] / 3, single[STEEPNESS] * 2
    return Bounds(low, high)


def split_diode(single: Floats, share: float = 0.5, steeper: float = 1.0, flatter: float = 1.0) -> Floats:
    """Two diodes, the second with `share` of the current. With the defaults their curve is the single diode's."""
    d, b = single[LEVEL:]
    return np.array([*single[:LEVEL], d + np.log(1 - share), b * steeper, d + np.log(share), b * flatter])


def search_two_diodes(points: Points, objective: str, single: Floats) -> Solution:
    scouts, bounds = points.thinned(_SCOUT_POINTS), two_diode_bounds(single)
    splits = ((0.01, 1.03, 0.4), (0.2, 1.2, 0.6), (0.6, 1.6, 0.8), (0.95, 2.0, 0.98))
    tries = [polish(split_diode(single, *split), scouts, objective, bounds, max_steps=150) for split in splits]
    return polish(min(tries, key=lambda solution: solution.rms).x, points, objective, bounds)
