"""What a sweep fit gives back."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from ...constants import VOLTS_PER_KELVIN
from ...curves import Curve, Floats, Parameters
from ...curves.double_diode import DoubleDiodeParameters
from ...json_object import JsonObject
from .defects import Step
from .points import Mask

RMSE_MEANINGS = {
    "current": "the model's current at each measured voltage, less the measured current",
    "residual": "the diode equation's residual with each measured voltage and current put in",
}


@dataclass(frozen=True, eq=False)
class SweepFit:
    """A diode model at the sweep's own irradiance and temperature."""

    parameters: Parameters | DoubleDiodeParameters
    rmse: float  # A, of `objective`, over the points used
    objective: str
    method: str
    curve: Curve
    rmse_current: float  # A
    rmse_residual: float  # A
    standard_errors: Mapping[str, float]  # by parameter, in its unit; infinite where the points say nothing
    undetermined: tuple[str, ...]
    outliers: tuple[int, ...]  # places in `voltage` and `current`
    steps: tuple[Step, ...]
    cells: int  # in series, given or assumed
    temperature: float  # degC, given or assumed
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    one_diode: Parameters = field(repr=False)  # `parameters`, or the fit with one diode that two had to beat
    voltage: Floats = field(repr=False)  # V, as given
    current: Floats = field(repr=False)  # A, with delivered current positive
    used: Mask = field(repr=False)
    history: tuple[float, ...] = field(repr=False)  # A, the lowest RMSE after each step of the search

    @property
    def ideality(self) -> tuple[float, ...]:
        """Each diode's ideality factor, which is only as right as `cells` and `temperature`."""
        thermal_voltage = self.cells * VOLTS_PER_KELVIN * (self.temperature + 273.15)
        return tuple(value / thermal_voltage for value in self.parameters[4::2])

    def to_dict(self) -> JsonObject:
        """JSON-ready. An infinite standard error is None."""
        return {
            **{name: getattr(self.curve, name) for name in ("voc", "isc", "vmp", "imp", "pmp")},
            "parameters": self.parameters._asdict(),
            **{name: getattr(self, name) for name in ("rmse", "objective", "rmse_current", "rmse_residual", "method")},
            "standard_errors": {name: se if math.isfinite(se) else None for name, se in self.standard_errors.items()},
            "undetermined": list(self.undetermined),
            "ideality": list(self.ideality),
            "cells": self.cells,
            "temperature": self.temperature,
            "points": len(self.used),
            "points_used": int(self.used.sum()),
            "outliers": [
                {"point": k + 1, "voltage": float(self.voltage[k]), "current": float(self.current[k])}
                for k in self.outliers
            ],
            "steps": [step._asdict() for step in self.steps],
        }
