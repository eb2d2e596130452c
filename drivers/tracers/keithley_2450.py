"""Keithley 2450 and 2460. Written from pages of their manuals and from other clients. Never tried on hardware."""

from collections.abc import Mapping
from typing import ClassVar

from ...emulator.errors import InstrumentError
from .. import scpi
from ..channel import Channel, Framing
from ..driver import Driver, Options
from .source_meter import SOURCE_METER_OPTIONS, Corner, SourceMeter, readings
from .stepping import Point


class Keithley2450(SourceMeter):
    # Of the 2460's corners, only 20 V at 4 A is from the vendor's text. Its higher currents are left unused.
    envelopes: ClassVar[Mapping[str, tuple[Corner, ...]]] = {
        "2450": (Corner(20, 21, 1.05), Corner(200, 210, 0.105)),
        "2460": (Corner(20, 20, 4.0), Corner(100, 100, 1.0)),
    }
    limit_command = ":SOUR:VOLT:ILIM"

    def __init__(self, channel: Channel, identity: str, options: Options) -> None:
        super().__init__(channel, identity, options)
        if (language := channel.query("*LANG?", _language)) != "SCPI":
            raise InstrumentError(
                f"The SourceMeter's command set is {language}. Change it to SCPI on its panel, and restart it."
            )

    def _set_up(self) -> None:
        super()._set_up()
        whole = self.envelopes[self._model]
        is_closed = self.ask(":OUTP:INT:TRIP?", scpi.boolean)  # despite the name, 1 says that it is closed
        self._corners, self._why_less = (whole, "") if is_closed else (whole[:-1], " with its interlock open")

    def _settings(self) -> list[str]:
        return [
            ':SENS:FUNC "CURR"',
            ":SENS:CURR:RANG:AUTO ON",
            f":SENS:CURR:RSEN {'ON' if self._four_wires else 'OFF'}",
            ":SOUR:VOLT:READ:BACK ON",  # or the source value is the programmed one
        ]

    def _read(self) -> Point:
        volts, amps = self.channel.query(':READ? "defbuffer1",SOUR,READ', lambda reply: readings(reply, 2))
        return Point(volts, amps, False)


def _language(reply: str) -> str:
    return scpi.one_of(reply, ("SCPI", "TSP", "SCPI2400"), "a command set")


DRIVER = Driver(
    name="keithley-2450",
    role="tracer",
    models="Keithley 2450 and 2460 SourceMeters",
    identity=r"KEITHLEY.*MODEL 24[56]0",
    create=Keithley2450,
    evidence="pages of the vendor's manuals and other clients; simulator driven by PyMeasure",
    options=SOURCE_METER_OPTIONS,
    framing=Framing(timeout_s=5.0),
)
