"""The diode equation in the coordinates that the fits search, with its derivatives.

In units of about Voc and Isc, x = (IL, Rs, 1/Rsh, d, b) for one diode, and a second diode adds its own (d, b).
A diode takes exp(d + b*(Vj - 1)) - exp(d - b): b is 1/nNsVth and d the log of its current near open circuit.
I0 and nNsVth lie along a long curved valley, whereas d is near 0 for any b, so a search here takes few steps.
"""

from typing import NamedTuple

import numpy as np

from ...curves import Floats, Parameters
from ...curves.diode import current_at
from ...curves.double_diode import DoubleDiodeParameters, double_current_at
from .points import Points

IL, RS, CONDUCTANCE, LEVEL, STEEPNESS = range(5)
_MAX_EXPONENT = 150.0  # sums of squares of exp() of it stay finite
_MAX_ERROR = 1e30  # likewise


class Bounds(NamedTuple):
    low: Floats
    high: Floats


# Far wider than any device: they only keep the parameters finite, and the resistances from going negative.
ONE_DIODE = Bounds(np.array([1e-3, 0.0, 1e-7, -40.0, 0.5]), np.array([1e3, 1e2, 1e3, 10.0, 200.0]))


def _natural(x: Floats) -> list[Floats]:
    """In the order of `Parameters` or `DoubleDiodeParameters`, still in scaled units."""
    values = [x[IL], np.exp(x[LEVEL] - x[STEEPNESS]), x[RS], 1 / x[CONDUCTANCE], 1 / x[STEEPNESS]]
    return values if len(x) == 5 else [*values, np.exp(x[5] - x[6]), 1 / x[6]]


def to_parameters(x: Floats, points: Points) -> Parameters | DoubleDiodeParameters:
    volts, amps = points.volts, points.amps
    units = (amps, amps, volts / amps, volts / amps, volts, amps, volts)
    values = [float(value * unit) for value, unit in zip(_natural(x), units, strict=False)]
    return Parameters(*values) if len(x) == 5 else DoubleDiodeParameters(*values)


def model_current(x: Floats, v: Floats) -> Floats:
    return current_at(v, *_natural(x)) if len(x) == 5 else double_current_at(v, *_natural(x))


def errors(x: Floats, points: Points, objective: str) -> Floats:
    """Model minus measurement at each point. Each coordinate of x may be a column, for many candidates at once."""
    if objective == "current":
        return np.maximum(model_current(x, points.v) - points.i, -_MAX_ERROR)
    vj = points.v + points.i * x[RS]
    balance = x[IL] - x[CONDUCTANCE] * vj - points.i
    for d, b in zip(x[LEVEL::2], x[STEEPNESS::2], strict=True):
        balance = balance - np.exp(np.minimum(d + b * (vj - 1), _MAX_EXPONENT)) + np.exp(d - b)
    return np.asarray(balance)


def derivatives(x: Floats, points: Points, objective: str, error: Floats) -> tuple[Floats, Floats]:
    """Of `errors`, whose value at x is given: by each coordinate (one row each), and by the voltage."""
    i = points.i + error if objective == "current" else points.i
    vj = points.v + i * x[RS]
    rows = np.empty((len(x), len(i)))
    fall = np.full(len(i), x[CONDUCTANCE])  # -dI/dVj
    for row in range(LEVEL, len(x), 2):
        d, b = x[row], x[row + 1]
        forward, saturation = np.exp(np.minimum(d + b * (vj - 1), _MAX_EXPONENT)), np.exp(d - b)
        rows[row] = saturation - forward
        rows[row + 1] = forward * (1 - vj) - saturation
        fall += b * forward
    rows[IL], rows[RS], rows[CONDUCTANCE] = 1.0, -fall * i, -vj
    if objective == "current":  # the current is on both sides of the equation
        feedback = 1 + x[RS] * fall
        return rows / feedback, -fall / feedback
    return rows, -fall
