"""Where the guard's words go: to the next command on the instrument, the run folder, and the user."""

import os
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import suppress
from datetime import datetime

from ..emulator.windows import show_message
from .guard import Orders
from .lock import Place

_PATIENCE_S = 10.0


class Voice:
    """It speaks from threads, since neither a slow disk nor a blocked terminal may delay switching off."""

    def __init__(self, orders: Orders) -> None:
        self._orders = orders
        self._outlets = [(outlet, ThreadPoolExecutor(1)) for outlet in (self._note, self._log, self._show)]
        self._unsaid: list[Future[None]] = []

    def say(self, text: str) -> None:
        line = f"{datetime.now():%Y-%m-%d %H:%M:%S} {text}"
        self._unsaid += [thread.submit(outlet, line) for outlet, thread in self._outlets]

    def leave_standard_error(self) -> None:
        """Whoever reads pvemu's messages through a pipe would otherwise wait for as long as the guard lives."""
        if not os.isatty(2):
            self._outlets[-1][1].submit(lambda: os.dup2(os.open(os.devnull, os.O_WRONLY), 2))

    def finish(self) -> None:
        wait(self._unsaid, _PATIENCE_S)

    def _note(self, line: str) -> None:
        for stem in self._orders.places:
            Place(stem).write_note(line)

    def _log(self, line: str) -> None:
        if self._orders.log:
            with suppress(OSError), open(self._orders.log, "a", encoding="utf-8") as file:
                file.write(f"{line}\n")

    def _show(self, line: str) -> None:
        show_message(line)  # on Windows the guard has no console that can be seen
        for descriptor in filter(None, (self._orders.terminal, 2)):
            with suppress(OSError):  # the terminal may be gone
                os.write(descriptor, f"{line}\n".encode())
