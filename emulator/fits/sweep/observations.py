"""A module as it was measured at one irradiance and temperature: a whole sweep, or a matrix's key points."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...curves import Curve, Floats, Parameters
from ...curves.diode import current_at, key_points
from ...interfaces import Conditions, Model
from ...matrix import Matrix
from .result import SweepFit

# Of Voc, Isc, Vmp, Imp and Pmp. The peak is flat, so its place is measured less well than its height.
_KEY_POINT_ERRORS = np.array([0.002, 0.005, 0.008, 0.008, 0.002])
# Between sweeps it is the sensors of light and heat that disagree, and more points do not average that out.
_SWEEP_ERROR, _POINTS_WORTH = 0.002, 20
_MOST_POINTS = 400
_DOUBTFUL = 0.005  # standard error of Pmp at STC


@dataclass(frozen=True, eq=False)
class Observation:
    name: str
    conditions: Conditions
    voltage: Floats  # V; of a matrix's row: 0, Vmp and Voc
    current: Floats  # A
    pmp: float  # W
    fit: SweepFit | None = None  # of this sweep by itself

    @property
    def too_dim(self) -> bool:
        """Whether Rs shows too little in this sweep to give the power in full sun."""
        if self.fit is None or self.conditions.irradiance >= 1000:
            return False
        more_current = self.fit.curve.imp * (1000 / self.conditions.irradiance - 1)
        return self.fit.standard_errors["resistance_series"] * more_current > _DOUBTFUL * self.fit.curve.vmp

    @classmethod
    def of_sweep(cls, name: str, irradiance: float, fit: SweepFit) -> "Observation":
        volts, amps = fit.voltage[fit.used], fit.current[fit.used]
        pmp = float((volts * amps).max()) if fit.steps else fit.curve.pmp  # the highest noisy point is too high
        return cls(name, Conditions(irradiance, fit.temperature), volts, amps, pmp, fit)

    @classmethod
    def of_matrix(cls, matrix: Matrix) -> list["Observation"]:
        rows = np.transpose([matrix.irradiance, matrix.temperature, matrix.isc, matrix.voc, matrix.imp, matrix.vmp])
        return [
            cls(matrix.name, Conditions(g, t), np.array([0.0, vmp, voc]), np.array([isc, imp, 0.0]), vmp * imp)
            for g, t, isc, voc, imp, vmp in rows.tolist()
        ]


class Misfit:
    """How far five parameters are from an observation, in standard deviations of its measurement."""

    def __init__(self, seen: Observation, alone: bool) -> None:
        self._is_sweep = seen.fit is not None
        if seen.fit is None:
            self._key_points = np.array([seen.voltage[2], seen.current[0], seen.voltage[1], seen.current[1], seen.pmp])
            return
        chosen = np.argsort(seen.voltage)[np.linspace(0, len(seen.voltage) - 1, _MOST_POINTS).astype(int)]
        self._volts, self._amps = seen.voltage[np.unique(chosen)], seen.current[np.unique(chosen)]
        curve, count = seen.fit.curve, len(self._volts)
        if alone:
            self._weights = np.full(count, 1 / max(seen.fit.rmse_current, 1e-7 * curve.isc))
            return
        # Square to the curve, or a kelvin's error in Voc would outweigh everything else.
        step = 1e-4 * curve.voc
        slope = (curve.current(self._volts + step) - curve.current(self._volts)) / (1e-4 * curve.isc)
        error = max(seen.fit.rmse_current, _SWEEP_ERROR * curve.isc)
        self._weights = math.sqrt(min(_POINTS_WORTH / count, 1.0)) / (error * np.hypot(1, slope))

    def __call__(self, parameters: Parameters) -> Floats:
        if self._is_sweep:
            return np.asarray((current_at(self._volts, *parameters) - self._amps) * self._weights)
        voc, isc, vmp, imp = key_points(parameters)
        return np.asarray((np.array([voc, isc, vmp, imp, vmp * imp]) / self._key_points - 1) / _KEY_POINT_ERRORS)


class Misses(NamedTuple):
    """A model against its observations."""

    rmse: float  # A, of the current at each measured voltage
    pmp_error: float  # RMS, as a fraction
    rmses: tuple[float, ...]  # for each observation
    pmp_errors: tuple[float, ...]  # model over measurement, less 1
    curves: tuple[Curve, ...]  # the model's


def misses(curves: Sequence[Curve], observations: Sequence[Observation]) -> Misses:
    pairs = list(zip(curves, observations, strict=True))
    squares = [(curve.current(seen.voltage) - seen.current) ** 2 for curve, seen in pairs]
    pmp_errors = [curve.pmp / seen.pmp - 1 for curve, seen in pairs]
    return Misses(
        math.sqrt(np.concatenate(squares).mean()),
        math.sqrt(np.square(pmp_errors).mean()),
        tuple(math.sqrt(square.mean()) for square in squares),
        tuple(pmp_errors),
        tuple(curves),
    )


def model_misses(model: Model, observations: Sequence[Observation]) -> Misses:
    return misses([model.curve_at(seen.conditions) for seen in observations], observations)
