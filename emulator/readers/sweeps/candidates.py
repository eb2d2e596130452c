"""Every curve that a file holds, as it stands there."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from .block import OVERFLOW, Block, Values, check_curve_count
from .layouts import Sheet, is_named
from .pairing import Pair, pair_columns
from .shape import NotACurve, Shape, orient
from .splitting import Indices, split_by_column, split_by_passes

_NO_READING = (-999.0, -999.9, -9999.0, -9999.9, -99999.0)
_SAME_POWER = 0.02  # passes closer than this are repeats of one curve


@dataclass(eq=False)
class Candidate:
    sheet: Sheet
    block: Block
    pair: Pair
    points: Indices  # into the block's columns
    name: str
    notes: tuple[str, ...] = ()

    @cached_property
    def shape(self) -> Shape | NotACurve:
        try:
            return orient(self.pair.voltage.values[self.points], self.pair.current.values[self.points])
        except NotACurve as reason:
            return reason


def find_candidates(sheets: list[Sheet], voltage: str | None, current: str | None, merge: bool) -> list[Candidate]:
    """With `merge`, passes that agree count as one curve with repeated points."""
    blocks = [(sheet, block) for sheet in sheets for block in sheet.blocks]
    # Tables without headings count only where there is no other: a preamble's figures look like one.
    blocks = [(sheet, block) for sheet, block in blocks if is_named(block)] or blocks
    several_sheets = len({id(sheet) for sheet, _ in blocks}) > 1
    found: list[Candidate] = []
    for sheet, block in blocks:
        pairs = pair_columns(block, voltage, current)
        for pair in pairs:
            names = [
                sheet.grid.name if several_sheets else "",
                (block.title or f"from line {block.lines[0]}") if len(sheet.blocks) > 1 and len(blocks) > 1 else "",
                f"{pair.current.caption} {pair.current.label.text or pair.current}" if len(pairs) > 1 else "",
            ]
            name = " ".join(" ".join(names).split())
            found += _split(Candidate(sheet, block, pair, _readable(pair), name), merge)
            check_curve_count(len(found))
    return found


def _readable(pair: Pair) -> Indices:
    voltage, current = pair.voltage.values, pair.current.values
    # No lit device passes through the origin: such rows are padding, or were taken before the relay closed.
    points = np.flatnonzero(is_reading(voltage) & is_reading(current) & ((voltage != 0) | (current != 0)))
    if len(points) > 3 and all(np.isclose(v[points[-1]], v[points[:-1]].sum(), 1e-4, 0) for v in (voltage, current)):
        return points[:-1]  # a row of totals
    return points


def is_reading(values: Values) -> NDArray[np.bool_]:
    marked = np.isin(values, _NO_READING)
    others = np.abs(values[~marked & (np.abs(values) < OVERFLOW)])
    return np.asarray((np.abs(values) < OVERFLOW) & ~(marked & (np.abs(values) > 1.5 * others.max(initial=0))))


def _split(whole: Candidate, merge: bool) -> list[Candidate]:
    if len(whole.points) < 8:
        return [whole]
    voltage = whole.pair.voltage.values[whole.points]
    others = [column for column in whole.block.columns if column not in whole.pair]
    parts = split_by_column(others, whole.points, voltage)
    by_column = bool(parts)
    if not by_column:
        for number, points in enumerate(split_by_passes(voltage), start=1):
            parts[f"pass {number}, {'rising' if voltage[points[-1]] > voltage[points[0]] else 'falling'}"] = points
    check_curve_count(len(parts))
    if len(parts) < 2:
        return [whole]
    split = [
        Candidate(whole.sheet, whole.block, whole.pair, whole.points[points], f"{whole.name} {name}".strip())
        for name, points in parts.items()
    ]
    if by_column:
        return split
    shapes = [part.shape for part in split if isinstance(part.shape, Shape)]
    if not shapes:
        return [whole]
    figures = np.array([(shape.pmp, shape.isc) for shape in shapes])
    agree = np.all(np.ptp(figures, axis=0) <= _SAME_POWER * figures.max(axis=0))
    if merge and agree and len(shapes) == len(split):
        whole.notes = (f"The {len(split)} passes agree and were read as one curve; --curve picks one of them.",)
        return [whole]
    return split
