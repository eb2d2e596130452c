"""The settings of a Keysight PV8900, RP7970 or N8900APV, and the curve that follows from them."""

import math
from dataclasses import dataclass

import numpy as np

from ...emulator.curves import Floats
from ..physics.characteristic import Characteristic, rectangle
from ..physics.shapes import FourValues
from ..physics.solar_output import Rating
from .keysight_pv8900_rules import check_curve, check_table


@dataclass
class Slot:
    volts: Floats
    amps: Floats
    staged: Characteristic  # new points do nothing until they have been checked into this


@dataclass
class Watchdog:
    fed_s: float
    armed: bool = False
    delay_s: int = 60

    @property
    def deadline_s(self) -> float:
        return self.fed_s + self.delay_s if self.armed else math.inf


class Settings:
    """As after a reset. The first four values and the fixed levels are guessed."""

    def __init__(self, rating: Rating) -> None:
        self.mode = "FIX"
        self.voltage = 0.0
        self.current = 0.0
        self.ocp_armed = False
        self.voltage_percent = 100.0
        self.current_percent = 100.0
        self.bandwidth = 0
        self.shape = "SPAC"
        volts = [0.0, 0.008 * rating.voltage, 0.01 * rating.voltage]
        amps = [0.01 * rating.current, 0.008 * rating.current, 0.0]
        self.values = FourValues(voc=volts[2], isc=amps[0], vmp=volts[1], imp=amps[1])
        self.value_curve = check_curve(self.values, self.shape, rating)
        lists = np.array(volts), np.array(amps)
        self.slots = {number: Slot(*lists, check_table(*lists, rating)) for number in (1, 2)}
        self.selected = 1
        self.table_curve = self.slots[1].staged

    @property
    def trip_current(self) -> float:
        """Guessed: armed over-current protection fires on reaching the current limit [A]."""
        return self.current * (1 - 1e-9) if self.ocp_armed else math.inf

    def curve(self) -> Characteristic:
        if self.mode == "FIX":
            return rectangle(self.voltage, self.current)
        curve = self.table_curve if self.mode == "TABL" else self.value_curve
        if self.voltage_percent == self.current_percent == 100:
            return curve
        return curve.scaled(self.voltage_percent / 100, self.current_percent / 100)
