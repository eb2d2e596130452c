"""Curves that run along a row, or lie in lists."""

import re

import numpy as np

from ...errors import InputError
from ..grid import Grid
from ..numbers import parse_numbers
from .block import MAX_ROWS, Block, Values, check_curve_count
from .labels import read_label
from .upright import Kinds

LEAST_POINTS = 5
_NAMED_LIST = re.compile(r"""([^\W\d][\w ()/]{0,40})["']?\s{0,9}[:=]\s{0,9}(?:np\.array\()?\[([^\[\]]*)\]""")
_PLAIN = r"([-+]?\d{1,20}(?:\.\d{1,20})?(?:[eE][-+]?\d{1,2})?)"
_PAIR = re.compile(rf"[(\[]\s*+{_PLAIN}\s*+,\s*+{_PLAIN}\s*+[)\]]|(?<![\w.]){_PLAIN}\*{_PLAIN}")


def curves_in_rows(grid: Grid, rows: list[list[str]], kinds: list[Kinds]) -> list[Block]:
    """Neighbouring rows that each start with a name, such as `V, 0, 1, ...` over `I, 8.2, 8.1, ...`."""
    groups: list[list[int]] = []
    for row, kind in enumerate(kinds):
        if len(kind.numbers) >= LEAST_POINTS and max(kind.words, default=-1) < min(kind.numbers):
            if groups and row - groups[-1][-1] <= (2 if len(groups[-1]) == 1 else 1):
                groups[-1].append(row)
            else:
                groups.append([row])
    blocks = []
    for group in groups:
        labels = [read_label(" ".join(rows[row][index] for index in sorted(kinds[row].words))) for row in group]
        bare = len(group) == 2 and len(groups) == 1 and not any(label.text for label in labels)
        if {"voltage", "current"} <= {label.role for label in labels} or (bare and len(rows) < LEAST_POINTS):
            start = min(min(kinds[row].numbers) for row in group)
            values = [parse_numbers(rows[row][start:], grid.decimal) for row in group]
            block = Block.of(labels, values, grid.line(group[0]))
            block.rows = range(group[0], group[-1] + 1)
            blocks.append(block)
            check_curve_count(len(blocks))
    return blocks


def named_lists(text: str) -> list[Block]:
    """`"voltage": [...]` and `I = [...]`, as in JSON and in scripts."""
    groups: list[dict[str, Values]] = []
    for name, body in _NAMED_LIST.findall(text) if "[" in text else ():
        if (values := listed(body.replace('"', ""))) is not None:
            if not groups or name.strip() in groups[-1]:
                groups.append({})
            groups[-1][name.strip()] = values
            check_curve_count(len(groups))
    return [Block.of([*map(read_label, group)], [*group.values()], 1) for group in groups if len(group) > 1]


def listed_pairs(text: str) -> list[Block]:
    """`[[0, 8.2], [1, 8.1], ...]` and `0*8.2#1*8.1#...`. Any word between two pairs starts another curve."""
    runs: list[tuple[int, list[tuple[float, float]]]] = []
    end, line = 0, 1
    for count, match in enumerate(_PAIR.finditer(text)):
        if count == MAX_ROWS:
            raise InputError(f"it holds more than the limit of {MAX_ROWS:,} points. Cut it to the curve you need.")
        between = text[end : match.start()]
        line += between.count("\n")
        if not runs or any(map(str.isalnum, between)):
            runs.append((line, []))
        runs[-1][1].append((float(match[1] or match[3]), float(match[2] or match[4])))
        end, line = match.end(), line + match[0].count("\n")
    unnamed = [read_label("")] * 2
    return [Block.of(unnamed, list(np.array(pairs).T), line) for line, pairs in runs if len(pairs) >= LEAST_POINTS]


def listed(cell: str) -> Values | None:
    if len(cell) < 2 * LEAST_POINTS:
        return None
    body = cell.strip("[](){},; \n")
    if not re.match(r"[-+\u2212.\d]", body):
        return None
    separator = next((mark for mark in (r"\s*[;|#]\s*", r",\s+", r"\s+") if re.search(mark, body)), ",")
    values = parse_numbers(re.split(separator, body))
    return values if np.isfinite(values).sum() >= max(LEAST_POINTS, 0.8 * len(values)) else None
