"""What a driver declares about itself, and what all drivers share."""

import math
import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from typing import Literal

from ..emulator.errors import InputError, LinkError
from ..emulator.interfaces import Switchable
from .channel import Channel, Framing, excerpt

Role = Literal["source", "tracer", "meter"]

LINK_OPTIONS = {"timeout": "seconds to wait for a reply", "baud": "speed of a serial port"}


class Options(dict[str, str]):
    """What the user gave with `--set KEY=VALUE`. Values reach an instrument only as checked numbers or choices."""

    def number(self, key: str, default: float, low: float = 0.0, high: float = math.inf) -> float:
        if key not in self:
            return default
        try:
            value = float(self[key])
        except ValueError:
            value = math.nan
        if not (math.isfinite(value) and low <= value <= high):
            span = f"from {low:g} to {high:g}" if math.isfinite(high) else f"of at least {low:g}"
            raise InputError(f"The option {key} must be a number {span}, not {excerpt(self[key])}.")
        return value

    def integer(self, key: str, default: int, low: int = 0, high: int = 1_000_000) -> int:
        value = self.number(key, default, low, high)
        if value != int(value):
            raise InputError(f"The option {key} must be a whole number, not {excerpt(self[key])}.")
        return int(value)

    def choice(self, key: str, default: str, choices: Collection[str]) -> str:
        value = self.get(key, default).strip().lower()
        if value not in choices:
            raise InputError(f"The option {key} must be one of {', '.join(choices)}, not {excerpt(value)}.")
        return value


def ask_identity(channel: Channel, options: Options) -> str:
    """The answer to `*IDN?`."""
    channel.write("*IDN?")
    channel.sleep(channel.framing.reply_delay_s)
    for _ in range(4):  # a serial line may still hold answers meant for an earlier program
        line = channel.read_line().strip()
        if line.count(",") >= 2 and re.match(r"[A-Za-z*][^:]*,", line):
            return line
    raise LinkError(f"{excerpt(line)} is not an identity")


@dataclass(frozen=True)
class Driver:
    """One family of instruments. Other packages offer theirs in the entry-point group `pvemu.drivers`."""

    name: str
    role: Role
    models: str  # for people
    identity: str  # a regular expression, searched for in the instrument's identity in any letter case
    create: Callable[[Channel, str, Options], Switchable]  # given the identity; may ask, but changes nothing
    evidence: str  # what it was written from and checked against
    options: Mapping[str, str] = field(default_factory=dict)  # name: help
    framing: Framing = field(default_factory=Framing)
    identify: Callable[[Channel, Options], str] = ask_identity

    def matches(self, identity: str) -> bool:
        return re.search(self.identity, identity, re.IGNORECASE) is not None


class Instrument(Switchable):
    """An instrument on a channel. It resynchronises by asking for its identity and skipping all that comes before."""

    identity_query = "*IDN?"

    def __init__(self, channel: Channel, identity: str) -> None:
        self.channel = channel
        self.identity = identity
        self._unanswered_resyncs = 0
        channel.resync = self._resync

    def check_steps(self) -> list[tuple[str, Callable[[], object]]]:
        """For `pvemu instruments check` on a tracer: titles and actions that use its commands with the input open."""
        return []

    def recover(self) -> None:
        self.channel.recover()

    def close(self) -> None:
        self.channel.close()

    def _resync(self) -> None:
        # Instruments answer in order, so no answer to an older question can follow the identity.
        channel = self.channel
        self._unanswered_resyncs += 1
        channel.write(self.identity_query)
        channel.sleep(channel.framing.reply_delay_s)
        channel.skip_to(self.identity)
        if self._unanswered_resyncs > 1:  # that may have answered an earlier try, and the later ones are still to come
            channel.drain(channel.framing.timeout_s, self._unanswered_resyncs)
        else:
            channel.drain()
        self._unanswered_resyncs = 0
