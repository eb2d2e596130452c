"""The three things that `pvemu refit` can do, with their results in one form to print and to draw."""

from dataclasses import dataclass
from typing import Any

from ...emulator.curves import Curve
from ...emulator.fits.sweep import SweepFit, refit_module
from ...emulator.fits.sweep.fit import fit_measured
from ...emulator.fits.sweep.observations import Misses, Observation, misses
from ...emulator.fits.sweep.points import scaled_points
from ...emulator.fits.sweep.refit_remarks import assumed_conditions
from ...emulator.interfaces import STC, Conditions, Model
from ...emulator.matrix import Matrix
from ...emulator.readers.measured_model import MeasuredModel
from ...emulator.sweep import Sweep


@dataclass(frozen=True, eq=False)
class Outcome:
    name: str
    curve: Curve  # at `conditions`
    conditions: Conditions  # those of a single measurement, or else STC
    observations: tuple[Observation, ...]
    after: Misses
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    fit: SweepFit | None = None  # if `curve` is that of one sweep's own fit
    model: Model | None = None
    original: Model | None = None
    before: Misses | None = None


def fitted(sweep: Sweep, **options: Any) -> Outcome:
    """A fit alone, which needs no irradiance and assumes nothing about other conditions."""
    fit = fit_measured(sweep, **options)
    seen = Observation.of_sweep(sweep.name, sweep.irradiance or 1000.0, fit)
    remarks = (*sweep.notes, *fit.notes), (*sweep.warnings, *fit.warnings)
    return Outcome(sweep.name, fit.curve, seen.conditions, (seen,), misses([fit.curve], [seen]), *remarks, fit)


def refitted(module: Model | None, *measurements: Sweep | Matrix, **options: Any) -> Outcome:
    refit = refit_module(module, *measurements, **options)
    at = refit.observations[0].conditions if len(refit.observations) == 1 else STC
    return Outcome(
        refit.model.name,
        refit.fit.curve if refit.fit else refit.model.curve_at(at),
        at,
        refit.observations,
        refit.after,
        refit.notes,
        refit.warnings,
        refit.fit,
        refit.model,
        module,
        refit.before,
    )


def as_measured(sweep: Sweep, to_save: bool = False) -> Outcome:
    model = MeasuredModel.from_sweep(sweep)
    curve, points = model.curve(), scaled_points(*sweep.unclipped())[0]
    points = points.where((points.v >= 0) & (points.v <= 1))  # the shape is kept between the axes only
    volts, amps = points.v * points.volts, points.i * points.amps
    seen = Observation(sweep.name, model.measured_at, volts, amps, float((volts * amps).max(initial=1e-9 * curve.pmp)))
    after = misses([curve], [seen])
    warnings = (*model.warnings, *(assumed_conditions([sweep]) if to_save else ()))
    return Outcome(model.name, curve, seen.conditions, (seen,), after, model.notes, warnings, model=model)
