"""Easing what is too steep for an instrument. Here voltages and currents are whole numbers of their last decimal.

No line is steeper than S exactly when the height I + S*V never falls from one point to the next. So easing drops the
points that stand higher than a later one, and bridges them with one line at the limit. That cuts under the curve, which
keeps Voc. Where it would cut off a peak, the line starts at the peak instead and passes over the valley behind it.
"""

import math

import numpy as np

from ..curves import Floats
from .table import Points


def eased(points: Points, max_slope: float) -> tuple[Points, float] | None:
    """The points within the limit, and the largest change of current. None if the highest peak cannot stay."""
    volts, amps, peaks = points
    height = amps + max_slope * volts
    allowed = np.minimum.accumulate(height[::-1])[::-1]
    keep = allowed == height
    if keep.all():
        return points, 0.0
    if height[peaks[0]] > height[-1]:
        return None
    if not all(keep[peak] for peak in peaks):
        peaks, allowed = _held_up_by_peaks(height, allowed, peaks)
        keep = allowed == height

    new_volts, new_amps = volts.copy(), amps.copy()
    if not keep[0]:  # too steep from the very start: only a lower Isc can help
        new_amps[0], keep[0] = math.floor(allowed[0]), True
    edges = (keep[1:] != keep[:-1]).nonzero()[0].tolist()
    for before, last_dropped in zip(edges[::2], edges[1::2], strict=True):
        if joint := _joint(new_volts, new_amps, max_slope, before, last_dropped + 1):
            new_volts[before + 1], new_amps[before + 1] = joint
            keep[before + 1] = True
    new_volts, new_amps = new_volts[keep], new_amps[keep]
    change = float(np.abs(np.interp(volts, new_volts, new_amps) - amps).max())
    return Points(new_volts, new_amps, [int(np.count_nonzero(keep[:peak])) for peak in peaks]), change


def _held_up_by_peaks(height: Floats, allowed: Floats, peaks: list[int]) -> tuple[list[int], Floats]:
    """The peaks that can stay, the higher ones taking precedence, and the heights allowed with them."""
    staying: list[int] = []
    for peak in peaks:
        if all((height[other] - height[peak]) * (other - peak) >= 0 for other in [*staying, len(height) - 1]):
            staying.append(peak)
    floor = np.zeros(len(height))
    floor[staying] = height[staying]
    return staying, np.maximum(allowed, np.maximum.accumulate(floor))


def _joint(volts: Floats, amps: Floats, max_slope: float, before: int, after: int) -> tuple[float, float] | None:
    """Where a line at the limit meets the table, between two points that stay; None if rounding leaves no room."""
    v_before, i_before, v_after, i_after = volts.item(before), amps.item(before), volts.item(after), amps.item(after)
    low, high = i_before + max_slope * v_before, i_after + max_slope * v_after
    v_next, i_next = volts.item(before + 1), amps.item(before + 1)
    if (over := i_next + max_slope * v_next) > high:  # the line ends at `after`, and leaves the table here
        share = (high - low) / (over - low)
        v, i = math.floor(v_before + share * (v_next - v_before)), math.floor(i_before + share * (i_next - i_before))
    else:  # the line starts at `before`, and comes down on the table here
        v_last, i_last = volts.item(after - 1), amps.item(after - 1)
        if (under := i_last + max_slope * v_last) >= low:
            return None
        share = (high - low) / (high - under)
        v, i = math.ceil(v_after + share * (v_last - v_after)), math.ceil(i_after + share * (i_last - i_after))
    fits = v_before < v < v_after and i_before > i > i_after and low <= i + max_slope * v <= high
    return (v, i) if fits else None
