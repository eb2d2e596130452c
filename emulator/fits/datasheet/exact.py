"""Five parameters whose curve runs through Isc and Voc and peaks at the MPP, with no starting guess.

In units of Voc and Isc, and for given nNsVth and Rs, the three points are linear in the other three parameters. That
leaves one bracketed root: the Rs at which the power is level at the MPP.
"""

from ...curves import Parameters
from ...optimisers.roots import SCALAR, Maths, rising_root

SHARPEST = 1 / 500  # the least nNsVth / Voc
_MARGIN = 0.98  # at the limit of the ideality itself, Rs would be zero or the shunt infinite
_RETRIES = 30


def _through_points(v: float, i: float, a: float, rs: float, xp: Maths) -> tuple[float, float, float]:
    """The diode's current at Voc, the shunt's conductance, and how far the MPP is past the peak (-1 to 1)."""
    headroom = 1 - v - i * rs
    drop_at_mpp, drop_at_sc = -xp.expm1(-headroom / a), -xp.expm1((rs - 1) / a)
    determinant = xp.minimum(drop_at_sc * headroom - drop_at_mpp * (1 - rs), -1e-300)
    diode = (headroom - i * (1 - rs)) / determinant
    shunt = (i * drop_at_sc - drop_at_mpp) / determinant
    falling = xp.maximum(diode * (1 - drop_at_mpp) / a + shunt, 0.0) * (v - i * rs)
    return diode, shunt, (falling - i) / (falling + i)


def softest_without_shunt(v: float, i: float, xp: Maths = SCALAR) -> float:
    """The nNsVth / Voc at which the shunt resistance has grown infinite, for Vmp/Voc and Imp/Isc."""
    return (2 * v - 1) / (i / (1 - i) + xp.log1p(-i))


def _softest_knee(v: float, i: float, wanted: float, xp: Maths = SCALAR) -> float:
    """The nNsVth / Voc nearest to `wanted` that leaves both resistances positive, for Vmp/Voc and Imp/Isc."""
    limit = xp.maximum(xp.minimum(wanted / _MARGIN, softest_without_shunt(v, i, xp)), SHARPEST)
    without_series = rising_root(lambda a: _through_points(v, i, a, 0.0, xp)[2], SHARPEST, limit, 1e-9, xp)
    return _MARGIN * without_series


def solve_exact(
    voc: float, isc: float, vmp: float, imp: float, nnsvth: float, xp: Maths = SCALAR
) -> tuple[Parameters, bool]:
    """The parameters with the nNsVth [V] nearest to the one given, and whether there are any."""
    v, i = vmp / voc, imp / isc
    a = _softest_knee(v, i, nnsvth / voc, xp)
    for _ in range(_RETRIES):
        rs = rising_root(lambda rs: _through_points(v, i, a, rs, xp)[2], 0.0, (1 - v) / i * (1 - 1e-6), 1e-13, xp)  # noqa: B023
        diode, shunt, past_peak = _through_points(v, i, a, rs, xp)
        solved = (shunt > 0) & (diode > 0) & (abs(past_peak) < 1e-9)
        retry = xp.where(solved, False, a > SHARPEST)  # the closed-form limit is too high for a nearly straight curve
        if not xp.any(retry):
            break
        a = xp.where(retry, xp.maximum(0.8 * a, SHARPEST), a)
    diode, shunt = xp.where(solved, diode, 1.0), xp.where(solved, shunt, 0.01)
    saturation = diode * xp.exp(-1 / a)
    ohm = voc / isc
    return Parameters((diode - saturation + shunt) * isc, saturation * isc, rs * ohm, ohm / shunt, a * voc), solved
