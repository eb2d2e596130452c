"""The fit methods by name."""

import warnings

from ...datasheets.datasheet import Datasheet
from ...errors import InputError, PvemuWarning
from ...models.module import Module
from .auto import fit_auto
from .charu import fit_charu
from .scan import fit_scan

METHODS = ("auto", "scan", "pso", "harmony")


def fit_datasheet(sheet: Datasheet, method: str = "auto", seed: int = 0, *, as_printed: bool = False) -> Module:
    """A Module for a datasheet. Whatever is doubtful is in its `warnings`, and is issued as a PvemuWarning too.

    `method` is "auto", which is exact at STC, or a paper's: "scan", "pso" or "harmony". The last two use `seed`, and
    with `as_printed` they minimise the paper's own objective, which does not make the MPP the curve's peak.
    """
    module = fit_quietly(sheet, method, seed, as_printed=as_printed)
    for doubt in module.warnings:
        warnings.warn(doubt, PvemuWarning, stacklevel=2)
    return module


def fit_quietly(sheet: Datasheet, method: str = "auto", seed: int = 0, *, as_printed: bool = False) -> Module:
    """`fit_datasheet` for callers that show the module's warnings themselves."""
    if not isinstance(sheet, Datasheet):
        raise InputError("A fit needs a Datasheet: make one with Datasheet(...), read_datasheet or library_datasheet.")
    if method not in METHODS:
        raise InputError(f"Unknown fit method {method!r}. Use {', '.join(METHODS)}.")
    if as_printed and method not in ("pso", "harmony"):
        raise InputError("Only the methods pso and harmony have an objective as printed.")
    if method == "auto":
        return fit_auto(sheet)
    return fit_scan(sheet) if method == "scan" else fit_charu(sheet, method, seed, as_printed)
