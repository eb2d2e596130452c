"""Fill in what a datasheet leaves out, and say what was assumed."""

import math
from typing import NamedTuple

from ..constants import THERMAL_VOLTAGE
from .checks import doubt_silicon
from .datasheet import Datasheet
from .technology import RECENT_SILICON, TECHNOLOGIES, THIN_FILM, Technology, guess_technology, is_recent_silicon

_GAMMA_PER_BETA = 1.25  # Vmp falls by about as many volts as Voc does, and is 0.8 of it
_USUAL_COUNTS = (60, 72, 36, 54, 66, 96, 48, 78, 32)  # of silicon cells in series, the commonest first
_LARGEST_WAFER_COUNTS = (66, 60, 55, 54, 48, 50, 40)  # 72 wafers of 210 mm make too long a module
_MOST_STRINGS = 8  # shingled modules have five or six in parallel


class Traits(NamedTuple):
    """Everything besides the four points that a fit needs."""

    technology: str
    cells: int  # in series
    half_cut: bool
    junctions: float  # in series; differs from `cells` where a cell is a stack, or the count is doubtful
    nnsvth: float  # V at 25 degC, of that many junctions of this technology
    shunt_exponent: float
    most_leak: float  # in units of Isc/Voc
    alpha_isc: float  # %/K
    beta_voc: float  # %/K
    gamma_pmp: float  # %/K
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    recent: bool  # passivated silicon on large or cut wafers, as made since about 2019

    @property
    def typical(self) -> Technology:
        return RECENT_SILICON if self.recent else TECHNOLOGIES[self.technology]


def traits_of(sheet: Datasheet) -> Traits:
    notes, warnings = list(sheet.notes), list(sheet.warnings)
    technology = sheet.technology
    if technology is None or technology == THIN_FILM:
        cell_voc = sheet.voc / sheet.cells if sheet.cells else None
        technology = guess_technology(technology == THIN_FILM, cell_voc, sheet.imp / sheet.isc, sheet.alpha_isc)
        notes.append(f"Assumed the technology {technology}.")
    cells, strings = _cells_in_series(sheet, technology, notes, warnings)
    cut = strings > 1 or bool(sheet.half_cut)
    recent = technology == "c-si" and is_recent_silicon(sheet.voc / cells, sheet.isc, cut, sheet.cell_design)
    typical = RECENT_SILICON if recent else TECHNOLOGIES[technology]
    lowest, highest = typical.junction_voc
    junctions = sheet.voc / min(max(sheet.voc / cells, lowest), highest)
    half_cut = (strings == 2 and technology == "c-si") if sheet.half_cut is None else sheet.half_cut
    alpha, beta, gamma = _coefficients(sheet, typical, notes)
    if technology == "c-si":
        warnings += doubt_silicon(alpha, beta, gamma, sheet.isc)
    nnsvth = typical.ideality * junctions * THERMAL_VOLTAGE
    # What leaks in dim light also lowers a cell's Voc: it is recombination, with an ideality of two.
    leak = typical.leak * math.exp((0.6 - sheet.voc / junctions) / (2 * THERMAL_VOLTAGE))
    physics = junctions, nnsvth, typical.shunt_exponent, leak
    return Traits(technology, cells, half_cut, *physics, alpha, beta, gamma, tuple(notes), tuple(warnings), recent)


def _cells_in_series(sheet: Datasheet, technology: str, notes: list[str], warnings: list[str]) -> tuple[int, int]:
    """The cells in series, and how many such strings the printed count holds."""
    lowest, typical, highest = TECHNOLOGIES[technology].cell_voc
    estimate = max(round(sheet.voc / typical), 1)
    if sheet.cells is None:
        if technology == "c-si":  # wafers large enough for over 10.5 A came with cells of higher voltage
            lowest, highest = (0.66, 0.76) if sheet.isc > 10.5 else (0.585, 0.72)
            counts = _LARGEST_WAFER_COUNTS if sheet.isc > 15.5 else _USUAL_COUNTS
            estimate = next((count for count in counts if lowest <= sheet.voc / count <= highest), estimate)
        notes.append(f"Assumed {_counted(estimate)} in series, from Voc.")
        return estimate, 1
    cell_voc = sheet.voc / sheet.cells
    if lowest <= cell_voc <= highest:
        return sheet.cells, 1
    fitting = [n for n in range(2, _MOST_STRINGS + 1) if sheet.cells % n == 0 and lowest <= n * cell_voc <= highest]
    if fitting:
        strings = min(fitting, key=lambda n: abs(n * cell_voc - typical))
        layout = "half-cut" if strings == 2 and technology == "c-si" else "cut or shingled"
        cells = sheet.cells // strings
        notes.append(f"Took the {sheet.cells} cells as {layout}: {strings} parallel strings of {cells} in series.")
        return cells, strings
    warnings.append(
        f"Voc over {_counted(sheet.cells)} is {cell_voc:.3g} V a cell, which is implausible for {technology}; "
        f"{estimate} in series were assumed. Check the count and the technology."
    )
    return estimate, 1


def _counted(cells: int) -> str:
    return "1 cell" if cells == 1 else f"{cells} cells"


def _coefficients(sheet: Datasheet, typical: Technology, notes: list[str]) -> tuple[float, float, float]:
    alpha, beta, gamma = sheet.alpha_isc, sheet.beta_voc, sheet.gamma_pmp
    if alpha is not None and beta is not None and gamma is not None:
        return alpha, beta, gamma
    if alpha is None:
        alpha = typical.alpha_isc
    if beta is None:
        beta = typical.beta_voc + (0 if gamma is None else (gamma - typical.gamma_pmp) / _GAMMA_PER_BETA)
        beta = min(beta, -0.15)
    if gamma is None:
        gamma = typical.gamma_pmp + (beta - typical.beta_voc) * _GAMMA_PER_BETA + alpha - typical.alpha_isc
    values = {"alpha_isc": alpha, "beta_voc": beta, "gamma_pmp": gamma}
    assumed = [f"{key} = {value:.3g} %/K" for key, value in values.items() if getattr(sheet, key) is None]
    notes.append(f"Assumed {', '.join(assumed)}.")
    return alpha, beta, gamma
