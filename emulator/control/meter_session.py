"""All talk with a power meter, done where no loop has to wait for a reply."""

import math
import queue
import threading
from collections import deque
from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial

from ..clock import Clock, VirtualClock
from ..errors import InstrumentError
from .meter import Instant, MeterReading, PowerMeter

_POLL_S = 0.25  # between looks for over-range while it integrates
_SIMULATED_POLL_S, _SIMULATED_POLL_SHARE = 1.0, 0.005  # of the time so far; each costs computing time
_QUIET_BEFORE_END_S = 0.5  # so that no question is under way when the stop is due
_UPDATES_TO_FINAL = 2
_CLOSING_S = 0.5


@dataclass
class Window:
    """One run of the integrator. Times are on the clock, and infinite until they have come."""

    players: int = 0  # inputs that have joined it, and not yet left
    end_s: float = 0.0  # when the last of them expects to
    start: Instant | None = None
    stop: Instant | None = None
    totals: MeterReading | None = None
    over_range: set[int] = field(default_factory=set)  # channels
    problem: str | None = None  # why it has no totals
    begun_s: float = math.inf  # when starting was over, for good or ill
    done_s: float = math.inf

    def fail(self, problem: str) -> None:
        self.problem = self.problem or problem


class MeterSession:
    """The integrator starts when all `players` have joined a window, and stops when all have left.

    This one is for a meter in a thread of its own. Whatever goes wrong there ends up in a window's `problem`.
    """

    def __init__(
        self, meter: PowerMeter, clock: Clock, inputs: Collection[int], output: int | None, players: int = 1
    ) -> None:
        self.meter, self.clock = meter, clock
        self._configure = partial(meter.configure, inputs, output)
        self._players = players
        self._gathering = Window()
        self._running: Window | None = None
        self._is_ready = self._is_closed = False
        self._lock = threading.Lock()
        self._jobs: queue.SimpleQueue[Callable[[], None] | None] = queue.SimpleQueue()
        self._thread: threading.Thread | None = None

    def prepare(self) -> None:
        """Before any output goes on, so this alone waits for the meter, and raises its errors."""
        self._configure()
        self._is_ready = True

    def join(self, end_s: float) -> Window:
        with self._lock:
            if self._gathering.problem:
                self._gathering = Window()
            window = self._gathering
            window.players += 1
            window.end_s = max(window.end_s, end_s)
            if window.players == self._players:
                self._gathering = Window()
                self._submit(partial(self._get_ready, window))
                self._submit(partial(self._start, window))
        return window

    def leave(self, window: Window) -> None:
        with self._lock:
            window.players -= 1
            if not window.players:
                self._submit(partial(self._linger, window))
                self._submit(partial(self._stop, window))

    def tick(self) -> None:
        """The loop has made an update, or is waiting for the meter."""

    def close(self) -> None:
        self._is_closed = True
        if self._thread:
            self._jobs.put(None)
            self._thread.join(_CLOSING_S)

    def _submit(self, job: Callable[[], None]) -> None:
        self._jobs.put(job)
        if self._thread is None:
            self._thread = threading.Thread(target=self._work, name="pvemu meter", daemon=True)
            self._thread.start()

    def _work(self) -> None:
        while True:
            try:
                job = self._jobs.get(timeout=_POLL_S)
            except queue.Empty:
                job = self._poll
            if job is None or self._is_closed:
                return
            job()

    def _get_ready(self, window: Window) -> None:
        if not (self._is_ready or window.problem):
            try:
                self.meter.recover()
                self._configure()  # it may have been switched off and on
                self._is_ready = True
            except InstrumentError as error:
                window.fail(str(error))

    def _start(self, window: Window) -> None:
        if not window.problem:
            try:
                self._is_ready = False
                window.start, self._running = self.meter.start(), window
            except InstrumentError as error:
                window.fail(str(error))
        window.begun_s = self.clock.now()

    def _poll(self) -> None:
        window = self._running
        if window is None or window.problem or self.clock.now() > window.end_s - _QUIET_BEFORE_END_S:
            return
        try:
            if not self._read(window).is_integrating:
                window.fail("Its integrator stopped early: by its timer, its front panel or a power cut.")
        except InstrumentError as error:  # an over-range may pass unseen from here on
            window.fail(str(error))

    def _linger(self, window: Window) -> None:
        if window.start:
            self.clock.sleep_until(window.start.time_s + self.meter.shortest_s)

    def _stop(self, window: Window) -> None:
        self._running = None
        if window.start is None or window.problem:
            window.done_s = self.clock.now()
            return
        try:
            window.stop = self.meter.stop()
            self.clock.sleep(_UPDATES_TO_FINAL * self.meter.update_s)
            window.totals = self._read(window)
            with suppress(InstrumentError):  # the totals stand, and the next start tries again
                self.meter.clear()
                self._is_ready = True
        except InstrumentError as error:
            window.fail(str(error))
        window.done_s = self.clock.now()

    def _read(self, window: Window) -> MeterReading:
        reading = self.meter.read()
        window.over_range |= {number for number, channel in reading.channels.items() if channel.is_over_range}
        return reading


class SimulatedSession(MeterSession):
    """In place of a thread, the meter has a clock of its own, which runs ahead of the bench's while it is busy."""

    def __init__(
        self, meter: PowerMeter, clock: VirtualClock, inputs: Collection[int], output: int | None, bench_clock: Clock
    ) -> None:
        super().__init__(meter, clock, inputs, output)
        self._bench_clock = bench_clock
        self._polled_s = -math.inf
        self._waiting = deque[Callable[[], None]]()

    def prepare(self) -> None:
        self.clock.sleep_until(self._bench_clock.now())
        super().prepare()
        self._bench_clock.sleep_until(self.clock.now())

    def tick(self) -> None:
        now_s = self._bench_clock.now()
        if self._running and (start := self._running.start) and not self._waiting:
            gap_s = max(_SIMULATED_POLL_S, _SIMULATED_POLL_SHARE * (now_s - start.time_s))
            if now_s >= max(self._polled_s, start.time_s) + gap_s:
                self._polled_s = now_s
                self._waiting.append(self._poll)
        while self._waiting and self.clock.now() <= now_s:  # else it would measure the bench's past
            self.clock.sleep_until(now_s)
            self._waiting.popleft()()

    def _submit(self, job: Callable[[], None]) -> None:
        self._waiting.append(job)
        self.tick()
