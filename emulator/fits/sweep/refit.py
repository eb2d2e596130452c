"""Bring a module's model into line with what was measured."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Unpack
from warnings import warn

from ...curves import Parameters
from ...curves.double_diode import DoubleDiodeParameters
from ...datasheets.datasheet import Datasheet
from ...errors import InputError, PvemuWarning
from ...interfaces import Conditions, Model
from ...matrix import Matrix
from ...models.double_diode import DoubleDiodeModule
from ...models.module import Module, check_conditions
from ...models.translation import Translation
from ...models.translation_tuning import parameters_at_stc
from ...sweep import Sweep
from ..datasheet import fit_quietly
from .fit import FitOptions, fit_measured
from .joint import fit_jointly
from .observations import Misses, Observation, model_misses
from .refit_remarks import check_stated, doubts_about, what_changed
from .result import SweepFit
from .uncertainty import undetermined_warning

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
    **options: Unpack[FitOptions],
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
            raise InputError(
                f"--{name} {options.get(name)} is for one sweep: leave it out, or give one sweep at a time."
            )
    notes: list[str] = []
    warnings: list[str] = []
    if base and (technology or cells not in (None, base.cells)):
        notes.append(f"The module's own cells and technology count: {base.cells} in series, {base.technology}.")
    observations = _observe(measurements, base.cells if base else cells, options, notes, warnings)
    own_warnings = check_stated(measurements, observations)

    nearest = min(observations, key=lambda seen: _distance_from_stc(seen.conditions))
    if nearest.fit and not technology:
        cells = nearest.fit.cells
    cells = cells or next((sweep.cells for sweep in measurements if isinstance(sweep, Sweep) and sweep.cells), None)
    found = _one_diode(nearest)
    old = base or _typical(found, nearest, cells, technology, notes, own_warnings)
    stc, translation, exact = _carried_to_stc(old, found, nearest, observations, base is not None)
    if not (exact or several):
        notes.append("What the sweep leaves open was kept near the module's own values.")
    notes.append(what_changed(observations, translation, base is not None))

    name = old.name if base is None or old.name.endswith("(refitted)") else f"{old.name} (refitted)"
    new = replace(old, parameters=stc, translation=translation, name=name, method="refit", notes=(), warnings=())
    model: Module | DoubleDiodeModule = new
    if nearest.fit and isinstance(nearest.fit.parameters, DoubleDiodeParameters):
        model = DoubleDiodeModule(nearest.fit.parameters, nearest.conditions, new)
    after = model_misses(model, observations)
    own_warnings += doubts_about(base, new, observations, after)
    for warning in own_warnings:
        warn(warning, PvemuWarning, stacklevel=2)
    before = model_misses(module, observations) if module else None
    fit = nearest.fit if exact else None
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
    options: FitOptions,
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
        settled = undetermined_warning(fit.undetermined) if fit.undetermined and prefix else None
        doubts = [warning for warning in fit.warnings if warning != settled]
        warnings += (prefix + warning for warning in (*measured.warnings, *doubts))
    return observations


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
    module = Module.from_parameters(found, *seen.conditions[:2], name=seen.name, cells=cells, technology=technology)
    notes.append(f"With no module to start from, a typical one stood in: {module.technology}, {module.cells} cells.")
    warnings += module.warnings
    return module


def _carried_to_stc(
    old: Module, found: Parameters, nearest: Observation, observations: Sequence[Observation], has_module: bool
) -> tuple[Parameters, Translation, bool]:
    """The new module's parameters and laws, and whether they keep exactly what was found in one sweep."""
    laws, fit, at = old.translation, nearest.fit, nearest.conditions
    assert isinstance(laws, Translation)
    alone = fit is not None and len(observations) == 1
    # A swarm's result, or one with two diodes, is kept as it was asked for.
    may_give = fit is None or (fit.method, fit.objective, len(fit.parameters)) == ("auto", "current", 5)
    must_be_exact = alone and not (has_module and may_give)
    try:
        stc = parameters_at_stc(laws, found, at.irradiance / 1000, at.temperature)
    except InputError:
        if must_be_exact:
            raise
        return *fit_jointly(old.parameters, laws, observations, old.parameters), False
    shape_open = nearest.too_dim or (fit and _SHAPE_NAMES.intersection(fit.undetermined))
    if must_be_exact or (alone and not shape_open):
        return stc, laws, True
    return *fit_jointly(old.parameters, laws, observations, stc), False
