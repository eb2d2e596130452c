"""What every kind of monitor gives."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Protocol

PV_VOLTAGE, PV_CURRENT, PV_POWER = "pv_voltage_V", "pv_current_A", "pv_power_W"
BATTERY_VOLTAGE, BATTERY_CURRENT, STATE = "battery_voltage_V", "battery_current_A", "state"
COMMON_NAMES = (PV_VOLTAGE, PV_CURRENT, PV_POWER, BATTERY_VOLTAGE, BATTERY_CURRENT, STATE)
HOLDING_STATES = ("absorption", "float", "equalise", "current limit")  # in which a charger leaves power unused


@dataclass(frozen=True)
class DeviceReading:
    """What the device said of itself. An attribute is None if it did not say that.

    `reading[name]` gives any value by the name of its column in device.csv.
    """

    values: Mapping[str, float | str]
    limiting: bool | None = None  # it takes less than it could, on purpose

    def __getitem__(self, name: str) -> float | str:
        return self.values[name]

    def __contains__(self, name: object) -> bool:
        return name in self.values

    @property
    def state(self) -> str | None:
        """In lower case, such as off, bulk, absorption or float."""
        return str(self.values[STATE]) if STATE in self.values else None

    @property
    def pv_voltage(self) -> float | None:
        """[V]"""
        return self._number(PV_VOLTAGE)

    @property
    def pv_current(self) -> float | None:
        """[A]"""
        return self._number(PV_CURRENT)

    @property
    def pv_power(self) -> float | None:
        """[W]"""
        return self._number(PV_POWER)

    @property
    def battery_voltage(self) -> float | None:
        """[V]"""
        return self._number(BATTERY_VOLTAGE)

    @property
    def battery_current(self) -> float | None:
        """[A], positive when charging."""
        return self._number(BATTERY_CURRENT)

    def _number(self, name: str) -> float | None:
        value = self.values.get(name)
        return None if isinstance(value, str) else value


class Monitor(Protocol):
    @property
    def garbled(self) -> int:
        """Messages so far that could not be used."""

    def poll(self) -> list[DeviceReading]:
        """What is new, after a short wait at most. LinkError if the link is broken."""
