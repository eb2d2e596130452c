"""The table within a file: which rows are its header and its data, and what its columns are called."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

from ...emulator.errors import InputError
from ...emulator.readers.grid import Grid
from ...emulator.readers.numbers import parse_numbers
from ...emulator.vocabulary import quantities
from ...emulator.vocabulary.evidence import quoted
from ...emulator.vocabulary.spelling import spaced_words, unaccented
from ..points import Floats
from . import terms
from .prose import without_prose
from .record import listed
from .stamps import stamp_kind

_SEARCHED_ROWS = 400  # the table must begin within these
_MOST_COLUMNS = 1000
_LONGEST_VALUE = 120  # characters
_MISSING = re.compile(r"[-\u2013—?*/x. ]*|#.{0,10}|na[nt]?|n/a|null|none|nil|[-+]?inf|missing|no ?data", re.IGNORECASE)
_WITH_UNIT = re.compile(
    r"([-+\u2212]?\d[\d.,]*) ?([°º℃℉%]\w?|k?W/m\S{0,3}|[CFK]|m/s|km/h|mph|m?s|min|h)", re.IGNORECASE
)
_UNITS_LINE = re.compile(r"[#% ]*units:", re.IGNORECASE)  # Units: time in UTC, ghi in W/m2

_FROM = r".{0,30}?\d:\d\d[\d:.]*(?:Z|[-+]\d\d:\d\d(?=/))?"  # an offset only before "/": else it is the interval's end
_UNTIL = r"\d.{0,30}:\d\d.*"
_INTERVAL = re.compile(rf"({_FROM}) ?(?:[-\u2013/~]|to) ?({_UNTIL})")


@dataclass(eq=False)
class Column:
    number: int  # from 1
    label: str  # its header cells, joined
    read_values: Callable[[], Floats]
    read_cells: Callable[[], Sequence[str]] = tuple
    sample: Sequence[str] = ()  # some cells that are not empty, from all over it
    headers: Sequence[str] = ()  # the cells that `label` joins
    legend: str = ""  # what a line outside the table says of it
    series: str = ""  # the station whose rows it holds, in a table of several
    name: str = ""  # the label without any prose

    def __post_init__(self) -> None:
        self.name = self.name or self.label

    @cached_property
    def values(self) -> Floats:
        return self.read_values()

    @cached_property
    def words(self) -> str:
        if self.label in terms.CODE_LEGENDS:
            return spaced_words(self.legend)
        return spaced_words(f"{self.label} {self.legend}" if len(self.name) <= 2 else self.label)

    @cached_property
    def name_words(self) -> str:
        return spaced_words(self.name)

    @cached_property
    def plain(self) -> "Column":
        """As it would be with no prose in its label or legend."""
        legend = without_prose(self.legend) if _likeness_to_legend(self.legend) else ""
        return replace(self, label=self.name, legend=legend, read_values=lambda: self.values)

    @cached_property
    def kind(self) -> str:
        """As `stamp_kind`, of most cells. Midnight may be written as a bare date."""
        kinds = Counter(map(stamp_kind, self.sample))
        kind = "stamp" if kinds["stamp"] else "date" if kinds["date"] >= kinds["clock"] else "clock"
        return kind if kinds[""] < len(self.sample) / 2 else ""

    def has(self, *patterns: re.Pattern[str]) -> bool:
        return any(pattern.search(self.words) for pattern in patterns)

    def __str__(self) -> str:
        label = self.label if len(self.label) <= 60 else f"...{self.label[-57:]}"
        return (f'"{label}"' if label else f"column {self.number}") + (f' of "{self.series}"' if self.series else "")


@dataclass
class Table:
    columns: list[Column]
    row_count: int
    margins: list[list[str]] = field(default_factory=list)  # the rows above the header, then the last few
    line: Callable[[int], int] | None = None  # of a data row in the file
    starts_another: Callable[[int], bool] = lambda row: False  # whether a row is the header of a different table
    has_values: Callable[[int], bool] = lambda row: True  # whether a row is more than a comment or a blank

    @cached_property
    def margin_lines(self) -> list[str]:
        return [" ".join(row[:60]).strip()[:300] for row in self.margins]

    def names(self) -> str:
        return listed(str(column) for column in self.columns if column.label) or "columns without names"

    def named(self, wanted: str, flag: str) -> list[Column]:
        """The column that a user means by a name, a part of one or a number; or several, with `+` between."""
        text = unaccented(wanted).casefold().strip()
        tests: list[Callable[[str], bool]] = [
            lambda name: name == text,
            lambda name: re.split(r" ?[(\[]", name)[0] == text,
            lambda name: not text.isdecimal() and text in name,
        ]
        for test in tests:
            found = [
                column
                for column in self.columns
                if any(test(unaccented(name).casefold()) for name in (column.label, *column.headers))
            ]
            if len(found) == 1:
                return found
            if found:
                choices = listed(f"{column.number} is {column}" for column in found)
                raise InputError(f"{flag} {wanted} fits several columns. Give its number: {choices}.")
        if numbered := [column for column in self.columns if str(column.number) == text]:
            return numbered
        if "+" in wanted:
            return [column for part in wanted.split("+") for column in self.named(part, flag)]
        raise InputError(f"{flag} {wanted} is no column of the file, which has {self.names()}.")


def passed_over(plain: Column, columns: list[Column], chosen: Column | None, flag: str) -> str:
    """The warning for a column that only its prose kept from being chosen."""
    column = next(column for column in columns if column.plain is plain)
    said = quoted(column.label if column.label != plain.label else f"{column.label} {column.legend}")
    instead = f", in favour of {chosen}" if chosen else ""
    return f"Passed over {said} because of the words after its name{instead}. To use it, give {flag} {column.number}."


def find_table(grid: Grid, has_time: bool = True) -> Table:
    least = 2 if has_time else 1  # values in a row
    head = [row[:_MOST_COLUMNS] for row in grid.rows[:_SEARCHED_ROWS]]
    shapes = [_value_places(grid, row) for row in head]
    later = [_value_places(grid, grid.rows[row][:_MOST_COLUMNS]) for row in _spread(_SEARCHED_ROWS, len(grid.rows))]
    counts = Counter(shape for shape in shapes + later if len(shape) >= least)
    if not counts:
        raise InputError("It holds no table with a time and a number on each row.")
    places = max(counts, key=lambda shape: (counts[shape] - 0.9) * len(shape))

    def is_header(row: list[str], shape: frozenset[int]) -> bool:
        named = [place for place in places - shape if place < len(row) and not _MISSING.fullmatch(row[place])]
        is_title = len(named) == 1 and sum(map(bool, row)) == 1 and bool(row[0]) and len(places) > 1
        is_timed = any(stamp_kind(row[place]) for place in shape)
        return 2 * len(named) >= len(places) and len(named) > len(shape) and not is_title and not is_timed

    like_data = [index for index, shape in enumerate(shapes) if shape >= places]
    body = next((index for index in like_data if not is_header(*_next_filled(head, shapes, index))), len(head))
    headers = [index for index in range(body) if is_header(head[index], shapes[index])]
    if headers:
        bottom = next(index for index in headers if head[index] == head[headers[-1]])
        first = next((index for index in range(bottom + 1, len(head)) if shapes[index]), len(head))
        top = _top_of_header(head, shapes, bottom, grid.separator == " ")
    else:
        top = first = next(index for index, shape in enumerate([*shapes, places]) if len(shape & places) >= least)
    sample = [grid.rows[row][:_MOST_COLUMNS] for row in _spread(first, len(grid.rows))]
    example = max(sample, key=lambda row: _value_places(grid, row) == places, default=[])
    header_rows = [row for row in range(top, first) if any(head[row][min(len(places), 2) - 1 :])]
    header = [_aligned(_names(grid, row, len(example)), example) for row in header_rows]
    if header and top and grid.separator == " " and (upper := _words_over(grid.raw(top - 1), grid.raw(top))):
        header = [upper, *header] if len(upper) == len(header[0]) else header
    if header and grid.separator == ",":
        _refuse_split_numbers(grid, first, max(map(len, header)), sample)
    margins = [*head[:top], *grid.rows[max(first, len(grid.rows) - 30) :]]
    width = min(max(map(len, [example, *header])), _MOST_COLUMNS)
    columns = [_column(grid, index, first, header, sample, margins) for index in range(width)]

    def starts_another(data_row: int) -> bool:
        row = grid.rows[first + data_row]
        is_new = not any(list(filter(None, row)) == list(filter(None, earlier)) for earlier in head[:first])
        light = any(quantities.IRRADIANCE_IN_LABEL.search(spaced_words(cell)) for cell in row[1:])
        return is_new and light and not _value_places(grid, row)

    def has_values(data_row: int) -> bool:
        return bool(_value_places(grid, grid.rows[first + data_row]) & places)

    return Table(
        columns, len(grid.rows) - first, margins, lambda row: grid.line(first + row), starts_another, has_values
    )


def _refuse_split_numbers(grid: Grid, first: int, width: int, sample: list[list[str]]) -> None:
    """A comma within a number, in a file that commas also part, moves every later value to the wrong column."""
    overlong = [row for row in range(first, len(grid.rows)) if grid.raw(row).count(",") >= width]
    picked = overlong[:: len(overlong) // 200 + 1]
    spilled = [row for row in picked if any(cell[:1].isdigit() for cell in grid.rows[row][width:])]
    is_mixed = len(spilled) > 0 and len(overlong) < 0.95 * (len(grid.rows) - overlong[0])
    has_points = any(re.fullmatch(r"-?\d*\.\d+", cell) for row in sample for cell in row)
    grouped = [row for row in spilled if re.search(r",\d,\d{3}(?!\d)", grid.raw(row))]
    is_decimal = not has_points and len(spilled) > max(2, len(picked) / 2) and len(overlong) > len(grid.rows) / 50
    if is_decimal or (is_mixed and len(grouped) > 0.9 * len(spilled)):
        raise InputError(
            f"Line {grid.line(spilled[0])} has more values than the header has names, as when a number holds a comma. "
            "Save it with semicolons between the values, or give every column a name."
        )


def _spread(first: int, end: int) -> list[int]:
    """Some neighbours, then an even sample."""
    return [*range(first, min(first + 5, end)), *range(first + 5, end, (max(end - first, 0) // 60) | 1)]


def _value_places(grid: Grid, row: list[str]) -> frozenset[int]:
    return frozenset(
        place
        for place, cell in enumerate(row)
        if 0 < len(cell) < _LONGEST_VALUE
        and (grid.number(cell) is not None or _WITH_UNIT.fullmatch(cell) or stamp_kind(*_starts([cell])))
    )


def _next_filled(rows: list[list[str]], shapes: list[frozenset[int]], index: int) -> tuple[list[str], frozenset[int]]:
    following = next((later for later in range(index + 1, len(rows)) if any(rows[later])), index)
    return rows[following], shapes[following]


def _top_of_header(rows: list[list[str]], shapes: list[frozenset[int]], bottom: int, is_spaced: bool) -> int:
    """Rows of units lie under the names; rows of groups lie over them, and leave the time's cell empty."""
    top = bottom
    over = [index for index in range(bottom - 1, -1, -1) if any(rows[index])][:3]

    def has_names(row: int) -> bool:
        words = map(spaced_words, rows[row])
        return any(quantities.IRRADIANCE_IN_LABEL.search(cell) or cell == "g" for cell in words)

    def is_full(row: int) -> bool:
        is_sentence = re.search(r" [a-z]+ [a-z]+\.$|}$|^[#% ]*Units:", " ".join(filter(None, rows[row])))
        return 2 * sum(map(bool, rows[row])) > sum(map(bool, rows[bottom])) and not is_sentence

    for above in over:
        row = rows[above]
        if is_spaced and above < top - 1 and len(row) != len(rows[top]):
            break  # a sentence beyond a blank line, whose words are no cells
        is_needed = is_full(above) or any(
            is_full(higher) and has_names(higher) for higher in over if higher == above - 1
        )
        if shapes[above] or not any(row[1:]) or (row[0] and (has_names(top) or not is_needed or row[0].endswith(":"))):
            break
        top = above
    return top


