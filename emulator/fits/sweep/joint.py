"""One module through measurements at many conditions.

It is least squares with the old module as a weak prior, so that whatever the measurements leave open stays as it was.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...curves import Floats, Parameters
from ...models.translation import Translation
from ...models.translation_trimmed import untrimmed
from ...models.translation_tuning import open_circuit_voltage
from .descent import descend
from .equation import Bounds
from .observations import Misfit, Observation


class _Range(NamedTuple):
    spread: float  # how far from the old value is unsurprising
    low: float
    high: float


# At STC, in units of the old Isc and Voc: log IL, log Voc without the shunt, Rs, 1/Rsh, and Voc/nNsVth.
_SHAPE = (_Range(1.0, -20, 20), _Range(1.0, -10, 10), _Range(0.2, 0, 10), _Range(0.1, 1e-7, 10), _Range(5.0, 0.5, 300))
_HEAT = {
    "alpha_isc": _Range(0.05, -0.5, 0.5),
    "beta_voc": _Range(0.1, -0.75, 0.0),
    "ideality_exponent": _Range(2.0, -8, 10),
    "series_exponent": _Range(3.0, -8, 10),
}
_LIGHT = {
    "voc_slope": _Range(0.02, 0.01, 0.3),
    "current_exponent": _Range(0.02, 0.8, 1.2),
    "shunt_exponent": _Range(0.4, 0.0, 1.5),
    "dim_leak": _Range(0.05, 0.0, 1.0),
    "dim_ideality": _Range(0.4, 0.3, 4.0),
}
_UNSEEN_RS = 0.04  # the spread of Rs where no sweep is bright enough to show it
_ENTANGLED = 0.2  # of the spreads for heat, where its effect cannot be told from that of light
_LEAST_HEAT_SPAN = 10.0  # K
_LEAST_LIGHT_RATIO = 1.4
_STEP = 1e-6  # of a spread, for derivatives


def spans(observations: Sequence[Observation]) -> tuple[bool, bool]:
    """Whether they differ enough in temperature, and in irradiance, to show how the module answers to it."""
    light, heat = zip(*(seen.conditions[:2] for seen in observations), strict=True)
    return max(heat) - min(heat) >= _LEAST_HEAT_SPAN, max(light) / min(light) >= _LEAST_LIGHT_RATIO


def _go_together(observations: Sequence[Observation]) -> bool:
    """As on one day outdoors, where the brighter sweeps are also the hotter ones."""
    light, heat = np.transpose([seen.conditions[:2] for seen in observations])
    return bool(abs(np.corrcoef(light, heat)[0, 1]) > 0.95)


def fit_jointly(
    stc: Parameters, translation: Translation, observations: Sequence[Observation], start: Parameters
) -> tuple[Parameters, Translation]:
    """New parameters at STC and a new translation. `start` is where the search begins, and gives the module's size."""
    heat, light = spans(observations)
    if light:  # the measurements take over from a datasheet's points
        translation = untrimmed(translation)
    laws = (_HEAT if heat else {}) | (_LIGHT if light else {})
    spread, low, high = np.array([*_SHAPE, *laws.values()]).T
    if all(seen.too_dim for seen in observations):
        spread[2] = _UNSEEN_RS
    if heat and light and _go_together(observations):
        spread[len(_SHAPE) : len(_SHAPE) + len(_HEAT)] *= _ENTANGLED
    amps, volts = start.photocurrent, open_circuit_voltage(start)
    conditions = [(seen.conditions.irradiance / 1000, seen.conditions.temperature) for seen in observations]
    misfits = [Misfit(seen, alone=len(observations) == 1) for seen in observations]

    def coordinates(parameters: Parameters) -> Floats:
        il, i0, rs, rsh, a = parameters
        unshunted_voc = a * math.log1p(il / i0)
        shape = [math.log(il / amps), math.log(unshunted_voc / volts), rs * amps / volts, volts / (rsh * amps)]
        return np.array([*shape, unshunted_voc / a, *(getattr(translation, name) for name in laws)])

    def module(x: Floats) -> tuple[Parameters, Translation]:
        log_il, log_voc, rs, shunt, steepness, *values = x.tolist()
        il, a = amps * math.exp(log_il), volts * math.exp(log_voc) / steepness
        parameters = Parameters(il, il / math.expm1(steepness), rs * volts / amps, volts / (shunt * amps), a)
        return parameters, replace(translation, **dict(zip(laws, values, strict=True)))

    prior = coordinates(stc)

    def errors(x: Floats) -> Floats:
        parameters, laws_now = module(x)
        voc = open_circuit_voltage(parameters)
        lit = (laws_now.apply(parameters, voc, suns, celsius) for suns, celsius in conditions)
        return np.concatenate([*(misfit(at) for misfit, at in zip(misfits, lit, strict=True)), (x - prior) / spread])

    def jacobian(x: Floats, error: Floats) -> Floats:
        return np.array([(errors(x + step) - error) / step.sum() for step in np.diag(_STEP * spread)])

    return module(descend(errors, jacobian, coordinates(start), Bounds(low, high), tolerance=1e-7, max_steps=100)[0])
