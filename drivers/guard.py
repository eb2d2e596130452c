"""The controller's end of the guard: a separate process that switches the output off when this one cannot."""

import json
import os
import subprocess
import sys
import threading
import time
from contextlib import ExitStack, suppress
from dataclasses import asdict, dataclass, field, replace

from ..emulator.control.life import Guard
from ..emulator.errors import InstrumentError
from .channel import Channel
from .forks import kept_from_forks

# To the guard, one byte each. The last one that it has heard says how things stand.
BEAT = b"."  # alive, and perhaps on the link
LET_GO = b"l"  # alive, and off the link
TAKE_OVER = b"t"  # off the link for good, with the output perhaps on
DISMISS = b"q"  # the output is confirmed off
# From the guard.
READY = b"r"
FIRED = b"f"  # it is switching off, and wants the link

KEEP_TRYING_S = 900.0
GUARD_LOG = "guard.txt"  # in the run folder

_BEAT_PERIOD_S = 0.1
_BEAT_LASTS_S = 0.3
_START_TIMEOUT_S = 60.0
_FINISH_TIMEOUT_S = 5.0


@dataclass(frozen=True)
class Orders:
    """All that the guard needs to reach the instrument by itself, and to say what came of it."""

    resource: str
    driver: str
    identity: str
    options: dict[str, str]
    controller_pid: int
    description: str | None = None  # the text of a supply's TOML file, which may be gone by the time it is needed
    answers: dict[str, str] = field(default_factory=dict)  # what the driver asked while being made
    places: list[str] = field(default_factory=list)  # the stems of the instrument's locks
    log: str | None = None  # a file in the run folder
    more_outputs: list[tuple[dict[str, str], dict[str, str]]] = field(default_factory=list)  # options and answers
    terminal: int | None = None  # a descriptor of the user's terminal, for when standard error is captured


class GuardProcess(Guard):
    """Its life ends in `dismiss` or `take_over`. If `close` comes without either, it takes over."""

    def __init__(self, orders: Orders, channel: Channel) -> None:
        self._orders = orders
        self._channel = channel
        self._process: subprocess.Popen[bytes] | None = None
        self._pipes = ExitStack()
        self._alive_until = 0.0
        self._fired = threading.Event()
        self._last_word: bytes | None = None
        self._speaking = threading.RLock()  # so that the words arrive in the order in which they were true

    @property
    def fired(self) -> bool:
        return self._fired.is_set()

    def fires_within(self, seconds: float) -> bool:
        return self._process is not None and self._fired.wait(seconds)

    def beat(self, busy_s: float = 0.0) -> None:
        self._alive_until = time.monotonic() + busy_s + _BEAT_LASTS_S

    def start(self) -> None:
        if self._process:
            return
        answered = threading.Event()
        try:
            process = self._launch()
            threading.Thread(target=self._listen, args=(process, answered), name="pvemu guard", daemon=True).start()
            if not answered.wait(_START_TIMEOUT_S) or self.fired:
                raise InstrumentError("The guard process did not start, so the output stays off.")
        except BaseException:
            self._discard()
            raise
        self.beat()
        self._send(BEAT)  # it acts only for a controller that it has heard from
        self._channel.beat = self.beat
        threading.Thread(target=self._pass_beats_on, name="pvemu guard beats", daemon=True).start()

    def dismiss(self) -> None:
        self._say_last(DISMISS)

    def take_over(self) -> str | None:
        is_told = self._say_last(TAKE_OVER)
        self._channel.close()  # the instrument may take one connection only
        if not is_told:  # a source with a watchdog has none yet, or it has died
            self._discard()
            with suppress(InstrumentError, OSError):
                news = self._launch().stdout  # read with no thread, since Python may be exiting
                assert news is not None
                with news:
                    is_told = news.read(1) == READY and self._write(TAKE_OVER)
        if not (is_told and self._process):
            self._discard()
            return None
        with suppress(RuntimeError):  # Python starts no thread while it exits, and then nobody need collect the guard
            threading.Thread(target=self._process.wait, name="pvemu guard's end", daemon=True).start()
        return f"Its guard (process {self._process.pid}) keeps trying for {KEEP_TRYING_S / 60:g} minutes."

    def close(self) -> None:
        if self._process and self._last_word is None:
            self.take_over()
        self._pipes.close()
        if self._process and self._last_word == DISMISS:  # the lock must be free for the next run
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(_FINISH_TIMEOUT_S)
            self._discard()

    def _launch(self) -> "subprocess.Popen[bytes]":
        with ExitStack() as stack:
            terminal = _open_terminal(stack)
            self._process = process = _start_process(terminal)
        assert process.stdin is not None
        pipe = self._pipes.enter_context(process.stdin)
        self._pipes.enter_context(kept_from_forks(lambda: [pipe.fileno()]))  # or our end would go unnoticed
        self._write(json.dumps(asdict(replace(self._orders, terminal=terminal))).encode("ascii") + b"\n")
        return process

    def _discard(self) -> None:
        process, self._process = self._process, None
        if process:
            process.kill()
            process.wait()
        self._pipes.close()

    def _pass_beats_on(self) -> None:
        # A thread, so that a reply may be waited for in one piece. It stops when the process is stopped, and falls
        # silent when the loop does.
        while self._last_word is None:
            with self._speaking:
                if time.monotonic() < self._alive_until:
                    self._send(BEAT)
            time.sleep(_BEAT_PERIOD_S)

    def _listen(self, process: "subprocess.Popen[bytes]", answered: threading.Event) -> None:
        assert process.stdout is not None
        with process.stdout as news:
            while word := news.read(1):
                if word == READY:
                    answered.set()
                elif word == FIRED:
                    self._fired.set()
                    self._let_go()
        if self._last_word is None:
            self._fired.set()
        answered.set()

    def _let_go(self) -> None:
        """Free the link on behalf of a loop that hangs, so that the guard need not end this program to get it."""
        with self._speaking:
            if time.monotonic() < self._alive_until or not self._send(LET_GO):  # it is back, and switches off itself
                return
        self._channel.close()

    def _say_last(self, word: bytes) -> bool:
        with self._speaking:
            is_heard = self._send(word)
            self._last_word, self._channel.beat = self._last_word or word, None
        return is_heard

    def _send(self, word: bytes) -> bool:
        with self._speaking:
            return self._last_word is None and self._write(word)

    def _write(self, data: bytes) -> bool:
        if self._process and self._process.stdin:
            with suppress(OSError, ValueError):  # the listener reports a guard that has gone
                self._process.stdin.write(data)
                return True
        return False


def _open_terminal(stack: ExitStack) -> int | None:
    """The guard leaves the terminal's session, and could not open it by itself."""
    if sys.platform == "win32" or os.isatty(2):
        return None
    try:
        return stack.enter_context(open(os.ctermid(), "wb", buffering=0)).fileno()
    except OSError:
        return None


def _start_process(terminal: int | None) -> "subprocess.Popen[bytes]":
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
            pass_fds=() if terminal is None else (terminal,),
            start_new_session=True,
            creationflags=flags,
            env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},
        )
    except OSError as error:
        raise InstrumentError(f"The guard process did not start ({error}), so the output stays off.") from error
