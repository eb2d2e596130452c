"""Lays a device's readings over a run's samples."""

import math
from collections.abc import Sequence

from ....drivers.monitors.reading import PV_POWER, PV_VOLTAGE, DeviceReading
from ....emulator.control.stage import Sample
from .feeds import Timed
from .summary import MonitorSummary, SideBySide

_MOST_STATES = 20  # of different names; further ones count as "other"
_ROUNDING_S = 1e-6


class Follower:
    """A reading holds from its time until the next one, but for no longer than `fresh_s`."""

    def __init__(self, summary: MonitorSummary, fresh_s: float, start_s: float) -> None:
        self.summary = summary
        self.heard_s = start_s  # when the last reading came; the first is given as long as any other
        self._fresh_s = fresh_s
        self._state: tuple[float, str] = (-math.inf, "")
        self._limiting: tuple[float, bool] = (-math.inf, False)

    def follow(self, sample: Sample, readings: Sequence[Timed]) -> bool:
        """Whether the device said that it was limiting, from this sample's start to its end."""
        at_s, end_s, limited_s = sample.time_s, sample.time_s + sample.duration_s, 0.0
        for time_s, reading in readings:
            reached_s = min(max(time_s, at_s), end_s)
            limited_s += self._pass(at_s, reached_s)
            self._take(time_s, reading)
            if sample.pmp > 0 and time_s >= sample.time_s:
                self._compare(reading, sample)
            at_s = reached_s
        limited_s += self._pass(at_s, end_s)
        return limited_s > 0 and limited_s >= sample.duration_s - _ROUNDING_S

    def _pass(self, start_s: float, end_s: float) -> float:
        """Counts a time in which nothing came, and gives the part of it in which the device was limiting."""

        def fresh_part_s(said_s: float) -> float:
            return max(min(end_s, said_s + self._fresh_s) - start_s, 0.0)

        self.summary.silent_s += end_s - start_s - fresh_part_s(self.heard_s)
        said_s, state = self._state
        if state and (seconds := fresh_part_s(said_s)):
            totals = self.summary.state_s
            state = state if state in totals or len(totals) < _MOST_STATES else "other"
            totals[state] = totals.get(state, 0.0) + seconds
        said_s, limiting = self._limiting
        return fresh_part_s(said_s) if limiting else 0.0

    def _take(self, time_s: float, reading: DeviceReading) -> None:
        self.summary.readings += 1
        self.heard_s = max(self.heard_s, time_s)
        if reading.state:
            self._state = time_s, reading.state
        if reading.limiting is not None:
            self._limiting = time_s, reading.limiting

    def _compare(self, reading: DeviceReading, sample: Sample) -> None:
        drawn_W = 3600 * sample.energy_drawn_Wh / sample.duration_s
        for name, own, bench in (
            (PV_VOLTAGE, reading.pv_voltage, sample.voltage),
            (PV_POWER, reading.pv_power, drawn_W),
        ):
            if own is not None:
                self.summary.compared.setdefault(name, SideBySide()).add(own, bench)
