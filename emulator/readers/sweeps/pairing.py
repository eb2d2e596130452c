"""Which columns of a table are voltage and current."""

from contextlib import suppress
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...vocabulary.quantities import CURRENT
from .block import OVERFLOW, Block, Column, Values
from .labels import QUANTITIES_OF
from .shape import NotACurve, Shape, orient, sag
from .splitting import split_by_passes

_FLAGS = "Name them with --voltage-column and --current-column."
_MOST_UNNAMED = 12
_ENOUGH_POINTS = 5000  # to judge a shape by


class Pair(NamedTuple):
    voltage: Column
    current: Column
    warning: str = ""


def pair_columns(block: Block, voltage: str | None, current: str | None) -> list[Pair]:
    """One pair for each curve, if any. `voltage` and `current` are the columns that the user has named."""
    numeric = [column for column in block.columns if np.isfinite(column.values).sum() >= 3]
    voltages = _by_role(numeric, "voltage") if voltage is None else _chosen(numeric, voltage)
    currents = _by_role(numeric, "current") if current is None else _chosen(numeric, current)
    if (voltage is not None and not voltages) or (current is not None and not currents):
        return []
    if voltage is None:
        voltages = [column for column in voltages if column not in currents]
    currents = [column for column in currents if column not in voltages]
    unnamed = [c for c in numeric if c.label.role == "unnamed" and not c.label.unit and _varies(c.values)]
    unnamed = [column for column in unnamed if column not in voltages + currents]
    if voltages and currents:
        if len(voltages) == 1:  # a power column under a wrong unit is no second curve
            powers = [voltages[0].values * column.values for column in currents]
            currents = [c for at, c in enumerate(currents) if not at or not _proportional(powers[at - 1], c.values)]
        pairs = [_unless_shifted(pair, block) for pair in _side_by_side(voltages, _distinct(currents))]
        return pairs if current or len(pairs) > 1 else [_unless_passed_over(pairs[0], numeric)]
    if current is None and not voltages and any(column.label.text == "A" for column in currents):
        return []  # as likely the first of A, B, C as amperes
    if voltages or currents:
        unnamed = [column for column in unnamed if not _counts(column.values)]
        pairs = _side_by_side(voltages or unnamed, currents or unnamed) if unnamed else []
    else:
        pairs = _by_shape(unnamed) if len(unnamed) > 1 else []
    # Columns picked without a name to go by must prove themselves, unless there are no others.
    return pairs if len(numeric) == 2 or any(_shape(pair.voltage, pair.current) for pair in pairs) else []


def _unless_shifted(pair: Pair, block: Block) -> Pair:
    """With one heading too few, it may be the first column that has none."""
    first, second, last = [*block.columns, block.columns[0]][:3]
    if len(block.columns) != 3 or (first, second) != pair[:2] or last.label.text or not _shape(second, last):
        return pair
    if _proportional(first.values * second.values, last.values):
        return pair
    return pair._replace(warning=f"There are two headings over three columns. If they are the last two: {_FLAGS}")


def _unless_passed_over(pair: Pair, columns: list[Column]) -> Pair:
    """A word in a long heading, such as "set" or "max", may have ruled out a column that holds a curve."""
    for column in columns:
        label = column.label
        named = label.words & CURRENT or (label.unit and label.unit.quantity in QUANTITIES_OF["current"])
        repeats = label.unit != pair.current.label.unit and _proportional(column.values, pair.current.values)
        other = named and len(label.text.split()) > 3 and not repeats
        if other and column not in pair and _shape(pair.voltage, column):
            return pair._replace(
                warning=f"Took {pair.current}, although {column} holds a curve too. If wrong: {_FLAGS}"
            )
    return pair


def _by_role(columns: list[Column], role: str) -> list[Column]:
    named = [column for column in columns if column.label.role == role]
    named = [column for column in named if _varies(column.values)] or named
    scaled = [column for column in named if not column.label.unit or column.label.unit.quantity != "unknown"] or named
    return [column for column in scaled if not column.label.aside] or scaled


def _chosen(columns: list[Column], choice: str) -> list[Column]:
    wanted = choice.strip().casefold()
    return (
        [column for column in columns if str(column.number) == wanted]
        or [column for column in columns if column.label.text.casefold() == wanted]
        or [column for column in columns if not wanted.isdigit() and wanted in column.label.text.casefold()]
    )


def _distinct(columns: list[Column]) -> list[Column]:
    """Without those that repeat a neighbour in another unit. A current is kept before a current density."""

    def per_area(column: Column) -> bool:
        return column.label.unit.quantity == "density" if column.label.unit else column.label.per_area

    kept: list[Column] = []
    for column in columns:
        last = kept[-1] if kept else column
        same_unit = (column.label.unit, per_area(column)) == (last.label.unit, per_area(last))
        if same_unit or not _proportional(column.values, last.values):
            kept.append(column)
        elif column.label.unit and (not last.label.unit or (per_area(last) and not per_area(column))):
            kept[-1] = column
    return kept


