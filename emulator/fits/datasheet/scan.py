"""The method `scan`: every point of a grid over Rs and the ideality factor, after Feng et al."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...constants import STC_KELVIN, THERMAL_VOLTAGE
from ...curves import Floats, Parameters
from ...datasheets.assumptions import Traits, traits_of
from ...datasheets.datasheet import Datasheet, NoctRow
from ...errors import InputError
from ...models.module import Module
from ...models.translation_papers import FengTranslation
from .exact import SHARPEST
from .result import doubt_misfit, fitted_module

Points = tuple[float, float, float, float]  # Voc, Isc, Vmp, Imp

_PAPER_SERIES = np.arange(100, 1001) / 1000  # ohm
_PAPER_IDEALITY = np.arange(100, 201) / 100
_PAPER_SHUNT = (100.0, 4000.0)  # ohm
_PAPER_SLOPE_STEP = 1e-5  # ohm/K and 1/K


class Winner(NamedTuple):
    series: float  # ohm
    ideality: float
    shunt: float  # ohm
    cost: float  # A2
    history: Floats  # the lowest cost after each ideality factor


def shunt_resistance(points: Points, rs: Floats, a: Floats) -> Floats:
    """Equation 11."""
    voc, isc, vmp, imp = points
    knee = np.exp((vmp + imp * rs - voc) / a)
    return (vmp + (imp - isc) * rs - (voc - isc * rs) * knee) / (isc - imp - isc * knee)


def objective(points: Points, rs: Floats, rp: float | Floats, a: Floats) -> Floats:
    """Equations 15 to 19 [A2], with the factor Rp that the printed equation 18 lacks."""
    voc, isc, vmp, imp = points
    diode = isc - (voc - isc * rs) / rp
    knee = np.exp((vmp + imp * rs - voc) / a)
    at_mpp = diode / a * knee + 1 / rp
    at_short = diode / a * np.exp((isc * rs - voc) / a) + 1 / rp
    current = isc - (vmp + (imp - isc) * rs) / rp - diode * knee - imp
    return current**2 + (imp - vmp * at_mpp / (1 + rs * at_mpp)) ** 2 + (1 / rp - at_short / (1 + rs * at_short)) ** 2


def scan_stc(
    points: Points,
    string_voltage: float,
    series: Floats = _PAPER_SERIES,
    ideality: Floats = _PAPER_IDEALITY,
    shunt: tuple[float, float] = _PAPER_SHUNT,
) -> Winner:
    """The best point of a grid, by default the paper's. `string_voltage` is cells x kT/q [V]."""
    a = ideality[:, None] * string_voltage
    with np.errstate(all="ignore"):  # much of a grid is no curve at all
        rp = shunt_resistance(points, series, a)
        cost = objective(points, series, rp, a)
        usable = (rp >= shunt[0]) & (rp <= shunt[1]) & (points[1] * (rp + series) > points[0]) & np.isfinite(cost)
    cost = np.where(usable & (a >= SHARPEST * points[0]), cost, np.inf)
    row, column = np.unravel_index(cost.argmin(), cost.shape)
    rs, factor, resistance, lowest = map(float, (series[column], ideality[row], rp[row, column], cost[row, column]))
    return Winner(rs, factor, resistance, lowest, np.minimum.accumulate(cost.min(axis=1)))


def _scans(points: Points, string_voltage: float) -> Iterator[Winner]:
    """The paper's grid, then ranges from the datasheet that reach ever lower ideality factors."""
    yield scan_stc(points, string_voltage)
    voc, isc, vmp, imp = points
    series = np.linspace(0, (voc - vmp) / imp, 2001)[:-1]
    shunt = (vmp / (isc - imp) - (voc - vmp) / imp, 1e4 * voc / isc)  # from equation 20
    for lowest, highest in ((100, 250), (80, 100), (50, 80), (3, 50)):
        yield scan_stc(points, string_voltage, series, np.arange(lowest, highest + 1) / 100, shunt)


def _good_enough(isc: float) -> float:
    return min(1e-5, (1e-3 * isc) ** 2)


