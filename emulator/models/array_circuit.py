"""The curve of unevenly lit modules, wired with bypass diodes.

Each level of light becomes a few hundred straight lines. Those add exactly, voltages in series and currents in
parallel, so nothing has to be solved and any kind of module will do.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ..curves import Curve, Floats, PointCurve

Group = tuple[float, float]  # the light on the two halves under one bypass diode; equal unless the module is half-cut
String = tuple[tuple[Group, int], ...]  # each kind of group, and how many of it are in series

_POINTS = 512  # for each level; the lines then miss the module's curve by about 1e-6 of its Isc
_REVERSE_VOLTS = np.linspace(1.0, 0.0, 5)[:-1]
_FORWARD_AMPS = np.linspace(0.0, 1.0, 129)[1:] ** 3  # closest just past Voc, where a weaker string is driven
_LEAK = 1e-9  # of Isc, at Voc: gives a dark or perfectly level curve one voltage for each current


class _Lines(NamedTuple):
    """From where all bypass diodes conduct to well past open circuit."""

    voltage: Floats  # V, rising
    current: Floats  # A, falling


def circuit_curve(
    strings: Mapping[String, int], curves: Mapping[float, Curve], groups_per_module: int, bypass_drop: float
) -> Curve:
    """So many strings of each kind in parallel, given a whole module's curve at each level of light."""
    voc, isc = max(curve.voc for curve in curves.values()), max(curve.isc for curve in curves.values())
    if not voc * isc > 0:
        return PointCurve([0.0], [0.0])
    # More than all other strings can drive through one half of a group.
    most_sunk = (2 * sum(strings.values()) + 1) * isc
    levels = {
        light: _group_lines(curve, groups_per_module, bypass_drop, most_sunk, _LEAK * isc / voc)
        for light, curve in curves.items()
    }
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
    reverse_volts, forward_amps = -bypass_drop * groups * _REVERSE_VOLTS, -most_sunk * _FORWARD_AMPS
    forward_volts = curve.voltage(forward_amps)
    if not curve.voc < forward_volts[0] < forward_volts[-1] < np.inf:  # a model with no diode left in the dark
        forward_volts = curve.voc - forward_amps / leak
    table, lit = curve.table(_POINTS), _POINTS if curve.pmp > 0 else 1
    volts = np.concatenate((reverse_volts, table.voltage[:lit], forward_volts))
    amps = np.concatenate((curve.current(reverse_volts), table.current[:lit], forward_amps))
    return _Lines(volts / groups, np.minimum.accumulate(amps) - leak * volts)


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
