"""The curves of an EA source. Each is a table of currents at fixed steps of voltage, the built-in function's too."""

import math
from dataclasses import dataclass, field

import numpy as np

from ...emulator.curves import Floats
from ..physics.characteristic import DARK, Characteristic
from ..physics.solar_output import Rating

CELLS = 4096
_CELLS_IN_EFFECT = 3342
_CURRENT_STEPS = 0.8 * 32768  # in the rated current
_FACTORS = ("FFU", "FFI", "ALPH", "BETA", "CU", "CR", "CG")
TECHNOLOGIES = {
    "CSI": dict(zip(_FACTORS, (0.8, 0.9, 4e-4, -4e-3, 8.593e-2, 1.088e-4, 2.514e-3), strict=True)),
    "THIN": dict(zip(_FACTORS, (0.72, 0.8, 2e-4, -2e-3, 8.419e-2, 1.476e-4, 1.252e-3), strict=True)),
}


def cell_voltages(rating: Rating) -> Floats:
    return np.arange(_CELLS_IN_EFFECT, dtype=np.float64) * (1.25 * rating.voltage / CELLS)


@dataclass
class Panel:
    """The settings of the EN 50530 function."""

    mode: str = "OFF"
    given_by: str = "MPP"
    technology: str = "CSI"
    factors: dict[str, float] = field(default_factory=TECHNOLOGIES["CSI"].copy)
    vmp: float = 0.0  # V, at 1000 W/m2 and 25 degC
    imp: float = 0.0  # A, likewise
    irradiance: float = 1000.0
    temperature: float = 25.0

    def cells(self, rating: Rating) -> Floats | None:
        """None where the settings give no curve within the ratings."""
        ffu, ffi, alpha, beta, cu, cr, cg = (self.factors[name] for name in _FACTORS)
        volts, suns, warming = cell_voltages(rating), self.irradiance / 1000, self.temperature - 25
        if not suns:
            return np.zeros_like(volts)
        voc = self.vmp / ffu * (1 + beta * warming) * (cu * math.log1p(self.irradiance / cg) - cr * self.irradiance)
        isc = self.imp / ffi * suns * (1 + alpha * warming)
        if not (1e-6 < voc <= 1.02 * rating.voltage and 0 < isc <= 1.02 * rating.current and max(ffu, ffi) < 1):
            return None
        exponents = volts / voc * math.log1p(-ffi) / (ffu - 1)
        saturation = self.imp / ffi * suns * (1 - ffi) ** (1 / (1 - ffu))
        amps: Floats = isc - saturation * np.expm1(np.minimum(exponents, 600.0))
        return np.maximum(amps, 0.0)


def drawn(cells: Floats, rating: Rating, most_volts: float, most_watts: float) -> Characteristic:
    """Under the set voltage and power. Guessed: straight lines between cells. A rise is drawn as level."""
    volts, step = cell_voltages(rating), rating.current / _CURRENT_STEPS
    amps = np.round(cells[: len(volts)] / step) * step
    amps = np.minimum.accumulate(np.minimum(amps, most_watts / np.maximum(volts, 1e-9)))
    if most_volts < 1e-6 or not amps[0]:
        return DARK
    end = min(most_volts, float(volts[min(int(np.count_nonzero(amps)), len(volts) - 1)]))
    edge = end * (1 - 1e-6)
    below = volts < edge
    return Characteristic(
        [*volts[below].tolist(), edge, end], [*amps[below].tolist(), float(np.interp(edge, volts, amps)), 0.0]
    )