def scan_noct(points: Points, stc: Winner, string_voltage: float, rise: float) -> tuple[float, float]:
    """The slopes of Rs [ohm/K] and of the ideality factor [1/K] that suit a row `rise` kelvin above STC."""
    hot_voltage = string_voltage * (1 + rise / STC_KELVIN)

    def best(series_slopes: Floats, ideality_slopes: Floats) -> tuple[float, float, float]:
        rs = stc.series + series_slopes * rise
        found = (math.inf, 0.0, 0.0)
        for slopes in np.array_split(ideality_slopes, len(ideality_slopes) // 100 + 1):
            with np.errstate(all="ignore"):
                cost = objective(points, rs, stc.shunt, (stc.ideality + slopes[:, None] * rise) * hot_voltage)
            row, column = np.unravel_index(np.nan_to_num(cost, nan=np.inf).argmin(), cost.shape)
            found = min(found, (float(cost[row, column]), float(series_slopes[column]), float(slopes[row])))
        return found

    steps = min(int(max(stc.ideality - 1, 0) / rise / _PAPER_SLOPE_STEP), 10_000)  # equation 28
    found = best(np.linspace(0, 0.01, 1001), np.linspace(0, -steps * _PAPER_SLOPE_STEP, steps + 1))
    if not found[0] <= 10 * _good_enough(points[1]):  # the paper too lets A fall further where it must
        series_span = stc.series + 0.05 * points[0] / points[1]
        series_slopes = np.linspace(-stc.series, series_span, 801) / rise
        found = min(found, best(series_slopes, np.linspace(-0.3, 0.3, 601) * stc.ideality / rise))
    return found[1], found[2]


def voc_irradiance_coefficient(sheet: Datasheet, beta_voc: float, row: NoctRow, row_voc: float) -> float:
    """Equation 23."""
    hot_voc = sheet.voc * (1 + 0.01 * beta_voc * (row.temperature - 25))
    return (row_voc / hot_voc - 1) / math.log(row.irradiance / 1000)


def fit_scan(sheet: Datasheet) -> Module:
    traits = traits_of(sheet)
    string_voltage = traits.junctions * THERMAL_VOLTAGE
    tried: list[Winner] = []
    for winner in _scans(sheet.points, string_voltage):
        tried.append(winner)
        if winner.cost <= _good_enough(sheet.isc):
            break
    winner = min(tried, key=lambda candidate: candidate.cost)
    if not math.isfinite(winner.cost):
        raise InputError("No point of the scan's grid gives a curve through these points. Try the method auto.")
    notes = ["The paper's ranges do not suit this module, so the scan took wider ones."] if len(tried) > 1 else []

    rs, rp, a = winner.series, winner.shunt, winner.ideality * string_voltage
    il = sheet.isc * (1 + rs / rp)
    stc = Parameters(il, (il - sheet.voc / rp) / math.expm1(sheet.voc / a), rs, rp, a)  # equations 12 and 9
    warnings = doubt_misfit(sheet, stc)
    translation = _translation(sheet, traits, winner, notes, warnings)
    history = np.minimum.accumulate(np.concatenate([candidate.history for candidate in tried]))
    return fitted_module(sheet, traits, stc, translation, "scan", notes, warnings, history[history < np.inf].tolist())


def _translation(
    sheet: Datasheet, traits: Traits, stc: Winner, notes: list[str], warnings: list[str]
) -> FengTranslation:
    typical = FengTranslation(traits.alpha_isc, traits.beta_voc, traits.nnsvth / sheet.voc)
    row = sheet.noct
    if row is None or (points := row.points) is None:
        notes.append("Without a NOCT row the scan holds Rs and the ideality factor at every temperature.")
        return typical
    voc_slope = voc_irradiance_coefficient(sheet, traits.beta_voc, row, points[0])
    if not 0.01 <= voc_slope <= 0.15:
        warnings.append("The NOCT row's Voc does not suit beta_voc, so Voc falls with the light as is typical.")
        voc_slope = typical.voc_slope
    series, ideality = scan_noct(points, stc, traits.junctions * THERMAL_VOLTAGE, row.temperature - 25)
    notes.append(f"The NOCT row gave slopes of {series:.3g} ohm/K for Rs and {ideality:.3g} /K for the ideality.")
    return replace(typical, voc_slope=voc_slope, series_slope=series, ideality_slope=ideality / stc.ideality)
