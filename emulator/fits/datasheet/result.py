"""The Module that every method hands back."""

from collections.abc import Iterable

from ...curves import DiodeCurve, Parameters
from ...datasheets.assumptions import Traits
from ...datasheets.datasheet import Datasheet
from ...datasheets.technology import BACK_CONTACT
from ...models.module import AnyTranslation, Module


def fitted_module(
    sheet: Datasheet,
    traits: Traits,
    stc: Parameters,
    translation: AnyTranslation,
    method: str,
    notes: Iterable[str] = (),
    warnings: Iterable[str] = (),
    history: Iterable[float] = (),
) -> Module:
    return Module(
        stc,
        translation,
        traits.cells,
        name=sheet.name,
        technology=traits.technology,
        half_cut=traits.half_cut,
        noct_temperature=sheet.noct.temperature if sheet.noct else None,
        datasheet=sheet,
        method=method,
        notes=(*traits.notes, *notes),
        warnings=(*traits.warnings, *warnings),
        history=tuple(history),
        bypass_diodes=sheet.bypass_diodes,
        breakdown=sheet.breakdown,
        back_contact=sheet.cell_design == BACK_CONTACT,
    )


def doubt_misfit(sheet: Datasheet, stc: Parameters) -> list[str]:
    """A warning if a method that is not exact ended over 0.5 % from one of the four points."""
    curve = DiodeCurve(stc)
    keys = ("voc", "isc", "vmp", "imp")
    if all(abs(getattr(curve, key) / getattr(sheet, key) - 1) <= 0.005 for key in keys):
        return []
    return [
        f"This fit misses the datasheet: it has Voc {curve.voc:.4g} V and Isc {curve.isc:.4g} A, and its true peak is "
        f"{curve.pmp:.4g} W at {curve.vmp:.4g} V, not {sheet.pmp:.4g} W at {sheet.vmp:.4g} V. The method auto is exact."
    ]
