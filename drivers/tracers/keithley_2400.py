"""Keithley 2400 series. Written from pages of its User's Manual and from other clients. Never tried on hardware."""

from collections.abc import Mapping
from typing import ClassVar

from ...emulator.errors import LinkError
from ..channel import Framing, excerpt
from ..driver import Driver
from .source_meter import SOURCE_METER_OPTIONS, Corner, SourceMeter, readings
from .stepping import Point

# The manual gives 0.6 A at 20 V for sinking without a break; a straight line to there is assumed.
_ONE_AMP = Corner(20, 21, 1.05, amps_lost_per_volt=(1.05 - 0.6) / 20)
_THREE_AMPS = Corner(20, 21, 3.15)
_REAL_COMPLIANCE, _RANGE_COMPLIANCE = 1 << 3, 1 << 16


class Keithley2400(SourceMeter):
    envelopes: ClassVar[Mapping[str, tuple[Corner, ...]]] = {
        "2400": (_ONE_AMP, Corner(200, 210, 0.105)),
        "2401": (_ONE_AMP,),
        "2420": (_THREE_AMPS, Corner(60, 63, 1.05)),
        "2425": (_THREE_AMPS, Corner(100, 105, 1.05)),
        "2430": (_THREE_AMPS, Corner(100, 105, 1.05)),
    }
    limit_command = ":SENS:CURR:PROT"

    def _settings(self) -> list[str]:
        return [
            ":SOUR:VOLT:MODE FIXED",
            ":SENS:FUNC:CONC ON",
            ':SENS:FUNC:ON "VOLT"',  # or the voltage field holds the programmed value
            ':SENS:FUNC:ON "CURR"',
            ":SENS:CURR:RANG:AUTO ON",
            f":SYST:RSEN {'ON' if self._four_wires else 'OFF'}",
            ":FORM:ELEM VOLT,CURR,STAT",
        ]

    def _read(self) -> Point:
        return self.channel.query(":READ?", _point)


def _point(reply: str) -> Point:
    volts, amps, status = readings(reply, 3)
    if not 0 <= status < 1 << 24:
        raise LinkError(f"{excerpt(reply)} does not end in a status word")
    return Point(volts, amps, bool(int(status) & (_REAL_COMPLIANCE | _RANGE_COMPLIANCE)))


DRIVER = Driver(
    name="keithley-2400",
    role="tracer",
    models="Keithley 2400, 2401, 2420, 2425 and 2430 SourceMeters",
    identity=r"KEITHLEY.*MODEL 24(00|01|20|25|30)",
    create=Keithley2400,
    evidence="pages of the vendor's manual and other clients; simulator driven by PyMeasure",
    options=SOURCE_METER_OPTIONS,
    framing=Framing(serial_write_end="\r\n", timeout_s=5.0),
)
