"""The translations that belong to the papers' fit methods."""

import math
from dataclasses import dataclass
from typing import ClassVar

from ..constants import STC_KELVIN
from ..curves import Parameters
from .translation import LEAST_FACTOR, STEEPEST


def _linear(coefficient: float, rise: float) -> float:
    return max(1 + 0.01 * coefficient * rise, LEAST_FACTOR)


@dataclass(frozen=True)
class CharuTranslation:
    """Equations 13 to 16 of Charu et al. (2024), with nNsVth and both resistances held, as in their table 6."""

    kind: ClassVar[str] = "charu"

    alpha_isc: float  # %/K
    beta_voc: float  # %/K

    def apply(self, stc: Parameters, voc: float, suns: float, temperature: float) -> Parameters:
        il, i0, rs, rsh, a = stc
        rise = temperature - 25.0
        current_factor = _linear(self.alpha_isc, rise)
        steepness = min(voc * _linear(self.beta_voc, rise) / a, STEEPEST)
        # Equation 13 leaves the shunt out, so it scales the fitted value: used outright it would undo the fit at STC.
        i0 *= current_factor * math.expm1(voc / a) / math.expm1(steepness)
        return Parameters(il * current_factor * suns, i0, rs, rsh, a)


@dataclass(frozen=True)
class FengTranslation:
    """Equations 21, 22 and 24 to 27 of Feng et al., held within bounds where they would give no curve."""

    kind: ClassVar[str] = "feng"

    alpha_isc: float  # %/K
    beta_voc: float  # %/K
    voc_slope: float  # fraction of Voc lost when the light falls by a factor e
    series_slope: float = 0.0  # ohm/K
    ideality_slope: float = 0.0  # 1/K, as a fraction of the ideality factor at STC

    def ends(self, isc: float, voc: float, suns: float, temperature: float) -> tuple[float, float]:
        """Isc [A] and Voc [V] from those at STC."""
        rise = temperature - 25.0
        dimming = max(1 + self.voc_slope * math.log(suns), LEAST_FACTOR)
        return isc * suns * _linear(self.alpha_isc, rise), voc * dimming * _linear(self.beta_voc, rise)

    def apply(self, stc: Parameters, voc: float, suns: float, temperature: float) -> Parameters:
        il, _, rs, rsh, a = stc
        rise = temperature - 25.0
        isc, voc = self.ends(il / (1 + rs / rsh), voc, suns, temperature)
        rs = max(rs + self.series_slope * rise, 0.0)
        a = max(a * (1 + rise / STC_KELVIN) * max(1 + self.ideality_slope * rise, 0.2), voc / STEEPEST)
        il = isc * (1 + rs / rsh)
        diode = max(il - voc / rsh, LEAST_FACTOR * il)  # in dim light the fixed shunt alone would take it all
        return Parameters(il, diode / math.expm1(voc / a), rs, rsh, a)
