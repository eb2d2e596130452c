"""The PV generator that MPPT efficiency tests modelled on EN 50530 use.

    I(V) = Isc - I0 * expm1(V / (Voc * CAQ))

is a single diode without resistances, so its curves are as quick as a module's. The equations and constants are those
on which public implementations agree; the standard's own text was not read.
"""

from __future__ import annotations

import math
import numbers
from typing import NamedTuple

from ..curves import DiodeCurve, Parameters
from ..errors import InputError
from ..interfaces import Model
from ..json_object import JsonObject
from .store import stored_as


class _Constants(NamedTuple):
    ff_voltage: float  # Vmp / Voc
    ff_current: float  # Imp / Isc
    cg: float  # W/m2
    cv: float
    cr: float  # m2/W
    alpha: float  # 1/K, of Isc
    beta: float  # 1/K, of Voc


_TECHNOLOGIES = {
    "c-si": _Constants(0.80, 0.90, 2.514e-3, 8.593e-2, 1.088e-4, 0.0004, -0.004),
    "thin-film": _Constants(0.72, 0.80, 1.252e-3, 8.419e-2, 1.476e-4, 0.0002, -0.002),
}
_MAX_IRRADIANCE = 3000.0  # W/m2; Voc falls with irradiance up there, and would reach zero at about 8000
_TEMPERATURES = (-100.0, 200.0)  # degC; the Voc of c-si reaches zero at 275
_DARK = Parameters(0.0, 0.0, 0.0, math.inf, 1.0)


@stored_as("en50530")
class StandardGenerator(Model):
    """Sized by the power [W] and voltage [V] of its maximum power point at 1000 W/m2 and 25 degC.

    The true peak of these equations lies a little beside that point, by up to 0.9 %; curves report the true one.
    """

    def __init__(self, pmp: float, vmp: float, technology: str = "c-si") -> None:
        for what, value in (("power", pmp), ("voltage", vmp)):
            if not (isinstance(value, numbers.Real) and 1e-6 <= float(value) <= 1e9):
                raise InputError(f"The generator's MPP {what} must be a positive number up to 1e9, not {value!r}.")
        if not isinstance(technology, str) or technology.lower() not in _TECHNOLOGIES:
            raise InputError(f"The generator's technology is c-si or thin-film, not {technology!r}.")
        self.pmp, self.vmp, self.technology = float(pmp), float(vmp), technology.lower()
        self.name = f"EN 50530 {self.technology} generator, {self.pmp:g} W at {self.vmp:g} V"
        self._constants = ff_voltage, ff_current, *_ = _TECHNOLOGIES[self.technology]
        self._voc, self._isc = self.vmp / ff_voltage, self.pmp / self.vmp / ff_current
        self._i0 = self._isc * (1 - ff_current) ** (1 / (1 - ff_voltage))
        self._caq = (ff_voltage - 1) / math.log(1 - ff_current)

    def curve(self, irradiance: float = 1000.0, temperature: float = 25.0) -> DiodeCurve:
        if not -math.inf < irradiance <= _MAX_IRRADIANCE:
            raise InputError(f"The generator takes an irradiance up to {_MAX_IRRADIANCE:g} W/m2, not {irradiance:g}.")
        coldest, hottest = _TEMPERATURES
        if not coldest <= temperature <= hottest:
            raise InputError(
                f"The generator takes a temperature from {coldest:g} to {hottest:g} degC, not {temperature:g}."
            )
        if irradiance < 1e-30:
            return DiodeCurve(_DARK)
        _, _, cg, cv, cr, alpha, beta = self._constants
        suns, warming = irradiance / 1000, temperature - 25
        voc = self._voc * (1 + beta * warming) * (cv * math.log1p(irradiance / cg) - cr * irradiance)
        isc = self._isc * suns * (1 + alpha * warming)
        return DiodeCurve(Parameters(isc, self._i0 * suns, 0.0, math.inf, voc * self._caq))

    def to_dict(self) -> JsonObject:
        return {"kind": "en50530", "pmp": self.pmp, "vmp": self.vmp, "technology": self.technology}

    @classmethod
    def from_dict(cls, stored: JsonObject) -> StandardGenerator:
        if missing := [key for key in ("pmp", "vmp", "technology") if key not in stored]:
            raise InputError(f"The stored generator has no {missing[0]!r}. Save it again.")
        return cls(stored["pmp"], stored["vmp"], stored["technology"])
