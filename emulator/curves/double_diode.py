"""The two-diode equation: I = IL - I01*expm1(Vj/a1) - I02*expm1(Vj/a2) - Vj/Rsh, with Vj = V + I*Rs."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..floats import Floats
from .curve import Curve
from .diode import MAX_EXPONENT, junction_root

_MAX_STEPS = 80
_LAST_STEP = 1e-9  # convergence is quadratic, so after a step this small only rounding is left
_MIN_CONDUCTANCE = 1e-100  # S


class DoubleDiodeParameters(NamedTuple):
    """The five parameters of one diode, then the second diode's two."""

    photocurrent: float  # A
    saturation_current: float  # A
    resistance_series: float  # ohm
    resistance_shunt: float  # ohm
    nNsVth: float  # V
    saturation_current_2: float  # A
    nNsVth_2: float  # V


def _junction_voltage(
    i01: ArrayLike, a1: ArrayLike, i02: ArrayLike, a2: ArrayLike, slope: ArrayLike, total: ArrayLike
) -> Floats:
    """The Vj with i01*expm1(Vj/a1) + i02*expm1(Vj/a2) + slope*Vj = total. Broadcasts."""
    i01, a1, i02, a2, slope, total = (np.asarray(x, dtype=float) for x in (i01, a1, i02, a2, slope, total))
    # Newton's method descends safely from above. A diode never takes less than -I0, so each alone gives a bound.
    reverse = total < 0
    vj = np.minimum(
        a1 * junction_root(i01, slope * a1, total + reverse * i02),
        a2 * junction_root(i02, slope * a2, total + reverse * i01),
    )
    for _ in range(_MAX_STEPS):
        first = i01 * np.expm1(np.minimum(vj / a1, MAX_EXPONENT))
        second = i02 * np.expm1(np.minimum(vj / a2, MAX_EXPONENT))
        step = (first + second + slope * vj - total) / ((first + i01) / a1 + (second + i02) / a2 + slope)
        vj = vj - step
        if not (np.abs(step) > _LAST_STEP * np.abs(vj)).any():
            break
    return np.asarray(vj)


def double_current_at(voltage: ArrayLike, *parameters: ArrayLike) -> Floats:
    """I(V) [A], for parameters in the order of `DoubleDiodeParameters`. Every argument broadcasts."""
    il, i01, rs, rsh, a1, i02, a2 = (np.asarray(x, dtype=float) for x in parameters)
    vj = _junction_voltage(i01 * rs, a1, i02 * rs, a2, 1 + rs / rsh, np.asarray(voltage) + rs * il)
    diodes = i01 * np.expm1(np.minimum(vj / a1, MAX_EXPONENT)) + i02 * np.expm1(np.minimum(vj / a2, MAX_EXPONENT))
    return np.asarray(il - diodes - vj / rsh)


class DoubleDiodeCurve(Curve):
    def __init__(self, parameters: DoubleDiodeParameters) -> None:
        self.parameters = parameters
        self.voc = self.isc = self.vmp = self.imp = 0.0
        if parameters.photocurrent > 0:
            self.voc, self.isc = self.voltage(0.0), self.current(0.0)
            self.vmp, self.imp = self._peak()

    def _peak(self) -> tuple[float, float]:
        """dP/dVj falls through zero once. Everything is explicit in Vj, so a grid can close in on that place."""
        il, i01, rs, rsh, a1, i02, a2 = self.parameters
        low, high = self.isc * rs, self.voc
        for _ in range(4):
            vj = np.linspace(low, high, 65)
            first, second = i01 * np.expm1(vj / a1), i02 * np.expm1(vj / a2)
            amps = il - first - second - vj / rsh
            rise = amps - ((first + i01) / a1 + (second + i02) / a2 + 1 / rsh) * (vj - 2 * amps * rs)
            past = min(max(int(np.count_nonzero(rise > 0)), 1), 64)
            low, high = vj[past - 1], vj[past]
        around = [past, past - 1]
        imp = float(np.interp(0.0, rise[around], amps[around]))
        return float(np.interp(0.0, rise[around], vj[around])) - rs * imp, imp

    def _current(self, volts: Floats) -> Floats:
        return double_current_at(volts, *self.parameters)

    def _voltage(self, amps: Floats) -> Floats:
        il, i01, rs, rsh, a1, i02, a2 = self.parameters
        return np.asarray(_junction_voltage(i01, a1, i02, a2, max(1 / rsh, _MIN_CONDUCTANCE), il - amps) - rs * amps)
