"""Every table of numbers in a sheet, and the text around them."""

from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ..delimited import MOST_CELLS
from ..grid import Grid
from .block import Block
from .records import lists_in_rows, voltages_as_headings
from .sideways import curves_in_rows, listed_pairs, named_lists
from .tagged import columns_with_units, named_numbers, numbers_with_units
from .upright import UprightTables, classify

MAX_CELLS = 2_000_000


class Sheet(NamedTuple):
    grid: Grid
    rows: list[list[str]]
    blocks: list[Block]


def read_sheet(grid: Grid) -> Sheet:
    rows = split_rows(grid)
    kinds = classify(grid, rows)
    blocks = curves_in_rows(grid, rows, kinds) or lists_in_rows(grid, rows, kinds)
    blocks = blocks or UprightTables(grid, rows, kinds).blocks()
    if not any(map(is_named, blocks)):
        text = "\n".join(grid.raw(row) for row in range(len(rows)))
        blocks = (
            list(filter(is_named, named_lists(text)))
            or numbers_with_units(grid)
            or list(filter(is_named, named_numbers(text)))
            or listed_pairs(text)
            or columns_with_units(grid, rows)
            or voltages_as_headings(grid, rows, kinds)
            or blocks
        )
    return Sheet(grid, rows, blocks)


def is_named(block: Block) -> bool:
    roles = {column.label.role for column in block.columns if not np.isnan(column.values).all()}
    return {"voltage", "current"} <= roles


def split_rows(grid: Grid) -> list[list[str]]:
    """All the rows, unless there are more than a sweep file may hold."""
    too_many = InputError(
        f"it holds more than the limit of {MAX_CELLS:,} cells, or {MOST_CELLS:,} in a row. Cut it to what you need."
    )
    rows, cells = [], 0
    for index in range(len(grid.rows)):
        rows.append(row := grid.rows[index])
        if (cells := cells + len(row)) > MAX_CELLS or len(row) > MOST_CELLS:
            raise too_many
    if len(rows) * max(map(len, rows), default=0) > 10 * MAX_CELLS:  # a table is as wide as its longest row
        raise too_many
    return rows
