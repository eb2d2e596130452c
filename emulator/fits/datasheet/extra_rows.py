"""Use a datasheet's NOCT row and its efficiency in low light, allowing for their rounding.

The NOCT row differs from STC in both heat and light, and only a little in either. So each of its misfits is shared out
among rounding, the temperature coefficient and the behaviour in dim light, in proportion to their variances.
"""

import math
from dataclasses import replace

from ...curves import DiodeCurve, Parameters
from ...datasheets.assumptions import Traits
from ...datasheets.datasheet import Datasheet, NoctRow
from ...datasheets.technology import RECENT_LOW_LIGHT
from ...models.translation import Translation
from ...models.translation_trimmed import trimmed
from ...models.translation_tuning import match_heat, match_power, peak_power, sharpen_knee
from .light_laws import follow_matrix, tell_of_matrix

_LOW_SUNS = 0.2
# Standard deviations: added to an assumed coefficient's [%/K], of Isc's exponent, and of Voc's relative slope.
_ASSUMED_SPREAD = 0.04
_CURRENT_EXPONENT_SPREAD = 0.01
_VOC_SLOPE_SPREAD = 0.12
_MOST_DEVIATIONS = 2.5  # a row that asks for more is more likely wrong than the module is odd
_DOUBTFUL = 0.015


def states_dim_light(sheet: Datasheet) -> bool:
    return sheet.low_light is not None or sheet.low_light_points is not None or sheet.matrix is not None


def with_recent_knee(sheet: Datasheet, stc: Parameters, translation: Translation) -> Translation:
    """A nameplate's Imp and Vmp are adjusted to its power class, so its knee says little about dim light."""
    efficiency = RECENT_LOW_LIGHT if sheet.low_light is None else sheet.low_light
    return sharpen_knee(translation, stc, sheet.voc, _LOW_SUNS, efficiency / 100 * _LOW_SUNS * sheet.pmp)


def has_extra_rows(sheet: Datasheet) -> bool:
    return states_dim_light(sheet) or (sheet.noct is not None and sheet.noct.voc is not None)


def use_extra_rows(
    sheet: Datasheet, traits: Traits, stc: Parameters, translation: Translation, notes: list[str], warnings: list[str]
) -> Translation:
    """The better translation. What there is to say about it is added to `notes` and `warnings`."""
    row = sheet.noct
    translation = _meet_low_light(sheet, stc, translation)
    if sheet.matrix:
        translation = _meet_low_light(sheet, stc, follow_matrix(sheet, stc, translation))
    if row and (points := row.points):
        translation = _approach_row(sheet, traits, stc, translation, row, points)
        curve = DiodeCurve(translation.apply(stc, sheet.voc, row.irradiance / 1000, row.temperature))
        errors = {"Voc": curve.voc / points[0], "Isc": curve.isc / points[1], "Pmp": curve.pmp / points[2] / points[3]}
        listed = ", ".join(f"{name} {100 * (ratio - 1):+z.2f} %" for name, ratio in errors.items())
        if max(abs(ratio - 1) for ratio in errors.values()) > _DOUBTFUL:
            warnings.append(f"The NOCT row disagrees with the rest of the datasheet. The model is off it by {listed}.")
        else:
            notes.append(f"Used the NOCT row, which also refines the coefficients. The model is off it by {listed}.")
    if sheet.low_light_points:
        translation = _meet_points(sheet, stc, translation, notes, warnings)
    if sheet.matrix:
        tell_of_matrix(sheet, stc, translation, notes, warnings)
    if sheet.low_light is not None:
        reached = 100 * _low_light_power(sheet, stc, translation) / (_LOW_SUNS * sheet.pmp)
        if abs(reached - sheet.low_light) > 0.5:
            warnings.append(f"low_light = {sheet.low_light:g} % is out of this curve's reach: it has {reached:.1f} %.")
    return translation


def _low_light_power(sheet: Datasheet, stc: Parameters, translation: Translation) -> float:
    return float(peak_power(translation.apply(stc, sheet.voc, _LOW_SUNS, 25.0)))


def _meet_low_light(sheet: Datasheet, stc: Parameters, translation: Translation) -> Translation:
    if sheet.low_light is None:
        return translation
    return match_power(translation, stc, sheet.voc, _LOW_SUNS, 25.0, sheet.low_light / 100 * _LOW_SUNS * sheet.pmp)


