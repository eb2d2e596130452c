"""Fit a diode model to one sweep."""

import math
import numbers
from collections.abc import Sequence
from typing import TypedDict, Unpack
from warnings import warn

import numpy as np
from numpy.typing import ArrayLike

from ...curves import DiodeCurve, Floats, Parameters
from ...curves.double_diode import DoubleDiodeCurve
from ...datasheets.technology import TECHNOLOGIES
from ...errors import InputError, PvemuWarning
from ...sweep import Sweep
from .defects import find_outliers, find_steps
from .equation import errors, to_parameters
from .findings import outlier_warning, shape_warnings
from .points import Points, as_arrays, noise_level, scaled_points
from .result import SweepFit
from .search import Solution, search_one_diode, search_two_diodes, split_diode
from .swarm import SWARMS, search_by_swarm
from .uncertainty import check_determines_something, standard_errors, undetermined, undetermined_warning

OBJECTIVES = ("current", "residual")
MODELS = ("single", "double")
METHODS = ("auto", *SWARMS)

_SILICON = TECHNOLOGIES["c-si"]
_HALF_CUT = 0.6  # of a silicon cell's Voc
_FAR = 0.4  # of Voc in reverse, or of Isc past open circuit
_MOST_PULL = 0.03  # of Pmp: outliers that move it further are left out unasked
_CHANCE = 11.0  # five parameters gain more than this chi-square from noise one time in twenty
_HARMLESS = 0.003  # of Isc, the RMS error that far points may add where the device delivers power


class FitOptions(TypedDict, total=False):
    """The choices of `fit_sweep`, for callers that pass them on."""

    objective: str
    model: str
    method: str
    seed: int
    drop_outliers: bool
    all_points: bool


def fit_sweep(
    voltage: ArrayLike,
    current: ArrayLike,
    cells: int | None = None,
    temperature: float | None = None,
    objective: str = "current",
    *,
    model: str = "single",
    method: str = "auto",
    seed: int = 0,
    drop_outliers: bool = False,
    all_points: bool = False,
) -> SweepFit:
    """The diode model with the lowest RMSE on a sweep [V, A], in any order and at any scale, with no guess needed.

    `cells` (in series) and `temperature` [degC] do not change the curve; they turn nNsVth into an ideality factor.
    `objective` is "current" (the error of the predicted current) or "residual" (of the equation, as in most papers).
    `model` is "single" or "double" (diode). `method` is "auto", or the seeded swarm "pso" or "iob-pso".
    Outliers are named, and left out if `drop_outliers`. Unless `all_points`, they are also left out where they move
    Pmp by over 3 %, and so are points far into reverse bias or past open circuit that spoil the fit between.
    """
    _check_choice("objective", objective, OBJECTIVES)
    _check_choice("model", model, MODELS)
    _check_choice("method", method, METHODS)
    if drop_outliers and all_points:
        raise InputError("--drop-outliers and --all-points contradict each other: give one.")
    volts, amps = as_arrays(voltage, current)
    points, notes = scaled_points(volts, amps)
    amps[points.index] = points.i * points.amps
    _check_device(cells, temperature)

    best = search_one_diode(points, objective)
    if not all_points:
        points, best = _without_far_points(points, best, objective, notes)
    if not best.rms <= np.abs(points.i).max():
        raise InputError("No diode's curve comes near these points. Check which column is which, and their units.")
    stray = find_outliers(points, best.x)
    outliers = tuple(sorted(points.index[stray].tolist()))
    sound = points.where(~stray)
    warnings = []
    if outliers:
        clean = search_one_diode(sound, objective)
        pull = _curve(best, points).pmp / _curve(clean, points).pmp - 1
        dropped = drop_outliers or (abs(pull) > _MOST_PULL and not all_points)
        warnings.append(outlier_warning(outliers, volts, amps, pull, dropped))
        if dropped:
            points, best = sound, clean
    check_determines_something(best.x, points, objective)
    single = best if method == "auto" else search_by_swarm(points, objective, method, seed)
    best = single if model == "single" else _with_second_diode(points, single, objective, method, seed)

    curve = _curve(best, points)
    parameters = curve.parameters
    rmse = {name: _rms(errors(best.x, points, name)) * points.amps for name in OBJECTIVES}
    spread = standard_errors(best.x, points, objective, parameters)
    steps = find_steps(sound)
    warnings += shape_warnings(sound, curve, steps)
    if loose := undetermined(parameters, spread):
        warnings.append(undetermined_warning(loose))
    cells, temperature = _device(cells, temperature, curve.voc, notes, warnings)
    for warning in warnings:
        warn(warning, PvemuWarning, stacklevel=2)
    used = np.zeros(len(volts), dtype=bool)
    used[points.index] = True
    return SweepFit(
        parameters=parameters,
        rmse=rmse[objective],
        objective=objective,
        method=method,
        curve=curve,
        rmse_current=rmse["current"],
        rmse_residual=rmse["residual"],
        standard_errors=spread,
        undetermined=loose,
        outliers=outliers,
        steps=steps,
        cells=cells,
        temperature=temperature,
        notes=tuple(notes),
        warnings=tuple(warnings),
        one_diode=Parameters(*to_parameters(single.x, points)[:5]),
        voltage=volts,
        current=amps,
        used=used,
        history=tuple(value * points.amps for value in best.history),
    )


