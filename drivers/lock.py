"""One run to an instrument. The system frees a lock when its process ends, however that happens.

Each name of an instrument has two locks. The run holds one, and its guard the other for as long as it lives. A new
run needs both free, so a guard that outlives its run can never switch off a later one.
"""

import hashlib
import os
import re
import tempfile
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from pathlib import Path

from ..emulator.errors import InstrumentError
from .forks import kept_from_forks
from .links import Address

FOLDER_VARIABLE = "PVEMU_LOCK_DIR"
_GUARD_WAIT_S = 3.0  # a guard that can reach its instrument is done by then
_LONGEST_NOTE = 2000
_NO_LINKS = getattr(os, "O_NOFOLLOW", 0)  # the folder is shared with other users


class Place:
    """The files that stand for one name of an instrument: its two locks, and the last word of its guard."""

    def __init__(self, stem: str) -> None:
        self.stem = stem
        self._note = Path(f"{stem}.note")

    @classmethod
    def of(cls, key: str) -> "Place":
        folder = Path(os.environ.get(FOLDER_VARIABLE) or tempfile.gettempdir()).absolute()
        return cls(str(folder / f"pvemu-{hashlib.sha256(key.encode()).hexdigest()[:24]}"))

    @contextmanager
    def held_by_run(self, name: str) -> Iterator["Place"]:
        def in_use() -> str:
            return f"{name} is in use by another pvemu run. Wait for it to end, or stop it."

        def guarded() -> str:
            return f"{name} is in use by another pvemu run's guard, which is still switching off. {self.read_note()}"

        with _lock(f"{self.stem}.lock", 0, in_use):
            with _lock(f"{self.stem}.guard", _GUARD_WAIT_S, guarded):
                pass
            yield self

    def held_by_guard(self) -> AbstractContextManager[None]:
        return _lock(f"{self.stem}.guard", _GUARD_WAIT_S, lambda: "Another guard has this instrument.")

    def read_note(self) -> str:
        try:
            with open(os.open(self._note, os.O_RDONLY | _NO_LINKS), encoding="utf-8", errors="replace") as file:
                return "".join(filter(str.isprintable, file.read(_LONGEST_NOTE)))
        except OSError:
            return ""

    def write_note(self, text: str) -> None:
        """An empty text clears it. The file stays, since only its owner could remove it."""
        with suppress(OSError):
            create = os.O_CREAT if text and not self._note.exists() else 0
            with open(os.open(self._note, os.O_WRONLY | os.O_TRUNC | _NO_LINKS | create), "wb") as file:
                file.write(text.encode())
            if create:
                self._note.chmod(0o666)


def lock_address(address: Address) -> AbstractContextManager[Place]:
    """Taken before connecting, so that a second run sends nothing."""
    return Place.of(address.place()).held_by_run(address.target)


def lock_link_name(address: Address) -> AbstractContextManager[Place | None]:
    """A name in /dev/serial/by-id leads nowhere while the adapter is unplugged, and then perhaps to another port."""
    if address.kind != "serial" or not os.path.islink(address.target):
        return nullcontext()
    folder, name = os.path.split(address.target)
    return Place.of(os.path.join(os.path.realpath(folder), name)).held_by_run(address.target)


def lock_identity(address: Address, identity: str) -> AbstractContextManager[Place | None]:
    """Catches one instrument reached in two ways, such as USB and LAN, by its serial number."""
    maker_model_serial = [field.strip() for field in identity.split(",")[:3]]
    has_serial = len(maker_model_serial) == 3 and re.search(r"[1-9]", maker_model_serial[2])
    if not has_serial or address.is_on_this_computer():  # simulators all have the same number
        return nullcontext()
    return Place.of(",".join(maker_model_serial)).held_by_run(address.target)


@contextmanager
def _lock(path: str, wait_s: float, refusal: Callable[[], str]) -> Iterator[None]:
    from filelock import FileLock, Timeout

    lock = FileLock(path, timeout=wait_s, mode=0o666, thread_local=False)
    try:
        lock.acquire()
    except Timeout as error:
        raise InstrumentError(refusal().strip()) from error
    except OSError as error:
        raise InstrumentError(f"Cannot lock the instrument with {path}: {error.strerror or error}.") from error
    try:
        with kept_from_forks(lambda: [lock._context.lock_file_fd or -1]):  # older filelocks leave it to a child
            yield
    finally:
        lock.release()
