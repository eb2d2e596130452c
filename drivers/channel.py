"""Messages over a link: framing, pacing, timeouts, and never taking one question's answer for another's."""

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TypeVar, overload

from ..emulator.clock import Clock
from ..emulator.errors import InputError, LinkError
from ..emulator.interfaces import Link
from .wire_log import WireLog

T = TypeVar("T")
_Argument = TypeVar("_Argument")

_LINE = re.compile(rb"[\r\n]*([^\r\n]+)[\r\n]+")
_MOST_BYTES = 4_000_000  # in one reply
_MOST_DRAIN_S = 2.0
_LEAST_QUIET_S = 0.02  # USB adapters hold bytes back for up to 16 ms
_LEAST_SILENCE_S = 0.002


class Silence(LinkError):
    """Nothing at all came in answer."""


@dataclass(frozen=True)
class Framing:
    """How an instrument wants to be spoken to. A reply line may end in CR, LF or both."""

    write_end: str = "\n"
    serial_write_end: str | None = None  # where a serial port needs another ending
    timeout_s: float = 2.0
    gap_s: float = 0.0  # least time from one message to the next
    reply_delay_s: float = 0.0  # from a question to reading its answer, on buses where reading is a request
    baud: int = 9600


class Channel:
    """One conversation with one instrument.

    From sending a question until its answer has been parsed, the channel is in doubt. If anything cuts in (a
    timeout, a garbled reply, a signal), it stays so, and the next question first runs `resync`. A plain `write`
    never waits for that, so that "output off" always gets out.
    """

    def __init__(self, link: Link, clock: Clock, wire_log: WireLog | None = None) -> None:
        self.link = link
        self.clock = clock
        self.framing = Framing()
        self.resync: Callable[[], object] = self.drain  # must leave no old reply on its way; set by the driver
        self.beat: Callable[[float], None] | None = None  # told how long the next wait may rightly take [s]
        self.in_doubt = False
        self.last_message_s = -1e9  # on the clock
        self.answers_at_creation: dict[str, str] = {}  # by question: what the driver asked while it was being made
        self.learnt: dict[str, str] = {}  # what identifying found out; it joins those answers
        self._recalled: Mapping[str, str] | None = None  # None except while a driver is being made
        self._log = wire_log
        self._received = b""
        self._half_written = False

    def write(self, text: str) -> None:
        """Send one message that has no answer."""
        if not (text.isascii() and text.isprintable()):
            raise InputError(f"{text[:60]!r} cannot be sent to an instrument: it is not one line of plain ASCII.")
        end = self.framing.write_end
        cut_off = end if self._half_written else ""  # or this message would join the broken one
        self.write_frame((cut_off + text + end).encode("ascii"))

    def write_frame(self, data: bytes) -> None:
        """Send these bytes as they are, once the gap since the last message has passed."""
        framing = self.framing
        if framing.gap_s:
            self.sleep(self.last_message_s + framing.gap_s - self.clock.now())
        self._half_written = True
        try:
            self._wait(framing.timeout_s, self.link.write, data)
        finally:
            self.last_message_s = self.clock.now()
            self._note(">", data)
        self._half_written = False

    @overload
    def query(self, text: str, *, timeout_s: float | None = None) -> str: ...
    @overload
    def query(self, text: str, parse: Callable[[str], T], timeout_s: float | None = None) -> T: ...
    def query(self, text: str, parse: Callable[[str], object] = str, timeout_s: float | None = None) -> object:
        """Send a question and parse its one-line answer. `parse` raises LinkError on anything unexpected."""
        if self._recalled and text in self._recalled:
            return parse(self._recalled[text])
        self._ask(text)
        try:
            line = self.read_line(timeout_s)
            if self._received:
                raise LinkError(f"{excerpt(self._received)} followed the reply")
            answer = parse(line)
        except LinkError as error:
            raise self._failed(text, error) from error
        self._answered(text, line)
        return answer

    def query_bytes(self, text: str, count: int, parse: Callable[[bytes], T], spare: int = 0) -> T:
        """Send a question whose answer is `count` bytes. Up to `spare` more may follow, and line ends or NULs."""
        if self._recalled and text in self._recalled:
            return parse(self._recalled[text].encode("latin-1"))
        self._ask(text)
        try:
            deadline_s = self.clock.now() + self.framing.timeout_s
            while len(self._received) < count:
                self._receive_by(deadline_s, self.framing.timeout_s)
            data = self.drain(max(self.last_message_s + self.framing.gap_s - self.clock.now(), _LEAST_QUIET_S))
            if len(data.rstrip(b"\r\n\0")) > count + spare:
                raise LinkError(f"{excerpt(data)} is longer than {count} bytes")
            answer = parse(data[:count])
        except LinkError as error:
            raise self._failed(text, error) from error
        self._answered(text, data[:count].decode("latin-1"))
        return answer

    def query_frame(self, request: bytes, length: Callable[[bytes], int], parse: Callable[[bytes], T]) -> T:
        """Send a binary question. `length` gives that of the answer, as far as its first bytes tell."""
        question = request.hex(" ")
        if self._recalled and question in self._recalled:
            return parse(bytes.fromhex(self._recalled[question]))
        self.settle()
        self.in_doubt = True
        try:
            # Such frames are set apart by silence, and what arrives unasked is no answer to this one.
            self.drain(max(self.last_message_s + self.framing.gap_s - self.clock.now(), _LEAST_SILENCE_S))
            self.write_frame(request)
            deadline_s = self.clock.now() + self.framing.timeout_s
            while len(self._received) < length(self._received):
                self._receive_by(deadline_s, self.framing.timeout_s)
            reply, self._received = self._received, b""
            self.last_message_s = self.clock.now()
            answer = parse(reply)
        except LinkError as error:
            raise self._failed(question, error) from error
        self._answered(question, reply.hex())
        return answer

    @contextmanager
    def making_driver(self, recalled: Mapping[str, str]) -> Iterator[None]:
        """For `attach`: questions with a recalled answer are not sent, and the answers to the others are kept."""
        self._recalled, self.answers_at_creation = recalled, {**self.learnt, **recalled}
        try:
            yield
        finally:
            self._recalled = None

    def read_line(self, timeout_s: float | None = None) -> str:
        """The next line that is not empty, without its ending."""
        timeout_s = timeout_s or self.framing.timeout_s
        deadline_s = self.clock.now() + timeout_s
        was_in_doubt, self.in_doubt = self.in_doubt, True
        while not (found := self._next_line()):
            self._receive_by(deadline_s, timeout_s)
        line = found.decode("latin-1")
        if not (line.isascii() and line.replace("\t", " ").isprintable()):
            raise LinkError(f"the reply {excerpt(found)} holds stray bytes")
        self.in_doubt = was_in_doubt
        return line

    def read_burst(self) -> bytes:
        """A reply of unknown length with no ending: all that comes before the next silence."""
        self._receive_by(self.clock.now() + self.framing.timeout_s, self.framing.timeout_s)
        return self.drain()

    def skip_to(self, marker: str, timeout_s: float | None = None) -> None:
        """Throw away all that arrives, up to and including `marker`."""
        timeout_s = timeout_s or self.framing.timeout_s
        deadline_s = self.clock.now() + timeout_s
        wanted = marker.encode("ascii")
        while wanted not in self._received:
            self._receive_by(deadline_s, timeout_s)
        self._received = self._received.rpartition(wanted)[2]

    def drain(self, quiet_s: float = 0.05, replies: int = 1) -> bytes:
        """Take all that arrives, which may be so many slow replies, until the link has been quiet for so long."""
        deadline_s = self.clock.now() + replies * quiet_s + _MOST_DRAIN_S
        while self._receive(quiet_s):
            if self.clock.now() > deadline_s:
                raise LinkError("the instrument does not stop sending")
        data, self._received = self._received, b""
        return data

    def sleep(self, seconds: float) -> None:
        if seconds > 0:
            self._wait(seconds, self.clock.sleep, seconds)

    def settle(self) -> None:
        """If in doubt, make sure that no old reply can arrive any more."""
        if not self.in_doubt:
            return
        self.remark("resynchronising")
        self._received = b""
        self.in_doubt = False  # so that `resync` may ask questions of its own
        try:
            self.resync()
        except BaseException as error:
            self.in_doubt = True
            if isinstance(error, LinkError):
                raise LinkError(f"The instrument stopped answering: {error}.") from error
            raise

    def recover(self) -> None:
        """Connect again and resynchronise."""
        self.in_doubt = True
        self.remark("reconnecting")
        self._wait(self.framing.timeout_s, lambda _: self.link.reopen(), None)
        self.settle()

    def remark(self, text: str) -> None:
        """Add a line to the wire log, if there is one."""
        self._note("!", text.encode("ascii", "replace"))

    def close(self) -> None:
        self.link.close()

    def _ask(self, text: str) -> None:
        self.settle()
        self.in_doubt = True
        self.write(text)
        if self.framing.reply_delay_s:
            self.sleep(self.framing.reply_delay_s)

    def _answered(self, question: str, reply: str) -> None:
        self.in_doubt = False
        if self._recalled is not None:
            self.answers_at_creation[question] = reply

    def _next_line(self) -> bytes:
        if b"\n" not in self._received and b"\r" not in self._received:
            return b""
        match = _LINE.match(self._received)
        if match is None:
            return b""
        self._received = self._received[match.end() :]
        return match[1]

    def _receive_by(self, deadline_s: float, timeout_s: float) -> None:
        remaining_s = deadline_s - self.clock.now()
        if remaining_s <= 0 or not self._receive(remaining_s):
            if self._received.strip():
                raise LinkError(f"only {excerpt(self._received)} came in {timeout_s:g} s")
            raise Silence(f"no reply came in {timeout_s:g} s")

    def _receive(self, timeout_s: float) -> bool:
        data = self._wait(timeout_s, self.link.read, timeout_s)
        if not data:
            return False
        self._received += data
        self._note("<", data)
        if len(self._received) > _MOST_BYTES:
            self._received = b""
            raise LinkError("the reply does not end")
        return True

    def _wait(self, limit_s: float, call: Callable[[_Argument], T], argument: _Argument) -> T:
        """A call that may block up to a limit, which the guard must not take for a hang."""
        beat = self.beat
        if beat is None:
            return call(argument)
        beat(limit_s + getattr(self.link, "overrun_s", 0.0))
        try:
            return call(argument)
        finally:
            beat(0.0)

    def _failed(self, question: str, error: LinkError) -> LinkError:
        reason = str(error).rstrip(".")
        self.remark(reason)
        kind = Silence if isinstance(error, Silence) else LinkError
        return kind(f"No usable answer to {excerpt(question)}: {reason}.")

    def _note(self, mark: str, data: bytes) -> None:
        if self._log is not None:
            self._log.note(self.clock.now(), mark, data)


def excerpt(text: str | bytes, length: int = 60) -> str:
    """Quoted, shortened and safe to print."""
    plain = text.decode("latin-1") if isinstance(text, bytes) else text
    return ascii(plain if len(plain) <= length else plain[: length - 3] + "...")
