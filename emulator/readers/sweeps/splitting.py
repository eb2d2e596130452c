"""Several curves, one after the other in the same columns."""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from . import words
from .block import Column, Values

Indices = NDArray[np.intp]

_LEAST_POINTS = 5
_TURN = 0.25  # of the voltage range: a smaller step back is noise


def split_by_column(columns: list[Column], kept: Indices, voltage: Values) -> dict[str, Indices]:
    """By a column that names each point's curve; empty if there is none. The indices count within `kept`."""
    for column in sorted(columns, key=lambda column: not column.label.words & words.CURVE_ID):
        if not column.texts or column.label.role in ("voltage", "current"):
            continue
        named_so = bool(column.label.words & words.CURVE_ID)
        groups: dict[str, list[int]] = {}
        name = ""
        for position, index in enumerate(kept.tolist()):
            name = column.texts[index] or name  # often written on a curve's first row only
            groups.setdefault(name, []).append(position)
            if len(groups) > len(kept) / _LEAST_POINTS:
                break
        else:
            unbroken = all(group[-1] - group[0] < len(group) for group in groups.values())
            # A range or a clock also changes now and then, but not once for each whole sweep.
            whole = [
                len(g) >= _LEAST_POINTS and np.ptp(voltage[g]) > 0.5 * np.abs(voltage[g]).max() for g in groups.values()
            ]
            first, *others = groups.values()
            named_so |= all(np.array_equal(voltage[first], voltage[g]) for g in others)  # each voltage in turn
            repeats = named_so or len(split_by_passes(voltage)) > 1
            if len(groups) > 1 and (unbroken or named_so) and repeats and np.mean(whole) > 0.7:
                return {f"{column.label.text} {name}".strip(): np.array(group) for name, group in groups.items()}
    return {}


def split_by_passes(voltage: Values) -> list[Indices]:
    """The runs up or down the voltage range; just one if the points are in no such order."""
    turns = _turning_points(voltage)
    passes: list[list[int]] = []  # first and last index
    for start, end in pairwise(turns):
        steps = np.diff(voltage[start : end + 1]) * np.sign(voltage[end] - voltage[start])
        if len(steps) >= _LEAST_POINTS and steps.max() < 0.8 * steps.sum() and steps.min() > -0.1 * steps.sum():
            passes.append([start, end])
    if len(passes) < 2 or sum(end - start + 1 for start, end in passes) < 0.7 * len(voltage):
        return [np.arange(len(voltage))]
    cuts = [0]
    for (_, end), (start, _) in pairwise(passes):
        flyback = np.abs(np.diff(voltage[end : start + 1]))
        before, after = np.abs(np.diff(voltage[end - 1 : end + 2]))
        # A turning point that was measured twice goes once to each pass.
        cuts.append(end + 1 + int(np.argmax(flyback)) if len(flyback) else end + int(before > after / 4))
    return [np.arange(start, end) for start, end in pairwise([*cuts, len(voltage)])]


def _turning_points(voltage: Values) -> list[int]:
    values = voltage.tolist()
    least = _TURN * float(np.ptp(voltage))
    turns, extreme, direction = [0], 0, 0
    for index, value in enumerate(values):
        moved = value - values[extreme]
        if moved * direction > 0:
            extreme = index
        elif abs(moved) > least:
            if direction:
                turns.append(extreme)
            extreme, direction = index, 1 if moved > 0 else -1
    return [*turns, extreme] if direction else turns
