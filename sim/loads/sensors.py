"""A simulated device's own voltmeter and ammeter."""

import math

from ..noise import gaussian_noise
from ..physics.characteristic import Point
from ..physics.terminals import Terminals

_VOLTAGE_HEADROOM = 1.25  # over Voc at STC: enough for cells at -40 degC
_CURRENT_HEADROOM = 1.5  # over Isc at STC: enough for the edge of a cloud
_GROWING_HEADROOM = 1.25  # over the highest reading
_FITTING_PROTECTION = 4.0  # times Voc; a level above that was left as the source's maker set it


class Sensors:
    """Noisy, in whole counts, and at full scale beyond their ranges [V, A].

    A range is the one given, else it follows from the module, else from the protection set on the source.
    Only where none of these is known does it grow with the readings.
    """

    def __init__(
        self, bits: int, noise: float, voltage_range: float | None, current_range: float | None, seed: int
    ) -> None:
        self._noise = gaussian_noise(seed, stream=1)
        self._counts = 2.0**bits
        self._noise_counts = noise * self._counts
        self._known = voltage_range, current_range
        self._highest = 1e-9, 1e-9
        self._fix(*self._known)

    def size_for(self, voc: float, isc: float) -> None:
        """From the module at STC. Only the first call counts."""
        self._known = self._known[0] or _VOLTAGE_HEADROOM * voc, self._known[1] or _CURRENT_HEADROOM * isc
        self._fix(*self._known)

    def start(self, voc: float, terminals: Terminals) -> None:
        volts, amps = self._known
        if terminals.trip_voltage < _FITTING_PROTECTION * voc:
            volts = volts or terminals.trip_voltage
            amps = amps or (terminals.trip_current if terminals.trip_current < math.inf else None)
        self._fix(volts, amps)

    def widen(self, voltage: float, current: float) -> None:
        """For sensors that are not `sized`."""
        self._highest = max(self._highest[0], voltage), max(self._highest[1], current)
        self._fix(*self._ranges)

    def read(self, voltage: float, current: float) -> Point:
        noise, spread, top = self._noise, self._noise_counts, self._counts - 1.0
        volts = (voltage / self._volts_per_count + spread * noise() + 0.5) // 1.0
        amps = (current / self._amps_per_count + spread * noise() + 0.5) // 1.0
        return (
            (0.0 if volts < 0.0 else volts if volts < top else top) * self._volts_per_count,
            (0.0 if amps < 0.0 else amps if amps < top else top) * self._amps_per_count,
        )

    def _fix(self, volts: float | None, amps: float | None) -> None:
        self._ranges = volts, amps
        self.sized = bool(volts and amps)
        self._volts_per_count = (volts or _GROWING_HEADROOM * self._highest[0]) / self._counts
        self._amps_per_count = (amps or _GROWING_HEADROOM * self._highest[1]) / self._counts
