"""The controller's end of the guard: a separate process that switches the output off if this one dies or hangs."""

import json
import os
import subprocess
import sys
import threading
import time
from contextlib import suppress
from dataclasses import asdict, dataclass
from types import TracebackType
from typing import Self

from ..emulator.errors import InstrumentError
from .channel import Channel

BEAT = b"."
DISMISS = b"q"
READY = b"r"
FIRED = b"f"

_BEAT_PERIOD_S = 0.1
_BEAT_LASTS_S = 0.3
_START_TIMEOUT_S = 60.0
_FINISH_TIMEOUT_S = 15.0


@dataclass(frozen=True)
class Orders:
    """All that the guard needs to reach the instrument by itself."""

    resource: str
    driver: str
    identity: str
    options: dict[str, str]
    controller_pid: int
    description: str | None = None  # the text of a supply's TOML file, which may be gone by the time it is needed


class NoGuard:
    """For an instrument in this process, or one with a watchdog of its own."""

    @property
    def fired(self) -> bool:
        return False

    def beat(self, busy_s: float = 0.0) -> None:
        """Nobody listens."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, trace: TracebackType | None) -> None:
        return None


class Guard(NoGuard):
    """Ready when the `with` block starts. Leave the block only after switching off."""

    def __init__(self, orders: Orders, channel: Channel) -> None:
        self._orders = orders
        self._channel = channel
        self._alive_until = 0.0
        self._ready = threading.Event()
        self._fired = threading.Event()
        self._leaving = threading.Event()

    @property
    def fired(self) -> bool:
        """The guard has taken over, or has died: either way the run must stop."""
        return self._fired.is_set()

    def beat(self, busy_s: float = 0.0) -> None:
        """A sign of life, needed every second; `busy_s` announces a wait of up to that long."""
        self._alive_until = time.monotonic() + busy_s + _BEAT_LASTS_S

    def __enter__(self) -> Self:
        self._process = _start_process()
        try:
            self._send(json.dumps(asdict(self._orders)).encode("ascii") + b"\n")
            threading.Thread(target=self._listen, name="pvemu guard listener", daemon=True).start()
            if not self._ready.wait(_START_TIMEOUT_S) or self.fired:
                raise InstrumentError("The guard process did not start, so the output stays off.")
        except BaseException:
            self._process.kill()
            self._finish()
            raise
        self.beat()
        self._channel.beat = self.beat
        self._relay = threading.Thread(target=self._pass_beats_on, name="pvemu guard beats", daemon=True)
        self._relay.start()
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, trace: TracebackType | None) -> None:
        self._channel.beat = None
        self._leaving.set()
        self._relay.join(1.0)
        self._send(DISMISS)
        self._finish()

    def _pass_beats_on(self) -> None:
        # A thread, so that a reply may be waited for in one piece. It stops when the process is stopped, and falls
        # silent when the loop does.
        while not self._leaving.is_set():
            if time.monotonic() < self._alive_until:
                self._send(BEAT)
            self._leaving.wait(_BEAT_PERIOD_S)

    def _listen(self) -> None:
        assert self._process.stdout is not None
        with self._process.stdout as news:
            if news.read(1) == READY:
                self._ready.set()
                news.read(1)  # returns when the guard fires, and when it ends
        if not self._leaving.is_set():
            self._fired.set()
        self._ready.set()

    def _send(self, data: bytes) -> None:
        assert self._process.stdin is not None
        with suppress(OSError, ValueError):  # the listener reports a guard that has gone
            self._process.stdin.write(data)

    def _finish(self) -> None:
        assert self._process.stdin is not None
        with suppress(OSError):
            self._process.stdin.close()
        try:
            self._process.wait(_FINISH_TIMEOUT_S)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()


def _start_process() -> "subprocess.Popen[bytes]":
    # Apart from the terminal, whose Ctrl-C or hangup is just when it is needed. -P keeps the working folder's files
    # from standing in for modules.
    flags = 0
    if sys.platform == "win32":
        flags = subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.CREATE_NO_WINDOW
    try:
        return subprocess.Popen(
            [sys.executable, "-P", "-m", f"{__package__}.guard_process"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            bufsize=0,
            start_new_session=True,
            creationflags=flags,
            env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},
        )
    except OSError as error:
        raise InstrumentError(f"The guard process did not start ({error}), so the output stays off.") from error
