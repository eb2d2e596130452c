"""Telling a lit PV device's curve from anything else, and turning it the right way up."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from .block import Values

_LEAST_POINTS = 4
_DARK_SHARE = 2e-4  # of the largest current: a short-circuit current under this is offset or stray light
_NOISE_REFUSED, _NOISE_WARNED = 0.12, 0.02  # scatter, as a share of Voc and Isc


class NotACurve(InputError):
    """Its message completes a sentence that starts with what was read."""


class PartOfACurve(NotACurve):
    """The points fall as a curve's do, but lie all on one side of its peak."""


class Shape(NamedTuple):
    """In the file's own units, with the delivering quadrant positive."""

    voltage: Values
    current: Values
    isc: float
    voc: float
    pmp: float
    current_flipped: bool
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


def orient(voltage: Values, current: Values) -> Shape:
    """The curve with its signs put right. Raises NotACurve with the reason."""
    if len(voltage) < _LEAST_POINTS:
        raise NotACurve(f"has only {len(voltage)} points, and a curve needs at least {_LEAST_POINTS}.")
    shapes, reasons = [], []
    for voltage_sign, current_sign in ((1, 1), (1, -1), (-1, 1), (-1, -1)):
        try:
            shape = _as_lit(voltage_sign * voltage + 0.0, current_sign * current + 0.0)  # + 0.0: no negative zero
        except NotACurve as reason:
            reasons.append(reason)
            continue
        if shape:
            flipped = [name for name, sign in (("voltage", voltage_sign), ("current", current_sign)) if sign < 0]
            notes = (f"Reversed the sign of the {' and the '.join(flipped)}, so that delivered power is positive.",)
            shapes.append(shape._replace(current_flipped=current_sign < 0, notes=shape.notes + notes * bool(flipped)))
    if shapes:
        return max(shapes, key=lambda shape: shape.pmp)
    raise _through_origin(voltage, current) or next(iter(reasons), NotACurve(_NOT_PV))


_NOT_PV = "is not the curve of a lit PV device: its current does not fall towards zero as its voltage rises."


def _as_lit(voltage: Values, current: Values) -> Shape | None:
    """None if no power is delivered with these signs."""
    current, notes = _unfolded(voltage, current)
    order = np.lexsort((-current, voltage))
    x, y = voltage[order], current[order]
    smooth = _median_of_three(y)
    delivering = np.flatnonzero((x > 0) & (y > 0))
    if len(delivering) < 2:
        return None
    top = delivering[-1]
    x, y, smooth = (values[np.searchsorted(x, -0.05 * x[top]) : top + 2] for values in (x, y, smooth))
    peak = int(np.argmax(x * np.maximum(smooth, 0)))
    voc = float(x[-1] if y[-1] > 0 else np.interp(0, y[:-3:-1], x[:-3:-1]))
    isc = float(np.median(y[x <= x[0] + (x[peak] - x[0]) / 3]))
    if isc <= _DARK_SHARE * np.abs(current).max() or smooth[peak] <= 0 or np.mean(y > 0) < 0.6:
        return None
    across, along = x / voc + y / isc, x / voc - y / isc
    by_length = np.argsort(along)
    # On a falling curve, no step goes further across than along.
    scatter = float(np.percentile(np.abs(np.diff(across[by_length])) - np.diff(along[by_length]), 75))
    if smooth[peak] > 1.3 * isc or np.median(y[x >= x[peak]]) > 1.15 * isc:
        raise NotACurve(_NOT_PV)
    if scatter > _NOISE_REFUSED:
        raise NotACurve(
            "is not one I-V curve: its points are noise, or belong to several curves or to a log over time."
        )
    if smooth[-1] > 0.9 * isc or x[peak] >= x[-1]:
        raise PartOfACurve("ends before a maximum power point: the sweep stopped early, or this is no PV device.")
    if x[peak] <= x[0] or x[0] > 0.85 * voc:
        raise PartOfACurve("starts beyond its maximum power point: the current was limited, or this is no PV device.")
    pmp = float(np.max(x * np.maximum(y, 0)))
    warnings = []
    if scatter > _NOISE_WARNED:
        warnings.append(f"The points scatter by about {scatter:.0%} of Isc: the sweep is noisy, or the light changed.")
    if y[-1] <= 0 and x[0] <= 0 and pmp < 0.27 * isc * voc:
        warnings.append(f"The fill factor is only {pmp / isc / voc:.2f}: the device is shunted or is no PV device.")
    return Shape(voltage, current, isc, voc, pmp, False, notes, tuple(warnings))


