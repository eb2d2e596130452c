"""The curve of unevenly lit modules, wired with bypass diodes.

Each level of light becomes a few hundred straight lines. Those add exactly, voltages in series and currents in
parallel, so nothing has to be solved and any kind of module will do.
"""

import functools
from collections.abc import Hashable, Mapping, Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from ..curves import Curve, Floats, PointCurve
from .reverse_bias import ReverseCell

Key = TypeVar("Key", bound=Hashable)  # names a chain of cells
# Each kind of bypass group, by its two halves (equal unless the module is half-cut), and how many of it are in series.
String = tuple[tuple[tuple[Key, Key], int], ...]

_POINTS = 512  # for each level; the lines then miss the module's curve by about 1e-6 of its Isc
_CELL_POINTS = 96  # for a shaded cell, whose voltage is a small part of the whole
_REVERSE_VOLTS = np.linspace(1.0, 0.0, 5)[:-1]
_FORWARD_AMPS = np.linspace(0.0, 1.0, 129)[1:] ** 3  # closest just past Voc, where a weaker string is driven
_LEAK = 1e-9  # of Isc, at Voc: gives a dark or perfectly level curve one voltage for each current


class Chain(NamedTuple):
    """The cells in series under one bypass diode. Each curve is a whole module's, in the light of those cells."""

    curve: Curve
    groups_per_module: int
    shaded: tuple[tuple[Curve, int], ...] = ()  # so many of the cells have these curves instead
    cell: ReverseCell | None = None  # how those behave in reverse


class _Lines(NamedTuple):
    """From where all bypass diodes conduct to well past open circuit."""

    voltage: Floats  # V, rising
    current: Floats  # A, falling


def circuit_curve(strings: Mapping[String[Key], int], chains: Mapping[Key, Chain], bypass_drop: float) -> Curve:
    """So many strings of each kind in parallel."""
    voc, isc = max(chain.curve.voc for chain in chains.values()), max(chain.curve.isc for chain in chains.values())
    if not voc * isc > 0:
        return PointCurve([0.0], [0.0])
    # More than all other strings can drive through one half of a group.
    most_sunk = (2 * sum(strings.values()) + 1) * isc
    leak = _LEAK * isc / voc

    @functools.cache
    def evenly_lit(curve: Curve, groups: int) -> _Lines:
        return _group_lines(curve, groups, bypass_drop, most_sunk, leak)

    @functools.cache
    def shaded_cell(curve: Curve, cell: ReverseCell) -> _Lines:
        return _cell_lines(curve, cell, 2 * isc, most_sunk, leak)

    def lines_of(chain: Chain) -> _Lines:
        even = evenly_lit(chain.curve, chain.groups_per_module)
        if chain.cell is None:
            return even
        shaded_share = sum(count for _, count in chain.shaded) * chain.groups_per_module / chain.cell.cells
        cells = [(shaded_cell(curve, chain.cell), float(count)) for curve, count in chain.shaded]
        return _bypassed(_in_series([(even, 1 - shaded_share), *cells]), bypass_drop)

    levels = {key: lines_of(chain) for key, chain in chains.items()}
    groups = {
        (upper, lower): levels[upper] if upper == lower else _in_parallel([(levels[upper], 0.5), (levels[lower], 0.5)])
        for upper, lower in {group for string in strings for group, _ in string}
    }

    branches, corners = [], []
    for string, count in strings.items():
        parts = [(groups[group], float(times)) for group, times in string]
        branch = _in_series(parts)
        branches.append((branch, float(count)))
        corners.append(_voltage_at(branch, np.array([part.current[0] for part, _ in parts])))
    volts, amps = _in_parallel(branches)
    return PointCurve(volts, np.minimum.accumulate(amps), np.concatenate(corners))


def _group_lines(curve: Curve, groups: int, bypass_drop: float, most_sunk: float, leak: float) -> _Lines:
    reverse_volts = -bypass_drop * groups * _REVERSE_VOLTS
    volts, amps = _module_lines(curve, _POINTS, _Lines(reverse_volts, curve.current(reverse_volts)), most_sunk, leak)
    return _Lines(volts / groups, amps)


def _cell_lines(curve: Curve, cell: ReverseCell, most_current: float, most_sunk: float, leak: float) -> _Lines:
    reverse_volts, reverse_amps = cell.points(curve.isc, most_current)
    volts, amps = _module_lines(curve, _CELL_POINTS, _Lines(reverse_volts * cell.cells, reverse_amps), most_sunk, leak)
    return _Lines(volts / cell.cells, amps)


def _module_lines(curve: Curve, points: int, reverse: _Lines, most_sunk: float, leak: float) -> _Lines:
    forward_amps = -most_sunk * _FORWARD_AMPS
    forward_volts = curve.voltage(forward_amps)
    if not curve.voc < forward_volts[0] < forward_volts[-1] < np.inf:  # a model with no diode left in the dark
        forward_volts = curve.voc - forward_amps / leak
    table, lit = curve.table(points), points if curve.pmp > 0 else 1
    volts = np.concatenate((reverse.voltage, table.voltage[:lit], forward_volts))
    amps = np.concatenate((reverse.current, table.current[:lit], forward_amps))
    return _Lines(volts, np.minimum.accumulate(amps) - leak * volts)


def _bypassed(lines: _Lines, bypass_drop: float) -> _Lines:
    """Cut off where the bypass diode takes over."""
    kept = lines.voltage > -bypass_drop
    first_current = np.interp(-bypass_drop, *lines)
    return _Lines(np.append(-bypass_drop, lines.voltage[kept]), np.append(first_current, lines.current[kept]))


def _voltage_at(lines: _Lines, amps: Floats) -> Floats:
    """Above the first current the bypass diodes carry the rest, and the voltage stays."""
    return np.interp(-amps, -lines.current, lines.voltage)


def _in_series(parts: Sequence[tuple[_Lines, float]]) -> _Lines:
    amps = np.unique(np.concatenate([part.current for part, _ in parts]))[::-1]
    amps = amps[amps >= max(part.current[-1] for part, _ in parts)]
    volts = np.zeros(len(amps))
    for part, count in parts:
        volts += count * _voltage_at(part, amps)
    return _Lines(volts, amps)


def _in_parallel(parts: Sequence[tuple[_Lines, float]]) -> _Lines:
    volts = np.unique(np.concatenate([part.voltage for part, _ in parts]))
    volts = volts[volts <= min(part.voltage[-1] for part, _ in parts)]
    volts = volts[np.diff(volts, prepend=-np.inf) > 1e-12 * np.abs(volts)]  # closer than this is rounding
    amps = np.zeros(len(volts))
    for part, count in parts:
        amps += count * np.interp(volts, *part)
    return _Lines(volts, amps)
