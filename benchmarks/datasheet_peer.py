"""SAM's datasheet fit, as pvlib offers it."""

import importlib.util

from pvlib.ivtools.sdm import fit_cec_sam

from pvemu.emulator import Datasheet

HAS_SAM = importlib.util.find_spec("PySAM") is not None
NO_SAM = "skipped: SAM is not installed. Install pvemu with the extra `bench`."

_CELL_TYPES = {"cdte": "cdte", "cigs": "cigs", "a-si": "amorphous"}


def fit_sam(sheet: Datasheet) -> tuple[float, ...] | None:
    """The arguments of `calcparams_cec` that follow the conditions, or None where SAM finds no solution."""
    alpha, beta = 0.01 * sheet.alpha_isc * sheet.isc, 0.01 * sheet.beta_voc * sheet.voc
    points = (sheet.vmp, sheet.imp, sheet.voc, sheet.isc)
    cell_type = _CELL_TYPES.get(sheet.technology, "monoSi")
    try:
        il, i0, rs, rsh, a, adjust = fit_cec_sam(cell_type, *points, alpha, beta, sheet.gamma_pmp, sheet.cells)
    except RuntimeError:
        return None
    return alpha, a, il, i0, rsh, rs, adjust
