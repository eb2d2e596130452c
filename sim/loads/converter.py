"""The power stage and sensors through which a tracking algorithm meets the source."""

import math
from bisect import bisect_right
from dataclasses import dataclass
from typing import Protocol

from ..noise import gaussian_noise
from ..physics.characteristic import Characteristic
from ..physics.terminals import Load, Terminals

_LOOP_OHMS = 4.0  # guessed: the voltage loop's time constant is this times the capacitance
_STOP_SHARE = 0.8  # of the start-up voltage
_SETTLED = 0.02  # it starts once the voltage rises by less than this share in a period
_HEADROOM = 1.25  # a sensor's range, over the highest value that it has met


class Algorithm(Protocol):
    def reset(self) -> None:
        """The converter is starting, and the next step is at open circuit."""

    def step(self, voltage: float, current: float) -> float:
        """The voltage to hold until the next step [V]."""


@dataclass(frozen=True)
class ConverterSettings:
    rate: float = 10.0  # Hz, of the algorithm's steps
    noise: float = 5e-5  # standard deviation of each sensor, as a fraction of its range
    bits: int = 14
    capacitance: float = 220e-6  # F, across the input
    startup: float = 0.1  # V

    @property
    def lowest_voltage(self) -> float:
        """It cannot pull its input below this, and stops when the source falls below it [V]."""
        return _STOP_SHARE * self.startup


class Converter(Load):
    """Holds its input at the algorithm's voltage. It only sinks, so the source alone can charge its capacitor."""

    def __init__(self, algorithm: Algorithm, settings: ConverterSettings, seed: int = 0) -> None:
        self.algorithm = algorithm
        self.settings = settings
        self._noise = gaussian_noise(seed, stream=1)
        self._period_s = 1 / settings.rate
        self._lag_s = max(_LOOP_OHMS * settings.capacitance, 1e-12)
        self._lowest_voltage = settings.lowest_voltage
        self._counts = 2.0**settings.bits / _HEADROOM
        self._noise_counts = settings.noise * 2.0**settings.bits
        self._highest_voltage = self._highest_current = 1e-9
        self._stop()

    def _stop(self) -> None:
        self.running = False
        self._target = math.inf
        self._idle_voltage = 0.0
        self._until_step_s = self._period_s / 2  # out of phase with updates that come on round times

    def draw(self, curve: Characteristic, terminals: Terminals, seconds: float) -> None:
        # The hottest loop of a simulation: hence the local names, and the interpolation written out.
        volts, amps = curve
        voc = volts[-1]
        if voc <= self._lowest_voltage or (not self.running and voc < self.settings.startup):
            self._stop()
            terminals.reach(voc, 0.0)
            return
        voltage = terminals.voltage if terminals.voltage < voc else voc
        capacitance, lag_s, until_step_s = self.settings.capacitance, self._lag_s, self._until_step_s
        last = len(volts) - 1
        while True:
            stepping = until_step_s <= seconds
            span_s = until_step_s if stepping else seconds
            before, target = voltage, self._target
            if target > voc:
                target = voc
            voltage = target if span_s > 30 * lag_s else target + (before - target) * math.exp(-span_s / lag_s)
            right = bisect_right(volts, voltage, 1, last)
            v0, i0 = volts[right - 1], amps[right - 1]
            current = i0 + (amps[right] - i0) * (voltage - v0) / (volts[right] - v0)
            if voltage > before and capacitance * (voltage - before) > current * span_s and capacitance:
                if not terminals.reach(before, curve.current(before)):
                    return
                voltage, current = curve.meet(span_s / capacitance, before)  # implicit, so stable over any span
                energy = capacitance * (voltage * voltage - before * before) / 2
            else:
                energy = voltage * current * span_s
            if not terminals.reach(voltage, current):
                return
            terminals.energy_J += energy
            if not stepping:
                self._until_step_s = until_step_s - seconds
                return
            seconds -= span_s
            until_step_s = self._period_s
            if self.running or self._starts(voltage):
                self._step(voltage, current)

    def _starts(self, voltage: float) -> bool:
        settled = voltage - self._idle_voltage < _SETTLED * voltage
        self._idle_voltage = voltage
        if settled and voltage >= self.settings.startup:
            self.running = True
            self.algorithm.reset()
        return self.running

    def _step(self, voltage: float, current: float) -> None:
        if voltage > self._highest_voltage:
            self._highest_voltage = voltage
        if current > self._highest_current:
            self._highest_current = current
        noise, spread = self._noise, self._noise_counts
        volts_per_count = self._highest_voltage / self._counts
        amps_per_count = self._highest_current / self._counts
        voltage_counts = math.floor(voltage / volts_per_count + spread * noise() + 0.5)
        current_counts = math.floor(current / amps_per_count + spread * noise() + 0.5)
        target = self.algorithm.step(
            voltage_counts * volts_per_count if voltage_counts > 0 else 0.0,
            current_counts * amps_per_count if current_counts > 0 else 0.0,
        )
        self._target = target if target > self._lowest_voltage else self._lowest_voltage