def _words_over(upper: str, lower: str) -> list[str]:
    """The words of a line over each name of the next, where blanks line them up. Empty if they are not lined up."""
    names = [found.span() for found in re.finditer(r"\S+", lower)]
    words = list(re.finditer(r"\S+", upper))
    lined_up = sum(any(word.start() == start or word.end() == end for start, end in names) for word in words)
    if len(words) < 2 or lined_up < 0.7 * len(words) or words[0].start() < names[0][1]:
        return []
    cells = [""] * len(names)
    for word in words:
        place = next((place for place, (_, end) in enumerate(names) if word.start() < end), -1)
        cells[place] = f"{cells[place]} {word[0]}".strip()
    return cells


def _names(grid: Grid, row: int, width: int) -> list[str]:
    """The cells of a header row. Where blanks part the columns, a name may hold one too."""
    names = grid.rows[row][:_MOST_COLUMNS]
    names = [names[0].lstrip("#% "), *names[1:]]
    if grid.separator != " ":
        return names
    glued = " ".join(name.replace(" ", "\0") for name in names if name)
    names = re.findall(r"[^ ]+(?: [(\[][^)\]]*[)\]])?" if names[0][:1] not in "([" else r"[^ ]+", glued)
    if len(names) > width > 0:
        names = re.split(r"\s{2,}|\t", grid.raw(row).strip("#% \t"))
        if len(names) != width:
            raise InputError("Its header has more words than it has columns. Save it with commas or tabs between them.")
    return [name.replace("\0", " ") for name in names]


