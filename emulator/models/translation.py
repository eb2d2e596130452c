"""How the five parameters move with light and heat.

Isc and Voc follow laws of their own and the saturation current is whatever puts Voc there, so an odd shape at STC
cannot bend them.
"""

from dataclasses import dataclass
from typing import ClassVar

from ..constants import STC_KELVIN
from ..curves import Parameters
from ..optimisers.roots import SCALAR, Maths

LEAST_FACTOR = 0.02  # where a linear temperature law is stopped short of zero
STEEPEST = 600.0  # the highest Voc / nNsVth, so that the saturation current stays a normal float

LEAK_EXPONENT = 0.25
_BRIGHTEST_SHAPE = 1.2  # suns, above which the ideality changes no more


@dataclass(frozen=True)
class Translation:
    """Plain numbers without dimension, so that they suit a module of any size."""

    kind: ClassVar[str] = "pvemu"

    alpha_isc: float = 0.05  # %/K
    beta_voc: float = -0.31  # %/K, at 1000 W/m2
    voc_slope: float = 0.047  # fraction of Voc that the junctions lose when the light falls by a factor e
    current_exponent: float = 1.0  # Isc goes as G to this power
    shunt_exponent: float = 1.0  # the shunt's conductance goes as G to this power
    dim_leak: float = 0.0  # a further shunt that is gone at 1000 W/m2, in units of Isc / Voc
    dim_ideality: float = 1.0  # the ideality factor in darkness over that at 1000 W/m2
    ideality_exponent: float = 1.0  # nNsVth goes as absolute temperature to this power
    series_exponent: float = 0.0  # and so does the series resistance, to this one

    def apply(self, stc: Parameters, voc: float, suns: float, temperature: float, xp: Maths = SCALAR) -> Parameters:
        """The parameters at `suns` > 0 and a cell temperature [degC], from those at STC and their Voc [V]."""
        maximum, minimum, expm1, log1p = xp.maximum, xp.minimum, xp.expm1, xp.log1p
        il, _, rs, rsh, a = stc
        rise = temperature - 25.0
        heat = 1 + rise / STC_KELVIN
        current_factor = maximum(1 + 0.01 * self.alpha_isc * rise, LEAST_FACTOR)
        voltage_factor = maximum(1 + 0.01 * self.beta_voc * rise, LEAST_FACTOR)
        slope = self.voc_slope * voc * heat

        # Heat first, in full sun. The shunt keeps its share of the current at open circuit.
        isc = il / (1 + rs / rsh) * current_factor
        voc = voc * voltage_factor
        shunt = current_factor / (voltage_factor * rsh)
        rs = rs * heat**self.series_exponent
        a = maximum(a * heat**self.ideality_exponent, voc / STEEPEST)
        il = isc * (1 + rs * shunt)
        diode_share = maximum(1 - voc * shunt / il, 1e-9)
        unshunted_voc = a * log1p(expm1(voc / a) / diode_share)

        # Then light.
        light = suns**self.current_exponent
        unshunted_voc = slope * log1p(suns * expm1(minimum(unshunted_voc / slope, STEEPEST)))
        leak = self.dim_leak * isc / voc * maximum(suns**LEAK_EXPONENT - suns, 0.0)
        shunt = shunt * suns**self.shunt_exponent + leak
        a = maximum(a * self.dim_ideality ** (1 - minimum(suns, _BRIGHTEST_SHAPE)), unshunted_voc / (STEEPEST + 30))
        il = isc * light * (1 + rs * shunt)
        return Parameters(il, il / expm1(unshunted_voc / a), rs, 1 / shunt, a)
