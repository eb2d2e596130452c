"""A monitor in a thread of its own, so that nothing it does or fails to do can hold up a run."""

import threading
from collections import deque
from contextlib import closing

from ...emulator.clock import WallClock
from ...emulator.errors import InstrumentError
from ..forks import kept_from_forks
from ..links import open_link
from .kinds import MonitorChoice
from .reading import DeviceReading, Monitor

FRESH_S = 3.0  # for which a value holds; the chargers give one each second
MOST_WAITING = 10_000  # readings; beyond that the oldest are lost
_ASK_EVERY_S, _LISTEN_EVERY_S, _REOPEN_AFTER_S = 1.0, 0.02, 1.0
_MISSES_BEFORE_REOPENING = 4
_LAST_WAIT_S = 1.5


class Listener:
    """It keeps trying to open its link: a controller's USB port may appear only once the source is on."""

    def __init__(self, choice: MonitorChoice) -> None:
        self.problem = ""  # the latest, in a sentence
        self._choice, self._clock = choice, WallClock()
        self._heard: deque[tuple[float, DeviceReading]] = deque(maxlen=MOST_WAITING)
        self._latest: dict[str, tuple[float, float | str]] = {}  # by name, each after the time at which it came
        self._limiting: tuple[float, bool | None] = (0.0, None)
        self._garbled_before = 0
        self._monitor: Monitor | None = None
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._keep_listening, name="pvemu monitor", daemon=True)
        self._thread.start()

    @property
    def garbled(self) -> int:
        monitor = self._monitor
        return self._garbled_before + (monitor.garbled if monitor else 0)

    @property
    def latest(self) -> DeviceReading | None:
        """All values that are still fresh, from however many messages."""
        oldest_s, (said_s, limiting) = self._clock.now() - FRESH_S, self._limiting
        values = {name: value for name, (came_s, value) in self._latest.copy().items() if came_s >= oldest_s}
        return DeviceReading(values, limiting if said_s >= oldest_s else None) if values else None

    def take(self) -> list[tuple[float, DeviceReading]]:
        """The readings since the last call, each after the time at which it came on the wall clock. Never waits."""
        return [self._heard.popleft() for _ in range(len(self._heard))]

    def close(self) -> None:
        self._stop.set()
        self._thread.join(_LAST_WAIT_S)

    def _keep_listening(self) -> None:
        choice = self._choice
        assert choice.address is not None
        while not self._stop.is_set():
            try:
                with closing(open_link(choice.address, baud=choice.baud)) as link, kept_from_forks(link.descriptors):
                    self._monitor, self._garbled_before = choice.create(link, self._clock), self.garbled
                    self.problem = ""
                    self._listen(self._monitor)
            except InstrumentError as error:
                self.problem = str(error)
            self._stop.wait(_REOPEN_AFTER_S)

    def _listen(self, monitor: Monitor) -> None:
        is_asked, misses = bool(self._choice.units), 0
        while not self._stop.is_set():
            began = self._clock.now()
            try:
                readings, misses = monitor.poll(), 0
            except InstrumentError as error:
                misses, self.problem = misses + 1, str(error)
                if not is_asked or misses >= _MISSES_BEFORE_REOPENING:
                    raise
            else:
                self._keep(readings, self._clock.now())
            self._stop.wait(began + (_ASK_EVERY_S if is_asked else _LISTEN_EVERY_S) - self._clock.now())

    def _keep(self, readings: list[DeviceReading], came_s: float) -> None:
        for reading in readings:
            self._heard.append((came_s, reading))
            self._latest.update({name: (came_s, value) for name, value in reading.values.items()})
            if reading.limiting is not None:
                self._limiting = came_s, reading.limiting
