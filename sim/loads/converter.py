"""The power stage and sensors through which a tracking algorithm meets the source."""

import math
from bisect import bisect_right
from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

from ..physics.characteristic import Characteristic
from ..physics.moving_curve import MovingCurve
from ..physics.terminals import Load, Terminals
from .algorithms import GlobalScan, HillClimber
from .ripple import DEFAULT_RIPPLE_HZ, Ripple
from .sensors import Sensors
from .user import UserAlgorithm
from .voltage_loop import LOOP_OHMS, VoltageLoop

_STOP_SHARE = 0.8  # of the start-up voltage
_NIGHT_W = 1e-3  # Voc x Isc; some sources hold a tiny table for night, on which no converter runs
_SETTLED = 0.02  # it starts once the voltage rises by less than this share in a period
_BRIEF_LAG = 0.02  # of the time between steps
_SMALL_MOVE = 0.04  # of Voc; over so short a way, power is a parabola in voltage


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
    voltage_range: float | None = None  # V, of its sensor
    current_range: float | None = None  # A
    ripple: float = 0.0  # peak, as a fraction of the voltage
    ripple_hz: float = DEFAULT_RIPPLE_HZ

    @property
    def lowest_voltage(self) -> float:
        """It cannot pull its input below this, and stops when the source falls below it [V]."""
        return _STOP_SHARE * self.startup


