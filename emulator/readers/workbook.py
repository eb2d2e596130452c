"""The sheets of an .xlsx workbook, as text."""

import datetime
import io
import re
import warnings
import zipfile
from itertools import pairwise
from typing import Any

from ..errors import InputError

# A small archive can unpack to a lot, and each tag, cell and row takes far more memory than its bytes.
_BYTES_A_CELL = 8
_BYTES_A_TAG = 12
_MOST_TAGS_OF_STYLE = 200_000  # in a part that is read whole
_LONGEST_ROW_BYTES = 1_000_000
_MOST_PARTS = 2000
_MOST_ROWS = 1_048_576  # Excel's own limit
_RECORD = re.compile(rb"[<:](?:row|si)[\s>]")  # a row of a sheet, or an entry of the list of strings


def is_workbook(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


def read_sheets(data: bytes, name: str, max_bytes: int, max_rows: int | None = None) -> dict[str, list[list[str]]]:
    """Rows of cells by sheet name. Formulas give their saved values, dates and times ISO text."""
    import openpyxl

    too_large = InputError(
        f"{name} is larger than the limit of {max_bytes / 1e6:.3g} MB when unpacked. Save the part you need as CSV."
    )
    max_rows = max_rows or 2 * _MOST_ROWS
    try:
        if not _is_modest(data, name, max_bytes):
            raise too_large
        sheets: dict[str, list[list[str]]] = {}
        room, rows_left = max_bytes, max_rows
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which hold no data
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
            for sheet in book.worksheets:
                sheet.reset_dimensions()  # some programs state a wrong size
                rows = sheets[sheet.title] = []
                for row in sheet.iter_rows():
                    rows.append([])
                    for cell in row:
                        rows[-1].append(text := _text(cell))
                        if (room := room - max(len(text), _BYTES_A_CELL)) < 0:  # one string may fill many cells
                            raise too_large
                    if (rows_left := rows_left - 1) < 0:
                        raise too_many_rows(name, max_rows)
        return sheets
    except InputError:
        raise
    except Exception as error:  # a damaged archive can fail anywhere in zipfile, zlib, the XML parser or openpyxl
        raise InputError(f"{name} is a damaged workbook. Open it in a spreadsheet and save it again.") from error


def too_many_rows(name: str, max_rows: int) -> InputError:
    return InputError(f"{name} is longer than the limit of {max_rows:,} rows. Cut it to the part you need.")


def _is_modest(data: bytes, name: str, max_bytes: int) -> bool:
    """Whether the XML can be parsed in little time and memory."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = archive.infolist()
        if not any(part.filename.startswith("xl/") and part.filename.endswith(".xml") for part in parts):
            raise InputError(f"{name} is a zip archive but no .xlsx workbook. Unpack it, or save it as .xlsx or CSV.")
        if len(parts) > _MOST_PARTS or sum(part.file_size for part in parts) > max_bytes:
            return False
        tags_left = max_bytes // _BYTES_A_TAG
        for part in parts:
            if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise ValueError("other methods unpack without a bound")
            if part.filename.startswith(("xl/media/", "xl/charts/", "xl/calcChain")):  # never parsed
                continue
            with archive.open(part) as file:
                xml = file.read(part.file_size).replace(b"\0", b"")  # never more than it admits to
            tags = xml.count(b"<")
            if (tags_left := tags_left - tags) < 0 or b"<!ENTITY" in xml:
                return False
            if tags > _MOST_TAGS_OF_STYLE:
                starts = [0, *(match.start() for match in _RECORD.finditer(xml)), len(xml)]
                if max(end - start for start, end in pairwise(starts)) > _LONGEST_ROW_BYTES:
                    return False
    return True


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
