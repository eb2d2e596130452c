"""Tables with one point a row, among preambles, comments and footers."""

import re
from collections import Counter
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...vocabulary.quantities import is_total
from ...vocabulary.units import parse_unit
from ..delimited import SPACES
from ..grid import Grid
from ..numbers import parse_numbers
from .block import Block, Column, check_curve_count
from .headings import Headings, find_headings
from .labels import read_label

_NO_VALUE = re.compile(r"[-+]?(?:nan|inf\w*|n/?a|null|none|ovf|overflow|ol|err(?:or)?|#.{2,8}|\W*)", re.IGNORECASE)
_LEAST_ROWS = 3
_LONGEST_BREAK = 4  # rows of text inside a table


class Kinds(NamedTuple):
    """Which cells of a row hold what."""

    numbers: frozenset[int]
    words: frozenset[int]
    filled: frozenset[int]


def classify(grid: Grid, rows: list[list[str]]) -> list[Kinds]:
    cells = [cell for row in rows for cell in row]
    missing = np.flatnonzero(np.isnan(parse_numbers(cells, grid.decimal)))
    letters = ["n"] * len(cells)
    for index in missing.tolist():
        letters[index] = "." if not cells[index] else "-" if _NO_VALUE.fullmatch(cells[index]) else "w"
    flat = "".join(letters)
    ends = np.cumsum([len(row) for row in rows]).tolist()
    return [_kinds(flat[end - len(row) : end]) for row, end in zip(rows, ends, strict=True)]


@lru_cache(maxsize=256)
def _kinds(letters: str) -> Kinds:
    return Kinds(*(frozenset(i for i, letter in enumerate(letters) if letter in kind) for kind in ("n", "w", "nw-")))


