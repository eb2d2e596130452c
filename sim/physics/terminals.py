"""The place where an output and its load meet."""

import math
from abc import ABC, abstractmethod

from .characteristic import Characteristic
from .moving_curve import MovingCurve

# Changes of light, as shares of it, over which a moving curve may stand still.
_UNSEEN_STAIR = 5e-5  # for a tracker, if that is longer than half its step
_PASSIVE_STAIR = 5e-3
_UNKNOWN_TRACKER_HZ = 500.0


class Terminals:
    """The present voltage and current, their record, and the levels at which protection fires."""

    def __init__(self) -> None:
        self.voltage = 0.0
        self.current = 0.0
        self.energy_J = 0.0
        self.volt_seconds = 0.0  # the integral of the voltage
        self.charge_C = 0.0  # and of the current
        self.integrated_s = 0.0  # the time that those two cover: a user's load may keep only `energy_J`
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

    def integrate(self, seconds: float, volt_seconds: float, charge_C: float, energy_J: float) -> None:
        """Add the integrals of voltage, current and power over a time."""
        self.integrated_s += seconds
        self.volt_seconds += volt_seconds
        self.charge_C += charge_C
        self.energy_J += energy_J


class Load(ABC):
    """A simulated device under test."""

    tracker_rate_hz: float | None = None  # how often it perturbs: 0 if never, None if that is unknown
    may_perturb_less_often = False  # so that --tracker-rate can lower that rate, and not only raise it

    @abstractmethod
    def draw(self, curve: Characteristic, terminals: Terminals, seconds: float) -> None:
        """Draw from an unchanging curve for a time, which may be zero, and keep the terminals up to date."""

    def follow(self, light: MovingCurve, terminals: Terminals, start_s: float, end_s: float) -> None:
        """As `draw`, between two times of a curve that moves. A load that must be quick reads `light.current`."""
        change, rate_hz = light.change(start_s, end_s), self.tracker_rate_hz
        steps = (end_s - start_s) * (_UNKNOWN_TRACKER_HZ if rate_hz is None else rate_hz)
        stairs = max(change / _PASSIVE_STAIR, min(2 * steps, change / _UNSEEN_STAIR))
        count = max(math.ceil(stairs), 1)
        stair_s = (end_s - start_s) / count
        for stair in range(count):
            self.draw(light.at(start_s + (stair + 0.5) * stair_s), terminals, stair_s)
        if stairs:
            self.draw(light.at(end_s), terminals, 0.0)

    def wait_in_the_dark(self, seconds: float) -> None:
        """Time passes while the source's output is off, as it is at night on most instruments."""
        return

    def meet_capacitor(self, farads: float) -> None:
        """Told of a capacitor across its terminals. A load that settles at once takes no notice."""
        return

    def hints(self) -> tuple[str, ...]:
        """Asked after a run: sentences for its warnings, on how the load was set up."""
        return ()

    def size_for(self, voc: float, isc: float) -> None:
        """Told before a run what the module gives in full sun [V, A], to choose the ranges of its sensors."""
        return
