"""Matching the text above a table to its columns."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from ...vocabulary.units import parse_unit
from ..delimited import SPACES, split_record
from ..grid import Grid
from .labels import only_units, read_label

_COMMENT_MARK = re.compile(r"^\s*(?:[#%!;*]+|//)\s*")
_NUMBERED = re.compile(r"\W*(?:col(?:umn)?|label|spalte)[ .#]*(\d\d?)\s*[:=][\s,;]*(.*)", re.IGNORECASE)
_ROWS_SEARCHED = 5


class Headings(NamedTuple):
    names: dict[int, str]  # by column index
    captions: dict[int, str]
    first_row: int


def find_headings(grid: Grid, above: list[int], filled: list[int]) -> Headings | None:
    """The headings of a table whose first rows fill the columns `filled`. `above` lists rows, the nearest first."""
    if numbered := _numbered(grid, above):
        return numbered
    rows = [(row, cells) for row in above[:_ROWS_SEARCHED] if (cells := _aligned(grid, row, filled))]
    for wanted in ({"voltage", "current"}, {"voltage"}, {"current"}):
        for depth, (_, cells) in enumerate(rows):
            if wanted <= {read_label(cells[index]).role for index in filled if index in cells} and (
                len(wanted) == 2 or depth == 0 or not _has_number(grid, cells)
            ):
                return _stacked(grid, rows, depth)
    if rows and rows[0][0] == above[0] and set(filled[1:]) <= set(rows[0][1]) and not _has_number(grid, rows[0][1]):
        return _stacked(grid, rows, 0)
    return None


def _numbered(grid: Grid, above: list[int]) -> Headings | None:
    """A line for each column, as `Column 2: Current [mA]`."""
    found = {row: match for row in above if (match := _NUMBERED.match(grid.raw(row)[:200]))}
    first = int(all(int(match[1]) for match in found.values()))  # some count from 0
    names = {int(match[1]) - first: " ".join(match[2].strip(",; ").split()) for match in found.values()}
    if {"voltage", "current"} <= {read_label(name).role for name in names.values()}:
        return Headings(names, {}, min(found))
    return None


def _stacked(grid: Grid, rows: list[tuple[int, dict[int, str]]], depth: int) -> Headings:
    """Joins a row of names with a row of units next to it."""
    row, names = rows[depth]
    higher = [(at, cells) for at, cells in rows[depth + 1 :] if not _has_number(grid, cells)]
    higher = higher if higher and higher[0] == rows[depth + 1] else []
    units = next((cells for _, cells in reversed(rows[:depth]) if only_units(list(cells.values()))), None)
    if units is None and higher:
        if only_units(list(names.values())) and len(higher[0][1]) > 1:
            units, (row, names) = names, higher.pop(0)
        elif only_units(list(higher[0][1].values())):
            row, units = higher.pop(0)
    if units:
        names = {index: _with_unit(names.get(index, ""), units.get(index, "")) for index in {*names, *units}}
    return Headings(names, higher[0][1] if higher and _are_captions(higher[0][1], names) else {}, row)


def _are_captions(cells: dict[int, str], names: dict[int, str]) -> bool:
    """Cells packed to the left, short of the last curve, belong to a table of their own."""
    last = max((index for index, name in names.items() if read_label(name).role in ("voltage", "current")), default=0)
    return len(cells) > 1 and (max(cells) >= last or max(cells) - min(cells) >= len(cells))


def _with_unit(name: str, unit: str) -> str:
    return f"{name} [{unit.strip('()[]')}]".strip() if unit else name


def _has_number(grid: Grid, cells: dict[int, str]) -> bool:
    return any(grid.number(cell) is not None for cell in cells.values())


def _aligned(grid: Grid, row: int, filled: list[int]) -> dict[int, str]:
    """A row's cells by column. A heading is often typed by hand, with another separator than the numbers."""
    cells = list(grid.rows[row])
    if not any(character.isalnum() for cell in cells for character in cell):
        return {}
    cells[0] = _COMMENT_MARK.sub("", cells[0]) or ("" if grid.separator == SPACES else cells[0])
    placed = {index: cell for index, cell in enumerate(cells) if cell}
    loose = grid.separator in (SPACES, "\t") or len(placed) == 1
    if set(placed) == set(filled) or not loose:
        return placed
    for names in _other_cuts(_COMMENT_MARK.sub("", grid.raw(row)).strip()):
        if len(names) == len(filled) and (len(placed) > 1 or read_label(names[0]).role != "unnamed"):
            return dict(zip(filled, names, strict=True))
    if grid.separator == SPACES:
        names = _glue_units(list(placed.values()))
        return dict(enumerate(names)) if len(names) == len(filled) - 1 else {}
    return placed


def _other_cuts(line: str) -> Iterator[list[str]]:
    for pattern in (r"\t+", r"\s*;\s*", r"\s*,\s*", r"\s*\|\s*", r"\s{2,}", r"(?<=[)\]])\s+"):
        yield [name.strip('" ') for name in re.split(pattern, line) if name.strip()]
    names = split_record(line, SPACES)
    yield names
    yield _glue_units(names)


def _glue_units(parts: list[str]) -> list[str]:
    """Joins `Current density in mA/cm2` into one name."""
    names: list[str] = []
    for part in parts:
        goes_on = part.lower().split(" ")[0] in ("in", "en", "/", "density") or parse_unit(part[:40]) is not None
        if names and goes_on and not (part.lower() == "v" and read_label(names[-1]).role != "voltage"):
            names[-1] += " " + part
        else:
            names.append(part)
    return names
