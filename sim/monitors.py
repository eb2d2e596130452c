"""What a simulated charge controller says of itself, in the bytes of each protocol."""

from collections.abc import Callable, Mapping, Sequence
from typing import ClassVar, Literal, NamedTuple

from ..emulator.clock import Clock
from ..emulator.errors import InputError
from ..emulator.interfaces import Link
from .link import SimLink
from .modbus import NO_SUCH_REGISTER, ModbusUnit, Refusal
from .physics.terminals import Load
from .plants import Plant

PLAIN_BATTERY_V = 12.8  # a device with no plant is shown as charging this without loss


class ChargerStatus(NamedTuple):
    pv_voltage: float  # V
    pv_current: float  # A
    battery_voltage: float  # V
    charging_current: float  # A, into the battery and the load together
    load_current: float  # A
    state: Literal["off", "bulk", "absorption", "float"]
    telemetry: Mapping[str, float | str] | None = None


Status = Callable[[], ChargerStatus]


def status_of(device: Load, voltage: float, current: float) -> ChargerStatus:
    """Of a simulated device whose input stands at this point [V, A]."""
    if not isinstance(device, Plant):
        power = max(voltage * current, 0.0)
        return ChargerStatus(
            voltage, current, PLAIN_BATTERY_V, power / PLAIN_BATTERY_V, 0.0, "bulk" if power else "off"
        )
    status = ChargerStatus(
        voltage, current, device.output_voltage, device.stage.output_current, device.load_A, "bulk", device.telemetry
    )
    if device.drive.limiting:
        return status._replace(state="float" if device.telemetry.get("state") == "float" else "absorption")
    return status._replace(state="off") if device.stage.mode == "off" or current <= 0 else status


def vedirect_block(status: ChargerStatus) -> bytes:
    """As a SmartSolar 100/20 sends it: volts and amps in steps of 10 mV and 10 mA, and whole watts."""
    state, tracker = {"off": (0, 0), "bulk": (3, 2), "absorption": (4, 1), "float": (5, 1)}[status.state]
    fields = {
        "PID": "0xA05F",
        "FW": "139",
        "SER#": "SIMULATED",
        "V": 10 * round(100 * status.battery_voltage),
        "I": 10 * round(100 * (status.charging_current - status.load_current)),
        "VPV": 10 * round(100 * status.pv_voltage),
        "PPV": round(max(status.pv_voltage * status.pv_current, 0)),
        "CS": state,
        "MPPT": tracker,
        "ERR": 0,
        "LOAD": "ON",
        "IL": 100 * round(10 * status.load_current),
    }
    block = "".join(f"\r\n{label}\t{value}" for label, value in fields.items()).encode() + b"\r\nChecksum\t"
    return block + bytes([-sum(block) % 256])


def printed_line(status: ChargerStatus) -> bytes:
    """With the controller's telemetry, whose names win. The line break in front marks the start of the line."""
    values: dict[str, float | str] = {
        "pv_voltage": status.pv_voltage,
        "pv_current": status.pv_current,
        "pv_power": status.pv_voltage * status.pv_current,
        "battery_voltage": status.battery_voltage,
        "battery_current": status.charging_current - status.load_current,
        "state": status.state,
        **{"_".join(str(name).split()): value for name, value in (status.telemetry or {}).items()},
    }
    pairs = (f"{name}={value:.6g}" if isinstance(value, float) else f"{name}={value}" for name, value in values.items())
    return f"\n{' '.join(pairs)}\r\n".encode()


class TalkingLink:
    """A device that talks unasked: each read brings one whole message."""

    def __init__(self, message: Callable[[ChargerStatus], bytes], status: Status, clock: Clock) -> None:
        self._message, self._status, self._clock = message, status, clock

    def write(self, data: bytes) -> None:
        raise InputError("A device that talks unasked must not be written to.")

    def read(self, timeout_s: float) -> bytes:
        self._clock.sleep(timeout_s)
        return self._message(self._status())

    def reopen(self) -> None:
        """There is no connection to make."""

    def close(self) -> None:
        """Nor one to end."""


class _ModbusCharger(ModbusUnit):
    """It has only the registers of its live readings."""

    models = ("generic",)
    functions: ClassVar[tuple[int, ...]] = (3, 4)

    def __init__(self, clock: Clock, status: Status) -> None:
        super().__init__(clock)
        self._status = status

    def read_registers(self, function: int, address: int, count: int) -> Sequence[int]:
        registers = self._registers(function, self._status())
        try:
            return [min(max(round(registers[at]), 0), 0xFFFF) for at in range(address, address + count)]
        except KeyError:
            raise Refusal(NO_SUCH_REGISTER) from None

    def trip(self) -> None:
        """It has no protection."""

    def _registers(self, function: int, status: ChargerStatus) -> Mapping[int, float]:
        raise NotImplementedError


class EpeverTracer(_ModbusCharger):
    name = "epever"

    def _registers(self, function: int, status: ChargerStatus) -> Mapping[int, float]:
        if function != 4:
            return {}
        words: list[float] = []
        for volts, amps in ((status.pv_voltage, status.pv_current), (status.battery_voltage, status.charging_current)):
            high, low = divmod(max(round(100 * volts * amps), 0), 0x10000)
            words += [100 * volts, 100 * amps, low, high]
        state = {"off": 0, "float": 1, "bulk": 2, "absorption": 2}[status.state]
        return {**dict(enumerate(words, 0x3100)), 0x3200: 0, 0x3201: state << 2 | 1}


class RenogyRover(_ModbusCharger):
    name = "renogy"
    functions = (3,)
    units = (1, 255)

    def _registers(self, function: int, status: ChargerStatus) -> Mapping[int, float]:
        return dict.fromkeys(range(0x100, 0x123), 0.0) | {
            0x100: 100 if status.state in ("absorption", "float") else 50,  # the state of charge is guessed
            0x101: 10 * status.battery_voltage,
            0x102: 100 * status.charging_current,
            0x105: 100 * status.load_current,
            0x107: 10 * status.pv_voltage,
            0x108: 100 * status.pv_current,
            0x109: status.battery_voltage * status.charging_current,
            0x120: {"off": 0, "bulk": 2, "absorption": 4, "float": 5}[status.state],
        }


def charger_link(kind: str, status: Status, clock: Clock, unit: int | None = None) -> Link:
    """A link to a simulated charger of this kind of monitor. It asks `status` whenever it speaks."""
    if kind in ("vedirect", "lines"):
        return TalkingLink(vedirect_block if kind == "vedirect" else printed_line, status, clock)
    charger = (EpeverTracer if kind == "epever" else RenogyRover)(clock, status)
    charger.units += (unit,) if unit else ()
    return SimLink(charger, clock)
