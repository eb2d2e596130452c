"""Loads without a mind of their own. They settle at once."""

from abc import abstractmethod
from dataclasses import dataclass

from ..physics.characteristic import Characteristic, Point
from ..physics.terminals import Load, Terminals
from .ripple import Ripple


class PassiveLoad(Load):
    tracker_rate_hz = 0.0

    @abstractmethod
    def point(self, curve: Characteristic) -> Point:
        """Where it meets a curve."""

    def draw(self, curve: Characteristic, terminals: Terminals, seconds: float) -> None:
        voltage, current = self.point(curve)
        if terminals.reach(voltage, current):
            terminals.integrate(seconds, voltage * seconds, current * seconds, voltage * current * seconds)


@dataclass(frozen=True)
class Open(PassiveLoad):
    def point(self, curve: Characteristic) -> Point:
        return curve.volts[-1], 0.0


@dataclass(frozen=True)
class Resistor(PassiveLoad):
    ohms: float

    def point(self, curve: Characteristic) -> Point:
        return curve.meet(self.ohms)


@dataclass(frozen=True)
class ConstantVoltage(PassiveLoad):
    """An electronic load: it only sinks, so it cannot hold the terminals above Voc."""

    volts: float

    def point(self, curve: Characteristic) -> Point:
        return min(self.volts, curve.volts[-1]), curve.current(self.volts)


@dataclass(frozen=True)
class ConstantCurrent(PassiveLoad):
    """Asked for more than Isc, it becomes a short circuit."""

    amps: float

    def point(self, curve: Characteristic) -> Point:
        return curve.voltage(self.amps), min(self.amps, curve.amps[0])


class RipplingVoltage(Load):
    """A constant voltage with a ripple on it."""

    tracker_rate_hz = 0.0

    def __init__(self, volts: float, ripple: Ripple) -> None:
        self._volts, self._ripple = volts, ripple

    def draw(self, curve: Characteristic, terminals: Terminals, seconds: float) -> None:
        self._ripple.hold(curve, terminals, self._volts, seconds)
