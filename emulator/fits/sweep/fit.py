"""Fit a diode model to one sweep."""

import math
import numbers
from collections.abc import Sequence
from typing import Any
from warnings import warn

import numpy as np
from numpy.typing import ArrayLike

from ...curves import DiodeCurve, Floats, Parameters
from ...curves.double_diode import DoubleDiodeCurve
from ...errors import InputError, PvemuWarning
from ...sweeps.sweep import Sweep
from .defects import find_outliers, find_steps
from .equation import errors, to_parameters
from .findings import outlier_warning, shape_warnings
from .points import Points, as_arrays, scaled_points
from .result import SweepFit
from .search import Solution, search_one_diode, search_two_diodes, split_diode
from .swarm import SWARMS, search_by_swarm
from .uncertainty import standard_errors, undetermined, undetermined_warning

OBJECTIVES = ("current", "residual")
MODELS = ("single", "double")
METHODS = ("auto", *SWARMS)

_VOC_PER_CELL = 0.62  # V, crystalline silicon
_FAR = 0.4  # of Voc in reverse, or of Isc past open circuit
_HARMLESS = 0.003  # of Isc, the RMS error that far points may add where the device delivers power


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
    Outliers are named, and fitted like any point unless `drop_outliers`. Points far into reverse bias or past open
    circuit are left out if they spoil the fit where the device delivers power, unless `all_points`.
    """
    _check_choice("objective", objective, OBJECTIVES)
    _check_choice("model", model, MODELS)
    _check_choice("method", method, METHODS)
    volts, amps = as_arrays(voltage, current)
    points, notes = scaled_points(volts, amps)
    amps[points.index] = points.i * points.amps
    cells, temperature = _device(cells, temperature, points, notes)

    best = search_one_diode(points, objective)
    if not all_points:
        points, best = _without_far_points(points, best, objective, notes)
    stray = find_outliers(points, best.x)
    outliers = tuple(sorted(points.index[stray].tolist()))
    sound = points.where(~stray)
    warnings = [outlier_warning(outliers, volts, amps, drop_outliers)] if outliers else []
    if outliers and drop_outliers:
        points, best = sound, search_one_diode(sound, objective)
    single = best if method == "auto" else search_by_swarm(points, objective, method, seed)
    best = single if model == "single" else _with_second_diode(points, single, objective, method, seed)

    parameters = to_parameters(best.x, points)
    curve = DiodeCurve(parameters) if isinstance(parameters, Parameters) else DoubleDiodeCurve(parameters)
    rmse = {name: _rms(errors(best.x, points, name)) * points.amps for name in OBJECTIVES}
    spread = standard_errors(best.x, points, objective, parameters)
    steps = find_steps(sound)
    warnings += shape_warnings(sound, curve, steps)
    if loose := undetermined(parameters, spread):
        warnings.append(undetermined_warning(loose))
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


def fit_measured(sweep: Sweep, **options: Any) -> SweepFit:
    """`fit_sweep` without the clipped points, and with the cells and temperature that the sweep carries."""
    amps = sweep.current if sweep.clipped is None else np.where(sweep.clipped, np.nan, sweep.current)
    return fit_sweep(sweep.voltage, amps, sweep.cells, sweep.temperature, **options)


def _check_choice(what: str, value: str, choices: Sequence[str]) -> None:
    if value not in choices:
        raise InputError(f"There is no {what} {value!r} for a sweep: choose from {', '.join(choices)}.")


def _rms(values: Floats) -> float:
    return math.sqrt(values @ values / len(values))


def _device(cells: int | None, temperature: float | None, points: Points, notes: list[str]) -> tuple[int, float]:
    if cells is None:
        cells = max(1, round(points.volts / _VOC_PER_CELL))
        notes.append(f"No cell count was given: assumed {cells} in series, at about {_VOC_PER_CELL} V each.")
    elif not isinstance(cells, numbers.Real) or not 1 <= cells < 1e6 or cells != int(cells):
        raise InputError(f"The number of cells in series must be a whole number from 1 up, not {cells!r}.")
    if temperature is None:
        temperature = 25.0
        notes.append("No cell temperature was given: assumed 25 degC.")
    elif not isinstance(temperature, numbers.Real) or not -200 <= temperature <= 200:
        raise InputError(f"The cell temperature must be from -200 to 200 degC (not kelvin), not {temperature!r}.")
    return int(cells), float(temperature)


def _without_far_points(points: Points, best: Solution, objective: str, notes: list[str]) -> tuple[Points, Solution]:
    """Breakdown and heating are not in the model, and currents of many times Isc would outweigh all the rest."""
    far = (points.v < -_FAR) | ((points.v > 1) & (points.i < -_FAR))
    near = points.where(~far)
    if not far.any() or len(np.unique(near.v)) < 8:
        return points, best
    delivering = near.where((near.v >= 0) & (near.v <= 1))
    alone = search_one_diode(near, objective)
    with_far, without = (_rms(errors(fit.x, delivering, "current")) for fit in (best, alone))
    if with_far**2 - without**2 < _HARMLESS**2:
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
