"""What the text around a table says: irradiance, temperature, area and the like."""

import re
from collections.abc import Iterator
from datetime import datetime
from typing import NamedTuple

import numpy as np

from ...vocabulary import quantities
from ...vocabulary.labels import find_unit
from ...vocabulary.quantities import word_set
from ...vocabulary.spelling import word_list
from ...vocabulary.units import Unit, parse_unit
from ..delimited import SPACES
from ..numbers import NUMBER, parse_number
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

# A name counts only if all its words are known: "ambient temperature" and "irradiance sensor" are something else.
_NAMES = {
    "irradiance": (
        quantities.IRRADIANCE | word_list("g e ee poa gpoa intensity illumination suns"),
        word_list("light solar front frontal global effective eff pyr incident level"),
    ),
    "temperature": (quantities.TEMPERATURE | {"t", "tc"}, frozenset()),
    "area": (quantities.AREA, word_list("aperture mask illuminated electrode aktive")),
    "cells": (word_list("cells ns ncells zellen cellules"), word_list("number no num n series anzahl")),
    "isc": (word_list("isc jsc sc"), word_list("i j")),
    "voc": (word_list("voc uoc"), frozenset()),
    "limit": (word_list("compliance limit"), word_list("current")),
}
_OF_DEVICE = word_list("cell module modul modulo celula panel device dut sample pv back active pixel")
_FILLERS = _OF_DEVICE | word_list(
    "measured meas avg mean average of the de del du la test in per "
    "w mw kw m cm mm wm c k f deg degc degf oc v mv a ma ua macm acm sun suns"
)


class Fact(NamedTuple):
    value: float
    unit: Unit | None
    name: str  # as the file has it

    @property
    def of_device(self) -> bool:
        """As a cell temperature, which goes before a bare temperature."""
        return bool(word_set(self.name) & _OF_DEVICE)


def kind_of(name: str) -> str | None:
    """Which of the facts that matter a name stands for."""
    found = word_set(re.sub(r"(?i)\b([vu])[_ ]oc\b", r"\1oc", name[:80]))
    for kind, (telling, allowed) in _NAMES.items():
        if found & telling and found <= telling | allowed | _FILLERS and parse_number(name) is None:
            return kind
    return None


def read_fact(name: str, text: str, decimal: str) -> Fact | None:
    match = _VALUE.fullmatch(text.strip()[:80])
    value = parse_number(match[1], decimal) if match else None
    if match is None or value is None:
        return None
    unit = (parse_unit(match[2]) or Unit(match[2], "unknown")) if match[2] else find_unit(name)
    return Fact(value, unit, name.strip("#%:= "))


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
        self.found: dict[str, list[Fact]] = {}
        self.times: list[datetime] = []
        self._rows, self._grid = sheet.rows, sheet.grid
        self._outside = np.ones(len(sheet.rows), dtype=bool)
        for rows in tables:
            self._outside[rows.start : rows.stop] = False
        loose = [row for row in np.flatnonzero(self._outside)[:_MOST_ROWS].tolist() if any(sheet.rows[row])]
        pairs = [pair for row in loose for pair in (*self._in_line(row), *self._underneath(row))]
        for rows in tables[:50]:  # notes typed beside a table
            pairs += [pair for row in rows[:60] for pair in self._along(sheet.rows[row][2:_LONGEST_ROW])]
        for name, text in pairs:
            if (kind := kind_of(name)) and (fact := read_fact(name, text, self._grid.decimal)):
                self.found.setdefault(kind, []).append(fact)
            elif time := read_time(name, text):
                self.times.append(time)
        lines = [self._grid.raw(row)[:300] for row in loose]
        self.remarks = [line for line in lines if not re.search(r"(?<![\w^-])\d", line)]  # they may name the units
        self.found = self._in_running_text(lines) | self.found

    def _in_line(self, row: int) -> list[tuple[str, str]]:
        """`name, figure` in neighbouring cells, and `name = figure` inside one."""
        line = self._grid.raw(row)[:500]
        spaced = self._grid.separator == SPACES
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

    def _underneath(self, row: int) -> Iterator[tuple[str, str]]:
        """A row of names with rows of figures under it."""
        names = self._rows[row][:_LONGEST_ROW]
        if sum(map(bool, names)) < 2 or any(self._grid.number(name) is not None for name in names):
            return
        for below in range(row + 1, min(row + 50, len(self._rows))):
            cells = self._rows[below][:_LONGEST_ROW]
            figures = [(n, cell) for n, cell in zip(names, cells, strict=False) if self._grid.number(cell) is not None]
            if not any(cells):
                continue
            if not self._outside[below] or not figures or kind_of(cells[0]):
                return
            if abs(sum(map(bool, cells)) - sum(map(bool, names))) <= 1:
                yield from figures

    def _in_running_text(self, lines: list[str]) -> dict[str, list[Fact]]:
        """As "the 0.16 cm2 cell", where the unit alone must tell."""
        found: dict[str, list[Fact]] = {}
        for line in lines:
            for number, symbol in () if _NOT_THE_DEVICE.search(line) else _SIZED.findall(line):
                if (unit := parse_unit(symbol)) and (value := parse_number(number, self._grid.decimal)):
                    found.setdefault(unit.quantity, []).append(Fact(value, unit, f"{number} {symbol}"))
        return found
