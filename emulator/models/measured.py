"""A measured sweep, emulated as it is."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ..curves import Curve, Floats, PointCurve
from ..errors import InputError
from ..interfaces import Conditions, Model

if TYPE_CHECKING:
    from ..sweeps import Sweep

# One sweep says nothing of other conditions, so these are typical of crystalline silicon.
_CURRENT_PER_K = 0.0005
_VOLTAGE_PER_K = -0.004  # of Vmp rather than Voc, since it is the peak that a tracker looks for
_VOC_PER_THERMAL_VOLTAGE = 30.0

_FAR_FROM_AXIS = 0.2  # of Voc or Isc


@dataclass(frozen=True, eq=False)
class MeasuredModel(Model):
    """The sweep's own shape, steps included. For other conditions than `measured_at`, the shape is only stretched."""

    voltage: Floats = field(repr=False)  # V, rising from 0 to Voc
    current: Floats = field(repr=False)  # A, falling from Isc to 0
    measured_at: Conditions
    name: str = "measured sweep"
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @classmethod
    def from_file(cls, path: str | Path) -> MeasuredModel:
        from ..sweeps import read_sweep

        return cls.from_sweep(read_sweep(path))

    @classmethod
    def from_sweep(cls, sweep: Sweep) -> MeasuredModel:
        """Drops clipped points and spikes, smooths noise, makes the current never rise, and extends it to both axes."""
        from ..fits.sweep.points import scaled_points
        from ..fits.sweep.smoothing import smooth_outline

        points, notes = scaled_points(*sweep.unclipped())
        volts, amps, spikes = smooth_outline(points)
        if spikes:
            notes.append(f"Left out {spikes} of {len(points)} points, which stand well out of the falling order.")
        at = Conditions(sweep.irradiance or 1000.0, 25.0 if sweep.temperature is None else sweep.temperature)
        unknown = [name for name in ("irradiance", "temperature") if getattr(sweep, name) is None]
        notes.append(
            f"The sweep is emulated as measured at {at.irradiance:g} W/m2 and {at.temperature:g} degC"
            + (f" ({' and '.join(unknown)} assumed)" if unknown else "")
            + f". Elsewhere its shape is stretched as typical silicon: current with irradiance and by "
            f"{_CURRENT_PER_K * 100:+g} %/K, voltage with the log of irradiance and by {_VOLTAGE_PER_K * 100:+g} %/K."
        )
        warnings = list(sweep.warnings)
        if (first := points.v[0] * points.volts) > _FAR_FROM_AXIS * volts[-1]:
            warnings.append(f"The sweep starts at {first:.4g} V: below that the curve is a straight extension.")
        if (last := points.i[-1] * points.amps) > _FAR_FROM_AXIS * amps[0]:
            warnings.append(f"The sweep ends at {last:.4g} A: from there to Voc the curve is a straight extension.")
        return cls(volts, amps, at, sweep.name or cls.name, (*sweep.notes, *notes), tuple(warnings))

    def curve(self, irradiance: float | None = None, temperature: float | None = None) -> Curve:
        """The curve at an irradiance [W/m2] and a cell temperature [degC]; by default, those of the sweep."""
        suns = 1.0 if irradiance is None else irradiance / self.measured_at.irradiance
        warmer = 0.0 if temperature is None else temperature - self.measured_at.temperature
        if not (math.isfinite(suns) and -273.15 < warmer + self.measured_at.temperature <= 200):
            raise InputError(
                f"There is no curve at {irradiance} W/m2 and {temperature} degC: give a finite irradiance, and a cell "
                "temperature in degC up to 200."
            )
        wider = 1 + _VOLTAGE_PER_K * warmer + math.log(suns) / _VOC_PER_THERMAL_VOLTAGE if suns > 0 else 0.0
        if wider <= 0:
            return PointCurve([0.0], [0.0])
        return PointCurve(self.voltage * wider, self.current * suns * (1 + _CURRENT_PER_K * warmer), corners=())

    def to_dict(self) -> dict[str, Any]:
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
    def from_dict(cls, stored: dict[str, Any]) -> MeasuredModel:
        at = Conditions(float(stored["irradiance"]), float(stored["temperature"]))
        if not 0 < at.irradiance < math.inf:
            raise InputError(f"A measured sweep's irradiance must be above 0 W/m2, not {at.irradiance:g}.")
        volts, amps = (np.array(stored[key], dtype=float) for key in ("voltage", "current"))
        remarks = (tuple(map(str, stored.get(key, ()))) for key in ("notes", "warnings"))
        model = cls(volts, amps, at, str(stored["name"]), *remarks)
        model.curve(at.irradiance, at.temperature)  # points that make no curve are refused now, not in mid-run
        return model
