"""From a sweep or its file to the model that emulates it as it is."""

from __future__ import annotations

from pathlib import Path

from ..fits.sweep.points import scaled_points
from ..fits.sweep.smoothing import smooth_outline
from ..interfaces import Conditions
from ..models.measured import CURRENT_PER_K, VOLTAGE_PER_K, MeasuredShape
from ..models.store import stored_as
from ..sweep import Sweep
from .sweeps import read_sweep

_FAR_FROM_AXIS = 0.2  # of Voc or Isc


@stored_as("measured")
class MeasuredModel(MeasuredShape):
    """A measured sweep as a model, made by `from_sweep` or `from_file`."""

    @classmethod
    def from_file(cls, path: str | Path) -> MeasuredModel:
        return cls.from_sweep(read_sweep(path))

    @classmethod
    def from_sweep(cls, sweep: Sweep) -> MeasuredModel:
        """Drops clipped points and spikes, smooths noise, makes the current never rise, and extends it to both axes."""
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
            f"{CURRENT_PER_K * 100:+g} %/K, voltage with the log of irradiance and by {VOLTAGE_PER_K * 100:+g} %/K."
        )
        warnings = list(sweep.warnings)
        if (first := points.v[0] * points.volts) > _FAR_FROM_AXIS * volts[-1]:
            warnings.append(f"The sweep starts at {first:.4g} V: below that the curve is a straight extension.")
        if (last := points.i[-1] * points.amps) > _FAR_FROM_AXIS * amps[0]:
            warnings.append(f"The sweep ends at {last:.4g} A: from there to Voc the curve is a straight extension.")
        return cls(volts, amps, at, sweep.name or cls.name, (*sweep.notes, *notes), tuple(warnings))
