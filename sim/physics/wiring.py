"""Passive parts between an ordinary supply and its load, which turn the supply's rectangle into another curve."""

import math
from abc import ABC, abstractmethod

import numpy as np

from ...emulator.curves.dark import dark_voltages
from ...emulator.interfaces import Model
from .characteristic import DARK, Characteristic, Point
from .terminals import Load, Terminals

# All guessed: an electrolytic capacitor, and a glass module that lies face down.
SUPPLY_CAPACITANCE = 470e-6  # F
_RATED_W_M2, _HEAT_CAPACITY_J_M2K, _COOLING_W_M2K = 180.0, 11e3, 12.0

_ROOM, _HOT = 25.0, 55.0  # degC, between which the dark voltage is taken as straight
_UNFELT_K = 0.02
_DARK_CURRENTS = np.geomspace(1e-4, 2.0, 200)  # of Isc
_DROOP = 1e-6  # as that of a `rectangle`


class Wiring(ABC):
    """`terminals` are the load's. `offered_J` counts the peak of the curve that the load really meets."""

    def __init__(self) -> None:
        self.terminals = Terminals()
        self.offered_J = 0.0
        self.stand_in: Load | None = None  # takes the load's place, while that is disconnected
        self._made_for: object = None
        self._curve, self._peak_W = DARK, 0.0

    def draw(self, load: Load, supply: Characteristic, at_supply: Terminals, seconds: float) -> None:
        """As `Load.draw`, from the supply's rectangle."""
        limits, own = (supply.volts[-1], supply.amps[0]), self.terminals
        if (state := (limits, self._state())) != self._made_for:
            self._made_for, self._curve = state, self._shape(*limits) if min(limits) > 0 else DARK
            self._peak_W = math.prod(self._curve.peak())
        before_s, before_Vs, before_C = own.integrated_s, own.volt_seconds, own.charge_C
        (self.stand_in or load).draw(self._curve, own, seconds)
        self.offered_J += self._peak_W * seconds
        mean = own.voltage, own.current
        if (span_s := own.integrated_s - before_s) > 0:
            mean = (own.volt_seconds - before_Vs) / span_s, (own.charge_C - before_C) / span_s
        volts, amps = self._at_supply(*mean, limits)
        at_supply.reach(*self._at_supply(own.voltage, own.current, limits))
        at_supply.integrate(seconds, volts * seconds, amps * seconds, volts * amps * seconds)
        self.dissipate(volts * amps - mean[0] * mean[1], seconds)

    def dissipate(self, watts: float, seconds: float) -> None:
        """Time passes, with this power lost in the parts."""
        return

    def _state(self) -> object:
        """Whatever shapes the curve, besides the supply's limits."""
        return None

    @abstractmethod
    def _shape(self, voltage: float, current: float) -> Characteristic: ...

    @abstractmethod
    def _at_supply(self, voltage: float, current: float, limits: Point) -> Point:
        """Where the supply works, while the load is at this point."""


class SeriesResistor(Wiring):
    def __init__(self, ohms: float) -> None:
        super().__init__()
        self.ohms = ohms

    def _shape(self, voltage: float, current: float) -> Characteristic:
        corner_V = voltage - current * self.ohms
        if corner_V <= _DROOP * voltage:
            return Characteristic([0.0, voltage], [voltage / self.ohms, 0.0])
        return Characteristic([0.0, corner_V, voltage], [current, current, 0.0])

    def _at_supply(self, voltage: float, current: float, limits: Point) -> Point:
        return voltage + current * self.ohms, current


class CoveredModule(Wiring):
    """In parallel with the supply and the load. What the load leaves flows into it, and warms it."""

    def __init__(self, module: Model, warmer_K: float = 0.0) -> None:
        super().__init__()
        self.warmer_K = warmer_K  # the room, over 25 degC
        self.own_heat_K = 0.0
        rated = module.curve(1000.0, _ROOM)
        self._area_m2 = rated.pmp / _RATED_W_M2
        amps = _DARK_CURRENTS * rated.isc
        cool, hot = (np.append(0.0, dark_voltages(module.curve(1000.0, at), amps)) for at in (_ROOM, _HOT))
        self._amps, self._cool, self._per_K = np.append(0.0, amps), cool, (hot - cool) / (_HOT - _ROOM)
        self._volts = cool
        self._load: Load | None = None

    def draw(self, load: Load, supply: Characteristic, at_supply: Terminals, seconds: float) -> None:
        if load is not self._load:
            self._load = load
            load.meet_capacitor(SUPPLY_CAPACITANCE)
        super().draw(load, supply, at_supply, seconds)

    def dissipate(self, watts: float, seconds: float) -> None:
        final_K = watts / self._area_m2 / _COOLING_W_M2K
        self.own_heat_K += (self.own_heat_K - final_K) * math.expm1(-seconds * _COOLING_W_M2K / _HEAT_CAPACITY_J_M2K)

    def _state(self) -> object:
        return round((self.warmer_K + self.own_heat_K) / _UNFELT_K)

    def _shape(self, voltage: float, current: float) -> Characteristic:
        self._volts = volts = self._cool + self._per_K * (self.warmer_K + self.own_heat_K)
        voc = min(float(np.interp(current, self._amps, volts)), voltage)
        last_V = voc * (1 - _DROOP)
        count = int(np.searchsorted(volts, last_V))
        amps = [*(current - self._amps[:count]).tolist(), current - self._taken(last_V), 0.0]
        return Characteristic([*volts[:count].tolist(), last_V, voc], amps)

    def _at_supply(self, voltage: float, current: float, limits: Point) -> Point:
        if self._curve is DARK:
            return 0.0, 0.0
        is_at_its_voltage = voltage >= limits[0] * (1 - _DROOP)
        return voltage, min(current + self._taken(voltage), limits[1]) if is_at_its_voltage else limits[1]

    def _taken(self, voltage: float) -> float:
        return float(np.interp(voltage, self._volts, self._amps))
