"""What all power stages share: the input capacitor, the inner loops, and the books."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from .panel import Panel
from .roots import crossing
from .settings import PlantSettings

Mode = Literal["off", "duty", "voltage", "current"]

LOOP_OHMS = 4.0  # guessed: the inner voltage loop's time constant is this times the capacitance
_STRIDE = 0.01  # of the voltage: the farthest that it moves on one straight line
_STILL = 1e-9  # V


@dataclass(slots=True)
class Books:
    """Integrals since they were last taken. The first three are of what the source gave, and so never fall."""

    volt_seconds: float = 0.0
    drawn_C: float = 0.0
    drawn_J: float = 0.0
    output_C: float = 0.0
    output_J: float = 0.0  # net
    backfed_J: float = 0.0  # that came in through the output


class PowerStage(ABC):
    """Averaged over a cycle of its switches. Its output meets a voltage `emf` behind `output_ohms`."""

    def __init__(self, settings: PlantSettings, output_ohms: float) -> None:
        self.settings = settings
        self.mode: Mode = "off"
        self.level = 0.0  # the duty, voltage or current commanded
        self.rectify = False
        self.voltage = 0.0  # across the input capacitor
        self.lowest_voltage = 0.0  # since somebody last set it
        self.output_current = 0.0
        self.emf, self.output_ohms = 0.0, output_ohms
        self.drain_A = 0.0  # that the controller takes from the input
        self.full_voltage = 1.0  # the module's Voc at STC
        self.books = Books()

    @abstractmethod
    def advance(self, panel: Panel, time_s: float, seconds: float) -> None:
        """Under the present command."""

    @abstractmethod
    def input_bounds(self, voltage: float) -> tuple[float, float]:
        """The least and most that it can take at this input voltage [A]."""

    @abstractmethod
    def _input_for(self, voltage: float, output_A: float) -> float: ...

    @abstractmethod
    def output_for(self, voltage: float, input_A: float) -> float: ...

    def shown_voltage(self, voc: float) -> float:
        """With whatever ripple is on it at this instant."""
        return self.voltage

    def _regulate(self, panel: Panel, time_s: float, seconds: float) -> None:
        """Under a voltage or a current, which inner loops far quicker than the controller hold as best they can."""
        level, holds_voltage = self.level, self.mode == "voltage"

        def taken(voltage: float, given: float) -> float:
            wanted = given + (voltage - level) / LOOP_OHMS if holds_voltage else self._input_for(voltage, level)
            least, most = self.input_bounds(voltage)
            return least if wanted < least else wanted if wanted < most else most

        self._drift(panel, taken, time_s, seconds)

    def _drift(
        self,
        panel: Panel,
        taken: Callable[[float, float], float],
        time_s: float,
        seconds: float,
        ceiling: float = math.inf,
    ) -> float:
        """Where the capacitor is the only store: it takes what the panel gives, less `taken(voltage, given)`.

        That surplus is taken as straight over each stride, which the voltage then follows exactly. It never passes a
        point of rest, so any step is stable. Stops at the ceiling, and gives the seconds left.
        """
        capacitance, middle_s = self.settings.capacitance, time_s + seconds / 2

        def surplus(voltage: float) -> float:
            given = panel.current(voltage, middle_s) - self.drain_A
            return given - taken(voltage, given)

        voltage = self.voltage
        now = surplus(voltage)
        while seconds > 0 and voltage < ceiling:
            stride = _STRIDE * max(voltage, self.full_voltage)
            way = max(min(now * seconds / capacitance, stride, ceiling - voltage), -stride, -voltage)
            span_s, mean, reached = seconds, voltage, voltage
            if abs(way) > _STILL:
                reached = ceiling if way == ceiling - voltage else voltage + way
                then = surplus(reached)
                if then * now <= 0:
                    reached, then = crossing(surplus, voltage, now, reached, then), 0.0
                if reached != voltage:
                    span_s, mean, reached = _glide(voltage, reached, now / capacitance, then / capacitance, seconds)
                now = then
            elif ceiling - voltage <= _STILL and now > 0:
                span_s, reached = 0.0, ceiling
            if span_s:
                given = panel.current(mean, middle_s)
                input_A = given - self.drain_A - capacitance * (reached - voltage) / span_s
                if not (taken(mean, given - self.drain_A) or self.output_current) or input_A < 0:
                    given, input_A = given - input_A, 0.0  # all of it went into the capacitor
                self._book_drift(panel, middle_s, span_s, mean, given, input_A)
            voltage, seconds = reached, seconds - span_s
        self.voltage, self.lowest_voltage = voltage, min(self.lowest_voltage, voltage)
        given = panel.current(voltage, middle_s) - self.drain_A
        self.output_current = self.output_for(voltage, taken(voltage, given))
        return seconds

    def _book_drift(
        self, panel: Panel, time_s: float, seconds: float, voltage: float, given_A: float, input_A: float
    ) -> None:
        self._book(panel, time_s, seconds, voltage, given_A, self.output_for(voltage, input_A))

    def _book(
        self, panel: Panel, time_s: float, seconds: float, voltage: float, given_A: float, output_A: float
    ) -> None:
        """From the means over a time."""
        books = self.books
        if given_A > 0:
            books.volt_seconds += voltage * seconds
            books.drawn_C += given_A * seconds
            books.drawn_J += voltage * given_A * seconds
        else:
            books.volt_seconds += min(voltage, panel.voc(time_s)) * seconds
        output_J = output_A * (self.emf + self.output_ohms * output_A) * seconds
        books.output_C += output_A * seconds
        books.output_J += output_J
        if output_J < 0:
            books.backfed_J -= output_J


def _glide(start: float, end: float, speed: float, end_speed: float, seconds: float) -> tuple[float, float, float]:
    """For a speed [V/s] that is straight in the voltage: the time taken, the mean voltage, and the voltage reached."""
    way = end - start
    rate, lost = (speed - end_speed) / way, 1 - end_speed / speed
    span_s = math.inf if lost >= 1 else way / speed * (-math.log1p(-lost) / lost if lost else 1.0)
    if span_s > seconds:
        span_s = seconds
        way = -speed / rate * math.expm1(-rate * seconds) if rate else speed * seconds
        end = start + way
    rise = (speed - way / span_s) / rate if abs(rate * span_s) > 1e-4 else way / 2
    return span_s, start + rise, end
