"""A load that lets go now and then, as chargers do to measure Voc or to test their insulation."""

from collections.abc import Iterator

from ..physics.characteristic import Characteristic
from ..physics.moving_curve import MovingCurve
from ..physics.terminals import Load, Terminals
from .passive import Open

_OPEN = Open()


class Pausing(Load):
    """Opens the circuit ahead of another load, which then goes on where it left off."""

    def __init__(self, load: Load, pause_s: float, every_s: float, first_s: float) -> None:
        self._load, self._pause_s, self._work_s = load, pause_s, every_s - pause_s
        self.tracker_rate_hz = load.tracker_rate_hz
        self._paused, self._until_switch_s = False, first_s

    def size_for(self, voc: float, isc: float) -> None:
        self._load.size_for(voc, isc)

    def hints(self) -> tuple[str, ...]:
        return self._load.hints()

    def draw(self, curve: Characteristic, terminals: Terminals, seconds: float) -> None:
        if not curve.volts[-1]:  # darkness stops the load, even in a pause
            self._load.draw(curve, terminals, 0.0)
        for load, span_s in self._spans(seconds):
            if not terminals.overload:
                load.draw(curve, terminals, span_s)

    def follow(self, light: MovingCurve, terminals: Terminals, start_s: float, end_s: float) -> None:
        for load, span_s in self._spans(end_s - start_s):
            load.follow(light, terminals, start_s, start_s + span_s)
            start_s += span_s

    def _spans(self, seconds: float) -> Iterator[tuple[Load, float]]:
        while self._until_switch_s < seconds:
            yield _OPEN if self._paused else self._load, self._until_switch_s
            seconds -= self._until_switch_s
            self._paused = not self._paused
            self._until_switch_s = self._pause_s if self._paused else self._work_s
        self._until_switch_s -= seconds
        yield _OPEN if self._paused else self._load, seconds
