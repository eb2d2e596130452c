"""A power meter as one input's loop sees it. The loop never talks to the meter: it only waits, for a bounded time."""

import math
from collections.abc import Callable

from .meter_session import MeterSession, Window
from .metered_score import MeterUse, Offer, enter_in
from .output import Output
from .score import Score

PATIENCE_S = 3.0
_NAP_S = 0.002
_READ_SOURCE_EVERY_S = 0.5  # while waiting: for its watchdog, and for trips
_SHORTEST_STEERING_GAP_S = 0.05  # a start takes less, and should not wait for a reading


class Metering:
    """For each scored stage: `start`, `hold` at each update, `stop` at its end, `wait`, and `enter_in` its score."""

    def __init__(self, session: MeterSession, use: MeterUse, output: Output) -> None:
        self._session, self._use, self._output, self._clock = session, use, output, output.clock
        self._window, self._offer = Window(), Offer(0.0, 0.0)
        self._is_playing = False

    def start(self, pmp: float, length_s: float) -> float:
        """With the first curve in place. Returns the time on the clock from which the stage counts."""
        clock = self._clock
        window = self._window = self._session.join(clock.now() + length_s)
        self._is_playing, self._offer = True, Offer(clock.now(), pmp)
        self._wait_for(lambda: window.begun_s, self._stand_by())
        origin = window.start.time_s if window.start and not window.problem else min(window.begun_s, clock.now())
        self._offer = Offer(origin, pmp)
        return origin

    def hold(self, pmp: float, upload_s: float) -> None:
        """An update has just been made. A solar array simulator changes its curve only once it has all of it."""
        ago_s = upload_s / 2 if self._output.source.spec.kind == "software" else 0.0
        self._offer.change(self._clock.now() - ago_s, pmp, upload_s)
        self._session.tick()

    def stop(self) -> None:
        if self._is_playing:
            self._is_playing = False
            self._session.leave(self._window)

    def wait(self) -> float:
        """For the totals, while the source holds its last curve. Returns the time from which the run goes on."""
        self._wait_for(lambda: self._window.done_s, self._stand_by())
        return min(self._window.done_s, self._clock.now())

    def wait_while_off(self) -> None:
        """Likewise after a stage that was cut short, once the output is off."""
        self._wait_for(lambda: self._window.done_s, lambda: True)

    def enter_in(self, score: Score, end_s: float) -> None:
        """`end_s` is where the scored time ended, on the clock."""
        enter_in(score, self._window, self._use, self._offer, end_s)

    def _wait_for(self, ready_s: Callable[[], float], go_on: Callable[[], bool]) -> None:
        clock, limit_s = self._clock, self._clock.now() + PATIENCE_S
        while (now := clock.now()) < (due_s := ready_s()) and go_on():
            if now >= limit_s:
                others = self._window.players and self._use.is_shared
                cause = "It did not answer, or the inputs did not play together" if others else "It did not answer"
                self._window.fail(f"{cause} within {PATIENCE_S:g} s.")
                return
            clock.sleep_until(now + _NAP_S if due_s == math.inf else min(due_s, now + _SHORTEST_STEERING_GAP_S))
            self._session.tick()

    def _stand_by(self) -> Callable[[], bool]:
        """What keeps the source and the guard content, and says whether to go on waiting."""
        output, read_s = self._output, self._clock.now()
        gap_s = _SHORTEST_STEERING_GAP_S if output.source.spec.kind == "software" else _READ_SOURCE_EVERY_S

        def stand_by() -> bool:
            nonlocal read_s
            output.beat()
            if self._clock.now() >= read_s + gap_s and not output.stop_requested:
                read_s = self._clock.now()
                output.verify(output.read())
            return not output.stop_requested

        return stand_by
