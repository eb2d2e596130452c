"""Charge controllers on Modbus RTU, after EPEver's B-Series specification 2.3 and Renogy's Rover protocol."""

from collections.abc import Callable, Sequence

from ...emulator.errors import LinkError
from ..channel import Channel
from ..modbus import ModbusReader, ModbusRefusal
from .reading import (
    BATTERY_CURRENT,
    BATTERY_VOLTAGE,
    HOLDING_STATES,
    PV_CURRENT,
    PV_POWER,
    PV_VOLTAGE,
    STATE,
    DeviceReading,
)

# An EPEver says "boost" both while it tracks and while it holds the voltage, so that is not absorption.
_EPEVER_STATES = ("off", "float", "boost", "equalise")
_EPEVER_FAULT = 0b10
_RENOGY_STATES = {0: "off", 1: "starting", 2: "bulk", 3: "equalise", 4: "absorption", 5: "float", 6: "current limit"}


def read_epever(unit: ModbusReader) -> DeviceReading:
    pv_voltage, pv_current, power_low, power_high, voltage, current = unit.read_input(0x3100, 6)
    (status,) = unit.read_input(0x3201)
    state = "fault" if status & _EPEVER_FAULT else _EPEVER_STATES[status >> 2 & 0b11]
    values: dict[str, float | str] = {
        PV_VOLTAGE: pv_voltage / 100,
        PV_CURRENT: pv_current / 100,
        PV_POWER: (power_high << 16 | power_low) / 100,
        BATTERY_VOLTAGE: voltage / 100,
        BATTERY_CURRENT: current / 100,
        STATE: state,
    }
    return DeviceReading(values, state == "float")


def read_renogy(unit: ModbusReader) -> DeviceReading:
    words = dict(enumerate(unit.read_holding(0x100, 34), 0x100))
    code = words[0x120] & 0xFF
    state = _RENOGY_STATES.get(code, f"state {code}")
    values: dict[str, float | str] = {
        PV_VOLTAGE: words[0x107] / 10,
        PV_CURRENT: words[0x108] / 100,
        PV_POWER: words[0x107] * words[0x108] / 1000,  # no document says which side its own power is from
        BATTERY_VOLTAGE: words[0x101] / 10,
        BATTERY_CURRENT: words[0x102] / 100,
        STATE: state,
        "load_current_A": words[0x105] / 100,
        "state_of_charge_percent": float(words[0x100]),
    }
    return DeviceReading(values, state in HOLDING_STATES)


class ModbusMonitor:
    """It asks the unit addresses in turn until one has answered, and keeps to that one."""

    def __init__(self, channel: Channel, read: Callable[[ModbusReader], DeviceReading], units: Sequence[int]) -> None:
        self.garbled = 0
        self._channel, self._read, self._units = channel, read, list(units)

    def poll(self) -> list[DeviceReading]:
        try:
            reading = self._read(ModbusReader(self._channel, self._units[0]))
        except (LinkError, ModbusRefusal) as error:
            self.garbled += len(self._units) == 1 and "no reply came" not in str(error)
            self._units.append(self._units.pop(0))
            raise
        del self._units[1:]
        return [reading]