class UprightTables:
    def __init__(self, grid: Grid, rows: list[list[str]], kinds: list[Kinds]) -> None:
        self._grid, self._rows, self._kinds = grid, rows, kinds
        shapes = {kind.filled for kind in kinds if len(kind.numbers) > 1 and not kind.words}
        if grid.separator == "\t" and len(shapes) > 1 and len({len(shape) for shape in shapes}) == 1:
            self._rows = [[cell for cell in row if cell] for row in rows]  # lined up by eye with runs of tabs
            self._kinds = classify(grid, self._rows)
        self._used = [row for row, kind in enumerate(self._kinds) if kind.words or kind.numbers]

    def blocks(self) -> list[Block]:
        found = []
        position = free = 0  # in self._used; `free` is the first that belongs to no earlier table
        while position + _LEAST_ROWS <= len(self._used):
            first = [self._kinds[row] for row in self._used[position : position + _LEAST_ROWS]]
            shared = first[0].numbers & (first[1].numbers | first[2].numbers)
            if len(shared) < 2 or self._is_heading(position):
                position += 1
                continue
            above = self._used[max(free, position - 8) : position][::-1]
            filled = sorted(first[0].filled | first[1].filled if first[1].numbers >= shared else first[0].filled)
            headings = self._past_row_numbers(find_headings(self._grid, above, filled), position, filled)
            names = headings.names if headings else {}
            keys = frozenset(i for i in shared if read_label(names.get(i, "")).role in ("voltage", "current"))
            if len(keys) < 2 and first[0].words & first[1].numbers:
                position += 1
                continue
            taken, damaged, end = self._follow(position, keys if len(keys) > 1 else shared, names)
            if len(taken) < _LEAST_ROWS:
                position += 1
                continue
            damaged += self._spoilt_ends(above, headings, end, keys if len(keys) > 1 else shared)
            found.append(self._block(taken, damaged, headings, above))
            check_curve_count(len(found))
            position = free = end
        return found

    def _is_heading(self, position: int) -> bool:
        """As `Voltage, 1000, 800`, with a number naming each curve."""
        row, below = self._used[position], self._kinds[self._used[position + 1]]
        over_numbers = self._kinds[row].words & below.numbers
        return any(read_label(self._rows[row][index]).role in ("voltage", "current") for index in over_numbers)

    def _past_row_numbers(self, headings: Headings | None, position: int, filled: list[int]) -> Headings | None:
        """R writes no heading over its row numbers."""
        if headings and set(headings.names) == set(range(len(filled) - 1)) and filled[0] == 0:
            starts = [self._rows[row][0] for row in self._used[position : position + _LEAST_ROWS]]
            if starts in (["0", "1", "2"], ["1", "2", "3"]) and not self._ends_in_power(position):
                return headings._replace(names={index + 1: name for index, name in headings.names.items()})
        return headings

    def _ends_in_power(self, position: int) -> bool:
        """Then 0, 1, 2 are volts, and it is the last column that has no heading."""
        first, second, third = [*parse_numbers(self._rows[self._used[position + 2]], self._grid.decimal), 0.0][:3]
        return bool(np.isclose(abs(first * second), abs(third), rtol=0.01))

    def _follow(self, start: int, keys: frozenset[int], names: dict[int, str]) -> tuple[list[int], list[int], int]:
        """The rows of the table that starts here, its damaged rows, and the position after it."""
        taken: list[int] = []
        damaged: list[int] = []
        end = position = start
        while position < len(self._used) and position - end <= _LONGEST_BREAK:
            row = self._used[position]
            if self._is_point(row, keys):
                between = self._used[end:position]
                if between and not self._goes_on(between, position, keys, names):
                    break
                if len(between) > 1 and self._starts_again(taken, row, min(keys)):  # under a title of its own
                    break
                damaged += [skipped for skipped in between if self._kinds[skipped].numbers & keys]
                taken.append(row)
                end = position + 1
            position += 1
        return taken, damaged, end

    def _spoilt_ends(self, above: list[int], headings: Headings | None, end: int, keys: frozenset[int]) -> list[int]:
        """A first or last point with a word in place of a number. Rows that begin with a name are no points."""
        spoilt = [row for row in self._used[end : end + 1] if min(keys) in self._kinds[row].numbers]
        for row in above[:1]:
            kind, cells = self._kinds[row], self._rows[row]
            is_named = min(keys) in kind.words and cells[min(keys)][0].isupper()
            like_a_point = row > headings.first_row if headings else max(kind.filled) == max(keys) and not is_named
            spoilt += [row] * bool(like_a_point and kind.numbers & keys)
        return spoilt

    def _is_point(self, row: int, keys: frozenset[int]) -> bool:
        kind = self._kinds[row]
        if not kind.numbers & keys or kind.words & keys:
            return False
        return not any(is_total(self._rows[row][index]) for index in kind.words)

    def _starts_again(self, taken: list[int], row: int, index: int) -> bool:
        """Whether a column, here, does not go on in the direction that it has had."""
        cells = ["".join(self._rows[at][index : index + 1]) for at in (*taken[:1], *taken[-1:], row)]
        values = parse_numbers(cells, self._grid.decimal)
        return len(taken) > _LEAST_ROWS and bool(np.prod(np.diff(values)) <= 0)

    def _goes_on(self, between: list[int], position: int, keys: frozenset[int], names: dict[int, str]) -> bool:
        """Whether the numbers after some rows of text still belong to the table before them."""
        for row in between:
            kind, cells = self._kinds[row], self._rows[row]
            repeated = all(names.get(index, "").startswith(cells[index]) for index in kind.words & keys)
            if len(kind.words & keys) > 1 and not cells[0].startswith(("#", "%")) and not repeated:
                return False
            if not repeated and any(read_label(cells[index]).unit for index in kind.words & keys):
                return False
        following = self._used[position : position + _LEAST_ROWS]
        if len(following) == _LEAST_ROWS and all(self._is_point(row, keys) for row in following):
            return True
        remarks = all(self._kinds[row].numbers & keys or self._rows[row][0].startswith("#") for row in between)
        return remarks and len(self._kinds[following[0]].numbers & keys) > 1

    def _block(self, taken: list[int], damaged: list[int], headings: Headings | None, above: list[int]) -> Block:
        names = headings.names if headings else {}
        shifted = self._shifted(taken, names)
        taken = [row for row in taken if row not in shifted]
        used = {index for filled in {self._kinds[row].filled for row in taken} for index in filled}
        check_curve_count(len(used) // 2)
        cells = {i: [self._rows[row][i] if i < len(self._rows[row]) else "" for row in taken] for i in sorted(used)}
        columns, caption = [], ""
        for index, texts in cells.items():
            name = names.get(index, "")
            beside = set(cells.get(index + 1, ()))
            if len(beside) == 1 and parse_unit(unit := beside.pop()[:40]):  # a column that only repeats the unit
                name = f"{name} [{unit}]".strip()
            caption = headings.captions.get(index, caption) if headings else ""
            columns.append(
                Column(index + 1, read_label(name), parse_numbers(texts, self._grid.decimal), texts, caption)
            )
        top = headings.first_row if headings else taken[0]
        titles = [self._rows[row] for row in above if row < top][:1]
        return Block(
            columns,
            np.array([self._grid.line(row) for row in taken]),
            title=" ".join(filter(None, titles[0])).lstrip("# ") if titles else "",
            heading=self._grid.raw(above[0]) if above else "",
            damaged=sorted(self._grid.line(row) for row in (*damaged, *shifted)),
            rows=range(top, taken[-1] + 1),
        )

    def _shifted(self, taken: list[int], names: dict[int, str]) -> set[int]:
        """Rows whose numbers have slipped into the wrong columns."""
        widths = [max(self._kinds[row].filled) + 1 for row in taken]
        usual = Counter(widths).most_common(1)[0][0]
        if self._grid.separator == SPACES:
            return {row for row, width in zip(taken, widths, strict=True) if width < usual}
        if self._grid.separator != ",":
            return set()
        if len(names) > 1 and usual >= 2 * len(names) and not any("." in cell for cell in self._rows[taken[1]]):
            raise InputError(
                f"line {self._grid.line(taken[1])} uses the comma both between cells and as the decimal mark. "
                "Save the file with semicolons or tabs between the cells."
            )
        widest = max(usual, max(names, default=-1) + 1)
        return {row for row, width in zip(taken, widths, strict=True) if width > widest and not self._kinds[row].words}
