"""What Keithley's SourceMeters share: source, limit, ranges and off states, and the commands spelt alike on both.

Current reads negative while the device delivers power. Noise and timing are guessed.
"""

import math
from abc import abstractmethod
from typing import ClassVar, NamedTuple

from ..noise import Meter
from ..scpi import ScpiError, ScpiInstrument, boolean, choice, command, number
from .demands import Demand, force_current, force_voltage, open_circuit
from .quantities import CURR, OTHER, OVERRANGE, VOLT, Envelope, Settings, for_both
from .tracer import SimulatedTracer

OVERFLOW = 9.9e37

_LINE_CYCLE_S = 0.02
_CONVERSION_S = 0.001
_RELAY_S = 0.015
_COOLING_S = 10.0
_CLAMP = 1.06  # of the highest range; guessed


class Sample(NamedTuple):
    read: dict[str, float]  # VOLT and CURR, as the meters give them
    level: float  # as programmed
    limited: bool
    time_s: float


class SourceMeter(SimulatedTracer, ScpiInstrument):
    envelopes: ClassVar[dict[str, Envelope]]
    off_limit_share: ClassVar[float]  # of the range, in the NORMal and GUARd off states
    too_hot: ClassVar[tuple[int, str]]
    overflow: ClassVar[float] = OVERFLOW
    _hot_until_s = -math.inf

    @property
    def envelope(self) -> Envelope:
        return self.envelopes[self.model]

    @property
    def clamp_volts(self) -> float:
        """The output stage cannot follow a device above this, and takes its current whatever the limit."""
        return _CLAMP * self.envelope.ranges[VOLT][-1]

    @property
    def output_on(self) -> bool:
        return self._on

    def reset(self) -> None:
        self.settings = {VOLT: Settings(21.0, 20.0, 20.0), CURR: Settings(105e-6, 1e-4, 1e-4)}
        self.function = VOLT
        self.limited = False
        self._on = self._four_wire = False
        self._terminals = "FRON"
        self._started_s = self.now
        self.settle()

    def trip(self) -> None:
        """Over-temperature: the output goes off and its relay opens, until it has cooled."""
        with self.lock:
            self._hot_until_s = max(self.now, self.clock.now()) + _COOLING_S
            self._on = False
            self.settle()

    def respond(self, message: str) -> str | None:
        reply = super().respond(message)
        self.settle()
        return reply

    @abstractmethod
    def text(self, value: float) -> str:
        """A number as this dialect writes it."""

    def limit_on(self, source_range: float) -> float:
        """The limit that really holds, on a range of the sourced quantity."""
        limited = OTHER[self.function]
        return min(self.settings[limited].limit, self.envelope.most(limited, source_range))

    def settle(self) -> None:
        """Put the present settings on the terminals."""
        source = self.settings[self.function]
        self._drive(source.level, source.source_range)

    def sample(self, level: float, source_range: float, conversions: int, delay_s: float) -> Sample:
        """One cycle of source, delay and measure."""
        volts, amps = self._drive(level, source_range)
        nplc = self.settings[OTHER[self.function]].nplc
        self.spend(delay_s + conversions * (nplc * _LINE_CYCLE_S + _CONVERSION_S))
        read = {}
        for quantity, true in ((VOLT, volts), (CURR, -amps)):
            sense = self.settings[quantity]
            if quantity != self.function and sense.sense_auto:
                sense.sense_range = self.envelope.range_for(quantity, true)
            size = source_range if quantity == self.function else sense.sense_range
            value = Meter(1e-6 * size, 1e-5 * size / nplc**0.5, 5e-5).read(true, self.noise)
            read[quantity] = value if abs(true) <= size * 1.055 else self.overflow
        return Sample(read, level, self.limited, self.now - self._started_s)

    def ranged(self, levels: list[float], ranging: str) -> list[tuple[float, float]]:
        """A sweep's levels, each with its source range: its own (AUTO), one for all (BEST) or the present one (FIX)."""
        if ranging == "AUTO":
            return [(level, self.envelope.range_for(self.function, level)) for level in levels]
        size = self.settings[self.function].source_range
        if ranging == "BEST":
            size = self.envelope.range_for(self.function, max(map(abs, levels)))
        return [(min(max(level, -size * OVERRANGE), size * OVERRANGE), size) for level in levels]

    def switch(self, on: bool) -> None:
        if on and self.now < self._hot_until_s:
            raise ScpiError(*self.too_hot)
        if on and self.input_open:
            self.spend(_RELAY_S)
        self._on = on
        self.settle()

    def _drive(self, level: float, source_range: float) -> tuple[float, float]:
        """The true voltage and delivered current."""
        if not self._on:
            self.limited = False
            point = self.apply(self._off_demand())
            return (0.0, 0.0) if self.input_open else point
        limit = self.limit_on(source_range)
        volts, amps = self.apply(force_voltage(level, limit) if self.function == VOLT else force_current(-level, limit))
        self.limited = abs(amps if self.function == VOLT else volts) >= limit * (1 - 1e-9)
        if volts > self.clamp_volts:
            volts, amps = self.apply(force_voltage(self.clamp_volts, math.inf))
            self.misuse.add("the device's voltage was beyond its range, where no current limit holds")
        if self.function == CURR and self.limited and volts > 0 and amps > max(-level, 0.0):
            self.misuse.add("the device's voltage was above the limit of the current source")
        if not any(abs(volts) <= v * 1.055 and abs(amps) <= i * 1.055 for v, i in self.envelope.corners):
            self.misuse.add("the device drove it outside its envelope")
        return volts, amps

    def _off_demand(self) -> Demand:
        state = self.settings[self.function].off_state
        if state == "HIMP" or self.now < self._hot_until_s:
            return open_circuit
        ranges = {q: s.source_range if q == self.function else s.sense_range for q, s in self.settings.items()}
        if state == "GUAR":
            return force_current(0.0, self.off_limit_share * ranges[VOLT])
        if state == "ZERO" and self.function == VOLT:
            return force_voltage(0.0, self.settings[CURR].limit)
        return force_voltage(0.0, self.off_limit_share * ranges[CURR])

    def level(self, quantity: str, text: str) -> float:
        most = self.envelope.most(quantity)
        return number(text, -most, most, default=0.0)

    def set_four_wire(self, text: str) -> None:
        if boolean(text) != self._four_wire:
            self._four_wire = not self._four_wire
            self.switch(False)

    def get_four_wire(self) -> str:
        return str(int(self._four_wire))

    def set_sense_range(self, quantity: str, size: float) -> None:
        self.settings[quantity].sense_range, self.settings[quantity].sense_auto = size, False

    @command("OUTPut[:STATe]")
    def _set_output(self, text: str) -> None:
        self.switch(boolean(text))

    @command("OUTPut[:STATe]?")
    def _get_output(self) -> str:
        return str(int(self._on))

    @command("OUTPut:SMODe")
    def set_off_state(self, text: str, *, quantities: tuple[str, ...] = (VOLT, CURR)) -> None:
        state = choice(text, "HIMPedance", "NORMal", "ZERO", "GUARd")
        for quantity in quantities:
            self.settings[quantity].off_state = state

    @command("OUTPut:SMODe?")
    def _get_off_state(self) -> str:
        return self.settings[self.function].off_state

    @command("SOURce:FUNCtion[:MODE]")
    def _set_function(self, text: str) -> None:
        self.function = choice(text, "VOLTage", "CURRent")
        self.settle()

    @command("SOURce:FUNCtion[:MODE]?")
    def _get_function(self) -> str:
        return self.function

    @for_both("SOURce:{}[:LEVel][:IMMediate][:AMPLitude]")
    def _set_level(self, quantity: str, text: str) -> None:
        source, level = self.settings[quantity], self.level(quantity, text)
        needed = self.envelope.range_for(quantity, level)
        if source.source_auto:
            source.source_range = needed
        elif needed > source.source_range:
            raise ScpiError(-222)
        source.level = level
        self.settle()

    @for_both("SOURce:{}[:LEVel][:IMMediate][:AMPLitude]?")
    def _get_level(self, quantity: str) -> str:
        return self.text(self.settings[quantity].level)

    @for_both("SOURce:{}:RANGe")
    def _set_source_range(self, quantity: str, text: str) -> None:
        source = self.settings[quantity]
        source.source_range, source.source_auto = self.envelope.range_for(quantity, self.level(quantity, text)), False
        source.level = math.copysign(min(abs(source.level), source.source_range * OVERRANGE), source.level)

    @for_both("SOURce:{}:RANGe?")
    def _get_source_range(self, quantity: str) -> str:
        return self.text(self.settings[quantity].source_range)

    @for_both("SOURce:{}:RANGe:AUTO")
    def _set_source_auto(self, quantity: str, text: str) -> None:
        self.settings[quantity].source_auto = boolean(text)

    @for_both("SOURce:{}:RANGe:AUTO?")
    def _get_source_auto(self, quantity: str) -> str:
        return str(int(self.settings[quantity].source_auto))

    @for_both("[SENSe:]{}[:DC]:RANGe[:UPPer]")
    def _choose_sense_range(self, quantity: str, text: str) -> None:
        self.set_sense_range(quantity, self.envelope.range_for(quantity, self.level(quantity, text)))

    @for_both("[SENSe:]{}[:DC]:RANGe[:UPPer]?")
    def _get_sense_range(self, quantity: str) -> str:
        return self.text(self.settings[quantity].sense_range)

    @for_both("[SENSe:]{}[:DC]:RANGe:AUTO")
    def _set_sense_auto(self, quantity: str, text: str) -> None:
        self.settings[quantity].sense_auto = boolean(text)

    @for_both("[SENSe:]{}[:DC]:RANGe:AUTO?")
    def _get_sense_auto(self, quantity: str) -> str:
        return str(int(self.settings[quantity].sense_auto))

    @for_both("[SENSe:]{}[:DC]:NPLCycles")
    def _set_nplc(self, quantity: str, text: str) -> None:
        self.settings[quantity].nplc = number(text, 0.01, 10.0, default=1.0)

    @for_both("[SENSe:]{}[:DC]:NPLCycles?")
    def _get_nplc(self, quantity: str) -> str:
        return self.text(self.settings[quantity].nplc)

    @command("ROUTe:TERMinals")
    def _set_terminals(self, text: str) -> None:
        self._terminals = choice(text, "FRONt", "REAR")

    @command("ROUTe:TERMinals?")
    def terminals(self) -> str:
        return self._terminals

    @command("ABORt")
    def _abort(self) -> None:
        """A sweep is over before the next command is read, so there is never one to stop."""

    @command("SYSTem:BEEPer[:IMMediate]")
    def _beep(self, hertz: str, seconds: str) -> None:
        number(hertz, 20, 2e6)
        number(seconds, 0, 100)
