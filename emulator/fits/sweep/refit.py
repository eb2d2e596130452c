"""Bring a module's model into line with what was measured."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any
from warnings import warn

import numpy as np

from ...curves import Parameters
from ...curves.double_diode import DoubleDiodeParameters
from ...datasheets.datasheet import Datasheet
from ...errors import InputError, PvemuWarning
from ...interfaces import Conditions, Model
from ...models.double_diode import DoubleDiodeModule
from ...models.module import Module, check_conditions
from ...models.translation import Translation
from ...models.translation_tuning import parameters_at_stc
from ...sweeps.sweep import Sweep
from ..datasheet import fit_quietly
from .fit import fit_measured
from .joint import fit_jointly, spans
from .matrix import Matrix
from .observations import Misses, Observation, model_misses
from .result import SweepFit

_REPEATS = 1.03  # sweeps whose Isc differ by less than this factor were taken in the same light
_POOR = 0.02  # RMS error of Pmp
_SHAPE_NAMES = {"saturation_current", "resistance_series", "nNsVth"}


@dataclass(frozen=True, eq=False)
class Refit:
    model: Module | DoubleDiodeModule
    fit: SweepFit | None  # of a single sweep, where the model has exactly its curve
    observations: tuple[Observation, ...]
    before: Misses | None  # of the module that was given
    after: Misses
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


def refit_module(
    module: Model | None,
    *measurements: Sweep | Matrix,
    cells: int | None = None,
    technology: str | None = None,
    **options: Any,
) -> Refit:
    """The module updated from sweeps and matrices, each at its own irradiance and temperature.

    One sweep renews the five parameters. Measurements that span heat or light also renew how the module answers to
    that. With None for the module, a typical one of `cells` and `technology` stands in. `options` go to `fit_sweep`.
    """
    base = _with_own_laws(module)
    several = len(measurements) > 1 or any(isinstance(measured, Matrix) for measured in measurements)
    if not measurements or not all(isinstance(measured, Sweep | Matrix) for measured in measurements):
        raise InputError("A refit needs at least one Sweep or Matrix.")
    for name, usual in (("objective", "current"), ("method", "auto"), ("model", "single")):
        if several and options.get(name, usual) != usual:
            raise InputError(f"--{name} {options[name]} is for one sweep: leave it out, or give one sweep at a time.")
    notes: list[str] = []
    warnings: list[str] = []
    observations = _observe(measurements, base.cells if base else cells, options, notes, warnings)
    own_warnings = _check_stated(measurements, observations, module is not None, notes)

    nearest = min(observations, key=lambda seen: _distance_from_stc(seen.conditions))
    at = nearest.conditions
    cells = cells or (nearest.fit.cells if nearest.fit else None)
    found = _one_diode(nearest)
    old = base or _typical(found, nearest, cells, technology, notes, own_warnings)
    translation = old.translation
    assert isinstance(translation, Translation)
    stc = parameters_at_stc(translation, found, at.irradiance / 1000, at.temperature)
    jointly = several or (base is not None and _leaves_shape_open(nearest.fit))
    if jointly:
        stc, translation = fit_jointly(old.parameters, translation, observations, stc)
    notes.append(_what_changed(observations, translation, base is not None))

    name = old.name if base is None or old.name.endswith("(refitted)") else f"{old.name} (refitted)"
    new = replace(old, parameters=stc, translation=translation, name=name, method="refit", notes=(), warnings=())
    model: Module | DoubleDiodeModule = new
    if nearest.fit and isinstance(nearest.fit.parameters, DoubleDiodeParameters):
        model = DoubleDiodeModule(nearest.fit.parameters, at, new)
    after = model_misses(model, observations)
    own_warnings += _doubts(base, new, observations, after)
    for warning in own_warnings:
        warn(warning, PvemuWarning, stacklevel=2)
    before = model_misses(module, observations) if module else None
    fit = None if jointly else nearest.fit
    return Refit(model, fit, tuple(observations), before, after, tuple(notes), (*warnings, *own_warnings))


def _distance_from_stc(at: Conditions) -> float:
    return abs(math.log(at.irradiance / 1000)) + abs(at.temperature - 25) / 100


def _with_own_laws(model: Model | None) -> Module | None:
    """A paper's laws of light and heat have nothing to refit, so such a module takes ours."""
    module = model.single if isinstance(model, DoubleDiodeModule) else model
    if module is not None and not isinstance(module, Module):
        raise InputError(
            f"{getattr(module, 'name', module)!s:.80} is not a single module's model, so it cannot be refitted. "
            "Give a datasheet or a fitted module, or none."
        )
    if module is None or isinstance(module.translation, Translation):
        return module
    donor = fit_quietly(module.datasheet) if module.datasheet else Module.from_parameters(module.parameters)
    return replace(module, parameters=donor.parameters, translation=donor.translation)


