"""Yokogawa WT power meters.

From IM WT3001E-17EN chapter 6 for the WT3000, and from pages of IM WT310E-17EN and two public clients for the WT300
family. The WT500, WT1800 and WT5000 rest on family likeness.
"""

import math
import re
from collections.abc import Collection

from ...emulator.control.meter import Instant, MeterReading
from ...emulator.errors import InputError, LinkError
from .. import scpi
from ..channel import Channel, excerpt
from ..driver import Driver, Options
from .meter import MeterInstrument

_STATES = {"RES": "RESET", "STAR": "START", "TIM": "TIMEUP", "ERR": "ERROR", "READ": "READY", "STOP": "STOP"}
_NO_DATA, _OVER_RANGE = ("NAN", "9.91E+37"), ("INF", "9.9E+37")
_RANGES = {"voltage_range": "VOLT", "current_range": "CURR"}
_OWN_RANGES = (
    "The meter's ranges are left as they are. Use fixed ones, since a change of range leaves a gap in its total."
)
_EXPERIMENTAL = "Support for this model of meter is experimental: its commands are taken to be the WT3000's."


class YokogawaWT(MeterInstrument, scpi.ScpiInstrument):
    error_query = ":STAT:ERR?"
    number_form = re.compile(r"[+-]?\d{1,8}(\.\d{0,8})?(E[+-](0?\d|1[0-2]))?", re.ASCII)
    shortest_s = 0.25  # a command that comes sooner after a start may fail

    def __init__(self, channel: Channel, identity: str, options: Options) -> None:
        super().__init__(channel, identity)
        self._family, self.channel_count = _family(identity)
        self._ranges = {node: options.number(key, 0, 1e-3, 2000) for key, node in _RANGES.items() if key in options}
        if self._ranges and self._family == "other":
            raise InputError("pvemu does not know how to set this model's ranges. Set them on its front panel.")
        self._functions = ("UDC", "P", "WH") if self._family == "other" else ("U", "I", "P", "WH")
        self._channels: list[int] = []
        self._started_s = -math.inf
        self.update_s = 0.1
        self.notes = (_OWN_RANGES,) * (len(self._ranges) < 2) + (_EXPERIMENTAL,) * (self._family == "other")

    def configure(self, inputs: Collection[int], output: int | None) -> None:
        self.channel.settle()
        for setting in (":COMM:HEAD OFF", ":STAT:QMES ON"):  # the error queue's replies depend on these
            self.send(setting)
        self.clear()
        self._channels = sorted({*inputs, *filter(None, [output])})
        items = [f"{function},{channel}" for channel in self._channels for function in self._functions]
        items.append(f"TIME,{self._channels[0]}")
        for setting in (
            *(":NUM:FORM ASCII", ":NUM:HOLD OFF", ":INTEG:MODE NORM", ":INTEG:TIM 0,0,0", ":RATE 100MS"),
            *self._input_settings(inputs),
            *(f":NUM:NORM:ITEM{number} {item}" for number, item in enumerate(items, 1)),
            f":NUM:NORM:NUM {len(items)}",
        ):
            self.command(setting)

    def clear(self) -> None:
        if self.state() == "START":
            self.stop()
        if self.state() != "RESET":
            self.switch_integrator(":INTEG:RES", "RESET")

    def start(self) -> Instant:
        instant = self.switch_integrator(":INTEG:STAR", "START")
        self._started_s = instant.time_s
        return instant

    def stop(self) -> Instant:
        self.channel.sleep(self._started_s + self.shortest_s - self.channel.clock.now())
        return self.switch_integrator(":INTEG:STOP", "STOP")

    def state(self) -> str:
        return self.channel.query(":INTEG:STAT?", _state)

    def read(self) -> MeterReading:
        flagged, is_integrating, width = self._flagged_channels(), self.state() == "START", len(self._functions)

        def parse(reply: str) -> MeterReading:
            texts = scpi.fields(reply, width * len(self._channels) + 1, ",")
            channels = {
                channel: self.channel_from(texts[place * width : (place + 1) * width], channel in flagged)
                for place, channel in enumerate(self._channels)
            }
            return MeterReading(channels, self.value(texts[-1]), is_integrating)

        return self.channel.query(":NUM:NORM:VAL?", parse)

    def is_mark(self, text: str) -> bool:
        return text.strip(" +-") in (*_NO_DATA, *_OVER_RANGE)

    def is_over_range(self, text: str) -> bool:
        return text.strip(" +-") in _OVER_RANGE

    def _input_settings(self, inputs: Collection[int]) -> list[str]:
        """A WT300 has one mode and one pair of ranges for all its elements."""
        if self._family == "other":
            return []
        if self._family == "WT300":
            settings, elements = [":INP:MODE DC"] if inputs else [], [""]
        else:
            settings = [f":INP:{node}:MODE:ELEM{channel} DC" for channel in inputs for node in _RANGES.values()]
            elements = [f":ELEM{channel}" for channel in self._channels]
        for node, top in self._ranges.items():
            for element in elements:
                settings += [f":INP:{node}:AUTO{element} OFF", f":INP:{node}:RANG{element} {top:g}"]
        return settings

    def _flagged_channels(self) -> set[int]:
        """Those with a peak over the range, which a mean does not show."""
        if self._family == "WT300":
            bits = self.channel.query(":STAT:COND?", scpi.integer)
            return {channel for channel in self._channels if bits >> 3 * channel + 3 & 0b111}
        bits = self.channel.query(":INP:POV?", scpi.integer) if self._family == "WT3000" else 0
        return {channel for channel in self._channels if bits >> 2 * (channel - 1) & 0b11}


def _family(identity: str) -> tuple[str, int]:
    """With the number of its elements, or the most that it may have."""
    model = [*identity.upper().split(","), ""][1].strip()
    if match := re.match(r"(?:WT300|76030)([1-4])|WT3000", model):
        return "WT3000", int(match[1] or 4)
    if match := re.match(r"WT310|WT33([23])", model):
        return "WT300", int(match[1] or 1)
    match = re.match(r"(?:WT180|76020)([1-6])", model)
    return "other", int(match[1]) if match else 7


def _state(reply: str) -> str:
    """Short or in full, and with or without a header. Some models may give one word for each element."""
    word = reply.partition(",")[0].strip().rpartition(" ")[2].upper()
    for short, full in _STATES.items():
        if word in (short, full):
            return full
    raise LinkError(f"{excerpt(reply)} is no state of an integrator")


DRIVER = Driver(
    name="yokogawa-wt",
    role="meter",
    models="Yokogawa WT310, WT332, WT333, WT3000; experimental: WT500, WT1800, WT5000",
    identity=r"^YOKOGAWA, *(WT3[013]|WT180|WT500|760[23]0)",
    create=YokogawaWT,
    evidence="WT3000E command manual; pages of the WT310E's; public clients",
    options={
        "voltage_range": "a fixed range in V, for every channel in use",
        "current_range": "a fixed range in A, for every channel in use",
    },
)
