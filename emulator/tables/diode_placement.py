"""Where the points of a single-diode curve go, in closed form.

A chord's error is its width squared times the curvature, so all chords err alike when the points are evenly spaced in
s = integral of sqrt|I''(V)| dV. With the diode's current D = I0*exp(u) that integral is a constant times
asinh(sqrt(c*D)), where c = Rs / (nNsVth * (1 + Rs/Rsh)). Given D, both V and I are explicit: nothing is solved.

On a very soft curve no points of the curve itself err eight times less than even ones. There, all but the ends and the
peak are lifted by half a chord's error, so that the chords straddle the curve and err half as much.
"""

import math

import numpy as np

from ..floats import Floats
from .shape import FiveParameters, Shape
from .table import Points

_STRAIGHT = 1e-3  # with less u than this from end to end, the curve is a straight line to 1e-4 of Isc
_WANTED_GAIN = 8.0  # over evenly spaced points
_HOPELESS_GAIN = 3.0  # such a curve has no knee to speak of, and any table follows it closely
_FEWEST_TO_LIFT = 15  # segments
_PINNED_SHORTFALL = (1 - math.sqrt(0.5)) / 2  # of a step: a chord with one end lifted errs as little as the others
_SHARPEST_S = math.asinh(math.sqrt(0.5))


def place_on_diode_curve(curve: Shape, parameters: FiveParameters, count: int) -> Points:
    il, i0, rs, rsh, a = parameters
    u_sc, u_mp, u_oc = rs * curve.isc / a, (curve.vmp + rs * curve.imp) / a, curve.voc / a
    segments = count - 1
    if u_oc - u_sc < _STRAIGHT or i0 <= 0:
        peak = segments // 2
        voltage = np.interp(np.arange(count), (0, peak, segments), (0.0, curve.vmp, curve.voc))
        current = curve.current(voltage)
    else:
        # Without series resistance s is just sqrt(D); a floor under the scale gives that from the same formula.
        shunting = 1 + rs / rsh
        scale = max(math.sqrt(rs * i0 / (a * shunting)), 1e-4 * math.exp(-0.5 * u_oc))
        s_sc = math.asinh(scale * math.exp(0.5 * u_sc))
        s_mp = math.asinh(scale * math.exp(0.5 * u_mp))
        s_oc = math.asinh(scale * math.exp(0.5 * u_oc))
        first_u = 2 * math.log(math.sinh(s_sc + (s_oc - s_sc) / segments) / scale)
        saved = 1 - _first_step(first_u - u_sc)
        peak, before, after = _split(s_mp - s_sc, s_oc - s_mp, segments, saved, 0.0)

        sharpest = min(max(_SHARPEST_S, s_sc), s_oc)
        even_step = u_oc / segments * math.sinh(sharpest) / (2 * shunting * math.cosh(sharpest) ** 3)
        gain = (even_step / max(before, after)) ** 2  # a little too high, the more so the fewer the points
        lifted = segments >= _FEWEST_TO_LIFT and _HOPELESS_GAIN < gain < _WANTED_GAIN * (1 + 2 / segments)
        pinned = _PINNED_SHORTFALL * lifted
        if lifted:
            peak, before, after = _split(s_mp - s_sc, s_oc - s_mp, segments, saved + 2 * pinned, 2 * pinned)

        s = np.arange(-peak, count - peak, dtype=float)
        if lifted:
            s -= pinned * np.sign(s)
        s *= _on_each_side(before, after, peak, count)
        s += s_mp
        s[0] = s_sc
        root = np.sinh(s) / scale  # exp(u / 2)
        junction = np.log(root) * (2 * a)
        current = (il + i0) - root * root * i0 - junction / rsh
        voltage = junction - rs * current
        if lifted:
            current += _on_each_side(before, after, peak, count) ** 2 * (i0 / (4 * scale * scale * shunting))
    voltage[0], voltage[peak], voltage[-1] = 0.0, curve.vmp, curve.voc
    current[0], current[peak], current[-1] = curve.isc, curve.imp, 0.0
    return Points(voltage, current, [peak])


def _first_step(span_u: float) -> float:
    """The first step in s as a share of the others: the curvature grows so much along it that the rule errs."""
    if span_u < 0.1:
        return 1.0
    rise = -math.expm1(-span_u)  # of exp(u) from -span_u to 0
    slope = rise / span_u
    true_error = 1 - slope + slope * math.log(slope)
    return -math.expm1(-0.5 * span_u) / math.sqrt(2 * true_error)


def _split(
    before: float, after: float, segments: int, short_before: float, short_after: float
) -> tuple[int, float, float]:
    """The peak's index and the step on each side of it, such that the longer step is shortest.

    `before` and `after` are the lengths in s. Each side's segments add up to a `short_` share less than whole steps.
    """
    ideal = short_before + (segments - short_before - short_after) * before / (before + after)
    peak = min(max(int(ideal), 1), segments - 1)
    if peak < segments - 1 and after / (segments - peak - 1 - short_after) < before / (peak - short_before):
        peak += 1
    return peak, before / (peak - short_before), after / (segments - peak - short_after)


def _on_each_side(before: float, after: float, peak: int, count: int) -> Floats:
    values = np.empty(count)
    values[:peak], values[peak:] = before, after
    return values
