"""Hearing of signals in a thread other than the main one, which Python lets set no handler."""

import faulthandler
import os
import threading
from collections.abc import Callable, Iterable


class Overhearing:
    """`faulthandler.register` works in any thread: it writes to a pipe, and passes the signal on as before.

    Windows lacks it, and there this does nothing.
    """

    def __init__(self, tell: Callable[[int], None]) -> None:
        self._tell = tell
        self._pipes: dict[int, int] = {}  # each signal's writing end; its reader stays for the next time
        self._registered: list[int] = []

    def start(self, numbers: Iterable[int]) -> None:
        for number in numbers if hasattr(faulthandler, "register") else ():
            if number not in self._pipes:
                heard, self._pipes[number] = os.pipe()
                os.set_blocking(self._pipes[number], False)
                threading.Thread(target=self._listen, args=(heard, number), name="pvemu signals", daemon=True).start()
            faulthandler.register(number, self._pipes[number], all_threads=False, chain=True)
            self._registered.append(number)

    def stop(self) -> None:
        while self._registered:
            faulthandler.unregister(self._registered.pop())

    def forget(self) -> None:
        """In a forked child, whose signals are not its parent's."""
        self.stop()
        self._pipes.clear()

    def _listen(self, pipe: int, number: int) -> None:
        while os.read(pipe, 65536):
            self._tell(number)
