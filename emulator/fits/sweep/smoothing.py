"""A sweep as a curve that a source can draw, with no model behind it: never rising, and from axis to axis."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...curves import Floats
from ...errors import InputError
from .points import MIN_POINTS, Points, without_spikes

_BIN = 0.006  # along the curve, which is 2 long
_MIN_TO_SMOOTH = 30  # on fewer points, noise cannot be told from shape
_SPIKE = 0.02  # of Isc
_SPIKE_ROUNDS = 4
_DRAWN_POINTS = 200
_MARGIN = 0.1  # of Voc and Isc: points further outside the power quadrant have no bearing on it


def smooth_outline(points: Points) -> tuple[Floats, Floats, int]:
    """Rising voltages [V] from 0 to Voc, their currents [A], and how many spikes were left out."""
    from scipy.interpolate import PchipInterpolator
    from scipy.optimize import isotonic_regression

    median = without_spikes(points.i, 2)
    inside = np.flatnonzero((points.v >= -_MARGIN) & (median >= -_MARGIN))
    near = points.where(np.arange(len(points))[max(inside[0] - 1, 0) : inside[-1] + 2])
    points = _in_falling_order(near)
    v, i = _denoised(points.v, points.i)

    v, which = np.unique(v.round(6), return_inverse=True)
    i = isotonic_regression(np.bincount(which, i) / np.bincount(which), increasing=False).x
    _check_peak_is_inside(v, i, points)
    v, i = _to_open_circuit(*_to_short_circuit(v, i))
    between = PchipInterpolator(v, i)
    voc = float(between.solve(0.0, extrapolate=False)[0]) if i[-1] < 0 else float(v[np.argmax(i <= 0)])

    # Spread the drawn points evenly along the curve, so that the steep part gets its share.
    fine = np.linspace(0.0, voc, 4001)
    along = fine - between(fine)
    drawn = np.interp(np.linspace(along[0], along[-1], _DRAWN_POINTS), along, fine)
    drawn = np.unique(np.r_[drawn[:-1], v[(v > 0) & (v < voc - 1e-6)]].round(6))
    amps = np.minimum.accumulate(np.maximum(between(drawn), 0.0))
    return np.r_[drawn[amps > 0], voc] * points.volts, np.r_[amps[amps > 0], 0.0] * points.amps, len(near) - len(points)


def _in_falling_order(points: Points) -> Points:
    """Without spikes. The worst of each neighbourhood goes first, since it makes its neighbours look wrong too."""
    for _ in range(_SPIKE_ROUNDS):
        median = without_spikes(points.i, 2)
        off = np.abs(points.i - median)
        off[0] = max(median[2] - points.i[0], 0.0)  # it has no neighbour before it, so the next ones judge it
        worst = off >= sliding_window_view(np.pad(off, 2), 5).max(axis=1)
        spikes = worst & (off > max(_SPIKE, 6 * float(np.quantile(off, 0.75))))
        if not spikes.any() or len(points) - spikes.sum() < MIN_POINTS:
            break
        points = points.where(~spikes)
    return points


def _denoised(v: Floats, i: Floats) -> tuple[Floats, Floats]:
    """Averages crowded points, then smooths as much as cross-validation says the noise needs.

    It works in axes turned by 45 degrees, where the flat and the steep parts of a curve both have a slope of about 1.
    """
    from scipy.interpolate import make_smoothing_spline

    v, i, counts = _binned(v, i, np.ones(len(v)), _BIN / 2)  # first by voltage: noise in current must not pick the bin
    along, across, counts = _binned(v - i, v + i, counts, _BIN)
    if len(along) >= _MIN_TO_SMOOTH:
        steps = along * len(along) / 2  # scipy seeks the best smoothing in a range that suits a spacing of 1
        across = make_smoothing_spline(steps, across, counts / counts.mean())(steps)
    return (across + along) / 2, (across - along) / 2


def _binned(x: Floats, y: Floats, counts: Floats, width: float) -> tuple[Floats, Floats, Floats]:
    which = np.unique((x / width).round(), return_inverse=True)[1]
    totals = np.bincount(which, counts).astype(float)
    return np.bincount(which, counts * x) / totals, np.bincount(which, counts * y) / totals, totals


def _check_peak_is_inside(v: Floats, i: Floats, points: Points) -> None:
    peak = int(np.argmax(v * i * (i > 0)))
    if peak in (0, len(v) - 1):
        raise InputError(
            f"The sweep runs from {v[0] * points.volts:.4g} to {v[-1] * points.volts:.4g} V and does not pass its "
            "maximum power point, so it cannot be emulated as it is. Sweep from 0 V to Voc, or fit a model to it."
        )


def _to_short_circuit(v: Floats, i: Floats) -> tuple[Floats, Floats]:
    """Along the line of the first points, as far as they stay on the plateau."""
    if v[0] <= 0:
        return v, i
    first = max(2, int(np.count_nonzero((v < 2 * v[0] + 0.05) & (i > 0.97 * i[0]))))
    slope = min(float(np.polyfit(v[:first], i[:first], 1)[0]), 0.0)
    return np.r_[0.0, v], np.r_[i[0] - slope * v[0], i]


def _to_open_circuit(v: Floats, i: Floats) -> tuple[Floats, Floats]:
    """Along the chord over the last twentieth of Isc."""
    if i[-1] <= 0:
        return v, i
    earlier = max(int(np.count_nonzero(i > i[-1] + 0.05)) - 1, 0)
    return np.r_[v, v[-1] + max(i[-1] * (v[-1] - v[earlier]) / (i[earlier] - i[-1]), 1e-5)], np.r_[i, 0.0]
