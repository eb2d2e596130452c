"""How sure an efficiency is. All figures are fractions, and half-widths at 95 %; docs/uncertainty.md has the method."""

import math
from collections.abc import Mapping
from typing import NamedTuple

SAMPLING = "sampling"  # independent between rows, and shrinks with time; every other cause is common to all rows
RESOLUTION = "resolution"
CURVE = "curve"
ACCURACY = "accuracy"
RIPPLE = "ripple"
TIMING = "timing"  # of a power meter's start and stop, so its share falls in proportion to the time


class Estimate(NamedTuple):
    """An efficiency, with its uncertainty and that uncertainty's parts by cause."""

    mppt_efficiency: float
    uncertainty: float
    uncertainty_parts: dict[str, float]


def combined(parts: Mapping[str, float]) -> float:
    return math.hypot(*parts.values())


def longer_s(parts: Mapping[str, float], duration_s: float, wanted: float) -> float | None:
    """How much longer than `duration_s` to measure for an uncertainty of `wanted`. None if no time is enough."""
    sampling, timing = parts.get(SAMPLING, 0.0), parts.get(TIMING, 0.0)
    room = wanted**2 - sum(part**2 for cause, part in parts.items() if cause not in (SAMPLING, TIMING))
    if sampling**2 + timing**2 <= room:
        return 0.0
    if room <= 0:
        return None
    # k times as long leaves sampling^2 / k + timing^2 / k^2, which must fit the room.
    times = (sampling**2 + math.sqrt(sampling**4 + 4 * room * timing**2)) / (2 * room)
    return duration_s * (times - 1)
