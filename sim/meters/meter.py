"""What simulated power meters share: channels that are read at each update, and one integrator for them all."""

import math
from collections.abc import Mapping
from typing import ClassVar

from ...emulator.clock import Clock
from ..scpi import ScpiInstrument
from .probes import Probe, steady

_NOISE = 1e-4  # guessed: the standard deviation of one update, as a share of the reading
_CLIPS_AT = 3.33  # times a fixed range, as on the WT310E; guessed for all others
_ON_A_DESK = {1: (30.0, 5.0), 2: (12.0, 12.0)}  # V and A by channel, for a meter that is wired to no source


class Element:
    """One channel. Its readings are None until the first update."""

    def __init__(self, probe: Probe) -> None:
        self.probe, self.flow = probe, probe()
        self.readings: dict[str, float] | None = None  # U [V], I [A] and P [W]
        self.power = self.flow.voltage * self.flow.current
        self.total_Wh = self.shown_Wh = 0.0


class SimulatedMeter(ScpiInstrument):
    """It integrates from the instant of the command, which is guessed, and shows the total only at each update.

    With no fixed range it suits any current and voltage, as if it had the right sensors. It has no error of gain.
    """

    over_range_at: ClassVar[float]  # times the range
    update_s: float

    def __init__(
        self, clock: Clock, probes: Mapping[int, Probe] | None = None, seed: int = 0, model: str | None = None
    ) -> None:
        super().__init__(clock, seed, model)
        if probes is None:
            probes = {channel: steady(clock, *point) for channel, point in _ON_A_DESK.items()}
        self.elements = {n: Element(probes.get(n) or steady(clock, 0, 0)) for n in range(1, self.channels + 1)}
        self.ranges = {"U": math.inf, "I": math.inf}
        self.silent_s = (math.inf, math.inf)  # from when to when it hears nothing
        self.state = "RESET"
        self.timer_s = 0.0  # 0 is no limit
        self.elapsed_s = self.shown_s = 0.0
        self.has_updated = False
        self._sampled_s = self._updated_s = self.now
        self.reset()

    @property
    def channels(self) -> int:
        raise NotImplementedError

    def trip(self) -> None:
        """A meter has no protection, so this stands for a power cut that ends its integration."""
        with self.lock:
            if self.state == "START":
                self.enter("STOP")

    def respond(self, message: str) -> str | None:
        return None if self.silent_s[0] <= self.now < self.silent_s[1] else super().respond(message)

    def advance(self) -> None:
        if (updates := (self.now - self._updated_s) // self.update_s) < 1:
            return
        self._updated_s += updates * self.update_s
        self._sample()
        self.shown_s, self.has_updated = self.elapsed_s, True
        for element in self.elements.values():
            true = {"U": element.flow.voltage, "I": element.flow.current, "P": element.power}
            element.readings = {name: value * (1 + _NOISE * self.noise()) for name, value in true.items()}
            element.shown_Wh = element.total_Wh

    def enter(self, state: str) -> None:
        self._sample()
        self.state = state
        if state == "RESET":
            self.elapsed_s = self.shown_s = 0.0
            for element in self.elements.values():
                element.total_Wh = element.shown_Wh = 0.0

    def reading(self, channel: int, name: str) -> float:
        """U, I or P: NaN where there are no data, and infinite over the range."""
        if (readings := self.elements[channel].readings) is None:
            return math.nan
        is_over = any(abs(readings[n]) > self.over_range_at * top for n, top in self.ranges.items() if name in (n, "P"))
        return math.inf if is_over else readings[name]

    def _sample(self) -> None:
        passed_s, self._sampled_s = self.now - self._sampled_s, self.now
        counted_s = passed_s if self.state == "START" else 0.0
        if counted_s and self.timer_s and self.elapsed_s + counted_s >= self.timer_s:
            counted_s, self.state = self.timer_s - self.elapsed_s, "TIMEUP"
        self.elapsed_s += counted_s
        for element in self.elements.values():
            before, now = element.flow, element.probe()
            element.flow = now
            if (span_s := now.time_s - before.time_s) <= 0:
                continue
            element.power = (now.energy_J - before.energy_J) / span_s
            if counted_s:
                gain = 1 + _NOISE * self.noise() / math.sqrt(max(span_s / self.update_s, 1))
                for name, value in (("U", now.voltage), ("I", now.current)):
                    gain /= max(abs(value) / (_CLIPS_AT * self.ranges[name]), 1)
                element.total_Wh += gain * element.power * span_s * counted_s / passed_s / 3600