def _side_by_side(voltages: list[Column], currents: list[Column]) -> list[Pair]:
    if len(voltages) == len(currents):
        return [Pair(*columns) for columns in zip(voltages, currents, strict=True)]
    if len(currents) == 1:
        if all(_proportional(voltages[0].values, other.values, 0.03) for other in voltages[1:]):
            # A setpoint and its reading: the reading is the one that does not step evenly.
            return [Pair(min(voltages, key=lambda column: _steps_evenly(column.values)), currents[0])]
        return [Pair(voltage, currents[0]) for voltage in voltages]
    numbers = [voltage.number for voltage in voltages]
    voltage_first = numbers[0] < currents[0].number
    places = np.searchsorted(numbers, [current.number for current in currents]) - voltage_first
    return [Pair(voltages[min(at, len(voltages) - 1)], current) for at, current in zip(places, currents, strict=True)]


def _by_shape(columns: list[Column]) -> list[Pair]:
    if len(columns) == 2:
        return [_in_order(*columns)]
    if len(columns) <= _MOST_UNNAMED:
        factors = [
            (first, second)
            for first, second in combinations(columns, 2)
            if any(_proportional(first.values * second.values, c.values) for c in columns if c not in (first, second))
            and _shape(first, second)
        ]
        if len(factors) == 1:  # a third column is their power
            return [_in_order(*factors[0])]
    columns = [column for column in columns if not _counts(column.values)]
    if len(columns) == 2:
        return [_in_order(*columns)]
    if len(columns) > 2 and all(_shape(columns[0], column) for column in columns[1:]):
        return [Pair(columns[0], column) for column in columns[1:]]
    pairs = list(zip(columns[::2], columns[1::2], strict=False))
    if pairs and len(columns) % 2 == 0 and all(_shape(*pair) for pair in pairs):
        return [_in_order(*pair) for pair in pairs]
    curves = [pair for pair in combinations(columns[:_MOST_UNNAMED], 2) if _shape(*pair)]
    if curves and (len(curves) == 1 or curves[0] == (columns[0], columns[1])):
        pair = _in_order(*curves[0])
        return [pair._replace(warning=pair.warning or f"No heading says which columns to use. If not these: {_FLAGS}")]
    if curves:
        raise InputError(f"no heading says which of its columns are voltage and current. {_FLAGS}")
    return []


def _in_order(first: Column, second: Column) -> Pair:
    """Voltage comes first by habit. Swapped, a curve looks much the same, but for which of its ends is the flatter."""
    shape = _shape(first, second)
    if shape is None:
        return Pair(second, first, _SWAPPED) if _shape(second, first) else Pair(first, second)
    current_sag, voltage_sag = sag(shape)
    if _steps_evenly(first.values) and voltage_sag > 0.008:
        return Pair(first, second)
    looks_swapped = current_sag > voltage_sag and voltage_sag < 0.008
    if looks_swapped and not _steps_evenly(first.values):
        return Pair(second, first, _SWAPPED)
    # Even steps alone prove nothing: a load in CC mode steps the current.
    may_be_swapped = current_sag > voltage_sag and _steps_evenly(second.values)
    if looks_swapped or may_be_swapped or (current_sag > 1.5 * voltage_sag and voltage_sag < 0.04):
        raise InputError(f"no heading says which column is the voltage, and the shape fits either order. {_FLAGS}")
    return Pair(first, second)


_SWAPPED = f"No heading names the columns; by the curve's shape the current comes first. If not: {_FLAGS}"


def _shape(voltage: Column, current: Column) -> Shape | None:
    """The first curve in two columns, if they hold one."""
    both = np.flatnonzero((np.abs(voltage.values) < OVERFLOW) & (np.abs(current.values) < OVERFLOW))
    both = both[:: len(both) // _ENOUGH_POINTS + 1]
    for points in (split_by_passes(voltage.values[both])[0] if len(both) else both, slice(None)):
        with suppress(NotACurve):
            return orient(voltage.values[both[points]], current.values[both[points]])
    return None


def _varies(values: Values) -> bool:
    return bool(np.nanmax(values) > np.nanmin(values))


def _counts(values: Values) -> bool:
    return values[0] in (0, 1) and bool(np.all(np.diff(values) == 1))


def _steps_evenly(values: Values) -> bool:
    steps = np.abs(np.diff(values[np.isfinite(values)]))
    usual = np.median(steps)
    return bool(usual > 0 and np.mean(np.abs(steps - usual) <= 0.02 * usual) > 0.9)


def _proportional(first: Values, second: Values, tolerance: float = 0.01) -> bool:
    both = np.isfinite(first) & np.isfinite(second)
    first, second = np.abs(first[both]), np.abs(second[both])
    if not first.any() or not second.any():
        return False
    return bool(np.max(np.abs(first / first.max() - second / second.max())) < tolerance)
