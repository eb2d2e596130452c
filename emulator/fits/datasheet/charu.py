"""The methods `pso` and `harmony`: least squares on the datasheet's points, after Charu et al. (2024)."""

import numpy as np

from ...curves import Floats, Parameters
from ...datasheets.assumptions import traits_of
from ...datasheets.datasheet import Datasheet
from ...models.module import Module
from ...models.translation_papers import CharuTranslation
from ...optimisers import harmony_search, particle_swarm
from .exact import SHARPEST, softest_without_shunt
from .result import doubt_misfit, fitted_module


def objective(sheet: Datasheet, parameters: Parameters, as_printed: bool = False) -> Floats:
    """Equation 8 [A2] and, unless `as_printed`, the square of dP/dV at the MPP. The parameters may be arrays."""
    il, i0, rs, rsh, a = parameters

    def excess(volts: float, amps: float) -> Floats:
        junction = volts + amps * rs
        return np.asarray(il - i0 * np.expm1(junction / a) - junction / rsh - amps)

    cost = excess(0.0, sheet.isc) ** 2 + excess(sheet.voc, 0.0) ** 2 + excess(sheet.vmp, sheet.imp) ** 2
    if as_printed:
        return cost
    conductance = i0 / a * np.exp((sheet.vmp + sheet.imp * rs) / a) + 1 / rsh
    return np.asarray(cost + (sheet.imp - sheet.vmp * conductance / (1 + rs * conductance)) ** 2)


def _parameters(sheet: Datasheet, position: Floats) -> Parameters:
    """All five are searched, but IL and I0 as multiples of rough estimates: I0 itself spans many decades."""
    photo, diode, rs, shunt, a = position.T
    il = photo * sheet.isc * (1 + rs * shunt)
    return Parameters(il, diode * (il - sheet.voc * shunt) / np.expm1(sheet.voc / a), rs, 1 / shunt, a)


def _bounds(sheet: Datasheet, nnsvth: float) -> tuple[list[float], list[float]]:
    """The curve is concave, so its slopes at the ends lie beyond those of the chords to the MPP."""
    most_series = (sheet.voc - sheet.vmp) / sheet.imp
    most_shunt = min((sheet.isc - sheet.imp) / sheet.vmp, 0.98 * sheet.isc / sheet.voc)
    softest = min(1.7 * nnsvth, sheet.voc * softest_without_shunt(sheet.vmp / sheet.voc, sheet.imp / sheet.isc))
    softest = max(softest, 2 * SHARPEST * sheet.voc)
    sharpest = max(min(0.5 * softest, 0.15 * (sheet.voc - sheet.vmp)), SHARPEST * sheet.voc)
    return [0.98, 0.95, 0.0, 1e-4 * most_shunt, sharpest], [1.02, 1.05, most_series, most_shunt, softest]


def fit_charu(sheet: Datasheet, method: str, seed: int, as_printed: bool) -> Module:
    traits = traits_of(sheet)

    def cost(positions: Floats) -> Floats:
        return objective(sheet, _parameters(sheet, positions), as_printed)

    low, high = _bounds(sheet, traits.nnsvth)
    if method == "pso":
        found = particle_swarm(cost, low, high, particles=100, seed=seed)
    else:
        found = harmony_search(cost, low, high, bandwidth=(0.1, 1e-5), seed=seed)
    stc = Parameters(*map(float, _parameters(sheet, found.best)))
    notes = [f"The method {method} follows its paper away from STC: it uses no gamma_pmp, NOCT row or low_light."]
    translation = CharuTranslation(traits.alpha_isc, traits.beta_voc)
    history = found.history.tolist()
    return fitted_module(sheet, traits, stc, translation, method, notes, doubt_misfit(sheet, stc), history)
