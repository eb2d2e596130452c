"""The default method: exact at STC, with the datasheet's coefficients and its technology's behaviour in dim light."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...constants import THERMAL_VOLTAGE
from ...curves import Parameters
from ...datasheets.assumptions import Traits, traits_of
from ...datasheets.datasheet import Datasheet
from ...datasheets.technology import RECENT_LOW_LIGHT
from ...errors import InputError
from ...models.module import Module
from ...models.translation import Translation
from ...models.translation_tuning import HOT, match_heat, peak_power
from ...optimisers.roots import SCALAR, VECTOR, Maths
from .exact import solve_exact
from .extra_rows import has_extra_rows, states_dim_light, use_extra_rows, with_recent_knee
from .result import fitted_module

_UNPHYSICAL = 0.6  # of the technology's ideality
_RECENT = (
    "Assumed recent silicon, since the cells are of high voltage and are large, cut or TOPCon: "
    f"about {RECENT_LOW_LIGHT:g} % relative efficiency at 200 W/m2. Give low_light if you know it."
)
_OLDER = (
    "Assumed older silicon, as made until about 2019, which loses more in dim light. Give low_light if you know it."
)
_DISPUTED = (
    "Measurements of {} modules in dim light disagree, so the power at 200 W/m2 may be off by 10 % or more. "
    "Give low_light, or refit to measurements."
)


class _Problem(NamedTuple):
    voc: float
    isc: float
    vmp: float
    imp: float
    nnsvth: float  # V, as the technology has it
    alpha_isc: float
    beta_voc: float
    gamma_pmp: float
    shunt_exponent: float
    most_leak: float


def fit_auto(sheet: Datasheet) -> Module:
    traits = traits_of(sheet)
    return _module(sheet, traits, *_solve(_Problem(*_figures(sheet, traits)), SCALAR))


def fit_auto_together(sheets: Sequence[Datasheet]) -> list[Module | InputError]:
    """`fit_auto` on many datasheets at once, as arrays."""
    if not sheets:
        return []
    traits = [traits_of(sheet) for sheet in sheets]
    columns = np.array(list(map(_figures, sheets, traits))).T.copy()
    stc, translation, solved, heat_error = _solve(_Problem(*columns), VECTOR)
    rows = np.array(np.broadcast_arrays(*stc, *vars(translation).values(), solved, heat_error)).T.tolist()
    results: list[Module | InputError] = []
    for sheet, own_traits, row in zip(sheets, traits, rows, strict=True):
        try:
            results.append(_module(sheet, own_traits, Parameters(*row[:5]), Translation(*row[5:-2]), *row[-2:]))
        except InputError as error:
            results.append(error)
    return results


def _figures(sheet: Datasheet, traits: Traits) -> tuple[float, ...]:
    """In the order of `_Problem`, as a plain tuple, which numpy reads several times faster."""
    coefficients = traits.alpha_isc, traits.beta_voc, traits.gamma_pmp
    return *sheet.points, traits.nnsvth, *coefficients, traits.shunt_exponent, traits.most_leak


def _solve(given: _Problem, xp: Maths) -> tuple[Parameters, Translation, float, float]:
    """Also whether an exact curve exists, and the relative error of the power when hot."""
    stc, solved = solve_exact(given.voc, given.isc, given.vmp, given.imp, given.nnsvth, xp)
    translation = Translation(
        given.alpha_isc,
        given.beta_voc,
        voc_slope=given.nnsvth / given.voc,
        shunt_exponent=given.shunt_exponent,
        dim_leak=xp.minimum(given.voc / (given.isc * stc.resistance_shunt), given.most_leak),
        dim_ideality=given.nnsvth / stc.nNsVth,
    )
    pmp = given.vmp * given.imp
    translation = match_heat(translation, stc, given.voc, pmp, given.gamma_pmp, xp)
    hot_power = peak_power(translation.apply(stc, given.voc, 1.0, HOT, xp), xp)
    return stc, translation, solved, hot_power / (pmp * (1 + 0.01 * given.gamma_pmp * (HOT - 25))) - 1


def _module(
    sheet: Datasheet, traits: Traits, stc: Parameters, translation: Translation, solved: float, heat_error: float
) -> Module:
    if not solved:
        raise InputError(
            f"No diode curve peaks at Vmp/Voc = {sheet.vmp / sheet.voc:.4f} and Imp/Isc = {sheet.imp / sheet.isc:.4f}: "
            "modules have about 0.8 and 0.93. Check the four points."
        )
    notes: list[str] = []
    warnings: list[str] = []
    if translation.dim_ideality > 1 / _UNPHYSICAL:
        warnings.append(
            f"The four points need an ideality factor of {stc.nNsVth / traits.junctions / THERMAL_VOLTAGE:.2f}, "
            "a sharper knee than real cells have. The model meets them all the same."
        )
    if abs(heat_error) > 0.0025:
        warnings.append(
            f"gamma_pmp = {traits.gamma_pmp:.3g} %/K does not suit the other two coefficients: "
            f"the model's power at {HOT:g} degC is {100 * heat_error:+.1f} % from it. Check all three."
        )
    if traits.recent:
        translation = with_recent_knee(sheet, stc, translation)
    if not states_dim_light(sheet):
        if traits.technology == "c-si":
            notes.append(_RECENT if traits.recent else _OLDER)
        elif traits.technology in ("cdte", "a-si"):
            warnings.append(_DISPUTED.format(traits.technology))
    if has_extra_rows(sheet):
        translation = use_extra_rows(sheet, traits, stc, translation, notes, warnings)
    return fitted_module(sheet, traits, stc, translation, "auto", notes, warnings)
