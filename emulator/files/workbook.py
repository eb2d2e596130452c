"""The sheets of an .xlsx workbook, as text."""

import datetime
import io
import warnings
import zipfile
from typing import Any

from ..errors import InputError

_BYTES_A_CELL = 8  # empty cells take no room in the file, but would in memory


def is_workbook(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


def read_sheets(data: bytes, name: str, max_bytes: int) -> dict[str, list[list[str]]]:
    """Rows of cells by sheet name. Formulas give their saved values, dates and times ISO text."""
    import openpyxl

    too_large = InputError(
        f"{name} is larger than the limit of {max_bytes / 1e6:.3g} MB when unpacked. Save the part you need as CSV."
    )
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if not any(member.startswith("xl/") and member.endswith(".xml") for member in archive.namelist()):
                raise InputError(
                    f"{name} is a zip archive but no .xlsx workbook. Unpack it, or save it as .xlsx or CSV."
                )
            if sum(member.file_size for member in archive.infolist()) > max_bytes:
                raise too_large
        sheets: dict[str, list[list[str]]] = {}
        room = max_bytes // _BYTES_A_CELL
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which hold no data
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
            for sheet in book.worksheets:
                sheet.reset_dimensions()  # type: ignore[attr-defined]  # some programs state a wrong size
                rows = sheets[sheet.title] = []
                for row in sheet.iter_rows():
                    room -= len(row) + 1
                    if room < 0:
                        raise too_large
                    rows.append([_text(cell) for cell in row])
        return sheets
    except InputError:
        raise
    except Exception as error:  # a damaged archive can fail anywhere in zipfile, zlib, the XML parser or openpyxl
        raise InputError(f"{name} is a damaged workbook. Open it in a spreadsheet and save it again.") from error


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, datetime.datetime):
        shown = cell.number_format.lower()
        if value.time() == datetime.time() and "h" not in shown:
            return value.date().isoformat()
        return value.isoformat(sep=" ")
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    if isinstance(value, int | float) and (shown := cell.number_format).endswith("%") and shown[-2:] != "\\%":
        return f"{value * 100:.12g}%"
    return str(value).strip()
