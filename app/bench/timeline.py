"""Keeping the inputs of a bench on one timeline."""

import math
import threading
import time
from collections.abc import Collection

from ...emulator.control.stage import Sample
from .run import Run

_POLL_S = 0.005
_WAIT_S = 0.1
_SHORTEST_TURN_S = 1.0
_TURN_SHARE = 0.002  # of the time played so far, so that a long run changes threads seldom


class StartingLine:
    """Real sources wait here for each other before they go on, and again before they start. After that none waits."""

    def __init__(self, runs: Collection[Run]) -> None:
        self._arrivals = dict.fromkeys(runs, 0)
        self._met_at: list[float] = []
        self._counting = threading.Lock()

    def meet(self, run: Run) -> float:
        """Returns the time on the clock at which the last one came, or at once if the run must stop."""
        clock = run.connection.clock
        with self._counting:
            meeting = self._arrivals[run]
            self._arrivals[run] += 1
            if min(self._arrivals.values()) > meeting:
                self._met_at.append(clock.now())
        while len(self._met_at) <= meeting:
            if run.life.stop_requested:
                return clock.now()
            run.stand_by()
            time.sleep(_POLL_S)
        return self._met_at[meeting]


class Turns:
    """Simulations that run flat out have a clock each. The one that is behind has its turn, so all stay abreast."""

    def __init__(self, runs: Collection[Run]) -> None:
        self._reached_s = dict.fromkeys(runs, 0.0)
        self._turn_ends_s = dict.fromkeys(runs, 0.0)
        self._changed = threading.Condition()

    def rejoin(self) -> None:
        """Before the inputs are set to work again."""
        self._reached_s = dict.fromkeys(self._reached_s, 0.0)

    def see(self, run: Run, sample: Sample) -> None:
        time_s = sample.time_s + sample.duration_s
        if time_s < self._turn_ends_s[run] or getattr(run.connection.clock, "is_paced", True):
            return
        with self._changed:
            self._reached_s[run] = time_s
            self._changed.notify_all()
            while min(self._reached_s.values()) < time_s and not run.life.stop_requested:
                self._changed.wait(_WAIT_S)
        self._turn_ends_s[run] = time_s + max(_SHORTEST_TURN_S, _TURN_SHARE * time_s)

    def leave(self, run: Run) -> None:
        with self._changed:
            self._reached_s[run] = math.inf
            self._changed.notify_all()
