"""A transcript of every byte to and from an instrument."""

from contextlib import suppress
from pathlib import Path

from ..emulator.errors import InputError


class WireLog:
    """Lines of seconds, a mark (`>` sent, `<` received, `!` an event) and the bytes, added to the end of a file."""

    def __init__(self, path: str | Path) -> None:
        self.path = Path(path)
        self.error: OSError | None = None  # why the log ended early
        self._start_s: float | None = None
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            self._file = self.path.open("a", encoding="ascii", buffering=1)
        except OSError as error:
            raise InputError(f"Cannot write {path}: {error.strerror or error}. Choose another place.") from error

    def note(self, time_s: float, mark: str, data: bytes) -> None:
        if self._start_s is None:
            self._start_s = time_s
        if self.error is not None or self._file.closed:
            return
        text = data.decode("latin-1").encode("unicode_escape").decode("ascii")
        try:
            self._file.write(f"{time_s - self._start_s:11.4f} {mark} {text}\n")
        except OSError as error:  # a full disk must not stand between a driver and "output off"
            self.error = error

    def close(self) -> None:
        with suppress(OSError):
            self._file.close()
