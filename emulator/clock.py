"""Time, real or simulated. Drivers, simulators and the run loop never use any other."""

import time
from abc import ABC, abstractmethod


class Clock(ABC):
    """Monotonic seconds from an arbitrary start."""

    @abstractmethod
    def now(self) -> float: ...

    @abstractmethod
    def sleep_until(self, deadline_s: float) -> None:
        """Return once `now()` has reached the deadline; at once if it already has."""

    def sleep(self, seconds: float) -> None:
        self.sleep_until(self.now() + seconds)


class WallClock(Clock):
    def now(self) -> float:
        return time.perf_counter()

    def sleep_until(self, deadline_s: float) -> None:
        while (remaining := deadline_s - time.perf_counter()) > 0:
            time.sleep(remaining)


class VirtualClock(Clock):
    """Moves only when somebody sleeps: at once, or paced at `speed` times the wall clock."""

    def __init__(self, speed: float | None = None) -> None:
        self._now = 0.0
        self.pace(speed)

    def pace(self, speed: float | None) -> None:
        self._speed = speed
        self._origin = (self._now, time.perf_counter())

    @property
    def is_paced(self) -> bool:
        return self._speed is not None

    def now(self) -> float:
        return self._now

    def sleep_until(self, deadline_s: float) -> None:
        if deadline_s <= self._now:
            return
        if self._speed is not None:
            virtual_s, wall_s = self._origin
            WallClock().sleep_until(wall_s + (deadline_s - virtual_s) / self._speed)
        self._now = deadline_s
