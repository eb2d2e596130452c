"""Curves that run along a row, lie as lists in one cell, or carry their unit on every number."""

import re

import numpy as np

from ...files.grid import Grid
from ...files.numbers import NUMBER, parse_number, parse_numbers
from .block import Block, Column, Values
from .labels import Label, read_label
from .units import parse_unit
from .upright import Kinds

_LEAST_POINTS = 5
_NAMED_LIST = re.compile(r"""([^\W\d][\w ()/]{0,40})["']?\s{0,9}[:=]\s{0,9}(?:np\.array\()?\[([^\[\]]*)\]""")
_TAGGED = re.compile(rf"(?<![\w.])({NUMBER}) ?([mu\u00b5\u03bc]?[VA])(?![\w/])")


def curves_in_rows(grid: Grid, rows: list[list[str]], kinds: list[Kinds]) -> list[Block]:
    """Neighbouring rows that each start with a name, such as `V, 0, 1, ...` over `I, 8.2, 8.1, ...`."""
    groups: list[list[int]] = []
    for row, kind in enumerate(kinds):
        if len(kind.numbers) >= _LEAST_POINTS and max(kind.words, default=-1) < min(kind.numbers):
            if groups and row - groups[-1][-1] <= (2 if len(groups[-1]) == 1 else 1):
                groups[-1].append(row)
            else:
                groups.append([row])
    blocks = []
    for group in groups:
        labels = [read_label(" ".join(rows[row][index] for index in sorted(kinds[row].words))) for row in group]
        bare = len(group) == 2 and len(groups) == 1 and not any(label.text for label in labels)
        if {"voltage", "current"} <= {label.role for label in labels} or (bare and len(rows) < _LEAST_POINTS):
            start = min(min(kinds[row].numbers) for row in group)
            values = [parse_numbers(rows[row][start:], grid.decimal) for row in group]
            block = _block(labels, values, grid.line(group[0]))
            block.rows = range(group[0], group[-1] + 1)
            blocks.append(block)
    return blocks


def lists_in_cells(grid: Grid, rows: list[list[str]], kinds: list[Kinds]) -> list[Block]:
    """One curve a row, with all its voltages in one cell and all its currents in another."""
    blocks = []
    names: list[str] = []
    for row, (cells, kind) in enumerate(zip(rows, kinds, strict=True)):
        if len(kind.words) < 2:
            continue
        lists = {index: values for index in sorted(kind.words) if (values := _listed(cells[index])) is not None}
        if len(lists) < 2:
            names = names if blocks or kind.numbers else cells
            continue
        named = dict(enumerate(names))
        block = _block([read_label(named.get(index, "")) for index in lists], list(lists.values()), grid.line(row))
        block.facts = [(named.get(index, ""), cell) for index, cell in enumerate(cells) if cell and index not in lists]
        block.title = next((cell for _, cell in block.facts if grid.number(cell) is None), "")
        block.rows = range(row, row + 1)
        blocks.append(block)
    return blocks


def named_lists(text: str) -> list[Block]:
    """`"voltage": [...]` and `I = [...]`, as in JSON and in scripts."""
    groups: list[dict[str, Values]] = []
    for name, body in _NAMED_LIST.findall(text) if "[" in text else ():
        if (values := _listed(body.replace('"', ""))) is not None:
            if not groups or name.strip() in groups[-1]:
                groups.append({})
            groups[-1][name.strip()] = values
    return [_block([*map(read_label, group)], [*group.values()], 1) for group in groups if len(group) > 1]


def tagged_numbers(grid: Grid) -> list[Block]:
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
    block = _block([read_label("voltage [V]"), read_label("current [A]")], list(np.array(points).T), 1)
    block.lines = np.array(lines)
    return [block]


def _listed(cell: str) -> Values | None:
    if len(cell) < 2 * _LEAST_POINTS:
        return None
    body = cell.strip("[](){} \n")
    if not re.match(r"[-+\u2212.\d]", body):
        return None
    separator = next((mark for mark in (r"\s*[;|#]\s*", r",\s+", r"\s+") if re.search(mark, body)), ",")
    values = parse_numbers(re.split(separator, body))
    return values if np.isfinite(values).sum() >= max(_LEAST_POINTS, 0.8 * len(values)) else None


def _block(labels: list[Label], values: list[Values], line: int) -> Block:
    length = max(map(len, values))
    columns = [
        Column(number, label, np.pad(own, (0, length - len(own)), constant_values=np.nan))
        for number, (label, own) in enumerate(zip(labels, values, strict=True), start=1)
    ]
    return Block(columns, np.full(length, line))
