"""The results of a batch, one row for each module, as CSV or as a workbook."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from ..curves import Parameters
from ..curves.diode import current_at, voltage_at
from ..datasheets.entry import Entry
from ..errors import InputError
from ..models.module import Module, deviation_indices
from ..models.translation_tuning import peaks
from .atomic import atomic_file, write_text
from .csv_out import format_csv

_HEADER = (
    *("name", "status", "voc", "isc", "vmp", "imp", "pmp", *Parameters._fields),
    *("cells", "technology", "mpdi_percent", "omdi", "row", "error", "warnings", "notes"),
)
_DECIMALS = 11  # of the curve's figures; further ones are the solver's rounding


def batch_csv(entries: Sequence[Entry], results: Sequence[Module | InputError]) -> str:
    return format_csv(_HEADER, _rows(entries, results))


def write_batch(path: str | Path, entries: Sequence[Entry], results: Sequence[Module | InputError]) -> None:
    """A workbook if the name ends in .xlsx, where even a name such as 007 or 3-15 stays text; else CSV."""
    if Path(path).suffix.lower() != ".xlsx":
        write_text(path, batch_csv(entries, results))
        return
    from openpyxl import Workbook
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, WriteOnlyCell

    book = Workbook(write_only=True)
    sheet = book.create_sheet("fits")

    def cell(value: object) -> object:
        if not isinstance(value, str):
            return value
        text = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub(" ", value))
        text.data_type = "s"  # never a formula
        return text

    with atomic_file(path) as file:
        for row in (_HEADER, *_rows(entries, results)):
            sheet.append([cell(value) for value in row])
        book.save(file)


def _rows(entries: Sequence[Entry], results: Sequence[Module | InputError]) -> Iterator[Sequence[object]]:
    figures = iter(_figures([result for result in results if isinstance(result, Module)]))
    for entry, result in zip(entries, results, strict=True):
        if isinstance(result, InputError):
            yield (entry.name, "error", *[None] * (len(_HEADER) - 6), entry.place, str(result), None, None)
        else:
            *curve, mpdi, omdi = next(figures)
            yield (
                *(entry.name, "warning" if result.warnings else "ok", *curve, *result.parameters),
                *(result.cells, result.technology, mpdi, omdi, entry.place, None),
                *(" ".join(result.warnings) or None, " ".join(result.notes) or None),
            )


def _figures(modules: Sequence[Module]) -> list[list[float]]:
    """Voc, Isc, Vmp, Imp, Pmp, %MPDI and OMDI of the fitted curves, which are not copies of the datasheets'."""
    if not modules:
        return []
    parameters = Parameters(*np.array([tuple(module.parameters) for module in modules]).T.copy())
    stated = np.array([module.datasheet.points for module in modules if module.datasheet]).T
    voc, isc = voltage_at(0.0, *parameters), current_at(0.0, *parameters)
    vmp, imp = np.array(peaks(parameters, 1e-13))
    columns = (voc, isc, vmp, imp, vmp * imp, *deviation_indices((voc, isc, vmp, imp), stated))
    figures: list[list[float]] = np.round(columns, _DECIMALS).T.tolist()
    return figures
