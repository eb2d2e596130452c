"""Cutting text into records and cells."""

import re
from collections.abc import Sequence
from functools import cache
from itertools import islice, permutations

from ..errors import InputError
from .numbers import parse_number

SPACES = " "
FORMULA_STARTS = ("=", "+", "-", "@")  # a spreadsheet would run such a cell
_SEPARATORS = ("\t", ";", "|", ",")  # of two that do equally well, the earlier wins
_NAMES = {"comma": ",", "semicolon": ";", "tab": "\t", "\\t": "\t", "bar": "|", "space": SPACES}
_IN_NUMBERS = r"\d{1,4}(?:[-/.:]\d{1,4}){1,2}(?:[T ]+\d\d?:\d\d[\d:.]*)?"  # a date, a time, or both
_WITH_MONTH_NAME = r"(?:(?:[^\W\d_]{3,9}|\d{1,4})[-/., ]{1,2}){2,4}\d\d?:\d\d[\d:.]*"  # Jun 10, 12:00
_MOMENT = re.compile(rf"(?:{_IN_NUMBERS}|(?=.*[^\W\d_]{{3}}){_WITH_MONTH_NAME})(?: ?[AP]M| ?[ap]m|Z|[+-]\d\d:?\d\d)?")
_SPACED_CELL = re.compile(r'"((?:[^"]|"")*+)"(?!\S)|(\S+(?: [(\[][^()\[\]]{0,30}[)\]])?)')  # "U (V)" is one cell
_MOST_LINES_IN_A_CELL = 50
MOST_CELLS = 200_000  # of one record; a longer one is cut off one cell later, for callers to notice


@cache
def _cell_pattern(separator: str) -> re.Pattern[str]:
    mark = re.escape(separator)
    return re.compile(rf'(?:^|{mark})(?: *+=?"((?:[^"]|"")*+)" *+(?={mark}|$)|([^{mark}]*))')


def split_record(record: str, separator: str) -> list[str]:
    """The cells of a record, without their quotes and padding. A stray quote is ordinary text."""
    if separator == SPACES:
        if not any(character in record for character in '"(['):
            return record.split(None, MOST_CELLS)
        pattern = _SPACED_CELL
    elif '"' not in record:
        return [cell.strip() for cell in record.split(separator, MOST_CELLS)]
    else:
        pattern, record = _cell_pattern(separator), " " + record  # the space keeps an empty first cell
    if len(record) <= MOST_CELLS:
        found = pattern.findall(record)
    else:
        found = [match.groups("") for match in islice(pattern.finditer(record), MOST_CELLS + 1)]
    return [(quoted.replace('""', '"') or bare).strip() for quoted, bare in found]


def cut_column(records: Sequence[str], separator: str, index: int) -> list[str]:
    """One cell of each record, "" where a record is too short. Much faster than splitting each whole."""
    cells = []
    at = None if separator == SPACES else separator
    for record in records:
        if '"' in record or (at is None and ("(" in record or "[" in record)):
            parts = split_record(record, separator)
        else:
            parts = record.split(at, index + 1)
        cells.append(parts[index].strip() if len(parts) > index else "")
    return cells


def named_separator(given: str) -> str:
    """The character that a --separator stands for."""
    separator = _NAMES.get(given.lower(), given)
    if len(separator) != 1 or separator.isalnum() or separator in '".+-\r\n':
        raise InputError(f"--separator cannot be {given!r}. Give comma, semicolon, tab, bar, space or one other mark.")
    return separator


def find_separator(lines: Sequence[str]) -> str:
    """The separator that leaves the most digits in cells that are clean numbers, dates or times."""
    if outer := _between_lists(lines):
        return outer
    lines = [line[:2000] for line in lines]
    scores = {mark: sum(_score(line, mark) for line in lines if mark in line) for mark in _SEPARATORS}
    best = max(scores, key=scores.__getitem__)
    # Spaces also cut at tabs, and cut numbers out of names, so they must win clearly.
    if sum(_score(line, SPACES) for line in lines) > scores[best] * (1.3 if best == "," else 2.5):
        listed = [line for line in lines if line.strip()]
        counts = {len(split_record(line, best)) for line in listed}
        if len(counts) > 1 or counts == {1} or not any(character.isalpha() for character in listed[0]):
            return SPACES
    if scores[best]:
        return best
    return max((",", *_SEPARATORS), key=lambda mark: sum(mark in line for line in lines))


def _between_lists(lines: Sequence[str]) -> str | None:
    """The separator of a table with whole lists in its cells, as `noon,0;1;2;...,8;8;7;...`: that of its heading."""
    longest = max(lines, key=len, default="")[:MOST_CELLS]
    for outer, inner in permutations([mark for mark in _SEPARATORS if mark in longest], 2):
        cells = split_record(longest, outer)
        if sum(cell.count(inner) >= 4 for cell in cells) > 1:
            headings = (line[:2000] for line in lines if inner not in line and any(map(str.isalpha, line[:2000])))
            if any(len(split_record(line, outer)) == len(cells) for line in headings):
                return outer
    return None


def _score(line: str, separator: str) -> float:
    cells = [cell for cell in split_record(line, separator) if cell]
    if len(cells) < 2:
        return 0.0
    clean = [cell for cell in cells if _is_value(cell)]
    return sum(character.isdigit() for cell in clean for character in cell) * len(clean) / len(cells)


def _is_value(cell: str) -> bool:
    return parse_number(cell) is not None or _MOMENT.fullmatch(cell) is not None or cell.startswith("[")


def join_quoted_lines(lines: list[str], separator: str) -> tuple[list[str], list[int]]:
    """Records, of which one may span lines inside quotes, and the index of the line on which each starts."""
    mark = re.escape(separator)
    left_open = re.compile(rf'(?:^|{mark}) ?"(?:[^"]|"")*+$')
    closing = re.compile(rf'(?:[^"]|"")*+"(?:{mark}|$)')
    records, starts = [], []
    start = 0
    while start < len(lines):
        end = start + 1
        if lines[start].count('"') % 2 and left_open.search(lines[start]):
            for last in range(end, min(end + _MOST_LINES_IN_A_CELL, len(lines))):
                if lines[last].count('"') % 2:
                    end = last + 1 if closing.match(lines[last]) else end
                    break
        records.append("\n".join(lines[start:end]))
        starts.append(start)
        start = end
    return records, starts


def plain_text(cell: str) -> str:
    """A cell without the apostrophe that `format_csv` put before it."""
    return cell[1:] if cell.startswith("'") and cell[1:].lstrip().startswith(FORMULA_STARTS) else cell
