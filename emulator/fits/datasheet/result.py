"""The Module that every method hands back."""

from collections.abc import Iterable

from ...curves import Parameters
from ...datasheets.assumptions import Traits
from ...datasheets.datasheet import Datasheet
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
    )
