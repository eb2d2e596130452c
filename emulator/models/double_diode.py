"""A module with two diodes."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

from ..curves import DiodeCurve
from ..curves.double_diode import DoubleDiodeCurve, DoubleDiodeParameters
from ..errors import InputError
from ..interfaces import Conditions, Model
from ..json_object import JsonObject
from .module import Module
from .store import stored_as
from .translation import STEEPEST
from .translation_tuning import open_circuit_voltage


@stored_as("double-diode")
@dataclass(frozen=True)
class DoubleDiodeModule(Model):
    """Two diodes give the shape, and a single-diode module of the same sweep says how it moves with light and heat.

    One sweep cannot tell how each diode would move by itself, so the two keep their shares of the current at Voc.
    """

    parameters: DoubleDiodeParameters  # at `fitted_at`
    fitted_at: Conditions
    single: Module

    def __post_init__(self) -> None:
        values = self.parameters._asdict()
        if not (0 <= values.pop("resistance_series") < math.inf and all(0 < x < math.inf for x in values.values())):
            raise InputError(f"The parameters must be finite and positive (Rs may be 0), not {tuple(self.parameters)}.")
        if not self._single_curve.voc > 0:
            raise InputError(f"Two diodes cannot have been fitted at {self.fitted_at.irradiance:g} W/m2.")
        build = ("cells", "technology", "half_cut", "bypass_diodes", "breakdown", "back_contact")
        for name in ("name", *build, "noct_temperature", "notes", "warnings"):
            object.__setattr__(self, name, getattr(self.single, name))

    @cached_property
    def _single_curve(self) -> DiodeCurve:
        return self.single.curve(self.fitted_at.irradiance, self.fitted_at.temperature)

    @cached_property
    def _open_circuit(self) -> tuple[float, float, float]:
        """Voc [V] as fitted, and each diode's share of their current there."""
        _, i01, _, _, a1, i02, a2 = self.parameters
        voc = DoubleDiodeCurve(self.parameters).voc
        first, second = i01 * math.expm1(voc / a1), i02 * math.expm1(voc / a2)
        return voc, first / (first + second), second / (first + second)

    def parameters_at(self, irradiance: float = 1000.0, temperature: float = 25.0) -> DoubleDiodeParameters:
        """The seven parameters at an irradiance [W/m2] and a cell temperature [degC]."""
        then, now = self._single_curve.parameters, self.single.parameters_at(irradiance, temperature)
        if now.photocurrent <= 0:
            return self.parameters._replace(photocurrent=0.0)
        il, _, rs, rsh, a1, _, a2 = self.parameters
        voc, first, second = self._open_circuit
        brighter, wider = now.photocurrent / then.photocurrent, open_circuit_voltage(now) / self._single_curve.voc
        il, voc = il * brighter, voc * wider
        rs *= now.resistance_series / then.resistance_series if then.resistance_series else 1.0
        shunt = 1 / now.resistance_shunt + (1 / rsh - 1 / then.resistance_shunt) * brighter / wider
        shunt = min(max(shunt, 1e-9 * il / voc), (1 - 1e-9) * il / voc)
        a1, a2 = (max(a * now.nNsVth / then.nNsVth, voc / STEEPEST) for a in (a1, a2))
        diodes = il - voc * shunt
        i01, i02 = first * diodes / math.expm1(voc / a1), second * diodes / math.expm1(voc / a2)
        return DoubleDiodeParameters(il, i01, rs, 1 / shunt, a1, i02, a2)

    def curve(self, irradiance: float = 1000.0, temperature: float = 25.0) -> DoubleDiodeCurve:
        return DoubleDiodeCurve(self.parameters_at(irradiance, temperature))

    def to_dict(self) -> JsonObject:
        return {
            "kind": "double-diode",
            "name": self.name,
            "irradiance": self.fitted_at.irradiance,
            "temperature": self.fitted_at.temperature,
            "parameters": self.parameters._asdict(),
            "single": self.single.to_dict(),
        }

    @classmethod
    def from_dict(cls, stored: JsonObject) -> DoubleDiodeModule:
        model = cls(
            DoubleDiodeParameters(**{name: float(value) for name, value in stored["parameters"].items()}),
            Conditions(float(stored["irradiance"]), float(stored["temperature"])),
            Module.from_dict(stored["single"]),
        )
        model.parameters_at()  # an edited file must fail now, not in the middle of a run
        return model