def _observe(
    measurements: Sequence[Sweep | Matrix],
    cells: int | None,
    options: dict[str, Any],
    notes: list[str],
    warnings: list[str],
) -> list[Observation]:
    observations = []
    for number, measured in enumerate(measurements, 1):
        if isinstance(measured, Matrix):
            observations += Observation.of_matrix(measured)
            notes += measured.notes
            continue
        name = measured.name or f"sweep {number}"
        prefix = f"{name}: " * (len(measurements) > 1)
        irradiance = measured.irradiance or 1000.0
        temperature = 25.0 if measured.temperature is None else measured.temperature
        try:
            check_conditions(irradiance, temperature)
            if irradiance <= 2:
                raise InputError(
                    f"{irradiance:g} W/m2 is too dim to refit from. Give the irradiance in W/m2, not suns."
                )
            fit = fit_measured(replace(measured, cells=cells or measured.cells, temperature=temperature), **options)
        except InputError as error:
            raise InputError(f"{prefix}{error}") from None
        observations.append(Observation.of_sweep(name, irradiance, fit))
        notes += (prefix + note for note in (*measured.notes, *fit.notes))
        # What one of several sweeps leaves undetermined, the others may settle.
        doubts = fit.warnings[: -1 if fit.undetermined and prefix else None]
        warnings += (prefix + warning for warning in (*measured.warnings, *doubts))
    return observations


def _check_stated(
    measurements: Sequence[Sweep | Matrix], observations: Sequence[Observation], has_module: bool, notes: list[str]
) -> list[str]:
    """Warnings for conditions that had to be assumed. For a new model from one sweep, that is only a note."""
    sweeps = [measured for measured in measurements if isinstance(measured, Sweep)]
    currents = [seen.fit.curve.isc if seen.fit else seen.current[0] for seen in observations]
    no_light = [sweep for sweep in sweeps if sweep.irradiance is None]
    if no_light and max(currents) > _REPEATS * min(currents):
        raise InputError(
            f"{no_light[0].name or 'A sweep'} does not say its irradiance, and the measurements were not taken in the "
            "same light. Give -G once for each sweep, in their order, or refit one at a time."
        )
    assumed = ["1000 W/m2 (-G sets it)"] * bool(no_light)
    assumed += ["25 degC (-T sets it)"] * any(sweep.temperature is None for sweep in sweeps)
    if not assumed:
        return []
    text = f"Where a sweep does not say, it was taken to be at {' and '.join(assumed)}."
    if has_module or len(measurements) > 1:
        return [f"{text} If that is wrong, so is the model."]
    notes.append(text)
    return []


def _one_diode(seen: Observation) -> Parameters:
    """Five parameters at the observation's own conditions."""
    if seen.fit is None:
        (_, vmp, voc), (isc, imp, _) = seen.voltage.tolist(), seen.current.tolist()
        return fit_quietly(Datasheet(voc, isc, vmp, imp)).parameters
    return seen.fit.one_diode


def _typical(
    found: Parameters,
    seen: Observation,
    cells: int | None,
    technology: str | None,
    notes: list[str],
    warnings: list[str],
) -> Module:
    module = Module.from_parameters(found, *seen.conditions[:2], cells=cells, technology=technology)
    notes.append(f"With no module to start from, a typical one stood in: {module.technology}, {module.cells} cells.")
    warnings += module.warnings
    return module


def _leaves_shape_open(fit: SweepFit | None) -> bool:
    """As in dim light, where Rs hardly shows. A swarm's result, or one with two diodes, is kept as it was asked for."""
    if fit is None or (fit.method, fit.objective, len(fit.parameters)) != ("auto", "current", 5):
        return False
    return bool(_SHAPE_NAMES.intersection(fit.undetermined))


def _what_changed(observations: Sequence[Observation], laws: Translation, has_module: bool) -> str:
    heat, light = spans(observations)
    kept = "the module's own" if has_module else "typical"
    return (
        f"The answer to heat is {'fitted' if heat else kept} (Isc {laws.alpha_isc:+.3g} %/K, Voc {laws.beta_voc:+.3g} "
        f"%/K), and the answer to dim light is {'fitted' if light else kept}."
    )


def _doubts(old: Module | None, new: Module, observations: Sequence[Observation], after: Misses) -> list[str]:
    doubts = []
    if old is not None:
        isc, voc = new.curve().isc / old.curve().isc, new.curve().voc / old.curve().voc
        if not (0.7 < isc < 1.15 and 0.85 < voc < 1.08):
            doubts.append(
                f"At STC the refitted Isc is {isc:.0%} and Voc {voc:.0%} of the module's, which is more than ageing "
                "explains. Check the irradiance, the temperature, and that it is this module and only one."
            )
    if len(observations) > 1 and after.pmp_error > _POOR:
        worst = int(np.abs(after.pmp_errors).argmax())
        seen = observations[worst]
        doubts.append(
            f"No one module fits all the measurements: Pmp is off by {after.pmp_errors[worst]:+.1%} for {seen.name} at "
            f"{seen.conditions.irradiance:g} W/m2 and {seen.conditions.temperature:g} degC. Check those two for each."
        )
    return doubts