class Converter(Load):
    """Holds its input at the algorithm's voltage. It only sinks, so the source alone can charge its capacitor."""

    _target: float  # V
    _until_step_s: float

    def __init__(self, algorithm: Algorithm, settings: ConverterSettings, seed: int = 0) -> None:
        self.algorithm = algorithm
        self.settings = settings
        self.tracker_rate_hz = settings.rate
        self._sensors = Sensors(settings.bits, settings.noise, settings.voltage_range, settings.current_range, seed)
        self._loop = VoltageLoop(settings.capacitance)
        self._ripple = Ripple(settings.ripple, settings.ripple_hz) if settings.ripple else None
        self._period_s = 1 / settings.rate
        self._lowest_voltage = settings.lowest_voltage
        self._voltage: float | None = None  # without the ripple; at first, whatever it finds at the terminals
        self._stop(None)

    def size_for(self, voc: float, isc: float) -> None:
        self._sensors.size_for(voc, isc)
        if isinstance(self.algorithm, HillClimber | GlobalScan):
            self.algorithm.size_for(voc)

    def hints(self) -> tuple[str, ...]:
        return self.algorithm.hints() if isinstance(self.algorithm, UserAlgorithm) else ()

    def draw(self, curve: Characteristic, terminals: Terminals, seconds: float) -> None:
        voc = curve.volts[-1]
        if self._is_starved(voc) or (voc <= self.settings.startup and voc * curve.amps[0] < _NIGHT_W):
            self._idle(voc, terminals, seconds)
            return
        if seconds < self._until_step_s and self._voltage == self._target < voc and not self._ripple:
            self._rest(curve, terminals, seconds)  # as during most of an instrument's messages
            return
        quick = seconds > self._period_s and self._may_skim(curve, terminals)
        while True:
            if quick and self._is_plain():
                seconds -= self._follow_small_moves(_still(curve), voc, terminals, 0.0, seconds, moving=False)
                if seconds <= 0:
                    return
            stepping = self._until_step_s <= seconds
            span_s = self._until_step_s if stepping else seconds
            voltage = self._move(curve, terminals, span_s)
            if terminals.overload:
                return
            if not stepping:
                self._until_step_s -= seconds
                return
            seconds -= span_s
            self._step(voltage, curve.current(voltage), voc, terminals)

    def follow(self, light: MovingCurve, terminals: Terminals, start_s: float, end_s: float) -> None:
        time_s = start_s
        while True:
            if self._is_plain():
                voc = min(light.voc(time_s), light.voc(end_s))
                time_s = self._follow_small_moves(light.current, voc, terminals, time_s, end_s)
                if time_s >= end_s > start_s:
                    return
            if self._is_starved(max(light.voc(time_s), light.voc(end_s))):
                self._idle(light.voc(end_s), terminals, end_s - time_s)
                return
            stepping = self._until_step_s <= end_s - time_s
            span_s = self._until_step_s if stepping else max(end_s - time_s, 0.0)
            voltage = self._move(light.at(time_s + span_s / 2), terminals, span_s)
            time_s += span_s
            voc = light.voc(time_s)
            voltage = min(voltage, voc)
            current = light.current(voltage, time_s)
            if not self._ripple:
                terminals.reach(voltage, current)
            if not stepping:
                self._until_step_s -= span_s
                return
            if self._is_starved(voc):
                self._stop(voc)
            else:
                self._step(voltage, current, voc, terminals)

    def _follow_small_moves(
        self,
        current_at: Callable[[float, float], float],
        voc: float,
        terminals: Terminals,
        time_s: float,
        end_s: float,
        moving: bool = True,
    ) -> float:
        """Goes on for as long as the tracker takes ordinary steps, and gives the time reached.

        This is the hottest loop of a simulation: hence the local names.
        """
        assert self._voltage is not None
        read, decide, exp = self._sensors.read, self.algorithm.step, math.exp
        voltage, target, span_s, lag_s = self._voltage, self._target, self._until_step_s, self._loop.lag_s
        period_s, lowest, start_s = self._period_s, self._lowest_voltage, time_s
        small = _SMALL_MOVE * voc if voltage < voc else -1.0
        volt_seconds = charge_C = energy_J = 0.0
        current, fade = terminals.current, exp(-span_s / lag_s)
        period_fade = exp(-period_s / lag_s)
        while time_s < end_s and target < voc and -small <= (gap := voltage - target) <= small:
            if last := span_s > end_s - time_s:
                left_s, span_s = span_s - (end_s - time_s), end_s - time_s
                fade = exp(-span_s / lag_s)
            middle_s = time_s + 0.5 * span_s
            held = current_at(target, middle_s)
            if -gap > LOOP_OHMS * held:  # the source may not charge the capacitor that fast
                span_s += left_s if last else 0.0
                break
            # What the lag adds is an integral over voltage, which the value halfway gives exactly for a parabola.
            halfway = target + 0.5 * gap * (1 + fade)
            passing = current_at(halfway, middle_s)
            passing_s = 2 * lag_s * (1 - fade) / (1 + fade)
            held_s = span_s - passing_s
            volt_seconds += target * held_s + halfway * passing_s
            charge_C += held * held_s + passing * passing_s
            energy_J += target * held * held_s + halfway * passing * passing_s
            voltage, time_s = target + gap * fade, time_s + span_s
            current = current_at(voltage, time_s) if moving or voltage != target else held
            if current > terminals.peak_current or voltage > terminals.peak_voltage:
                terminals.reach(voltage, current)
            if last:
                time_s, span_s = end_s, left_s
                break
            seen_voltage, seen_current = read(voltage, current)
            target = decide(seen_voltage, seen_current)
            if target < lowest:
                target = lowest
            span_s, fade = period_s, period_fade
        self._voltage, self._target, self._until_step_s = voltage, target, span_s
        terminals.reach(voltage, current)
        terminals.integrate(time_s - start_s, volt_seconds, charge_C, energy_J)
        return time_s

    def _is_plain(self) -> bool:
        return self.running and not self._ripple and self._sensors.sized

    def _may_skim(self, curve: Characteristic, terminals: Terminals) -> bool:
        """Whether nothing can trip, and the lag is too brief for the corners of an instrument's curve to count."""
        voc, isc = curve.volts[-1], curve.amps[0]
        safe = voc < terminals.trip_voltage and isc < terminals.trip_current and voc * isc < terminals.trip_power
        return safe and self._loop.lag_s < _BRIEF_LAG * self._period_s

    def _is_starved(self, voc: float) -> bool:
        return voc <= self._lowest_voltage or (not self.running and voc < self.settings.startup)

    def _idle(self, voc: float, terminals: Terminals, seconds: float) -> None:
        self._stop(voc)
        terminals.reach(voc, 0.0)
        terminals.integrate(seconds, voc * seconds, 0.0, 0.0)

    def _rest(self, curve: Characteristic, terminals: Terminals, seconds: float) -> None:
        """At its target, and with no step due."""
        voltage = self._target
        current = curve.current(voltage)
        if terminals.reach(voltage, current):
            charge_C = current * seconds
            terminals.integrate(seconds, voltage * seconds, charge_C, voltage * charge_C)
            self._until_step_s -= seconds

    def _stop(self, voltage: float | None) -> None:
        self.running = False
        self._voltage = voltage
        self._target = math.inf
        self._idle_voltage = 0.0
        self._until_step_s = self._period_s / 2  # out of phase with updates that come on round times

    def _move(self, curve: Characteristic, terminals: Terminals, seconds: float) -> float:
        """Towards the target. Gives the voltage reached, without the ripple."""
        before = min(terminals.voltage if self._voltage is None else self._voltage, curve.volts[-1])
        if self._ripple and self.running:
            voltage = self._ripple.approach(self._loop, curve, terminals, before, self._target, seconds)
        else:
            voltage, volt_seconds, charge_C, energy_J = self._loop.move(curve, before, self._target, seconds)
            passed = voltage <= before or terminals.reach(before, curve.current(before))
            if passed and terminals.reach(voltage, curve.current(voltage)):
                terminals.integrate(seconds, volt_seconds, charge_C, energy_J)
        self._voltage = voltage
        return voltage

    def _step(self, voltage: float, current: float, voc: float, terminals: Terminals) -> None:
        self._until_step_s = self._period_s
        if not self.running:
            settled = voltage - self._idle_voltage < _SETTLED * voltage
            self._idle_voltage = voltage
            if not (settled and voltage >= self.settings.startup):
                return
            self.running = True
            self._sensors.start(voc, terminals)
            self.algorithm.reset()
        if not self._sensors.sized:
            self._sensors.widen(voltage, current)
        self._target = max(self.algorithm.step(*self._sensors.read(voltage, current)), self._lowest_voltage)


def _still(curve: Characteristic) -> Callable[[float, float], float]:
    """As `MovingCurve.current`, for voltages under Voc."""
    volts, amps = curve

    def current(voltage: float, time_s: float) -> float:
        right = bisect_right(volts, voltage)
        v0, i0 = volts[right - 1], amps[right - 1]
        return i0 + (amps[right] - i0) * (voltage - v0) / (volts[right] - v0)

    return current
