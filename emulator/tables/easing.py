"""Easing what is too steep for an instrument. Here voltages and currents are whole numbers of their last decimal.

No line is steeper than S exactly when the height I + S*V never falls from one point to the next. So easing drops the
points that stand higher than a later one, and bridges them with one line at the limit. That cuts under the curve, which
keeps Voc. Where it would cut off a peak, the line starts at the peak instead and passes over the valley behind it.
"""

import math
from collections.abc import Iterator

import numpy as np

from ..floats import Floats
from .table import Points

_Point = tuple[float, float]


def eased(points: Points, max_slope: float) -> tuple[Floats, Floats, float] | None:
    """Voltages and currents within the limit, and the largest change of current. None if the top peak cannot stay."""
    volts, amps, peaks = points
    height = amps + max_slope * volts
    if not np.count_nonzero(height[1:] < height[:-1]):
        return volts, amps, 0.0
    allowed = _lowest_ahead(height)
    keep = allowed == height
    if height[peaks[0]] > height[-1]:
        return None
    if not all(keep[peak] for peak in peaks):
        allowed = _lowest_ahead(_held_up_by_peaks(height, volts, peaks, max_slope))
        keep = allowed == height

    new_volts, new_amps = volts.copy(), amps.copy()
    if not keep[0]:  # too steep from the very start: only a lower Isc can help
        new_amps[0], keep[0] = math.floor(allowed[0]), True
    edges = (keep[1:] != keep[:-1]).nonzero()[0].tolist()
    for before, last_dropped in zip(edges[::2], edges[1::2], strict=True):
        for slot, joint in _joints(points, allowed, max_slope, before, last_dropped + 1):
            (new_volts[slot], new_amps[slot]), keep[slot] = joint, True
    new_volts, new_amps = new_volts[keep], new_amps[keep]
    change = float(np.abs(np.interp(volts, new_volts, new_amps) - amps).max())
    return new_volts, new_amps, change


def _lowest_ahead(height: Floats) -> Floats:
    return np.minimum.accumulate(height[::-1])[::-1]


def _held_up_by_peaks(height: Floats, volts: Floats, peaks: list[int], max_slope: float) -> Floats:
    """The heights with the valley behind each peak filled. Higher peaks take precedence where not all can stay."""
    staying = [peaks[0]]
    for peak in peaks[1:]:
        power_falls_behind_it = height[peak] <= 2 * max_slope * volts[peak]
        in_order = all((height[other] - height[peak]) * (other - peak) >= 0 for other in [*staying, len(height) - 1])
        if power_falls_behind_it and in_order:
            staying.append(peak)
    floor = np.zeros(len(height))
    floor[staying] = height[staying]
    return np.maximum(height, np.maximum.accumulate(floor))


def _joints(points: Points, allowed: Floats, max_slope: float, before: int, after: int) -> Iterator[tuple[int, _Point]]:
    """Where lines at the limit meet the table between two points that stay, each with the dropped index it takes.

    One such line may start at `before`, and one may end at `after`. Both meet the segment on which `allowed` rises.
    """
    volts, amps, _ = points
    turn = before + int(allowed[before + 1 : after].searchsorted(allowed[before], "right"))
    first_i, second_i = amps.item(turn), amps.item(turn + 1)
    low, high = first_i + max_slope * volts.item(turn), second_i + max_slope * volts.item(turn + 1)
    start = (volts.item(before), min(amps.item(before), math.floor(allowed.item(before))))
    end = (volts.item(after), amps.item(after))
    for slot, to_whole in ((turn, math.ceil), (turn + 1, math.floor)):
        if before < slot < after and low < high:
            level = allowed.item(slot)
            i: float = round(first_i + (second_i - first_i) * (level - low) / (high - low))
            i = min(max(i, end[1] + 1), start[1] - 1)
            joint = (to_whole((level - i) / max_slope), i)
            if _within_limit(start, joint, max_slope) and _within_limit(joint, end, max_slope):
                yield slot, joint
                start = joint


def _within_limit(start: _Point, end: _Point, max_slope: float) -> bool:
    return 0 < start[1] - end[1] <= max_slope * (end[0] - start[0]) * (1 + 1e-9)
