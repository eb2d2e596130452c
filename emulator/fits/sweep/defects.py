"""What in a sweep no diode model explains: stray points, and the steps that bypass diodes make."""

from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...curves import Floats
from .equation import derivatives, errors
from .points import Mask, Points, running_median, without_spikes
from .search import grid_starts, polish

_SIGMA_PER_MEDIAN = 1.4826  # of the magnitude of normal noise
_SIGMAS = 6.0
_VOLTAGE_SHARE = 0.7  # how much of the scatter square to the curve may be noise in voltage
_CURRENT_SLACK, _VOLTAGE_SLACK = 0.003, 0.002  # of Isc and Voc: nearer than this, a point is never an outlier
_MIN_POINTS_TO_JUDGE = 12
_ROBUST_POINTS = 200
_MILD = 0.03  # of Isc: with no error above this, the plain fit is near the robust one
_MIN_STEP = 0.01  # of Isc
_STEP_BINS = 120


class Step(NamedTuple):
    voltage: float  # V, at the foot of the step
    depth: float  # how far the sweep sags below a curve without the step, as a fraction of Isc


def _robust_fit(points: Points, start: Floats | None) -> Floats:
    """A single diode that stray points have not pulled, by Cauchy weights, from a start or the despiked sweep."""
    sample = points.thinned(_ROBUST_POINTS)
    x = grid_starts(replace(points, i=without_spikes(points.i, 2)), "current")[0] if start is None else start
    for _ in range(5 if start is None else 2):
        error = errors(x, sample, "current")
        width = 3 * float(np.median(np.abs(error))) + 0.1 * _CURRENT_SLACK
        x = polish(x, sample, "current", weights=1 / np.hypot(1, error / width), tolerance=1e-2, max_steps=5).x
    return x


def find_outliers(points: Points, x: Floats) -> Mask:
    """Points far from the curve where their neighbours are not, which sets them apart from a model that fits badly.

    `x` is the plain least-squares fit.
    """
    if len(points) < _MIN_POINTS_TO_JUDGE:
        return np.zeros(len(points), dtype=bool)
    error = errors(x, points, "current")
    if np.abs(error).max() < max(_CURRENT_SLACK, _SIGMAS * _SIGMA_PER_MEDIAN * np.median(np.abs(error))) / 2:
        return np.zeros(len(points), dtype=bool)
    x = _robust_fit(points, x if np.abs(error).max() < _MILD else None)
    error = errors(x, points, "current")
    slope = derivatives(x, points, "current", error)[1]
    size, lean = np.abs(error), np.hypot(1, slope)
    excess = np.minimum(size, np.abs(error - running_median(error, 2)))
    # Noise in current is the same all along; noise in voltage shows as current in proportion to the slope.
    reach = min(max(5, len(points) // 20), 25)
    scatter = np.maximum(running_median(size, reach), running_median(size / lean, reach) * lean * _VOLTAGE_SHARE)
    scatter = _SIGMA_PER_MEDIAN * np.maximum(scatter, np.median(size))
    return np.asarray(excess > np.maximum(_SIGMAS * scatter, np.hypot(_CURRENT_SLACK, _VOLTAGE_SLACK * slope)))


def find_steps(points: Points) -> tuple[Step, ...]:
    """An evenly lit device's curve is concave, so any sag below the sweep's upper hull is a step, or noise."""
    points = points.where((points.v >= 0) & (points.v <= 1))
    if len(points) < 8:
        return ()
    group = -(-len(points) // _STEP_BINS)
    v, i = (np.median(np.resize(x, (len(x) // group, group)), axis=1) for x in (points.v, points.i))
    v, first = np.unique(v, return_index=True)
    if len(v) < 8:
        return ()
    i = i[first]
    roughness = np.abs(i[1:-1] - i[:-2] - (i[2:] - i[:-2]) / (v[2:] - v[:-2]) * (v[1:-1] - v[:-2]))
    i = without_spikes(i, 1)
    hull = _upper_hull(v.tolist(), i.tolist())
    # Distances are taken square to the curve, since a little voltage noise is a lot of current on the steep part.
    envelope = np.interp(v, v[hull], i[hull])
    roughness /= np.hypot(1, (envelope[2:] - envelope[:-2]) / (v[2:] - v[:-2]))
    noise = float(np.median(roughness))
    steps = []
    for left, right in pairwise(hull):
        slope = (i[right] - i[left]) / (v[right] - v[left])
        if right - left < 3 or (sag := i[left] + slope * (v[left:right] - v[left]) - i[left:right]).max() < _MIN_STEP:
            continue
        local = float(np.median(roughness[left : right - 1])) if right - left > 8 else 0.0
        least = max(_MIN_STEP / 2, _SIGMAS * max(noise, local))
        if np.count_nonzero(sag / np.hypot(1, slope) > least) >= 2:
            steps.append(Step(float(v[left + sag.argmax()] * points.volts), float(sag.max())))
    return tuple(steps)


def _upper_hull(x: list[float], y: list[float]) -> list[int]:
    hull: list[int] = []
    for c in range(len(x)):
        while len(hull) > 1:
            a, b = hull[-2:]
            if (y[b] - y[a]) * (x[c] - x[a]) > (y[c] - y[a]) * (x[b] - x[a]):
                break
            hull.pop()
        hull.append(c)
    return hull
