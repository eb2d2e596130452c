"""Numbers as people and spreadsheets write them."""

import math
import re
from collections.abc import Iterable, Sequence

import numpy as np

from ..floats import Floats

NUMBER = r"[-+\u2212]?(?:\d{1,20}(?:[.,]\d{1,20}){0,2}|\.\d{1,20})(?:[eE][-+]?\d{1,3})?"  # finds one in running text
_TIDY = str.maketrans(dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\u2014\uff0d", "-") | {"\uff0e": "."})
_PLAIN = re.compile(r"[+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eEdD][+-]?\d+)?")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(?P<mark>[.,'\u2019\s])\d{3}(?:(?P=mark)\d{3})*(?:(?!(?P=mark))[.,]\d*)?")
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")  # 1,234 is a little over one, or over a thousand
_ACCOUNTANTS_NEGATIVE = re.compile(r"\((\d+[.,][\d.,]+)\)|(\d+[.,][\d.,]+)-")  # (0.5) and 0.5-
_LONGEST = 80


def parse_number(cell: str, decimal: str = ".") -> float | None:
    """The finite number in a cell, or None. `decimal` matters only where a mark could also set off thousands."""
    cell = _tidy(cell)
    if len(cell) > _LONGEST:
        return None
    if cell.endswith((")", "-")) and (negative := _ACCOUNTANTS_NEGATIVE.fullmatch(cell)):
        cell = "-" + (negative[1] or negative[2])
    grouped = _GROUPED.fullmatch(cell)
    if grouped and not (grouped["mark"] == decimal and _EITHER_WAY.fullmatch(cell)):
        cell = cell.replace(grouped["mark"], "")
    if not _PLAIN.fullmatch(cell):
        return None
    value = float(cell.replace(",", ".").lower().replace("d", "e"))
    return value if math.isfinite(value) else None


def parse_numbers(cells: Sequence[str], decimal: str = ".") -> Floats:
    """One column, with NaN for what is no number. The column's own evidence of its decimal mark overrules `decimal`."""
    decimal = evident_decimal(cells[:: len(cells) // 200 + 1]) or decimal
    other = "." if decimal == "," else ","

    def number(cell: str) -> float | None:
        if not cell:
            return None
        if "_" not in cell and other not in cell:  # float() is quick, but would take 1_0 for ten
            try:
                return float(cell.replace(",", "."))
            except ValueError:
                pass
        return parse_number(cell, decimal)

    values = np.array([number(cell) for cell in cells], dtype=np.float64)
    return np.where(np.isfinite(values), values, np.nan)


def evident_decimal(cells: Iterable[str]) -> str | None:
    """The decimal mark that most cells prove, or None if none proves any."""
    votes = {".": 0, ",": 0}
    for cell in map(_tidy, cells):
        marks = [character for character in cell[:_LONGEST] if character in votes]
        if marks and not _EITHER_WAY.fullmatch(cell) and parse_number(cell) is not None:
            votes[marks[-1]] += marks.count(marks[-1]) == 1
    return max(votes, key=votes.__getitem__) if any(votes.values()) else None


def likely_decimal(columns: Iterable[Sequence[str]], separator: str) -> str:
    """The decimal mark of a table in which every mark is followed by exactly three digits."""
    marks = set()
    for column in columns:
        cells = [_tidy(cell) for cell in column]
        for mark in ",.":
            if any(mark in cell and _EITHER_WAY.fullmatch(cell) for cell in cells):
                # 987 beside 1,023 is a column of whole numbers.
                if any(re.fullmatch(r"-?[1-9]\d\d", cell) for cell in cells) and (mark == "," or separator == ";"):
                    return "." if mark == "," else ","
                marks.add(mark)
    return "," if marks == {","} or (len(marks) == 2 and separator == ";") else "."


def _tidy(cell: str) -> str:
    cell = cell.strip().removeprefix("'")  # a spreadsheet's mark for a number kept as text
    return cell if cell.isascii() else cell.translate(_TIDY)
