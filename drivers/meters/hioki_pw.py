"""Hioki PW3335, PW3336 and PW3337 power meters.

From pages of the PW3335's command manual, PW3335A985-01. The channel digit of the other two is from public clients.
"""

import re
from collections.abc import Collection

from ...emulator.control.meter import Instant, MeterReading
from ...emulator.errors import LinkError
from .. import scpi
from ..channel import Channel, Framing, excerpt
from ..driver import Driver, Options
from .meter import MeterInstrument

_FUNCTIONS = ("U", "I", "P", "WP")
_MARK = re.compile(r"[+-]\d+\.\d+E\+9", re.ASCII)  # over-range, a scaling error or no data: all look like numbers
_OWN_RANGES = "The meter's ranges are left as they are. Use fixed ones that hold the peaks, or its total is wrong."
_STATE_AND_TIMER = re.compile(r"(\d{4,5}),(\d\d)[;,](?:START|STOP|RESET)", re.ASCII)


class HiokiPW(MeterInstrument):
    number_form = re.compile(r"[+-]\d{1,6}\.\d{1,6}E\+[036]", re.ASCII)
    update_s = 0.2

    def __init__(self, channel: Channel, identity: str, options: Options) -> None:
        super().__init__(channel, identity)
        self.channel_count = {"PW3335": 1, "PW3336": 2}.get([*identity.upper().split(","), ""][1].strip()[:6], 3)
        self._channels: list[int] = []
        self.notes = (_OWN_RANGES,)

    def configure(self, inputs: Collection[int], output: int | None) -> None:
        self.channel.settle()
        self.channel.write(":HEAD OFF")
        self.clear()
        self._channels = sorted({*inputs, *filter(None, [output])})
        if timer := self.channel.query(":INTEG?", _timer):  # how to clear it is not in the pages at hand
            self.notes = (_OWN_RANGES, f"The meter's timer ends each integration after {timer}.")

    def clear(self) -> None:
        if self.state() == "START":
            self.stop()
        self.switch_integrator(":INTEG:STAT RESET", "RESET")

    def start(self) -> Instant:
        return self.switch_integrator(":INTEG:STAT START", "START")

    def stop(self) -> Instant:
        return self.switch_integrator(":INTEG:STAT STOP", "STOP")

    def state(self) -> str:
        return self.channel.query(":INTEG:STAT?", _state)

    def read(self) -> MeterReading:
        is_integrating, width = self.state() == "START", len(_FUNCTIONS)
        digits = self._channels if self.channel_count > 1 else [""]
        items = [f"{function}{digit}" for digit in digits for function in _FUNCTIONS]

        def parse(reply: str) -> MeterReading:
            # The separator can be set to a comma, and TIME has two commas of its own.
            texts = scpi.fields(reply.replace(";", ","), len(items) + 3, ",")
            channels = {
                channel: self.channel_from(texts[place * width : (place + 1) * width])
                for place, channel in enumerate(self._channels)
            }
            hours, minutes, seconds = map(scpi.integer, texts[-3:])
            return MeterReading(channels, 3600 * hours + 60 * minutes + seconds, is_integrating)

        return self.channel.query(f":MEAS? {','.join(items)},TIME", parse)

    def is_mark(self, text: str) -> bool:
        return _MARK.fullmatch(text.strip()) is not None

    def is_over_range(self, text: str) -> bool:
        return text.strip(" +-") == "999.99E+9"


def _state(reply: str) -> str:
    return scpi.one_of(reply.strip().rpartition(" ")[2], ("START", "STOP", "RESET"), "a state of the integrator")


def _timer(reply: str) -> str:
    """In words; empty if none is set."""
    if not (match := _STATE_AND_TIMER.fullmatch(reply.strip())):
        raise LinkError(f"{excerpt(reply)} is not the integrator's timer and state")
    hours, minutes = map(int, match.groups())
    return f"{hours} h {minutes} min" if hours or minutes else ""


DRIVER = Driver(
    name="hioki-pw",
    role="meter",
    models="Hioki PW3335, PW3336, PW3337",
    identity=r"^HIOKI, *PW333[567]",
    create=HiokiPW,
    evidence="pages of the PW3335 command manual; public clients",
    framing=Framing(write_end="\r\n"),
)
