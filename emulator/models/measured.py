"""A measured shape, emulated as it is. `readers/measured_model.py` makes one from a sweep."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from ..curves import Curve, Floats, PointCurve
from ..errors import InputError
from ..interfaces import Conditions, Model
from ..json_object import JsonObject

# One sweep says nothing of other conditions, so these are typical of crystalline silicon.
CURRENT_PER_K = 0.0005
VOLTAGE_PER_K = -0.004  # of Vmp rather than Voc, since it is the peak that a tracker looks for
_VOC_PER_THERMAL_VOLTAGE = 30.0


@dataclass(frozen=True, eq=False)
class MeasuredShape(Model):
    """The sweep's own shape, steps included. For other conditions than `measured_at`, the shape is only stretched."""

    voltage: Floats = field(repr=False)  # V, rising from 0 to Voc
    current: Floats = field(repr=False)  # A, falling from Isc to 0
    measured_at: Conditions
    name: str = "measured sweep"
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def curve(self, irradiance: float | None = None, temperature: float | None = None) -> Curve:
        """The curve at an irradiance [W/m2] and a cell temperature [degC]; by default, those of the sweep."""
        suns = 1.0 if irradiance is None else irradiance / self.measured_at.irradiance
        warmer = 0.0 if temperature is None else temperature - self.measured_at.temperature
        if not (math.isfinite(suns) and -273.15 < warmer + self.measured_at.temperature <= 200):
            raise InputError(
                f"There is no curve at {irradiance} W/m2 and {temperature} degC: give a finite irradiance, and a cell "
                "temperature in degC up to 200."
            )
        wider = 1 + VOLTAGE_PER_K * warmer + math.log(suns) / _VOC_PER_THERMAL_VOLTAGE if suns > 0 else 0.0
        if wider <= 0:
            return PointCurve([0.0], [0.0])
        return PointCurve(self.voltage * wider, self.current * suns * (1 + CURRENT_PER_K * warmer), corners=())

    def to_dict(self) -> JsonObject:
        return {
            "kind": "measured",
            "name": self.name,
            "irradiance": self.measured_at.irradiance,
            "temperature": self.measured_at.temperature,
            "voltage": self.voltage.tolist(),
            "current": self.current.tolist(),
            "notes": list(self.notes),
            "warnings": list(self.warnings),
        }

    @classmethod
    def from_dict(cls, stored: JsonObject) -> Self:
        at = Conditions(float(stored["irradiance"]), float(stored["temperature"]))
        if not 0 < at.irradiance < math.inf:
            raise InputError(f"A measured sweep's irradiance must be above 0 W/m2, not {at.irradiance:g}.")
        volts, amps = (np.array(stored[key], dtype=float) for key in ("voltage", "current"))
        remarks = (tuple(map(str, stored.get(key, ()))) for key in ("notes", "warnings"))
        model = cls(volts, amps, at, str(stored["name"]), *remarks)
        model.curve(at.irradiance, at.temperature)  # points that make no curve are refused now, not in mid-run
        return model