def fit_measured(sweep: Sweep, **options: Unpack[FitOptions]) -> SweepFit:
    """`fit_sweep` without the clipped points, and with the cells and temperature that the sweep carries."""
    amps = sweep.current if sweep.clipped is None else np.where(sweep.clipped, np.nan, sweep.current)
    return fit_sweep(sweep.voltage, amps, sweep.cells, sweep.temperature, **options)


def _check_choice(what: str, value: str, choices: Sequence[str]) -> None:
    if value not in choices:
        raise InputError(f"There is no {what} {value!r} for a sweep: choose from {', '.join(choices)}.")


def _curve(solution: Solution, points: Points) -> DiodeCurve | DoubleDiodeCurve:
    parameters = to_parameters(solution.x, points)
    return DiodeCurve(parameters) if isinstance(parameters, Parameters) else DoubleDiodeCurve(parameters)


def _rms(values: Floats) -> float:
    return math.sqrt(values @ values / len(values))


def _check_device(cells: int | None, temperature: float | None) -> None:
    if cells is not None and not (isinstance(cells, numbers.Real) and 1 <= cells < 1e6 and cells == int(cells)):
        raise InputError(f"The number of cells in series must be a whole number from 1 up, not {cells!r}.")
    if temperature is not None and not (isinstance(temperature, numbers.Real) and -200 <= temperature <= 200):
        raise InputError(f"The cell temperature must be from -200 to 200 degC (not kelvin), not {temperature!r}.")


def _device(
    cells: int | None, temperature: float | None, voc: float, notes: list[str], warnings: list[str]
) -> tuple[int, float]:
    if temperature is None:
        temperature = 25.0
        notes.append("No cell temperature was given: assumed 25 degC.")
    silicon = _SILICON.cell_voc[1] * (1 + 0.01 * _SILICON.beta_voc * (temperature - 25))
    if cells is None:
        cells = max(1, round(voc / silicon))
        notes.append(f"No cell count was given: assumed {cells} in series, as silicon gives {silicon:.2f} V each.")
    elif cells > 1 and voc / cells < _HALF_CUT * silicon:
        warnings.append(
            f"Voc over {cells} cells is only {voc / cells:.2g} V each, so the ideality factor is doubtful. Count the "
            "cells in series: in a half-cut module, half of those printed."
        )
    return int(cells), float(temperature)


def _without_far_points(points: Points, best: Solution, objective: str, notes: list[str]) -> tuple[Points, Solution]:
    """Breakdown and heating are not in the model, and currents of many times Isc would outweigh all the rest."""
    far = (points.v < -_FAR) | ((points.v > 1) & (points.i < -_FAR))
    near = points.where(~far)
    if not far.any() or len(np.unique(near.v)) < 8:
        return points, best
    delivering = near.where((near.v >= 0) & (near.v <= 1))
    alone = search_one_diode(near, objective)
    error = errors(alone.x, delivering, "current")
    with_far, without = _rms(errors(best.x, delivering, "current")), _rms(error)
    if with_far**2 - without**2 < _HARMLESS**2 + _CHANCE * noise_level(error) ** 2 / len(error):
        return points, best
    notes.append(
        f"Left out {far.sum()} of {len(points)} points, far into reverse bias or past open circuit: they raised the "
        f"RMS error where the device delivers power from {without:.2%} to {with_far:.2%} of Isc. "
        "--all-points keeps them."
    )
    return near, alone


def _with_second_diode(points: Points, single: Solution, objective: str, method: str, seed: int) -> Solution:
    """The steeper diode comes first. Where a second one gains nothing, the two are halves of the single one."""
    if method == "auto":
        double = search_two_diodes(points, objective, single.x)
    else:
        double = search_by_swarm(points, objective, method, seed, second_diode_for=single.x)
    if double.rms >= single.rms * (1 - 1e-9):
        return Solution(split_diode(single.x), single.history)
    return double if double.x[4] >= double.x[6] else double._replace(x=double.x[[0, 1, 2, 5, 6, 3, 4]])
