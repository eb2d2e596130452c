"""How sure an efficiency is. All figures are fractions, and half-widths at 95 %; docs/uncertainty.md has the method."""

import math
from collections.abc import Mapping
from typing import NamedTuple

SAMPLING = "sampling"  # independent between rows, and shrinks with time; every other cause is common to all rows
RESOLUTION = "resolution"
CURVE = "curve"
ACCURACY = "accuracy"
RIPPLE = "ripple"


class Estimate(NamedTuple):
    """An efficiency, with its uncertainty and that uncertainty's parts by cause."""

    mppt_efficiency: float
    uncertainty: float
    uncertainty_parts: dict[str, float]


def combined(parts: Mapping[str, float]) -> float:
    return math.hypot(*parts.values())


def longer_s(parts: Mapping[str, float], duration_s: float, wanted: float) -> float | None:
    """How much longer than `duration_s` to measure for an uncertainty of `wanted`. None if no time is enough."""
    sampling = parts.get(SAMPLING, 0.0)
    room = wanted**2 - sum(part**2 for cause, part in parts.items() if cause != SAMPLING)
    if sampling**2 <= room:
        return 0.0
    return duration_s * (sampling**2 / room - 1) if room > 0 else None
