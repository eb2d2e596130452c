"""Points whose numbers carry their own units or names."""

import re
from collections import Counter, defaultdict
from dataclasses import replace

import numpy as np

from ...vocabulary.units import Unit, parse_unit
from ..grid import Grid
from ..numbers import NUMBER, parse_number, parse_numbers
from .block import Block
from .labels import read_label
from .upright import UprightTables, classify

_LEAST_POINTS = 5
_MOST_NAMES = 20
_VOLTS_OR_AMPS = r"[mu\u00b5\u03bc]?[VA]"
_TAGGED = re.compile(rf"(?<![\w.])({NUMBER}) ?({_VOLTS_OR_AMPS})(?![\w/])")
_NAME = r"[^\W\d]\w{0,30}+(?: ?[(\[][^()\[\]\n]{1,12}[)\]])?"  # perhaps with a unit in brackets
_EQUALS = r"""["']? {0,9}+[:=>][ \t]{0,9}+["']?"""  # as in plain text, JSON or XML
_FIGURE = r"[-+]?\d{1,20}+(?:\.\d{1,20}+)?+(?:[eE][-+]?\d{1,2})?+"
_NO_MORE_OF_IT = r"(?![:.]|,\d)"  # else it is a time, a date or a number with a decimal comma
_UNIT_AFTER = rf"(?: ?({_VOLTS_OR_AMPS}(?:/\S{{1,5}})?)(?![\w:=]| [:=]))?"  # unless the letter is the next name
_NAMED = re.compile(rf"(?<!\w)({_NAME}){_EQUALS}({_FIGURE}){_NO_MORE_OF_IT}{_UNIT_AFTER}")


def numbers_with_units(grid: Grid) -> list[Block]:
    """Lines such as `U = 12.1 V, I = 480 mA`, as a serial monitor shows them."""
    points, lines = [], []
    for row in range(len(grid.rows)):
        found = [
            (unit.quantity, unit.convert(value))
            for number, symbol in _TAGGED.findall(grid.raw(row)[:300])
            if (unit := parse_unit(symbol)) and (value := parse_number(number, grid.decimal)) is not None
        ]
        if len(found) == len(dict(found)) == 2 and read_label(grid.raw(row)).role != "summary":
            points.append((dict(found)["voltage"], dict(found)["current"]))
            lines.append(grid.line(row))
    if len(points) < _LEAST_POINTS:
        return []
    return [Block.of([read_label("voltage [V]"), read_label("current [A]")], list(np.array(points).T), lines)]


def columns_with_units(grid: Grid, rows: list[list[str]]) -> list[Block]:
    """Tables in which only some columns are written as `12.1 V`. A cell's unit overrules its heading's."""
    tagged: defaultdict[int, list[tuple[int, str, Unit]]] = defaultdict(list)
    for row, cells in enumerate(rows):
        for index, cell in enumerate(cells):
            if cell.endswith(("V", "A")) and (match := _TAGGED.fullmatch(cell)) and (unit := parse_unit(match[2])):
                tagged[index].append((row, match[1], unit))
    units = {
        index: Counter(unit for _, _, unit in found).most_common(1)[0][0]
        for index, found in tagged.items()
        if len(found) >= _LEAST_POINTS and len({unit.quantity for _, _, unit in found}) == 1
    }
    if not units:
        return []
    bare = [list(cells) for cells in rows]
    for index, usual in units.items():
        values = parse_numbers([number for _, number, _ in tagged[index]], grid.decimal)
        for (row, _, unit), value in zip(tagged[index], values, strict=True):
            bare[row][index] = f"{value * unit.scale / usual.scale:.15e}"  # a meter changes its range as it goes
    blocks = UprightTables(grid, bare, classify(grid, bare)).blocks()
    for block in blocks:
        for place, column in enumerate(block.columns):
            if unit := units.get(column.number - 1):
                label = column.label if column.label.role != "unnamed" else read_label(unit.quantity)
                block.columns[place] = replace(column, label=replace(label, unit=unit))
    return blocks


def named_numbers(text: str) -> list[Block]:
    """`V:12.1,I:0.48` as for a serial plotter, and records in JSON or XML. A name that comes again starts a point."""
    found = []
    end, line = 0, 1
    for match in _NAMED.finditer(text):
        line += text.count("\n", end, match.start())
        end = match.start()
        found.append((f"{match[1]} [{match[3]}]" if match[3] else match[1], float(match[2]), line))
    counts = Counter(name for name, _, _ in found).most_common(_MOST_NAMES)
    names = [name for name, count in counts if count >= max(_LEAST_POINTS, counts[0][1] / 2)]
    points: list[dict[str, float]] = []
    lines = []
    for name, value, line in (entry for entry in found if entry[0] in names):
        if not points or name in points[-1] or name == next(iter(points[0])):
            points.append({})
            lines.append(line)
        points[-1][name] = value
    values = [np.array([point.get(name, np.nan) for point in points]) for name in names]
    return [Block.of([*map(read_label, names)], values, lines)] if names else []
