"""The output of a solar array simulator."""

import math
from typing import NamedTuple

from ..noise import Meter, Noise
from .acquisition import Means, as_shown
from .output import Output
from .terminals import Load


class Rating(NamedTuple):
    voltage: float  # V
    current: float  # A
    power: float  # W
    steepest: float = math.inf  # A/V


class SolarOutput(Output):
    """It follows its curve at once, since its loop is far faster than its interface."""

    def __init__(self, time_s: float, load: Load, rating: Rating) -> None:
        super().__init__(time_s, load)
        self.rating = rating
        # Guessed: a floor of a few parts per million of the rating, and 0.01 % of the reading.
        self._voltmeter = Meter(1e-3, 1e-6 * rating.voltage, 1e-4)
        self._ammeter = Meter(1e-5, 3e-6 * rating.current, 1e-4)
        self._offered_J = 0.0
        self._offering = self.curve
        self._peak_W = 0.0  # of that curve

    @property
    def offered_J(self) -> float:
        return self._offered_J

    def advance(self, time_s: float) -> None:
        if self.on and time_s > self.time_s:
            if self.curve is not self._offering:
                voltage, current = self.curve.peak()
                self._offering, self._peak_W = self.curve, voltage * current
            self._offered_J += self._peak_W * (time_s - self.time_s)
        super().advance(time_s)

    def metered(self, true: Means, noise: Noise) -> Means:
        """What its meters make of the true means."""
        return as_shown(true, self._voltmeter.read(true.voltage, noise), self._ammeter.read(true.current, noise))

    @property
    def in_constant_current(self) -> bool:
        """Whether it works on the flat side of its curve."""
        volts, amps = self.curve
        return self.on and self.terminals.current * volts[-1] > self.terminals.voltage * amps[0]
