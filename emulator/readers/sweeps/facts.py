"""What the text around a table says: irradiance, temperature, area and the like."""

import re
from collections.abc import Iterable, Iterator
from datetime import datetime
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from ...vocabulary.evidence import Rank
from ...vocabulary.labels import find_unit
from ...vocabulary.units import Unit, parse_unit
from ..delimited import SPACES
from ..numbers import NUMBER, parse_number
from .fact_names import OF_DEVICE, kind_of, likely_kind_of, name_words
from .layouts import Sheet

_VALUE = re.compile(rf"({NUMBER}) ?(\D.{{0,11}})?")
_UNIT_AFTER = r"(?: ?[^\s\d,;:=][^\s,;:=]*+(?! ?[:=]))?"  # unless the word is the next name
_NAME = r"[^\W\d][^:=,;\t]{0,60}?"
_ISO_TIME = r"\d{4}-\d\d-\d\d.*"
_FIGURE = rf"{NUMBER}(?![\d:/-]){_UNIT_AFTER}"  # and not the start of a date or a clock time
_ASSIGNED = re.compile(rf"({_NAME}) *[:=][ \t]*({_ISO_TIME}|{_FIGURE})")
_SIZED = re.compile(rf"(?<![\w.,])({NUMBER}) ?((?:cm|mm|W/m)\^?[2²])")
_NOT_THE_DEVICE = re.compile(r"ref|stc|rated|nomin|limit|max|p_?mp|cable|wire|sensor|monitor", re.IGNORECASE)
_MOST_ROWS = 3000
_LONGEST_ROW = 200  # cells


class Fact(NamedTuple):
    value: float
    unit: Unit | None
    name: str  # as the file has it
    line: str  # the words that state it, to quote
    rank: Rank = Rank.STATED

    @property
    def of_device(self) -> bool:
        """As a cell temperature, which goes before a bare temperature."""
        return bool(name_words(self.name) & OF_DEVICE)


def read_facts(pairs: Iterable[tuple[str, str]], decimal: str) -> dict[str, list[Fact]]:
    """By kind, from names and the texts of their figures."""
    found: dict[str, list[Fact]] = {}
    for name, text in pairs:
        kind = kind_of(name) or likely_kind_of(name)
        match = _VALUE.fullmatch(text.strip()[:80]) if kind else None
        if kind and match and (value := parse_number(match[1], decimal)) is not None:
            unit = (parse_unit(match[2]) or Unit(match[2], "unknown")) if match[2] else find_unit(name)
            rank, name = Rank.STATED if kind_of(name) else Rank.PROSE, name.strip("#%:= ")
            if rank == Rank.STATED or (unit and unit.quantity == kind):
                found.setdefault(kind, []).append(Fact(value, unit, name, f"{name}: {text}", rank))
    return found


def read_time(name: str, text: str) -> datetime | None:
    """Only ISO times: 04-11-2025 could be either of two days."""
    if re.match(r"\d{4}-\d\d-\d\d[T ]\d", text) and re.search("date|time", name, re.IGNORECASE):
        try:
            return datetime.fromisoformat(text)
        except ValueError:
            return None
    return None


