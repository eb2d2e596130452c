"""Strict order among rounded values. Here voltages and currents are whole numbers of their last decimal."""

import numpy as np

from ..floats import Floats
from .table import Points


def in_strict_order(points: Points, least_fall: int) -> Points | None:
    """Without the points that rounding made equal to a neighbour; None if that would cost the highest peak.

    `least_fall` is 1 where currents must fall strictly, else 0.
    """
    volts, amps, peaks = points
    ties = np.count_nonzero(volts[1:] <= volts[:-1]) or (least_fall and np.count_nonzero(amps[1:] >= amps[:-1]))
    if not ties and amps.item(peaks[0]) > 0:
        return points

    # Ends and peaks stay, even if a peak on a level stretch has to give up a last digit for it.
    v, i, last = volts.tolist(), amps.tolist(), len(volts) - 1
    kept, kept_peaks = [0], []
    for end in [*sorted(peaks), last]:
        start = kept[-1]
        if end != last:
            i[end] = min(max(i[end], least_fall), i[start] - least_fall)
            if not (v[start] < v[end] < v[last] and i[end] > 0):
                if end == peaks[0]:
                    return None
                continue
            kept_peaks.append(end)
        for index in range(start + 1, end):
            before = kept[-1]
            if v[before] < v[index] < v[end] and i[before] - least_fall >= i[index] >= i[end] + least_fall:
                kept.append(index)
        kept.append(end)
    return Points(volts[kept], np.array(i)[kept], [kept.index(peak) for peak in peaks if peak in kept_peaks])


def filled_up(
    volts: Floats, amps: Floats, count: int, least_fall: int, max_slope: float
) -> tuple[Floats, Floats] | None:
    """With points added on the straight lines until there are `count`; None if there is no room for them."""
    while len(volts) < count:
        width, fall = np.diff(volts), -np.diff(amps)
        left_width = width // 2
        left_fall = np.clip(np.rint(fall * left_width / width), least_fall, None)
        room = (left_width >= 1) & (fall - left_fall >= least_fall)
        room &= (
            np.maximum(left_fall / np.maximum(left_width, 1), (fall - left_fall) / (width - left_width)) <= max_slope
        )
        split = np.flatnonzero(room)[: count - len(volts)]
        if not split.size:
            return None
        volts = np.insert(volts, split + 1, volts[split] + left_width[split])
        amps = np.insert(amps, split + 1, amps[split] - left_fall[split])
    return volts, amps
