"""What a tracer's terminals can ask of a device. Delivered current is positive here, whatever an instrument reads."""

import math
from collections.abc import Callable
from typing import Protocol

from ..physics.characteristic import Point


class Shape(Protocol):
    """A Curve, or a simulated source's Characteristic."""

    def current(self, voltage: float, /) -> float: ...

    def voltage(self, current: float, /) -> float: ...


Demand = Callable[[Shape], Point]


def open_circuit(shape: Shape) -> Point:
    return shape.voltage(0.0), 0.0


def force_voltage(volts: float, most_amps: float) -> Demand:
    """A four-quadrant source. At its current limit it lets the voltage go where the device takes it."""

    def point(shape: Shape) -> Point:
        amps = shape.current(volts)
        if abs(amps) <= most_amps:
            return volts, amps
        amps = math.copysign(most_amps, amps)
        return shape.voltage(amps), amps

    return point


def force_current(amps: float, most_volts: float) -> Demand:
    """A four-quadrant source. At its voltage limit it takes whatever current the device then gives."""

    def point(shape: Shape) -> Point:
        volts = shape.voltage(amps)
        if abs(volts) <= most_volts:
            return volts, amps
        volts = math.copysign(most_volts, volts)
        return volts, shape.current(volts)

    return point


def sink(wanted_amps: Callable[[float], float], likely_volts: float = 0.0) -> Demand:
    """A load that wants some current at each voltage. It cannot drive the device past Voc.

    If what it wants jumps at `likely_volts`, as in CV mode, that is tried before a search.
    """

    def point(shape: Shape) -> Point:
        amps = shape.current(likely_volts)
        if wanted_amps(likely_volts) < amps <= wanted_amps(math.nextafter(likely_volts, math.inf)):
            return likely_volts, amps
        low, high = 0.0, shape.voltage(0.0)
        if wanted_amps(high) <= 0:
            return high, 0.0
        for _ in range(30):
            middle = (low + high) / 2
            low, high = (middle, high) if shape.current(middle) > wanted_amps(middle) else (low, middle)
        return high, max(min(shape.current(low), wanted_amps(high)), 0.0)

    return point
