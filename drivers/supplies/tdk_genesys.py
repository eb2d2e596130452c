"""TDK-Lambda Genesys on its serial port: addressed, and every command acknowledged.

Written from the Genesys user manuals (83-507-5002 and 83503001, chapter 7). Never tried on hardware.
"""

import re
from typing import Literal

from ...emulator.errors import InstrumentError, LinkError
from ...emulator.interfaces import Protection, SupplyReading
from .. import scpi
from ..channel import Channel, Framing, excerpt
from ..driver import Driver, Instrument, Options
from ..ratings import RATING_OPTIONS, Ratings, ratings_for
from .bench_supply import BenchSupply, changes

_MODEL = r"GENH? ?(\d+(?:\.\d+)?)-(\d+(?:\.\d+)?)"
_REFUSALS = {
    "E01": "the voltage is above the rating or too near the over-voltage protection",
    "E02": "the voltage is below the under-voltage limit",
    "E04": "the over-voltage protection is too near the voltage",
    "E06": "the under-voltage limit is above the voltage",
    "E07": "it is shut down by a fault",
    "C01": "it does not know the command",
    "C02": "a parameter is missing",
    "C03": "a parameter is illegal",
    "C05": "the value is out of range",
}
_MODES: dict[str, Literal["cv", "cc"] | None] = {"CV": "cv", "CC": "cc", "OFF": None}
_ADDRESS_PAUSE_S = 0.1
_OVP_ROOM = 0.95  # the highest voltage setting, as a share of the protection's level
_BITS_PER_CYCLE = 1000  # of one measure() and one set_levels()


class TdkGenesys(Instrument, BenchSupply):
    identity_query = "IDN?"

    def __init__(self, channel: Channel, identity: str, options: Options) -> None:
        super().__init__(channel, identity)
        self._address = _address(options)
        match = re.search(_MODEL, identity, re.IGNORECASE)
        ratings = ratings_for(identity, Ratings(float(match[1]), float(match[2])) if match else None, options)
        note = (
            "This supply needs its over-voltage protection up to 5 % above the run's limit, and has no over-current "
            "protection; pvemu checks each reading against the limits."
        )
        talk_s = 0.04 + _BITS_PER_CYCLE / channel.framing.baud
        self._describe(
            ratings, _step(ratings.voltage), _step(ratings.current), talk_s=talk_s, follow_s=0.145, notes=(note,)
        )

    def output_is_on(self) -> bool:
        return self.channel.query("OUT?", scpi.boolean)

    def _configure(self, protection: Protection) -> None:
        rating = self._ratings.voltage
        self._command("FLD OFF")  # foldback trips on entering CC
        self._command("AST OFF")  # or the output would come back by itself after a fault
        self._command("UVL 0")
        self.set_levels(0.0, 0.0)
        lowest = max(0.05 * rating, 5.0 if rating > 40 else 2.0 if rating > 20 else 1.0)
        self._command(f"OVP {min(max(protection.voltage / _OVP_ROOM, lowest), 1.1 * rating):.2f}")

    def _send_levels(self, volts: str, amps: str, before: tuple[str, str] | None) -> None:
        for command in changes(f"PV {volts}", f"PC {amps}", volts, amps, before):
            self._command(command)

    def _measure(self) -> SupplyReading:
        volts, _, amps, *_ = self.channel.query("DVC?", lambda reply: scpi.numbers(reply, 6))
        mode = self.channel.query("MODE?", _mode)
        return SupplyReading(volts, amps, mode is not None, mode)

    def _measure_power(self) -> float:
        volts, _, amps, *_ = self.channel.query("DVC?", lambda reply: scpi.numbers(reply, 6))
        return volts * amps

    def _switch_on(self) -> None:
        self._command("OUT ON")

    def _switch_off(self) -> None:
        if self.channel.in_doubt:
            self.channel.write("OUT OFF")  # its acknowledgement is thrown away with the other old replies
        else:
            self._command("OUT OFF")

    def _command(self, text: str) -> None:
        if (code := self.channel.query(text, _acknowledgement)) != "OK":
            raise InstrumentError(f"The supply refused {text!r}: {_REFUSALS[code]} ({code}).")

    def _resync(self) -> None:
        self.channel.drain()  # on RS-485 only one side may speak
        self.channel.write(f"ADR {self._address}")  # a supply that lost power has forgotten that it was addressed
        self.channel.sleep(_ADDRESS_PAUSE_S)
        super()._resync()


def _step(rating: float) -> float:
    """A round step near 16 bits of the rating. A coarser unit rounds by itself: it takes any 12 characters."""
    return next((step for step in (0.001, 0.002, 0.005, 0.01) if step >= rating / 60_000), 0.02)


def _address(options: Options) -> int:
    return options.integer("address", 6, 0, 30)


def _acknowledgement(reply: str) -> str:
    if reply != "OK" and reply not in _REFUSALS:
        raise LinkError(f"{excerpt(reply)} is not an acknowledgement")
    return reply


def _mode(reply: str) -> Literal["cv", "cc"] | None:
    if reply not in _MODES:
        raise LinkError(f"{excerpt(reply)} is not a mode")
    return _MODES[reply]


def _identify(channel: Channel, options: Options) -> str:
    address = _address(options)
    channel.write("")  # ends whatever an earlier program left half-written
    channel.drain()
    channel.write(f"ADR {address}")
    try:
        channel.skip_to("OK")
    except LinkError as error:
        raise LinkError(f"nothing acknowledged address {address}; give another with --set address=N") from error
    channel.drain(_ADDRESS_PAUSE_S)
    return channel.query("IDN?").strip()


DRIVER = Driver(
    name="tdk-genesys",
    role="source",
    models="TDK-Lambda Genesys GEN and GENH, on RS-232 or RS-485 (software loop)",
    identity=rf"^(?:TDK-)?LAMBDA, ?{_MODEL}[^,]*$",
    create=TdkGenesys,
    evidence="vendor's manuals; simulator driven by PyMeasure",
    options={"address": "0 to 30, as set on the front panel; default 6", **RATING_OPTIONS},
    framing=Framing(write_end="\r", timeout_s=1.0),
    identify=_identify,
)
