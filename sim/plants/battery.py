"""What a converter feeds: a battery, with a DC load across it."""

import math

import numpy as np

from .settings import PlantSettings

# Guessed: the open-circuit voltage against the charge, flat in the middle and steep at both ends.
_CHARGES = (-0.05, 0.0, 0.1, 0.9, 0.97, 1.0, 1.1)
_VOLTAGES = (0.5, 0.85, 0.96, 1.04, 1.08, 1.15, 1.5)
_CHARGE_STEP = 2e-4  # of the capacity: its voltage may stand still over this
_LEAST_CURRENT = 1.0  # A, assumed in choosing how long that is
_EDGE_S = 1e-9


class Battery:
    """`voltage` (open circuit, V) and `load_A` (the DC load while it is on) may be set between two draws."""

    def __init__(self, settings: PlantSettings) -> None:
        self.voltage, self.ohms, self.load_A = settings.battery, settings.battery_ohms, settings.load
        self.extra_load_A = 0.0  # a test's, on top of the DC load and whatever its timing
        self.charge = settings.charge  # a fraction of the capacity
        self._settings = settings
        self._capacity_C = settings.capacity * 3600

    @property
    def fills(self) -> bool:
        return self._capacity_C < math.inf

    def ahead(self, time_s: float, charging_A: float) -> tuple[float, float]:
        """The DC load's current from this time on, and for how long both it and the voltage may be taken as steady."""
        load_A, steady_s = self._own_load_ahead(time_s, abs(charging_A) + self.extra_load_A)
        return load_A + self.extra_load_A, steady_s

    def _own_load_ahead(self, time_s: float, charging_A: float) -> tuple[float, float]:
        settings = self._settings
        steady_s = _CHARGE_STEP * self._capacity_C / max(abs(charging_A), self.load_A, _LEAST_CURRENT)
        since_s = time_s + _EDGE_S - settings.load_at
        if since_s < 0:
            return 0.0, min(steady_s, _EDGE_S - since_s)
        since_s %= settings.load_every
        if since_s < settings.load_for:
            return self.load_A, min(steady_s, settings.load_for - since_s + _EDGE_S)
        return 0.0, min(steady_s, settings.load_every - since_s + _EDGE_S)

    def take(self, charge_C: float) -> None:
        if self.fills:
            before = self.charge
            self.charge = min(max(before + charge_C / self._capacity_C, _CHARGES[0]), _CHARGES[-1])
            was, now = np.interp((before, self.charge), _CHARGES, _VOLTAGES).tolist()
            self.voltage *= now / was
