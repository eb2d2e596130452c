"""What all SCPI instruments share: running a message, the error queue, status and the common commands."""

from abc import abstractmethod
from collections import deque
from collections.abc import Callable
from typing import ClassVar

from ...emulator.clock import Clock
from ..framing import OVERRUN
from ..instrument import SimulatedInstrument
from .errors import STANDARD_TEXTS, ScpiError
from .headers import command
from .messages import parse
from .parameters import integer

_OVERRUN = OVERRUN.decode("latin-1")
_MAX_REPLY_BYTES = 1 << 22
_OPERATION_COMPLETE, _POWER_ON = 1, 128


class ScpiInstrument(SimulatedInstrument):
    """A subclass gives `identity` and `reset`, and marks its handlers with `@command`.

    Among the base classes it comes after SimulatedSource or SimulatedTracer.
    """

    error_queue_length: ClassVar[int] = 20
    # A command error silences its whole message. The answers made so far then stand before the next reply.
    falls_silent: ClassVar[bool] = False

    def __init__(self, clock: Clock, seed: int = 0, model: str | None = None) -> None:
        self.errors: deque[tuple[int, str]] = deque()
        self._unsent = ""
        self._events = _POWER_ON
        self._event_mask = 0
        self._service_mask = 0
        self._deferred: Callable[[], None] | None = None
        super().__init__(clock, seed, model)

    @abstractmethod
    @command("*IDN?")
    def identity(self) -> str: ...

    @abstractmethod
    @command("*RST")
    def reset(self) -> None: ...

    def format_error(self, code: int, text: str) -> str:
        return f'{code:+d},"{text}"'

    def defer(self, check: Callable[[], None]) -> None:
        """From a coupled command: call this once, when the run of coupled commands has ended."""
        self._deferred = check

    def queue_error(self, error: ScpiError) -> None:
        self._events |= error.event_bit
        if len(self.errors) < self.error_queue_length:
            self.errors.append((error.code, error.text))
        else:
            self.errors[-1] = (-350, STANDARD_TEXTS[-350])

    def respond(self, message: str) -> str | None:
        if message == _OVERRUN:
            self.queue_error(ScpiError(-363))
            return None
        calls, parse_error = parse(type(self), message)
        replies = []
        room, is_understood = _MAX_REPLY_BYTES, parse_error is None
        for (handler, _, _, coupled, _, keywords), parameters in calls:
            if self._deferred is not None and not coupled:
                self._run_deferred()
            try:
                reply = handler(self, *parameters, **keywords)
            except ScpiError as error:
                self.queue_error(error)
                if error.ends_message:
                    is_understood = False
                    break
            else:
                if reply is not None:
                    replies.append(reply)
                    room -= len(reply)
                    if room < 0:
                        self.queue_error(ScpiError(-225))
                        break
        else:
            if parse_error:
                self.queue_error(ScpiError(*parse_error))
        if self._deferred is not None:
            self._run_deferred()
        if not replies:
            return None
        text, self._unsent = self._unsent + ";".join(replies), ""
        if self.falls_silent and not is_understood:
            self._unsent = text[:_MAX_REPLY_BYTES]
            return None
        return text

    def _run_deferred(self) -> None:
        check, self._deferred = self._deferred, None
        try:
            if check:
                check()
        except ScpiError as error:
            self.queue_error(error)

    @command("SYSTem:ERRor[:NEXT]?")
    def next_error(self) -> str:
        return self.format_error(*(self.errors.popleft() if self.errors else (0, "No error")))

    @command("SYSTem:VERSion?")
    def version(self) -> str:
        return "1999.0"

    @command("*CLS")
    def clear_status(self) -> None:
        self.errors.clear()
        self._events = 0

    @command("*WAI", "STATus:PRESet")
    def _nothing_to_do(self) -> None:
        pass

    @command("*OPC")
    def _flag_completion(self) -> None:
        self._events |= _OPERATION_COMPLETE

    @command("*OPC?")
    def operation_complete(self) -> str:
        return "1"

    @command("*TST?")
    def _self_test(self) -> str:
        return "0"

    @command("*ESR?")
    def _read_events(self) -> str:
        events, self._events = self._events, 0
        return str(events)

    @command("*ESE")
    def _set_event_mask(self, mask: str) -> None:
        self._event_mask = integer(mask, 0, 255)

    @command("*ESE?")
    def _get_event_mask(self) -> str:
        return str(self._event_mask)

    @command("*SRE")
    def _set_service_mask(self, mask: str) -> None:
        self._service_mask = integer(mask, 0, 255) & ~64

    @command("*SRE?")
    def _get_service_mask(self) -> str:
        return str(self._service_mask)

    @command("*STB?")
    def _status_byte(self) -> str:
        status = (4 if self.errors else 0) | (32 if self._events & self._event_mask else 0)
        return str(status | (64 if status & self._service_mask else 0))
