"""Every table of numbers in a sheet, and the text around them."""

from typing import NamedTuple

from ...errors import InputError
from ...files.grid import Grid
from .block import Block
from .sideways import curves_in_rows, lists_in_cells, named_lists, tagged_numbers
from .upright import UprightTables, classify

MAX_ROWS = 500_000
MAX_CELLS = 2_000_000


class Sheet(NamedTuple):
    grid: Grid
    rows: list[list[str]]
    blocks: list[Block]


def read_sheet(grid: Grid) -> Sheet:
    rows = split_rows(grid)
    kinds = classify(grid, rows)
    blocks = curves_in_rows(grid, rows, kinds) or lists_in_cells(grid, rows, kinds)
    blocks = blocks or UprightTables(grid, rows, kinds).blocks()
    if not any(map(is_named, blocks)):
        text = "\n".join(grid.raw(row) for row in range(len(rows)))
        blocks = [block for block in named_lists(text) if is_named(block)] or tagged_numbers(grid) or blocks
    return Sheet(grid, rows, blocks)


def is_named(block: Block) -> bool:
    return {"voltage", "current"} <= {column.label.role for column in block.columns}


def split_rows(grid: Grid) -> list[list[str]]:
    """All the rows, unless there are more than a sweep file may hold."""
    too_many = InputError(
        f"it holds more than the limit of {MAX_ROWS:,} rows or {MAX_CELLS:,} cells. Cut it to the curve you need."
    )
    if len(grid.rows) > MAX_ROWS:
        raise too_many
    separator = grid.separator.strip(" ")
    if separator and sum(grid.raw(row).count(separator) + 1 for row in range(len(grid.rows))) > MAX_CELLS:
        raise too_many
    rows = list(grid.rows[:])
    # A table is as large as its longest row times its length.
    if sum(map(len, rows)) > MAX_CELLS or len(rows) * max(map(len, rows), default=0) > 10 * MAX_CELLS:
        raise too_many
    return rows