class Facts:
    """The figures that a sheet states outside its tables, by kind and in order."""

    def __init__(self, sheet: Sheet, tables: list[range]) -> None:
        self._rows, self._grid = sheet.rows, sheet.grid
        self._outside = np.ones(len(sheet.rows), dtype=bool)
        for rows in tables:
            self._outside[rows.start : rows.stop] = False
        loose = [row for row in np.flatnonzero(self._outside)[:_MOST_ROWS].tolist() if any(sheet.rows[row])]
        pairs = [pair for row in loose for pair in (*self._in_line(row), *self._underneath(row))]
        pairs += [pair for rows in tables[:50] if rows for pair in self._beside(rows)]
        self.found = read_facts(pairs, self._grid.decimal)
        self.times = [time for name, text in pairs if (time := read_time(name, text))]
        self.lines = [self._grid.raw(row)[:300] for row in loose]
        self.remarks = [line for line in self.lines if not re.search(r"(?<![\w^-])\d", line)]  # they may name units
        self._add_running_text()

    def _in_line(self, row: int) -> list[tuple[str, str]]:
        """`name, figure` in neighbouring cells, and `name = figure` inside one."""
        line = self._grid.raw(row)[:500]
        spaced = self._grid.separator == SPACES or len(self._rows[row]) == 1
        cells = re.split(rf"\t+| {{2,}}| (?={NUMBER}(?:\s|$))", line.strip()) if spaced else self._rows[row]
        inside = [
            pair for cell in ([line] if spaced else cells[:_LONGEST_ROW]) for pair in _ASSIGNED.findall(cell[:300])
        ]
        if self._grid.separator == "," and '"' not in line:  # "Area: 0,16 cm2" is not cut at its comma
            inside = _ASSIGNED.findall(line)
        along = list(self._along(cells[:_LONGEST_ROW]))
        return inside + [pair for pair in along if kind_of(pair[0]) not in {kind_of(n) or "" for n, _ in inside}]

    def _along(self, cells: list[str]) -> Iterator[tuple[str, str]]:
        """A name, then its figures. A unit may stand before or after them."""
        name = ""
        cells = [cell for cell in cells if cell]
        for cell, following in zip(cells, [*cells[1:], ""], strict=False):
            if re.fullmatch(r"\[[\d.,eE +-]+\]", cell):
                yield from ((name, figure) for figure in re.split(", ?", cell[1:-1]))
            elif re.match(r"[-+\u2212.]?\d", cell):
                bare = self._grid.number(cell) is not None
                yield name, f"{cell} {following}" if bare and parse_unit(following[:20]) else cell
            elif name and parse_unit(cell[:20]) and not find_unit(name[:80]):
                name += f" [{cell}]"
            else:
                name = cell

    def _beside(self, table: range) -> Iterator[tuple[str, str]]:
        """Notes typed beside a table. A figure before its name counts only outside the table's own columns."""
        width = max(index for index, cell in enumerate(["", *self._rows[table[-1]]]) if cell or not index)
        for cells in (self._rows[row][:_LONGEST_ROW] for row in table[:60]):
            notes = [cell for cell in cells[width:] if cell]
            if len(notes) == 2 and self._grid.number(notes[0]) is not None and kind_of(cells[width - 1]) is None:
                yield notes[1], notes[0]
            yield from self._along(cells[2:])

    def _underneath(self, row: int) -> Iterator[tuple[str, str]]:
        """A row of names with rows of figures under it."""
        names = self._rows[row][:_LONGEST_ROW]
        if sum(map(bool, names)) < 2 or any(self._grid.number(name) is not None for name in names):
            return
        for below in range(row + 1, min(row + 50, len(self._rows))):
            cells = self._rows[below][:_LONGEST_ROW]
            if not any(cells):
                continue
            if not self._outside[below] or kind_of(cells[0]) or all(self._grid.number(c) is None for c in cells):
                return
            pairs = [(name, cell) for name, cell in zip_longest(names, cells, fillvalue="") if cell]
            missing = sum(map(bool, names)) - len(pairs)
            if not missing:  # in their order, since runs of tabs may line them up by eye
                pairs = list(zip(filter(None, names), filter(None, cells), strict=True))
            if abs(missing) <= 1 and all(name for name, _ in pairs[1:-1]):
                yield from ((name, cell) for name, cell in pairs if self._grid.number(cell) is not None)

    def _add_running_text(self) -> None:
        """As "the 0.16 cm2 cell", where the unit alone must tell."""
        named = {(kind, fact.value) for kind, facts in self.found.items() for fact in facts}
        for line in self.lines:
            for number, symbol in () if _NOT_THE_DEVICE.search(line) else _SIZED.findall(line):
                unit, value = parse_unit(symbol), parse_number(number, self._grid.decimal)
                if unit and value and (unit.quantity, value) not in named:
                    self.found.setdefault(unit.quantity, []).append(Fact(value, unit, symbol, line, Rank.PROSE))
