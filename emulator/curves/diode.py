"""The single-diode equation, solved to machine precision without overflow.

With u = (V + I*Rs) / nNsVth, both I(V) and V(I) come down to  A*expm1(u) + B*u = D  with A, B >= 0. The left side is
convex and rising, so Newton's method from an upper bound descends to the root and never overshoots into overflow.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..floats import Floats

MAX_EXPONENT = 690.0  # exp() of it is finite, with room for a factor
_TINY = 1e-280
_MIN_CONDUCTANCE = 1e-100  # S; an infinite shunt would leave V(I) without a solution above Isc
_MAX_STEPS = 80
_LAST_STEP = 1e-9  # convergence is quadratic, so after a step this small only rounding is left


class Parameters(NamedTuple):
    """The five parameters, in the order that `pvlib.pvsystem.singlediode` takes them."""

    photocurrent: float  # A
    saturation_current: float  # A
    resistance_series: float  # ohm
    resistance_shunt: float  # ohm
    nNsVth: float  # V: ideality factor x cells in series x kT/q


def junction_root(a: ArrayLike, b: ArrayLike, d: ArrayLike) -> Floats:
    """The u with a*expm1(u) + b*u = d, for a >= 0 and b > 0. Broadcasts."""
    a, b, d = (np.asarray(value, dtype=float) for value in (a, b, d))
    diode_alone = np.log(np.maximum(d, 0.0) + a + _TINY) - np.log(a + _TINY)
    u = np.minimum(np.minimum(d / (a + b), (d + a) / b), np.where(a > 0, diode_alone, np.inf))
    for _ in range(_MAX_STEPS):
        diode = a * np.expm1(np.minimum(u, MAX_EXPONENT))
        step = (diode + b * u - d) / (diode + a + b)
        u = u - step
        if not (np.abs(step) > _LAST_STEP * np.abs(u)).any():
            break
    return np.asarray(u)


def junction_root_scalar(a: float, b: float, d: float) -> float:
    """`junction_root` for one value, some twenty times faster."""
    u = min(d / (a + b), (d + a) / b)
    if a > 0 and d > 0:
        u = min(u, math.log(d + a) - math.log(a))
    for _ in range(_MAX_STEPS):
        diode = a * math.expm1(u if u < MAX_EXPONENT else MAX_EXPONENT)
        step = (diode + b * u - d) / (diode + a + b)
        u -= step
        if not abs(step) > _LAST_STEP * abs(u):
            break
    return u


def current_at(
    voltage: ArrayLike, il: ArrayLike, i0: ArrayLike, rs: ArrayLike, rsh: ArrayLike, nnsvth: ArrayLike
) -> Floats:
    """I(V) [A]. Every argument broadcasts, so one call serves many curves."""
    voltage, il, i0, rs, rsh, nnsvth = (np.asarray(x, dtype=float) for x in (voltage, il, i0, rs, rsh, nnsvth))
    u = junction_root(i0 * rs, nnsvth * (1 + rs / rsh), voltage + rs * il)
    return np.asarray(il - i0 * np.expm1(np.minimum(u, MAX_EXPONENT)) - nnsvth * u / rsh)


def voltage_at(
    current: ArrayLike, il: ArrayLike, i0: ArrayLike, rs: ArrayLike, rsh: ArrayLike, nnsvth: ArrayLike
) -> Floats:
    """V(I) [V]. Every argument broadcasts."""
    current, il, rs, rsh, nnsvth = (np.asarray(x, dtype=float) for x in (current, il, rs, rsh, nnsvth))
    u = junction_root(i0, nnsvth * np.maximum(1 / rsh, _MIN_CONDUCTANCE), il - current)
    return np.asarray(nnsvth * u - rs * current)


def key_points(parameters: Parameters) -> tuple[float, float, float, float]:
    """Voc [V], Isc [A], Vmp [V] and Imp [A] of one curve; zeros in darkness."""
    il, i0, rs, rsh, a = parameters
    if il <= 0:
        return 0.0, 0.0, 0.0, 0.0
    g = max(1 / rsh, _MIN_CONDUCTANCE)
    u_oc = junction_root_scalar(i0, a * g, il)
    u_sc = junction_root_scalar(i0 * rs, a * (1 + rs * g), rs * il)
    isc = a * u_sc / rs if u_sc > 1 else il - i0 * math.expm1(u_sc) - a * g * u_sc

    # dP/du falls through zero once between short and open circuit: Newton's method, kept inside that bracket.
    low, high = u_sc, u_oc
    u = max(u_oc - math.log1p(u_oc), 0.5 * (low + high))
    for _ in range(_MAX_STEPS):
        diode = i0 * math.expm1(u if u < MAX_EXPONENT else MAX_EXPONENT)
        current = il - diode - a * g * u
        fall = diode + i0 + a * g  # -dI/du
        lever = a * u - 2 * current * rs
        slope = a * current - fall * lever
        if slope > 0:
            low = u
        else:
            high = u
        bend = 2 * fall * (a + rs * fall) + (diode + i0) * lever
        step = slope / bend if bend > 0 else math.inf
        if abs(step) <= _LAST_STEP * u:
            u += step
            break
        u = u + step if low < u + step < high else 0.5 * (low + high)
    imp = il - i0 * math.expm1(u if u < MAX_EXPONENT else MAX_EXPONENT) - a * g * u
    return a * u_oc, isc, a * u - rs * imp, imp
