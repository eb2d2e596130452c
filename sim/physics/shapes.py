"""The curves that solar array simulators draw through Voc, Isc, Vmp and Imp.

Neither has its true peak exactly at (Vmp, Imp). Both give None for values that leave no such curve.
"""

import math
from typing import NamedTuple

import numpy as np

from ...emulator.curves import Floats
from .characteristic import Characteristic

_STEPS = np.linspace(0.0, 1.0, 257)
_SMALLEST = 1e-6  # V or A


class FourValues(NamedTuple):
    voc: float
    isc: float
    vmp: float
    imp: float


def space_shape(values: FourValues) -> Characteristic | None:
    """The model of Britton, Lunscher and Tanju (European Space Power Conference, 1993), which Keysight cites."""
    voc, isc, vmp, imp = values
    if not (_SMALLEST < vmp < voc and _SMALLEST < imp <= isc):
        return None
    series_ohms = (voc - vmp) / imp
    stretch = 1 + series_ohms * isc / voc
    knee = (vmp * stretch + series_ohms * (imp - isc)) / voc
    if not 1e-9 < knee < 1 - 1e-12:
        return None
    exponent = math.log(2 - 2**knee) / math.log(min(imp / isc, 1 - 1e-9))
    if exponent < 1:
        return None
    # Even steps of current follow the steep side, and even steps of its power follow the flat side.
    share = np.unique(np.concatenate([_STEPS[::4], _STEPS ** (1 / exponent), _STEPS[:64] ** (4 / exponent)]))[::-1]
    volts = (voc * np.log2(2 - share**exponent) + series_ohms * isc * (1 - share)) / stretch
    return _characteristic(volts, isc * share)


def terrestrial_shape(values: FourValues) -> Characteristic | None:
    """The exponential of EN 50530. It reaches zero current a little above the Voc that was asked for."""
    voc, isc, vmp, imp = values
    if not (_SMALLEST < vmp < voc and _SMALLEST < imp < isc):
        return None
    width = (vmp - voc) / math.log1p(-imp / isc)  # V for each factor of e
    floor = math.exp(-voc / width)  # the saturation current, over Isc
    end = voc + width * math.log1p(floor)
    volts = end - min(end, 20 * width) * (1 - _STEPS) ** 2
    volts[0] = 0.0
    amps = isc * (1 + floor - np.exp((volts - voc) / width))
    amps[-1] = 0.0
    return _characteristic(volts, np.maximum(amps, 0.0))


def _characteristic(volts: Floats, amps: Floats) -> Characteristic:
    distinct = np.append(True, np.diff(np.maximum.accumulate(volts)) > 0)
    points = Characteristic(volts[distinct].tolist(), amps[distinct].tolist())
    points.amps[-1] = 0.0
    return points


def steepest_slope(curve: Characteristic) -> float:
    """The largest |dI/dV| of any segment [A/V]."""
    volts, amps = np.array(curve.volts), np.array(curve.amps)
    return float(((amps[:-1] - amps[1:]) / (volts[1:] - volts[:-1])).max())
