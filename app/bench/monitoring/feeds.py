"""Where a run's device readings come from: a real monitor, or the simulated device."""

import math
from typing import Protocol

from ....drivers.monitors import DeviceReading, Listener, Monitor, MonitorChoice
from ....drivers.monitors.listener import FRESH_S
from ....emulator.clock import WallClock

Timed = tuple[float, DeviceReading]  # after its time on the run's timeline [s]


class Feed(Protocol):
    fresh_s: float  # for which a reading holds, on the timeline

    @property
    def latest(self) -> DeviceReading | None: ...

    @property
    def garbled(self) -> int: ...

    @property
    def problem(self) -> str: ...

    def until(self, time_s: float) -> list[Timed]:
        """The new readings, now that the timeline has reached this time. Never waits."""

    def close(self) -> None: ...


class RealFeed(Listener):
    def __init__(self, choice: MonitorChoice, speed: float) -> None:
        super().__init__(choice)
        self.fresh_s = FRESH_S * speed
        self._speed = speed

    def until(self, time_s: float) -> list[Timed]:
        heard, now_s = self.take(), WallClock().now()
        return [(time_s - (now_s - came_s) * self._speed, reading) for came_s, reading in heard]


class SimulatedFeed:
    """Asked at the end of an update, once a second at most."""

    fresh_s, problem = math.inf, ""

    def __init__(self, monitor: Monitor) -> None:
        self.latest: DeviceReading | None = None
        self._monitor = monitor
        self._due_s = -math.inf

    @property
    def garbled(self) -> int:
        return self._monitor.garbled

    def until(self, time_s: float) -> list[Timed]:
        if time_s < self._due_s:
            return []
        self._due_s = math.floor(time_s + 1e-6) + 1 - 1e-6
        readings = self._monitor.poll()
        self.latest = readings[-1] if readings else None
        return [(time_s, reading) for reading in readings]

    def close(self) -> None:
        """It holds nothing."""
