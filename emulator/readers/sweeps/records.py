"""Tables with a whole curve in each row, beside what was noted about it."""

import re
from contextlib import suppress

import numpy as np

from ..grid import Grid
from ..numbers import parse_numbers
from .block import Block, Values, check_curve_count
from .fact_names import kind_of
from .labels import read_label
from .shape import NotACurve, orient
from .sideways import LEAST_POINTS, listed
from .upright import Kinds, classify

_NAMED = ("voltage", "current")
_IN_VOLTS = re.compile(r"-?\d[\d.,]{0,20} ?V")


def lists_in_rows(grid: Grid, rows: list[list[str]], kinds: list[Kinds]) -> list[Block]:
    """All the voltages in one cell and all the currents in another, or both after a cell that counts them."""
    blocks: list[Block] = []
    names: list[str] = []
    width = 0
    for row, (cells, kind) in enumerate(zip(rows, kinds, strict=True)):
        lists = {
            i: values for i in sorted(kind.words) if len(kind.words) > 1 and (values := listed(cells[i])) is not None
        }
        if len(lists) > 1:
            labelled = [(names[index] if index < len(names) else "", values) for index, values in lists.items()]
            others = [(name, "" if i in lists else cell) for i, (name, cell) in enumerate(_under(names, cells))]
            blocks.append(_record(grid, row, labelled, others))
        elif (count := _count_cell(grid, cells, kind, width)) is not None:
            others = _under(names, cells[:count])
            points = parse_numbers(cells[count + 1 : max(kind.filled) + 1], grid.decimal)
            blocks.append(_record(grid, row, _in_two(points, others, grid), others))
        elif len(kind.words) > 1 and not (blocks or kind.numbers):
            names, width = cells, max(kind.words) + 1
        check_curve_count(len(blocks))
    return blocks


def voltages_as_headings(grid: Grid, rows: list[list[str]], kinds: list[Kinds]) -> list[Block]:
    """`time, 2.5, 5.0, ...` over a row of currents for each curve."""
    rows, kinds = _with_bare_headings(grid, rows, kinds)
    head = next((row for row, kind in enumerate(kinds[:-1]) if len(kind.numbers) >= LEAST_POINTS), None)
    start = 0 if head is None else min(kinds[head].numbers)
    if head is None or not start or max(kinds[head].words, default=0) > start:
        return []
    volts = parse_numbers(rows[head][start : max(kinds[head].numbers) + 1], grid.decimal)
    below = [row for row in range(head + 1, len(rows)) if sum(i >= start for i in kinds[row].numbers) >= LEAST_POINTS]
    # With numbers down its side as well, it is more often an upright table with a number naming each curve.
    are_records = read_label(rows[head][0]).role == "other" or all(kinds[row].words for row in below)
    if not are_records or not (np.all(np.diff(volts) > 0) or np.all(np.diff(volts) < 0)):
        return []
    check_curve_count(len(below))
    blocks = []
    for row in below:
        amps = parse_numbers(rows[row][start : max(kinds[row].filled) + 1], grid.decimal)[: len(volts)]
        lists = list(zip(_NAMED, (volts[: len(amps)], amps), strict=True))
        blocks.append(_record(grid, row, lists, _under(rows[head], rows[row][:start])))
    for row, block in zip(below, blocks, strict=True):
        first = block.columns[1].values[0]
        if np.all(np.diff(volts) == 1) and volts[0] in (0, 1):
            block.warning = f"Took line {grid.line(head)} for the voltages, although it may only number the columns."
        elif abs((grid.number(rows[row][start - 1]) or np.nan) - first) < 0.02 * abs(first):
            block.warning = f"Left out column {start}, which has no voltage on line {grid.line(head)}."
    return blocks if any(map(_is_curve, blocks)) else []


def _with_bare_headings(grid: Grid, rows: list[list[str]], kinds: list[Kinds]) -> tuple[list[list[str]], list[Kinds]]:
    """With `2.5` in place of each `2.5 V`, in the first row of those."""
    for row, cells in enumerate(rows[:100]):
        if sum(map(bool, map(_IN_VOLTS.fullmatch, cells))) >= LEAST_POINTS:
            bare = [[cell.removesuffix("V").strip() if _IN_VOLTS.fullmatch(cell) else cell for cell in cells]]
            return rows[:row] + bare + rows[row + 1 :], kinds[:row] + classify(grid, bare) + kinds[row + 1 :]
    return rows, kinds


def _under(names: list[str], cells: list[str]) -> list[tuple[str, str]]:
    return [(names[index] if index < len(names) else "", cell) for index, cell in enumerate(cells)]


def _record(grid: Grid, row: int, lists: list[tuple[str, Values]], others: list[tuple[str, str]]) -> Block:
    block = Block.of([read_label(name) for name, _ in lists], [values for _, values in lists], grid.line(row))
    block.facts = [(name, cell) for name, cell in others if cell]
    block.title = next((cell for _, cell in block.facts if grid.number(cell) is None), "")
    block.rows = range(row, row + 1)
    return block


def _count_cell(grid: Grid, cells: list[str], kind: Kinds, width: int) -> int | None:
    """The place of a named cell that gives the number of points after it."""
    end = max(kind.numbers) if len(kind.numbers) > 2 * LEAST_POINTS else 0
    places = range(max(0, width - 3), width) if end >= width + 2 * LEAST_POINTS - 2 else ()
    return next((index for index in places if grid.number(cells[index]) == (end - index) / 2), None)


def _in_two(points: Values, others: list[tuple[str, str]], grid: Grid) -> list[tuple[str, Values]]:
    """One list after the other, or the two in turn. The row's own Voc tells which holds the voltages."""
    halves = min(points.reshape(2, -1), points.reshape(-1, 2).T, key=lambda both: np.nansum(np.abs(np.diff(both))))
    voc = next((grid.number(cell) for name, cell in others if kind_of(name) == "voc"), None) or np.nan
    near = [abs(np.nanmax(half, initial=0) / voc - 1) < 0.1 for half in halves]
    names = ("", "") if near[0] == near[1] else _NAMED if near[0] else _NAMED[::-1]
    return list(zip(names, halves, strict=True))


def _is_curve(block: Block) -> bool:
    volts, amps = (column.values for column in block.columns)
    with suppress(NotACurve):
        return bool(orient(volts[np.isfinite(amps)], amps[np.isfinite(amps)]))
    return False
