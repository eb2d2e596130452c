"""A sweep's points, checked, sorted and scaled so that Voc and Isc are about 1 whatever the device."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike, NDArray

from ...curves import Floats
from ...errors import InputError

Mask = NDArray[np.bool_]

MIN_POINTS = 5
_LEAST_OPERATING_POINTS = 4
_SAME_POINT = 0.02  # of Voc and Isc together
_SHARPEST_KNEE = 0.02  # nNsVth over Voc; the best cells have 0.023
_MEDIAN_STEP = 0.954  # the median distance between two draws of normal noise, in standard deviations
_OVERFLOW = 1e30  # instruments write 9.9e37 for a reading that they could not take


@dataclass(frozen=True)
class Points:
    v: Floats  # rising, in units of `volts`
    i: Floats  # in units of `amps`, delivered current positive
    index: NDArray[np.intp]  # each point's place in the caller's arrays
    volts: float  # V, about Voc
    amps: float  # A, about Isc

    def __len__(self) -> int:
        return len(self.v)

    def where(self, keep: Mask | NDArray[np.intp]) -> Self:
        return replace(self, v=self.v[keep], i=self.i[keep], index=self.index[keep])

    def thinned(self, count: int) -> Self:
        """At most `count` points, spread as all of them are."""
        return self if len(self) <= count else self.where(np.linspace(0, len(self) - 1, count).astype(np.intp))


def running_median(values: Floats, reach: int) -> Floats:
    """The median of each value and `reach` neighbours on either side; near the ends, of the first or last window."""
    reach = min(reach, (len(values) - 1) // 2)
    middles = np.partition(sliding_window_view(values, 2 * reach + 1), reach, axis=1)[:, reach]
    return middles[np.clip(np.arange(len(values)) - reach, 0, len(middles) - 1)]


def without_spikes(values: Floats, reach: int) -> Floats:
    """A running median that leaves a falling sequence exactly as it is, its ends included."""
    return running_median(np.r_[[values[0]] * reach, values, [values[-1]] * reach], reach)[reach : len(values) + reach]


def noise_level(errors: Floats) -> float:
    """The standard deviation of the scatter from point to point, which a smooth misfit hardly adds to."""
    return float(np.median(np.abs(np.diff(errors)))) / _MEDIAN_STEP if len(errors) > 1 else 0.0


def as_arrays(voltage: ArrayLike, current: ArrayLike) -> tuple[Floats, Floats]:
    try:
        volts, amps = np.array(voltage, dtype=float).squeeze(), np.array(current, dtype=float).squeeze()
    except (TypeError, ValueError) as error:
        raise InputError(f"A sweep's voltages and currents must be numbers: {error}.") from error
    if volts.ndim > 1 or volts.shape != amps.shape:
        raise InputError(
            f"A sweep needs one current for each voltage, in two flat lists; their shapes are {volts.shape} and "
            f"{amps.shape}."
        )
    return np.atleast_1d(volts), np.atleast_1d(amps)


def scaled_points(volts: Floats, amps: Floats) -> tuple[Points, list[str]]:
    """The usable points, and notes on what was understood. InputError unless they can be a lit PV device's."""
    notes = []
    index = np.flatnonzero((np.abs(volts) < _OVERFLOW) & (np.abs(amps) < _OVERFLOW))
    if missing := len(volts) - len(index):
        notes.append(f"Left out {missing} of {len(volts)} points, which are clipped or hold no reading.")
    index = index[np.lexsort((-amps[index], volts[index]))]
    v, i = volts[index], amps[index]
    if (distinct := len(np.unique(v))) < MIN_POINTS:
        raise InputError(f"A sweep needs at least {MIN_POINTS} points at different voltages; this one has {distinct}.")

    forward = np.flatnonzero(v >= 0)
    few = max(1, min(len(forward) // 5, max(3, len(forward) // 30)))
    isc = float(np.median(i[forward[:few]])) if len(forward) else 0.0
    if isc < 0 and np.median(i[-few:]) > isc:
        i, isc = -i, -isc
        notes.append("The current is negative at short circuit, as a SourceMeter reads it: its sign was reversed.")
    smooth = without_spikes(i, 2)
    delivering = np.count_nonzero((v > 0) & (smooth > 0))
    if isc <= 0 or not delivering or isc < 0.5 * np.median(smooth[(v > 0) & (smooth > 0)]):
        raise InputError(
            "The sweep has no part where a device delivers power, with a current that falls as the voltage rises. "
            "It may be a dark curve or not a PV device; else check the polarity and which column is which."
        )
    if delivering < 3:
        raise InputError(
            f"Only {delivering} of the sweep's points lie where the device delivers power, and a fit needs 3 there. "
            "If it was lit, sweep again in finer steps from 0 V to Voc."
        )
    last = np.count_nonzero(v <= 0) + delivering - 1  # counting is proof against noise about zero current
    voc = float(v[last])
    if last + 1 < len(v) and smooth[last] > 0 >= smooth[last + 1]:
        voc += float((v[last + 1] - v[last]) * smooth[last] / (smooth[last] - smooth[last + 1]))
    points = Points(v / voc, i / isc, index, voc, isc)
    _check_spread(points)
    _check_knee(points)
    return points, notes


def _check_spread(points: Points) -> None:
    """Readings that differ only by their noise are one operating point."""
    along, across = np.sort(points.v - points.i), (points.v + points.i)[np.argsort(points.v - points.i)]
    scatter = float(np.percentile(np.abs(np.diff(across)) - np.diff(along), 75))  # none on a falling curve
    apart = min(max(_SAME_POINT, 5 * scatter), 0.25)
    count = place = 0
    while place < len(along) and count < _LEAST_OPERATING_POINTS:
        count, place = count + 1, int(np.searchsorted(along, along[place] + apart, "right"))
    if count < _LEAST_OPERATING_POINTS:
        raise InputError(
            f"The sweep's {len(points)} readings repeat only {count} operating point{'s' * (count > 1)}, which any "
            "number of curves pass through. Sweep again in steps from 0 V to Voc."
        )


def _check_knee(points: Points) -> None:
    """A level line that leaps to a stray reading has no knee, however well a steep enough diode would follow it."""
    level = int(np.flatnonzero(points.i > 0.05)[-1])
    if level + 1 < len(points) and points.i[level] > 0.8 and len(points) - level <= 3:
        growth = np.log((1 - points.i[level + 1]) / max(1 - points.i[level], 0.02))
        if points.v[level + 1] - points.v[level] < _SHARPEST_KNEE * growth:
            raise InputError(
                f"The current stays level and then leaps to {points.i[level + 1] * points.amps:.3g} A, more sharply "
                "than a PV device's can: that is a glitch, and there is no knee to fit. Sweep again, up to Voc."
            )