def _meet_points(
    sheet: Datasheet, stc: Parameters, smooth: Translation, notes: list[str], warnings: list[str]
) -> Translation:
    powers = {g / 1000: efficiency / 100 * g / 1000 * sheet.pmp for g, efficiency in sheet.low_light_points or ()}
    at_200 = {} if sheet.low_light is None else {_LOW_SUNS: _low_light_power(sheet, stc, smooth)}
    translation = trimmed(smooth, stc, sheet.voc, (powers | at_200).items())
    errors = {suns: peak_power(translation.apply(stc, sheet.voc, suns, 25.0)) / powers[suns] - 1 for suns in powers}
    if missed := [
        f"{100 * error:+.1f} % at {1000 * suns:g} W/m2" for suns, error in errors.items() if abs(error) > 1e-3
    ]:
        warnings.append(f"Some low-light points are out of this curve's reach: it is off by {', '.join(missed)}.")
    else:
        notes.append(f"Met the efficiency at {', '.join(f'{1000 * suns:g}' for suns in sorted(powers | at_200))} W/m2.")
    return translation


def _rounding(*values: float) -> float:
    """The relative standard deviation of a product of printed values, each taken to have at least three digits."""
    variance = 0.0
    for value in values:
        digits = len(f"{value:.5e}".partition("e")[0].replace(".", "").rstrip("0"))
        step = 10.0 ** (math.floor(math.log10(value)) + 1 - max(digits, 3))
        variance += (step / value) ** 2 / 12
    return math.sqrt(variance)


def _share(misfit: float, rounding: float, spread: float, rise: float, light: float) -> tuple[float, float]:
    """The change of a coefficient [%/K], and that of the light's effect in its standard deviations."""
    heat = 0.01 * spread * rise
    weight = misfit / (rounding**2 + heat**2 + light**2)
    by_heat, by_light = (min(max(weight * part, -_MOST_DEVIATIONS), _MOST_DEVIATIONS) for part in (heat, light))
    return by_heat * spread, by_light


def _approach_row(
    sheet: Datasheet,
    traits: Traits,
    stc: Parameters,
    translation: Translation,
    row: NoctRow,
    points: tuple[float, float, float, float],
) -> Translation:
    voc, isc, vmp, imp = points
    suns, rise = row.irradiance / 1000, row.temperature - 25
    dimming = math.log(suns)
    typical = traits.typical
    alpha_spread, beta_spread, gamma_spread = (
        math.hypot(typical.coefficient_spread, _ASSUMED_SPREAD if stated is None else 0.0)
        for stated in (sheet.alpha_isc, sheet.beta_voc, sheet.gamma_pmp)
    )
    low_light_power = _low_light_power(sheet, stc, translation)

    curve = DiodeCurve(translation.apply(stc, sheet.voc, suns, row.temperature))
    light = _CURRENT_EXPONENT_SPREAD * dimming
    alpha, exponent = _share(isc / curve.isc - 1, _rounding(isc, sheet.isc), alpha_spread, rise, light)
    light = _VOC_SLOPE_SPREAD * translation.voc_slope * dimming
    beta, slope = _share(voc / curve.voc - 1, _rounding(voc, sheet.voc), beta_spread, rise, light)
    translation = replace(
        translation,
        alpha_isc=translation.alpha_isc + alpha,
        beta_voc=translation.beta_voc + beta,
        current_exponent=1 + exponent * _CURRENT_EXPONENT_SPREAD,
        voc_slope=translation.voc_slope * (1 + slope * _VOC_SLOPE_SPREAD),
    )

    def settled(gamma_pmp: float, power: float) -> Translation:
        hot = match_heat(translation, stc, sheet.voc, sheet.pmp, gamma_pmp)
        return match_power(hot, stc, sheet.voc, _LOW_SUNS, 25.0, power)

    def row_power(candidate: Translation) -> float:
        return float(peak_power(candidate.apply(stc, sheet.voc, suns, row.temperature)))

    spread = 0.0 if states_dim_light(sheet) else typical.low_light_spread
    power = row_power(settled(traits.gamma_pmp, low_light_power))
    light = 1 - row_power(settled(traits.gamma_pmp, low_light_power * (1 - spread))) / power
    rounding = _rounding(vmp, imp, sheet.vmp, sheet.imp)
    gamma, gain = _share(vmp * imp / power - 1, rounding, gamma_spread, rise, light)
    return settled(traits.gamma_pmp + gamma, low_light_power * (1 + gain * spread))
