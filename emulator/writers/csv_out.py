"""CSV that is safe to open in a spreadsheet."""

import csv
import io
import math
from collections.abc import Iterable, Sequence

from ..readers.delimited import FORMULA_STARTS
from ..readers.numbers import parse_number


def format_csv(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Comma-separated lines. Floats keep every digit; None and NaN are empty; text never becomes a formula."""
    out = io.StringIO()
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(map(_cell, header))
    # Most cells are plain floats, which need no call.
    writer.writerows([cell if type(cell) is float and cell == cell else _cell(cell) for cell in row] for row in rows)
    return out.getvalue()


def _cell(value: object) -> str:
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    if not isinstance(value, str):
        return str(value)
    text = value.replace("\r\n", "\n").replace("\r", "\n")
    if text.lstrip().startswith(FORMULA_STARTS) and parse_number(text) is None:
        return "'" + text
    return text
