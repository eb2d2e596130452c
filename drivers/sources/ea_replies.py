"""An EA source's replies. Its numbers carry a unit, and have as many digits as its display."""

import re
from typing import NamedTuple

from ...emulator.errors import LinkError
from .. import scpi
from ..channel import excerpt

_QUANTITY = re.compile(r" *([+-]?\d{1,7}(?:\.(\d{1,9}))?) *([km]?)([VAW]) *", re.ASCII)
_PREFIXES = {"": 1.0, "k": 1e3, "m": 1e-3}
_ALARMS = {
    1: "over-voltage protection",
    2: "over-current protection",
    4: "over-power protection",
    8: "over-temperature protection",
    8192: "a mains failure",
    16384: "master-slave protection",
}
_REMOTE, _OUTPUT_ON = 1024, 2048
_FUNCTION_STATES = ("RUN", "STOP", "ERROR MODE", "ERROR DAY", "ERROR ALARM", "ERROR INTERPOLATION")


class Shown(NamedTuple):
    value: float
    step: float  # of its last digit


class Status(NamedTuple):
    output_on: bool
    is_remote: bool
    alarm: str | None


def shown(text: str, unit: str) -> Shown:
    match = _QUANTITY.fullmatch(text)
    if match is None or match[4] != unit:
        raise LinkError(f"{excerpt(text)} is not a number of {unit}")
    scale = _PREFIXES[match[3]]
    return Shown(float(match[1]) * scale, scale / 10 ** len(match[2] or ""))


def measurement(reply: str) -> tuple[Shown, Shown]:
    """Voltage and current. The power comes in whole watts, which is too coarse to use."""
    volts, amps, _ = map(shown, scpi.fields(reply, 3, ","), "VAW")
    return volts, amps


def status(reply: str) -> Status:
    register = scpi.integer(reply)
    return Status(bool(register & _OUTPUT_ON), bool(register & _REMOTE), scpi.flags(register, _ALARMS))


def function_state(reply: str) -> str:
    return scpi.one_of(reply, _FUNCTION_STATES, "a state of the PV function")
