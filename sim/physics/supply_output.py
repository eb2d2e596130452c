"""The output of an ordinary CV/CC supply: late, slow, coarse and a little wrong."""

import math
from collections import deque
from dataclasses import dataclass

from ..noise import Meter, Noise
from .acquisition import Means, as_shown, present
from .characteristic import Point, rectangle
from .output import Output
from .terminals import Load

_SLEW_STEP_S = 0.005
_FOLDBACK_STEP_S = 0.05
_ARRIVED = 1e-4  # V or A


@dataclass(frozen=True)
class SupplyTraits:
    """Pairs are (V, A). The slew times are time constants."""

    highest: Point  # settings
    setting_step: Point
    reading_step: Point
    worst_offset: Point  # each unit gets its own, of up to half this in setting and a quarter in reading
    delay_s: float  # from a command to the output's first move
    rise_s: float
    loaded_fall_s: float  # at full current
    unloaded_fall_s: float
    latches: bool = True  # else a trip only switches it off


class SupplyOutput(Output):
    def __init__(self, time_s: float, load: Load, traits: SupplyTraits, noise: Noise) -> None:
        super().__init__(time_s, load)
        self.traits = traits
        self.setting: Point = (0.0, 0.0)
        self.coupling: Point = (1.0, 1.0)  # 2 where another output is in series or in parallel
        self.foldback_s: float | None = None  # it trips after this long in CC
        self._noise = noise
        self._offsets = [worst / 2 * math.tanh(noise()) for worst in traits.worst_offset]
        self._meters = [
            Meter(step, noise=0.3 * step, relative_noise=5e-5, offset=worst / 4 * math.tanh(noise()))  # guessed
            for step, worst in zip(traits.reading_step, traits.worst_offset, strict=True)
        ]
        self._on_the_way: deque[tuple[float, Point]] = deque()
        self._goal: Point = (0.0, 0.0)
        self._limits: Point = (0.0, 0.0)
        self._in_cc_s = 0.0

    def program(self, voltage: float | None = None, current: float | None = None) -> None:
        volts, amps = (
            old if new is None else round(round(new / step) * step, 6)
            for old, new, step in zip(self.setting, (voltage, current), self.traits.setting_step, strict=True)
        )
        self.setting = (volts, amps)
        goal = (
            max(volts + self._offsets[0], 0.0) * self.coupling[0] if volts else 0.0,
            max(amps + self._offsets[1], 0.0) * self.coupling[1] if amps else 0.0,
        )
        due_s = self.time_s + self.traits.delay_s
        if self._on_the_way and self._on_the_way[-1][0] == due_s:
            self._on_the_way.pop()
        self._on_the_way.append((due_s, goal))

    def switch(self, enabled: bool) -> None:
        if enabled and not self.on:  # it comes up from zero, and never to a setting that has since been replaced
            self._limits = self._goal = (0.0, 0.0)
            self.curve = rectangle(*self._limits)
            self._on_the_way.clear()
            self.program()
        super().switch(enabled)

    def trip(self, cause: str) -> None:
        super().trip(cause)
        self.enabled = False
        if not self.traits.latches:
            self.clear_trip(resume=False)

    @property
    def in_constant_current(self) -> bool:
        return self.on and self.terminals.voltage < self._limits[0] * (1 - 1e-5)

    def measure(self) -> Point:
        """What the meters show at this instant, for a supply whose aperture is not known."""
        return self.metered(present(self.terminals))[:2]

    def metered(self, true: Means) -> Means:
        """What the meters make of the true means, which is never negative."""
        if not self.on:
            return Means(0.0, 0.0, 0.0)
        series, parallel = self.coupling
        own = Means(true.voltage / series, true.current / parallel, true.power / (series * parallel))
        volts, amps = self._meters[0].read(own.voltage, self._noise), self._meters[1].read(own.current, self._noise)
        shown = as_shown(own, max(0.0, volts), max(0.0, amps))
        return shown if shown.power > 0 else shown._replace(power=0.0)

    def advance(self, time_s: float) -> None:
        while True:
            while self._on_the_way and self._on_the_way[0][0] <= self.time_s:
                self._goal = self._on_the_way.popleft()[1]
            start_s = self.time_s
            end_s = max(min(time_s, self._on_the_way[0][0]) if self._on_the_way else time_s, start_s)
            if self.on and self._limits != self._goal:
                end_s = min(end_s, start_s + _SLEW_STEP_S)
                self._slew(end_s - start_s)
            elif self.on and self.foldback_s is not None:
                end_s = min(end_s, start_s + _FOLDBACK_STEP_S)
            super().advance(end_s)
            if self.foldback_s is not None:
                self._in_cc_s = self._in_cc_s + end_s - start_s if self.in_constant_current else 0.0
                if self._in_cc_s > self.foldback_s:
                    self.trip("current")
            if end_s >= time_s:
                return

    def _slew(self, seconds: float) -> None:
        traits, (voltage, current), (voltage_goal, current_goal) = self.traits, self._limits, self._goal
        voltage_lag_s = traits.rise_s
        if voltage_goal < voltage:
            voltage = min(voltage, max(self.terminals.voltage, voltage_goal))  # in CC it is down there already
            share = min(self.terminals.current / traits.highest[1], 1.0)  # the load helps to empty the capacitor
            voltage_lag_s = 1 / (share / traits.loaded_fall_s + (1 - share) / traits.unloaded_fall_s)
        self._limits = (
            _approach(voltage, voltage_goal, seconds / voltage_lag_s),
            _approach(current, current_goal, seconds / traits.rise_s),
        )
        self.curve = rectangle(*self._limits)


def _approach(value: float, goal: float, time_constants: float) -> float:
    gap = (value - goal) * math.exp(-time_constants)
    return goal + gap if abs(gap) > _ARRIVED else goal
