"""Where the points of any curve go: on its ends, peaks and corners, and between them so that all chords err alike."""

import heapq

import numpy as np

from ..floats import Floats
from .shape import Shape
from .table import Points

_ROUNDS = 4
_SAME = 1e-9  # of Voc: voltages closer than this are one point


def place_on_curve(curve: Shape, count: int) -> Points:
    volts, amps, corners = curve.outline(count)
    by_power = sorted((-power, voltage) for voltage, _, power in curve.peaks)
    peaks = [voltage for _, voltage in by_power[: count - 2]]
    anchors = _anchors(curve.voc, peaks, corners, count)
    ruler = _bend_ruler(volts, amps, corners if len(anchors) > len(peaks) + 2 else corners[:0])
    anchor_marks = np.interp(anchors, volts, ruler)

    # Each round measures what the chords really miss, and shares the points out again by that (de Boor's method).
    marks, weights = anchor_marks, np.diff(anchor_marks)
    best, least_error = anchors, np.inf
    for _ in range(_ROUNDS):
        total = np.concatenate(([0.0], np.cumsum(weights)))
        anchor_total = np.interp(anchor_marks, marks, total)
        anchor_index = _share_out(np.diff(anchor_total), count - 1)
        marks = np.interp(np.interp(np.arange(count), anchor_index, anchor_total), total, marks)
        nodes = np.interp(marks, ruler, volts)
        nodes[anchor_index] = anchors
        errors = _chord_errors(nodes, volts, amps)
        if errors.max() < least_error:
            best, least_error = nodes, errors.max()
        if least_error < 1e-12 * curve.isc:
            break
        weights = np.sqrt(errors) + 0.1 * np.sqrt(errors.mean()) * np.diff(marks) * count / ruler[-1]

    current = np.minimum.accumulate(np.clip(curve.current(best), 0.0, curve.isc))
    indices = np.searchsorted(best, peaks).tolist()
    current[0], current[indices[0]], current[-1] = curve.isc, curve.imp, 0.0
    return Points(best, current, indices)


def _anchors(voc: float, peaks: list[float], corners: Floats, count: int) -> Floats:
    """The voltages that must be in the table. Corners are among them only if all fit."""
    needed = np.array(sorted([0.0, *peaks, voc]))
    corners = np.unique(corners[(corners > 0) & (corners < voc)])
    above = np.searchsorted(needed, corners)
    apart = np.minimum(needed[above] - corners, corners - needed[above - 1]) > _SAME * voc
    corners = corners[apart & (np.diff(corners, prepend=0.0) > _SAME * voc)]
    return np.sort(np.concatenate((needed, corners))) if len(needed) + len(corners) <= count else needed


def _bend_ruler(volts: Floats, amps: Floats, anchored_corners: Floats) -> Floats:
    """The integral of sqrt|I''| dV along the outline, made to rise even where that is straight."""
    widths = np.diff(volts)
    turns = np.zeros(len(volts))
    turns[1:-1] = np.abs(np.diff(np.diff(amps) / widths))
    turns[np.minimum(np.searchsorted(volts, anchored_corners - _SAME * volts[-1]), len(volts) - 1)] = 0.0
    curvature = np.zeros(len(volts))
    curvature[1:-1] = 2 * turns[1:-1] / (widths[:-1] + widths[1:])
    straight = 1e-3 * np.sqrt(amps[0]) / volts[-1]
    density = np.sqrt(0.5 * (curvature[:-1] + curvature[1:])) + straight
    return np.concatenate(([0.0], np.cumsum(density * widths)))


def _share_out(lengths: Floats, segments: int) -> list[int]:
    """The index at which each stretch starts, when each gets a segment or more and the longest segment is shortest."""
    shares = np.maximum((lengths * ((segments - len(lengths)) / lengths.sum())).astype(int), 1)
    sizes, counts = lengths.tolist(), shares.tolist()
    longest = [(-size / share, index) for index, (size, share) in enumerate(zip(sizes, counts, strict=True))]
    heapq.heapify(longest)
    for _ in range(segments - sum(counts)):
        index = longest[0][1]
        counts[index] += 1
        heapq.heapreplace(longest, (-sizes[index] / counts[index], index))
    return [0, *np.cumsum(counts).tolist()]


def _chord_errors(nodes: Floats, volts: Floats, amps: Floats) -> Floats:
    """The most that each chord between nodes misses the outline by [A]."""
    misses = np.abs(np.interp(volts, nodes, np.interp(nodes, volts, amps)) - amps)
    starts = np.searchsorted(volts, nodes)
    return np.where(starts[1:] > starts[:-1], np.maximum.reduceat(misses, starts[:-1]), 0.0)
