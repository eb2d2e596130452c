"""Where the points of a single-diode curve go, in closed form.

A chord's error is its width squared times the curvature, so all chords err alike when the points are evenly spaced in
s = integral of sqrt|I''(V)| dV. With the diode's current D = I0*exp(u) that integral is a constant times
asinh(sqrt(c*D)), where c = Rs / (nNsVth * (1 + Rs/Rsh)). Given D, both V and I are explicit: nothing is solved.
"""

import math

import numpy as np

from ..curves import DiodeCurve
from .table import Points

_STRAIGHT = 1e-3  # with less u than this from end to end, the curve is a straight line to 1e-4 of Isc


def place_on_diode_curve(curve: DiodeCurve, count: int) -> Points:
    il, i0, rs, rsh, a = curve.parameters
    u_sc, u_mp, u_oc = rs * curve.isc / a, (curve.vmp + rs * curve.imp) / a, curve.voc / a
    segments, steps = count - 1, np.arange(count, dtype=float)
    if u_oc - u_sc < _STRAIGHT or i0 <= 0:
        peak = segments // 2
        voltage = np.interp(steps, (0, peak, segments), (0.0, curve.vmp, curve.voc))
        current = curve.current(voltage)
    else:
        # Without series resistance s is just sqrt(D); a floor under the scale gives that from the same formula.
        scale = max(math.sqrt(rs * i0 / (a * (1 + rs / rsh))), 1e-4 * math.exp(-0.5 * u_oc))
        s_sc, s_mp, s_oc = (math.asinh(scale * math.exp(0.5 * u)) for u in (u_sc, u_mp, u_oc))
        first_u = 2 * math.log(math.sinh(s_sc + (s_oc - s_sc) / segments) / scale)
        saved = 1 - _first_step(first_u - u_sc)
        peak = _segments_before_peak(s_mp - s_sc, s_oc - s_mp, segments, saved)
        start = s_mp - (s_mp - s_sc) * peak / (peak - saved)
        s = np.interp(steps, (0, peak, segments), (start, s_mp, s_oc))
        s[0] = s_sc
        u = 2 * np.log(np.sinh(s) / scale)
        current = il - i0 * np.expm1(u) - (a / rsh) * u
        voltage = a * u - rs * current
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


def _segments_before_peak(before: float, after: float, segments: int, saved: float) -> int:
    """The split that makes the longer of the two steps in s shortest."""
    fewer = min(max(int(saved + (segments - saved) * before / (before + after)), 1), segments - 1)
    if fewer < segments - 1 and after / (segments - fewer - 1) < before / (fewer - saved):
        return fewer + 1
    return fewer
