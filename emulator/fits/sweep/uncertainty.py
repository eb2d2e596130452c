"""How well a sweep determines each parameter."""

import math
from collections.abc import Mapping

import numpy as np

from ...curves import DiodeCurve, Floats, Parameters
from ...curves.double_diode import DoubleDiodeParameters
from ...errors import InputError
from .equation import CONDUCTANCE, IL, LEVEL, RS, derivatives, errors, to_parameters
from .points import Points

_UNDETERMINED = 0.5  # of the value: two standard errors then reach zero
_HANDFUL = 12  # points
_AT_THE_PEAK = 0.05  # of Pmp
_WHAT_HELPS = {
    "photocurrent": "points near short circuit",
    "resistance_series": "more points near and past open circuit",
    "resistance_shunt": "more points, or less noise, well below the knee",
}


def standard_errors(
    x: Floats, points: Points, objective: str, parameters: Parameters | DoubleDiodeParameters
) -> dict[str, float]:
    """One standard error for each parameter, in its own unit; infinite where the points say nothing.

    Voltage noise makes the steep part of a sweep noisier than the flat part, so each point counts with its own
    residual (the HC2 sandwich estimate). That is erratic on few points, so the classical estimate is its floor.
    """
    if len(points) <= len(x):
        return dict.fromkeys(parameters._fields, math.inf)
    error = errors(x, points, objective)
    rows = derivatives(x, points, objective, error)[0]
    scale = np.linalg.norm(rows, axis=1) + 1e-30
    left, singular, right = np.linalg.svd(rows.T / scale, full_matrices=False)
    influence = (right.T / np.maximum(singular, 1e-15) / scale[:, None]) @ left.T  # of each point on each coordinate

    gradient = np.zeros((len(x), len(x)))  # of each parameter by each coordinate
    gradient[0, IL] = points.amps
    gradient[2, RS] = points.volts / points.amps
    gradient[3, CONDUCTANCE] = -parameters[3] / x[CONDUCTANCE]
    for level, (saturation, thermal) in zip(range(LEVEL, len(x), 2), ((1, 4), (5, 6)), strict=False):
        gradient[saturation, level : level + 2] = parameters[saturation], -parameters[saturation]
        gradient[thermal, level + 1] = -parameters[thermal] / x[level + 1]
    squares = (gradient @ influence) ** 2
    classical = squares.sum(axis=1) * (error @ error) / (len(points) - len(x))
    sandwich = squares @ (error**2 / np.maximum(1 - (left**2).sum(axis=1), 1e-6))
    return dict(zip(parameters._fields, np.sqrt(np.maximum(classical, sandwich)).tolist(), strict=True))


def undetermined(parameters: Parameters | DoubleDiodeParameters, spread: Mapping[str, float]) -> tuple[str, ...]:
    """The parameters that cannot be told from zero (or, for the shunt, from infinity)."""
    # A saturation current is known on a log scale only, so it gets the room of a factor of e squared.
    return tuple(
        name
        for name, value in parameters._asdict().items()
        if spread[name] > value * (2.0 if name.startswith("saturation") else _UNDETERMINED)
    )


def check_determines_something(x: Floats, points: Points, objective: str) -> None:
    """Refuses a single-diode fit that determines no parameter.

    A handful of points rarely determines any, and may still show the curve: it passes if it holds the fitted peak.
    """
    parameters = Parameters(*to_parameters(x, points)[:5])
    if len(undetermined(parameters, standard_errors(x, points, objective, parameters))) < len(parameters):
        return
    fitted, measured = DiodeCurve(parameters).pmp, float(np.max(points.v * points.i)) * points.volts * points.amps
    if len(points) > _HANDFUL or abs(measured / fitted - 1) > _AT_THE_PEAK:
        raise InputError(
            f"The sweep determines none of the five parameters: its best point gives {measured:.4g} W, and very "
            "different curves fit about as well. Sweep again from 0 V to Voc, with more points around the knee. "
            "--model measured emulates the points as they are."
        )


def undetermined_warning(names: tuple[str, ...]) -> str:
    helps = _WHAT_HELPS.get(names[0]) if len(names) == 1 else None
    return (
        f"This sweep does not determine {', '.join(names)}: quite different values fit about as well, so do not "
        f"rely on {'that figure' if len(names) == 1 else 'those figures'}, nor on the curve far from the points."
        + (f" It would take {helps}." if helps else "")
    )
