"""The one table reader: any delimited text or .xlsx workbook as rows of text cells.

It finds the encoding, the separator and the decimal mark. Which rows are the table is for the caller to say, so
preambles, blank rows and footers are all kept.
"""

import re
from collections.abc import Collection, Sequence
from itertools import zip_longest
from pathlib import Path
from typing import overload

from ..errors import InputError
from ..floats import Floats
from .delimited import cut_column, find_separator, join_quoted_lines, named_separator, split_record
from .numbers import evident_decimal, likely_decimal, parse_number, parse_numbers
from .text import Warn, decode, read_bytes
from .workbook import is_workbook, read_sheets, too_many_rows

__all__ = ["Grid", "grid_from_text", "read_grids"]

_ONE_QUOTED_CELL = re.compile(r'"(?:[^"]++|"")*+"')


class _TextRows(Sequence[list[str]]):
    """Splits a record when it is asked for: a year of minutes would take 600 MB as separate cells."""

    def __init__(self, records: list[str], separator: str) -> None:
        self.records = records
        self.separator = separator

    def __len__(self) -> int:
        return len(self.records)

    @overload
    def __getitem__(self, index: int) -> list[str]: ...
    @overload
    def __getitem__(self, index: slice) -> list[list[str]]: ...
    def __getitem__(self, index: int | slice) -> list[str] | list[list[str]]:
        if isinstance(index, slice):
            return [split_record(record, self.separator) for record in self.records[index]]
        return split_record(self.records[index], self.separator)


class Grid:
    """Rows of trimmed text cells. Rows differ in length, and a blank one has no cell that is not ""."""

    def __init__(self, rows: Sequence[list[str]], name: str = "", lines: Sequence[int] | None = None) -> None:
        self.rows = rows
        self.name = name  # the sheet's name; "" for a text file
        self.separator = rows.separator if isinstance(rows, _TextRows) else ""  # " " is any run of blanks
        self._lines = range(len(rows)) if lines is None else lines
        self.decimal = self._find_decimal() if self.separator else "."

    def number(self, cell: str) -> float | None:
        """The finite number in a cell, or None."""
        return parse_number(cell, self.decimal)

    def texts(self, index: int, first_row: int = 0, end_row: int | None = None) -> list[str]:
        """The cells of a column, "" where a row is too short."""
        if isinstance(self.rows, _TextRows):
            return cut_column(self.rows.records[first_row:end_row], self.separator, index)
        return [row[index] if index < len(row) else "" for row in self.rows[first_row:end_row]]

    def column(self, index: int, first_row: int = 0, end_row: int | None = None) -> Floats:
        """The numbers of a column, NaN where a cell holds none."""
        return parse_numbers(self.texts(index, first_row, end_row), self.decimal)

    def line(self, row_index: int) -> int:
        """The line of the file or row of the sheet, counting from 1."""
        return self._lines[row_index] + 1

    def raw(self, row_index: int) -> str:
        """A row as it stands in the file; a sheet's cells are joined by tabs."""
        if isinstance(self.rows, _TextRows):
            return self.rows.records[row_index]
        return "\t".join(self.rows[row_index])

    def _find_decimal(self) -> str:
        sample = [self.rows[index][:60] for index in _spread(len(self.rows))]
        # The table outvotes its preamble, which a program may write in another convention.
        table = sample[len(sample) // 2 :]
        for rows in (table, sample):
            if mark := evident_decimal(cell for row in rows for cell in row):
                return mark
        return likely_decimal(zip_longest(*sample, fillvalue=""), self.separator)


def read_grids(
    path: str | Path,
    max_bytes: int,
    words: Collection[str] = (),
    max_rows: int | None = None,
    separator: str | None = None,
    warn: Warn = None,
) -> list[Grid]:
    """One grid for a text file, or one for each sheet that holds anything.

    `words` and `warn` are as for `read_text`. `separator` is the user's --separator: a character or its name.
    """
    separator = None if separator is None else named_separator(separator)
    data = read_bytes(path, max_bytes)
    if not is_workbook(data):
        text = decode(data, str(path), words, warn)
        del data
        if max_rows is not None and text.count("\n") > max_rows:
            raise too_many_rows(str(path), max_rows)
        return [grid_from_text(text, separator=separator)]
    grids = []
    for name, rows in read_sheets(data, str(path), max_bytes, max_rows).items():
        if any(any(row[1:]) for row in rows):
            grids.append(Grid(rows, name))
        elif any(any(row) for row in rows):  # a CSV that was opened with the wrong separator lies in column A
            text = "\n".join("".join(row).replace("\n", " ") for row in rows)
            grids.append(grid_from_text(text, name, separator))
    if not grids:
        raise InputError(f"{path} is empty.")
    return grids


def grid_from_text(text: str, name: str = "", separator: str | None = None) -> Grid:
    """The grid of a text whose lines end in "\\n"."""
    lines = text.split("\n")
    while lines and not lines[-1].strip():
        lines.pop()
    declared = re.fullmatch(r'"?sep=([^\w"])"?[,;\t ]*', lines[0], re.IGNORECASE) if lines else None
    first = 1 if declared else 0
    del lines[:first]
    sample = [lines[index] for index in _spread(len(lines))]
    if sum(map(bool, map(_ONE_QUOTED_CELL.fullmatch, sample))) > sum(map(bool, sample)) / 2:  # that column A, as CSV
        lines = [line[1:-1].replace('""', '"') if _ONE_QUOTED_CELL.fullmatch(line) else line for line in lines]
        sample = [lines[index] for index in _spread(len(lines))]
    separator = separator or (declared[1] if declared else find_separator(sample))
    starts: Sequence[int] = range(first, first + len(lines))
    if '"' in text and any(line.count('"') % 2 for line in lines):
        lines, indices = join_quoted_lines(lines, separator)
        starts = [first + index for index in indices]
    return Grid(_TextRows(lines, separator), name, starts)


def _spread(count: int) -> list[int]:
    """The first rows and an even sample of the rest."""
    return [*range(min(count, 40)), *range(40, count, count // 120 + 1)]
