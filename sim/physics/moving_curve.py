"""A curve in light that moves."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from ...emulator.floats import Floats
from .characteristic import DARK, Characteristic


class EvenCurve:
    """Currents [A] at evenly spaced voltages from 0 to Voc [V], so that looking one up needs no search."""

    def __init__(self, voc: float, amps: Floats) -> None:
        self.voc, self.amps = voc, amps
        self.listed: list[float] = amps.tolist()

    @cached_property
    def characteristic(self) -> Characteristic:
        return _characteristic(self.voc, self.amps)

    def with_points(self, count: int) -> "EvenCurve":
        if count == len(self.amps):
            return self
        return EvenCurve(self.voc, np.interp(np.linspace(0, 1, count), np.linspace(0, 1, len(self.amps)), self.amps))


class MovingCurve:
    """Passes evenly from one curve to another between two times: Voc does, and the current at each share of Voc."""

    current: Callable[[float, float], float]  # A, at a voltage of 0 or more and a time; 0 above Voc

    def __init__(self, first: EvenCurve, last: EvenCurve, start_s: float, end_s: float) -> None:
        points = max(len(first.amps), len(last.amps))
        self._first, self._last = first.with_points(points), last.with_points(points)
        self._start_s, self._per_s = start_s, 1 / (end_s - start_s)
        self.moves = first is not last
        self.current = self._lookup()

    def voc(self, time_s: float) -> float:
        return self._first.voc + (self._last.voc - self._first.voc) * self._share(time_s)

    def at(self, time_s: float) -> Characteristic:
        """The whole curve at one time. It costs as much as some thirty calls of `current`."""
        first, last = self._first, self._last
        if first is last:
            return first.characteristic
        return _characteristic(self.voc(time_s), first.amps + self._share(time_s) * (last.amps - first.amps))

    def change(self, start_s: float, end_s: float) -> float:
        """How far it moves between two times, as a share of its own size."""
        first, last = self._first, self._last
        if first is last or not (first.voc or last.voc):
            return 0.0
        in_current = float(np.abs(last.amps - first.amps).max()) / max(first.listed[0], last.listed[0])
        in_voltage = abs(last.voc - first.voc) / max(first.voc, last.voc)
        return (in_current + in_voltage) * (end_s - start_s) * self._per_s

    def _share(self, time_s: float) -> float:
        share = (time_s - self._start_s) * self._per_s
        return 0.0 if share < 0.0 else share if share < 1.0 else 1.0  # in a third of the time of min and max

    def _lookup(self) -> Callable[[float, float], float]:
        """A closure, since it is called several times for each step of a tracker."""
        first, last, start_s, per_s = self._first.listed, self._last.listed, self._start_s, self._per_s
        lines = len(first) - 1.0
        spacing, widening = self._first.voc / lines + 1e-300, (self._last.voc - self._first.voc) / lines

        def current(voltage: float, time_s: float) -> float:
            share = (time_s - start_s) * per_s
            place = voltage / (spacing + widening * share or 1e-300)
            if not 0.0 <= place < lines:
                return 0.0
            left = int(place)
            low, high = first[left], first[left + 1]
            low += share * (last[left] - low)
            return low + (place - left) * (high + share * (last[left + 1] - high) - low)

        return current


def _characteristic(voc: float, amps: Floats) -> Characteristic:
    if voc < 1e-9:
        return DARK
    return Characteristic((np.arange(len(amps)) * (voc / (len(amps) - 1))).tolist(), amps.tolist())