def _aligned(names: list[str], example: list[str]) -> list[str]:
    """A header row with each name over its own column."""
    filled = [max((place + 1 for place, cell in enumerate(row) if cell), default=0) for row in (names, example)]
    if filled[0] + 1 != filled[1] or len(names) < 1 or len(example) < 2:
        return names
    timely = [bool(terms.TIME.search(spaced_words(name))) for name in [*names, ""][:2]]
    kinds = [stamp_kind(cell) for cell in example[:2]]
    if kinds == ["date", "clock"] and timely == [True, False] and names[1:2] != [""]:
        return [names[0], "", *names[1:]]  # one name over a date and a time that the separator has parted
    is_light = bool(quantities.IRRADIANCE_IN_LABEL.search(spaced_words(names[0])))
    if (timely[0] and not kinds[0] and kinds[1] and not timely[1]) or (is_light and kinds[0]):
        return ["", *names]  # R leaves its row names without a header
    return names


def _column(
    grid: Grid, index: int, first: int, header: list[list[str]], rows: list[list[str]], margins: list[list[str]]
) -> Column:
    cells = [" ".join(row[index].split())[:200] for row in header if index < len(row) and row[index]]
    parts = [cell for place, cell in enumerate(cells) if not any(cell in later for later in cells[place + 1 :])]
    sample = [row[index][:_LONGEST_VALUE] for row in rows if index < len(row)]
    sample = [cell for cell in sample if not _MISSING.fullmatch(cell)]
    read_cells: Callable[[], list[str]] = partial(grid.texts, index, first)
    units = Counter(found[2] for found in map(_WITH_UNIT.fullmatch, sample) if found)
    unit = units.most_common(1)[0][0] if 2 * units.total() > len(sample) else ""
    parts += [f"({unit})"] * bool(unit)
    if len({found[2] for found in map(_INTERVAL.fullmatch, sample) if found}) > 3:  # so they are not zones
        parts.append("(start)")
        sample, read_cells = _starts(sample), lambda: _starts(grid.texts(index, first))
    label, name = " ".join(parts), " ".join(map(without_prose, parts))
    return Column(
        index + 1,
        label,
        partial(_numbers, grid, index, first, unit),
        read_cells,
        sample,
        cells,
        terms.CODE_LEGENDS.get(label) or _legend(name, margins),
        name=name,
    )


def _starts(intervals: list[str]) -> list[str]:
    return [found[1] if (found := _INTERVAL.fullmatch(cell)) else cell for cell in intervals]


def _numbers(grid: Grid, index: int, first: int, unit: str) -> Floats:
    if not unit:
        return grid.column(index, first)
    return parse_numbers([cell.removesuffix(unit).strip() for cell in grid.texts(index, first)], grid.decimal)


def _legend(label: str, margins: list[list[str]]) -> str:
    lines = (" ".join(row[:8]).lstrip("#% 0123456789.") for row in margins if label)
    rests = [line[len(label) :][:200] for line in lines if re.match(rf"{re.escape(label)}[ :.=\t]", line)]
    for line in (",".join(row[:60]) for row in margins if label and _UNITS_LINE.match("".join(row[:1]))):
        rests += [f" ({unit})" for unit in re.findall(rf"[:,] ?{re.escape(label)} in ([^,]{{1,30}})", line)]
    return max(rests, key=_likeness_to_legend, default="")


def _likeness_to_legend(rest: str) -> int:
    """Of what follows a column's name on some line; 0 for a plain sentence."""
    return 2 * (rest.lstrip()[:1] in (":", "=")) + bool(set(rest) & set("(["))
