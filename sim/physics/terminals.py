"""The place where an output and its load meet."""

import math
from abc import ABC, abstractmethod

from .characteristic import Characteristic


class Terminals:
    """The present voltage and current, their record, and the levels at which protection fires."""

    def __init__(self) -> None:
        self.voltage = 0.0
        self.current = 0.0
        self.energy_J = 0.0
        self.peak_voltage = 0.0
        self.peak_current = 0.0
        self.trip_voltage = math.inf
        self.trip_current = math.inf
        self.trip_power = math.inf
        self.overload: str | None = None  # "voltage", "current" or "power"

    def reach(self, voltage: float, current: float) -> bool:
        """Move to a point. False if protection fires there, and the load must then stop."""
        self.voltage, self.current = voltage, current
        if voltage > self.peak_voltage:
            self.peak_voltage = voltage
        if current > self.peak_current:
            self.peak_current = current
        if voltage > self.trip_voltage:
            self.overload = "voltage"
        elif current > self.trip_current:
            self.overload = "current"
        elif voltage * current > self.trip_power:
            self.overload = "power"
        return self.overload is None


class Load(ABC):
    """A simulated device under test."""

    @abstractmethod
    def draw(self, curve: Characteristic, terminals: Terminals, seconds: float) -> None:
        """Draw from an unchanging curve for a time, which may be zero, and keep the terminals up to date."""
