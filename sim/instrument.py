"""What every simulated instrument is: something that takes messages, needs time for them, and may reply."""

import math
import threading
from abc import ABC, abstractmethod
from typing import ClassVar, NamedTuple

from ..emulator.clock import Clock
from ..emulator.errors import InputError, PvemuError
from .framing import Framer, LineFramer
from .noise import gaussian_noise

BYTE_AT_9600_BAUD_S = 10 / 9600


class Reply(NamedTuple):
    due_s: float  # on the instrument's clock
    data: bytes


class SimulatedInstrument(ABC):
    """It never sleeps. It keeps its own time, `now`, which runs ahead of the clock for as long as it is busy."""

    name: ClassVar[str]
    models: ClassVar[tuple[str, ...]]  # the first is the default
    serial: ClassVar[bool] = False  # on a serial line, replies outlive the connection
    max_clients: ClassVar[int] = 16
    terminator: ClassVar[bytes] = b"\n"
    reply_terminator: ClassVar[bytes] = b"\n"
    latency_s: ClassVar[float] = 0.001  # for each message
    byte_time_s: ClassVar[float] = 0.0  # for each byte, both ways
    idle_timeout_s: float = math.inf  # it closes a socket on which nothing has come for so long

    def __init__(self, clock: Clock, seed: int = 0, model: str | None = None) -> None:
        self.clock = clock
        self.model = self.models[0] if model is None else self.find_model(model)
        self.noise = gaussian_noise(seed)
        self.now = clock.now()
        self.lock = threading.RLock()
        self._failure: PvemuError | None = None

    @classmethod
    def find_model(cls, text: str) -> str:
        for model in cls.models:
            if model.casefold() == text.strip().casefold():
                return model
        raise InputError(f"The simulated {cls.name} has no model {text!r}. Choose from {', '.join(cls.models)}.")

    @abstractmethod
    def respond(self, message: str) -> str | None:
        """Act on one message and give its reply, if any. Both are Latin-1 and without terminators."""

    @abstractmethod
    def trip(self) -> None:
        """Act as if a protection had fired."""

    def advance(self) -> None:  # noqa: B027
        """Bring the physics up to `now`."""

    def on_connect(self) -> str | None:
        """What a new client is sent unasked."""
        return None

    def framer(self) -> Framer:
        """A new one for each client."""
        return LineFramer(self.terminator)

    def spend(self, seconds: float) -> None:
        """Be busy: the reply, and every later message, waits this much longer."""
        self.now += seconds
        self.advance()

    def catch_up(self) -> None:
        """Bring the physics up to the clock without a message."""
        with self.lock:
            self.now = max(self.now, self.clock.now())
            self.advance()
            self._raise_failure()

    def exchange(self, message: bytes) -> Reply | None:
        """Take one whole message."""
        with self.lock:
            self.now = max(self.now, self.clock.now()) + self.latency_s + len(message) * self.byte_time_s
            self.advance()
            text = self.respond(message.decode("latin-1"))
            if self._failure is not None:
                self._raise_failure()
            return None if text is None else self.reply(text)

    def reply(self, text: str) -> Reply:
        data = text.encode("latin-1") + self.reply_terminator
        return Reply(self.now + len(data) * self.byte_time_s, data)

    def fail_later(self, error: PvemuError) -> None:
        """Raise this once the message in hand has been obeyed, since that may be the one that switches off."""
        self._failure = error

    def _raise_failure(self) -> None:
        failure, self._failure = self._failure, None
        if failure is not None:
            raise failure
