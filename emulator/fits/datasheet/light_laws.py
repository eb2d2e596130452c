"""Fit the laws of light to a datasheet's matrix. Full sun is untouched.

A matrix was measured on one specimen, which is never quite the nameplate. So each row counts only as a ratio to the
row in full sun at its own temperature.
"""

import math
from dataclasses import replace

import numpy as np

from ...curves import Parameters
from ...curves.diode import key_points
from ...datasheets.datasheet import Datasheet
from ...datasheets.light_rows import MatrixRow
from ...floats import Floats
from ...models.translation import Translation

_SCATTER = 0.002  # of a ratio near full sun; it grows as the root of the dimming
_DOUBTFUL = 0.02
# How far each law may be from its default, as standard deviations: the logarithms of dim_ideality and voc_slope,
# then dim_leak, shunt_exponent and current_exponent.
_SPREADS = np.array([0.2, 0.1, 0.03, 0.3, 0.01])

_Pair = tuple[MatrixRow, MatrixRow]  # a row, and the one in full sun at its temperature


def follow_matrix(sheet: Datasheet, stc: Parameters, start: Translation) -> Translation:
    pairs = _pairs(sheet)
    if not pairs:
        return start
    from scipy.optimize import least_squares

    scatter = np.array([[_SCATTER * math.sqrt(1000 / row.irradiance)] for row, _ in pairs])

    def moved(deviations: Floats) -> Translation:
        knee, slope, leak, shunt, current = (deviations * _SPREADS).tolist()
        return replace(
            start,
            dim_ideality=start.dim_ideality * math.exp(knee),
            voc_slope=start.voc_slope * math.exp(slope),
            dim_leak=max(start.dim_leak + leak, 0.0),
            shunt_exponent=start.shunt_exponent + shunt,
            current_exponent=start.current_exponent + current,
        )

    def residuals(deviations: Floats) -> Floats:
        return np.append(_errors(sheet, stc, moved(deviations), pairs) / scatter, deviations)

    lowest = [-4, -5, -start.dim_leak / _SPREADS[2] - 1e-9, -start.shunt_exponent / _SPREADS[3], -5]
    highest = [4, 5, 15, (1 - start.shunt_exponent) / _SPREADS[3] + 1e-9, 5]
    return moved(least_squares(residuals, np.zeros(5), bounds=(lowest, highest), method="dogbox", max_nfev=40).x)


def tell_of_matrix(
    sheet: Datasheet, stc: Parameters, translation: Translation, notes: list[str], warnings: list[str]
) -> None:
    pairs = _pairs(sheet)
    if not pairs:
        warnings.append("The matrix says nothing of dim light: that takes rows at 1000 W/m2 and less, equally warm.")
        return
    worst = abs(_errors(sheet, stc, translation, pairs)[:, -1]).max()
    miss = f"Relative to full sun, the model's power is within {100 * worst:.1f} % of it."
    if worst > _DOUBTFUL:
        warnings.append(f"The model cannot follow all of the matrix. {miss}")
    else:
        notes.append(f"Fitted the behaviour in dim light to the matrix of {len(sheet.matrix or ())} conditions. {miss}")


def _pairs(sheet: Datasheet) -> list[_Pair]:
    rows = sheet.matrix or ()
    full_sun = {25.0: MatrixRow(1000.0, 25.0, *sheet.points)}
    full_sun |= {row.temperature: row for row in rows if row.irradiance == 1000}
    return [(row, full_sun[row.temperature]) for row in rows if row.irradiance != 1000 and row.temperature in full_sun]


def _errors(sheet: Datasheet, stc: Parameters, translation: Translation, pairs: list[_Pair]) -> Floats:
    """For each pair, the model's relative error in its ratios of Voc, Isc, Vmp and Pmp."""
    over_measured = {}
    for row in {row for pair in pairs for row in pair}:
        voc, isc, vmp, imp = key_points(translation.apply(stc, sheet.voc, row.irradiance / 1000, row.temperature))
        over_measured[row] = np.array([voc / row.voc, isc / row.isc, vmp / row.vmp, vmp * imp / row.vmp / row.imp])
    return np.array([over_measured[row] / over_measured[full] - 1 for row, full in pairs])
