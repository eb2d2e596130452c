"""Strict parsers for SCPI replies, and the error queue. A reply that is not just as expected is a LinkError."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import TypeVar

from ..emulator.errors import InstrumentError, LinkError
from .channel import Channel, Silence, excerpt
from .driver import Instrument

__all__ = [
    "ScpiInstrument",
    "boolean",
    "error",
    "fields",
    "flags",
    "integer",
    "loose_error",
    "number",
    "numbers",
    "one_of",
]

T = TypeVar("T")

_NUMBER = re.compile(r" *[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d{1,3})? *", re.ASCII)
_INTEGER = re.compile(r" *[+-]?\d{1,10} *", re.ASCII)
_ERROR = re.compile(r' *([+-]?\d{1,6}) *, *"(.*)" *', re.ASCII)
_LOOSE_ERROR = re.compile(r' *([+-]?\d{1,6})[ ,]+"?([A-Za-z].*?)"? *', re.ASCII)
_COMMAND_ERROR = re.compile(r'(-1\d\d) *, *"(.*)" *$', re.ASCII)  # unsent answers may stand before it
_BOOLEANS = {"0": False, "+0": False, "OFF": False, "1": True, "+1": True, "ON": True}
_NOT_A_READING = 9e37  # SCPI writes infinity as 9.9e37 and not-a-number as 9.91e37
_LONGEST_QUEUE = 64
_PROBE_TIMEOUT_S = 0.5  # shorter than any watchdog that was left armed; giving up too soon costs only a refinement


class Refusal(InstrumentError):
    """The instrument understood a setting, and would not take it."""


def number(text: str) -> float:
    if _NUMBER.fullmatch(text) and abs(value := float(text)) < _NOT_A_READING:
        return value
    raise LinkError(f"{excerpt(text)} is not a finite number")


def numbers(reply: str, count: int | None = None) -> list[float]:
    """Numbers between commas."""
    return [number(text) for text in (reply.split(",") if count is None else fields(reply, count, ","))]


def integer(text: str) -> int:
    if _INTEGER.fullmatch(text):
        return int(text)
    raise LinkError(f"{excerpt(text)} is not a whole number")


def boolean(text: str) -> bool:
    value = _BOOLEANS.get(text.strip())
    if value is None:
        raise LinkError(f"{excerpt(text)} is neither on nor off")
    return value


def one_of(text: str, words: Collection[str], what: str) -> str:
    if text.strip() not in words:
        raise LinkError(f"{excerpt(text)} is not {what}")
    return text.strip()


def fields(reply: str, count: int, separator: str = ";") -> list[str]:
    parts = reply.split(separator)
    if len(parts) != count:
        raise LinkError(f"{excerpt(reply)} does not have {count} fields")
    return parts


def error(reply: str) -> str | None:
    """An entry of the error queue in words, or None for "no error"."""
    match = _ERROR.fullmatch(reply)
    if match is None:
        raise LinkError(f"{excerpt(reply)} is not an entry of the error queue")
    code = int(match[1])
    return f"{match[2]} (error {code})" if code else None


def loose_error(reply: str) -> str | None:
    """Likewise, where the form depends on the firmware: a code, a comma or a space, and words."""
    match = _LOOSE_ERROR.fullmatch(reply)
    if match is None:
        raise LinkError(f"{excerpt(reply)} is not an entry of the error queue")
    return f"{match[2]} (error {int(match[1])})" if int(match[1]) else None


def flags(register: int, meanings: Mapping[int, str]) -> str | None:
    """What the set bits of a status register mean, or None if none of them is set."""
    return (", ".join(text for bit, text in meanings.items() if register & bit) or None) if register else None


class ScpiInstrument(Instrument):
    """Checks the error queue after each command, and never blames a command for an older error."""

    error_query = "SYST:ERR?"
    joins_error_query = False  # True where commands and the query may share one message
    parse_error = staticmethod(error)

    def __init__(self, channel: Channel, identity: str) -> None:
        super().__init__(channel, identity)
        self._queue_is_clean = False
        self._old_errors: list[str] = []

    def command(self, text: str | Sequence[str], what: str | None = None) -> None:
        """Send one setting or several. InstrumentError, naming `what` or the text, if the instrument refuses any."""
        messages = (text,) if isinstance(text, str) else text
        channel = self.channel
        channel.settle()
        if not self._queue_is_clean:
            self._old_errors = self.clear_errors()
        self._queue_is_clean = False
        try:
            if self.joins_error_query:
                problem = self._ask(";:".join((*messages, self.error_query)), self.parse_error, True, what)
            else:
                for message in messages:
                    channel.write(message)
                problem = channel.query(self.error_query, self.parse_error)
        except LinkError as lost:
            if self._old_errors:  # a parser that drops the rest of a bad message drops the query too
                raise LinkError(f"{lost} Its error queue had held: {'; '.join(self._old_errors[:3])}.") from lost
            raise
        if problem is not None:
            raise Refusal(f"The instrument refused {what or excerpt('; '.join(messages))}: {problem}.")
        self._queue_is_clean = True
        self._old_errors = []

    def ask(self, text: str, parse: Callable[[str], T]) -> T:
        """A query. If it meets silence because a header is unknown, that is said, and the link is not blamed."""
        return self._ask(text, parse, self._queue_is_clean and not self.channel.in_doubt)

    def _ask(self, text: str, parse: Callable[[str], T], queue_was_clean: bool, what: str | None = None) -> T:
        try:
            return self.channel.query(text, parse)
        except Silence as silence:
            problem = self._command_error()  # now, since a new connection starts with an empty queue
            if problem is None:
                raise
            if not queue_was_clean:
                raise LinkError(f"{silence} Its error queue held: {problem}.") from silence
            raise InstrumentError(
                f"The instrument does not understand {what or excerpt(text, 120)}: {problem}. The link is sound. "
                "Check that the driver suits this model, and report it with `pvemu instruments check`."
            ) from silence

    def _command_error(self) -> str | None:
        """One short try, which leaves the channel in doubt."""
        channel = self.channel
        try:
            channel.write(self.error_query)
            match = _COMMAND_ERROR.search(channel.read_line(self._probe_timeout_s))
        except LinkError:
            return None
        return f"{match[2]} (error {match[1]})" if match else None

    def send(self, text: str) -> None:
        """Send a setting at once and unchecked, as for switching off."""
        self._queue_is_clean = False
        self.channel.write(text)

    def attempt(self, text: str) -> bool:
        """Send a setting that the instrument is free to refuse. True if the error queue is empty afterwards."""
        self.channel.settle()
        self.send(text)
        return not self.clear_errors()

    def probe(self, query: str) -> float | None:
        """Ask for a number by a query that this model may not have; None if it has not. For use with the output off.

        An unknown header gets no reply and voids the rest of its line, so the query goes alone and silence is an
        answer. A dead link still raises LinkError, since the error queue must answer afterwards.
        """
        channel = self.channel
        channel.settle()
        try:
            return channel.query(query, number, self._probe_timeout_s)
        except LinkError:
            self._queue_is_clean = False
            self.clear_errors()  # it resynchronises first, so a late reply is not taken for another's
            return None

    def ask_if_known(self, query: str, parse: Callable[[str], T]) -> T | None:
        """Like `probe`, where safety rests on the answer: None only if the error queue shows a refusal."""
        self.channel.settle()
        if not self._queue_is_clean:
            self.clear_errors()
        try:
            return self.channel.query(query, parse, self._probe_timeout_s)
        except Silence:
            if self.clear_errors():
                return None
        return self.channel.query(query, parse)  # it was only slow, or the reply was lost

    @property
    def _probe_timeout_s(self) -> float:
        return min(self.channel.framing.timeout_s, _PROBE_TIMEOUT_S)

    def clear_errors(self) -> list[str]:
        """Empty the error queue, and return what it held."""
        problems: list[str] = []
        while (problem := self.channel.query(self.error_query, self.parse_error)) is not None:
            problems.append(problem)
            if len(problems) > _LONGEST_QUEUE:
                raise InstrumentError(f"The instrument's error queue does not empty: {problem}. Restart it.")
        self._queue_is_clean = True
        return problems

    def _resync(self) -> None:
        self._queue_is_clean = False  # an interrupted query leaves an error of its own
        super()._resync()