def _unfolded(voltage: Values, current: Values) -> tuple[Values, tuple[str, ...]]:
    """Some programs save the current's magnitude, which rises again past Voc."""
    order = np.argsort(voltage)
    y = current[order]
    lowest = int(np.argmin(np.where(voltage[order] > 0, y, np.inf)))
    beyond = y[lowest:]
    if y.min() < 0 or lowest < 3 or len(beyond) < 2 or np.any(np.diff(beyond) < -0.02 * beyond[1:]):
        return current, ()
    plateau = np.median(y[: lowest // 2 + 1])
    apart = voltage[order[-1]] > 1.005 * voltage[order[lowest]]
    if not apart or beyond[-1] - beyond[0] < 0.1 * plateau or beyond[0] > 0.6 * plateau:
        return current, ()
    # The lowest point lies on the side where the line through its neighbours puts it.
    first = lowest + int(y[lowest + 1] < y[lowest - 1])
    unfolded = current.copy()
    unfolded[order[first:]] *= -1
    return unfolded, ("The file holds the current's magnitude; past open circuit it was made negative.",)


def _median_of_three(values: Values) -> Values:
    smooth = values.copy()
    smooth[1:-1] = np.median([values[:-2], values[1:-1], values[2:]], axis=0)
    return smooth


def _through_origin(voltage: Values, current: Values) -> NotACurve | None:
    size, reach = np.abs(current), np.abs(voltage)
    if not size.max():
        return NotACurve("has no current at all: the device was dark or not connected.")
    if size[np.argmin(reach)] > 0.05 * size.max() or reach.min() > 0.5 * reach.max():
        return None
    at_peak = voltage[np.argmax(size)]
    halfway = size[np.argmin(np.abs(voltage - at_peak / 2))]
    if halfway < 0.15 * size.max() and abs(at_peak) > 0.8 * np.max(voltage * np.sign(at_peak)):
        return NotACurve("is a dark curve: no current flows at 0 V, so it delivers no power. Measure it in light.")
    return NotACurve("is not a lit PV device: no current flows at 0 V, as with a resistor or a cell in the dark.")


def at_a_limit(voltage: Values, current: Values) -> NDArray[np.bool_]:
    """Points past Voc whose current stands still at a source's compliance, or at zero behind a load."""
    lowest = float(current.min())
    stuck = current <= lowest * (1 - 1e-3)
    if stuck.sum() >= 3 and lowest == 0:
        past_peak = voltage >= voltage[np.argmax(voltage * current)]
        return stuck & (voltage > 1.01 * float(voltage[stuck & past_peak].min(initial=np.inf)))
    return stuck & bool(stuck.sum() >= 3 and lowest < -0.05 * current.max())


def sag(shape: Shape) -> tuple[float, float]:
    """The share of Isc lost at 40 % of Voc, and of Voc at 40 % of Isc. A diode keeps the second above about 1 %."""
    x, y = shape.voltage / shape.voc, shape.current / shape.isc
    by_x, by_y = np.argsort(x), np.argsort(y)
    return 1 - float(np.interp(0.4, x[by_x], y[by_x])), 1 - float(np.interp(0.4, y[by_y], x[by_y]))
