"""The kinds of monitor, and the text that chooses one."""

from collections.abc import Callable
from dataclasses import dataclass

from ...emulator.clock import Clock
from ...emulator.errors import InputError
from ...emulator.interfaces import Link
from ..channel import Channel, Framing
from ..links import Address, parse_address
from ..modbus import ModbusReader
from .chargers import ModbusMonitor, read_epever, read_renogy
from .lines import LinesDecoder
from .reading import DeviceReading, Monitor
from .stream import Decoder, StreamMonitor
from .vedirect import VeDirectDecoder

_MODBUS_FRAMING = Framing(timeout_s=0.5, gap_s=0.02)  # a Renogy needs more than 10 ms of silence
_MOST_CHARACTERS = 500


@dataclass(frozen=True)
class _Kind:
    baud: int
    decoder: Callable[[], Decoder] | None = None  # of one that talks unasked
    read: Callable[[ModbusReader], DeviceReading] | None = None  # of one that is asked
    units: tuple[int, ...] = ()
    notes: tuple[str, ...] = ()


_KINDS = {
    "vedirect": _Kind(19200, decoder=VeDirectDecoder),
    "epever": _Kind(
        115200,
        read=read_epever,
        units=(1,),
        notes=("An EPEver says boost whether it tracks or holds the battery's voltage, so all that time is scored.",),
    ),
    "renogy": _Kind(9600, read=read_renogy, units=(1, 255)),  # any unit answers 255
    "lines": _Kind(115200, decoder=LinesDecoder),
}


@dataclass(frozen=True)
class MonitorChoice:
    kind: str
    where: str  # as the user wrote it
    address: Address | None  # None is the simulated one
    baud: int
    units: tuple[int, ...]  # Modbus addresses to try; none if the device talks unasked

    @property
    def notes(self) -> tuple[str, ...]:
        return _KINDS[self.kind].notes

    def create(self, link: Link, clock: Clock) -> Monitor:
        kind = _KINDS[self.kind]
        if kind.decoder:
            return StreamMonitor(link, clock, kind.decoder())
        assert kind.read
        channel = Channel(link, clock)
        channel.framing = _MODBUS_FRAMING
        return ModbusMonitor(channel, kind.read, self.units)


def parse_monitor(text: object) -> MonitorChoice:
    """From KIND:ADDRESS, after which ",baud=N" and ",unit=N" may follow."""
    name, _, rest = text.partition(":") if isinstance(text, str) and len(text) <= _MOST_CHARACTERS else ("", "", "")
    name = name.strip().lower()
    where, *options = (part.strip() for part in rest.split(","))
    if name not in _KINDS or not where:
        raise InputError(
            f"--monitor takes KIND:ADDRESS, such as vedirect:/dev/ttyUSB0, not {text!r:.80}. "
            f"The kinds are {', '.join(_KINDS)}; the address is a serial port, HOST:PORT or sim."
        )
    kind = _KINDS[name]
    given = _options(name, options, {"baud": (50, 4_000_000), **({"unit": (1, 255)} if kind.units else {})})
    units = (given["unit"],) if "unit" in given else kind.units
    return MonitorChoice(name, where, _address(where), given.get("baud", kind.baud), units)


def _options(kind: str, options: list[str], ranges: dict[str, tuple[int, int]]) -> dict[str, int]:
    given = {}
    for option in options:
        key, _, value = (part.strip().lower() for part in option.partition("="))
        if key not in ranges:
            raise InputError(f"The monitor {kind} has no option {option!r}. It has: {', '.join(ranges)}.")
        low, high = ranges[key]
        if not (value.isdecimal() and low <= int(value) <= high):
            raise InputError(f"A monitor's {key} is a whole number from {low} to {high}, not {value!r}.")
        given[key] = int(value)
    return given


def _address(where: str) -> Address | None:
    if where.lower() == "sim":
        return None
    refusal = InputError(
        f"{where!r} is not a monitor's address. Give a serial port such as /dev/ttyUSB0 or COM3, HOST:PORT, or sim."
    )
    try:
        address = parse_address(where)
    except InputError as error:
        raise refusal from error
    if address.kind == "message":
        raise refusal
    return address
