"""One run to an instrument. The system frees a lock when its process ends, however that happens."""

import hashlib
import re
import tempfile
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from pathlib import Path

from ..emulator.errors import InstrumentError
from .links import Address


def lock_address(address: Address) -> AbstractContextManager[None]:
    """Taken before connecting, so that a second run sends nothing."""
    return _lock(address.place(), address.target)


def lock_identity(address: Address, identity: str) -> AbstractContextManager[None]:
    """Catches one instrument reached in two ways, such as USB and LAN, by its serial number."""
    maker_model_serial = [field.strip() for field in identity.split(",")[:3]]
    has_serial = len(maker_model_serial) == 3 and re.search(r"[1-9]", maker_model_serial[2])
    if not has_serial or address.is_on_this_computer():  # simulators all have the same number
        return nullcontext()
    return _lock(",".join(maker_model_serial), address.target)


@contextmanager
def _lock(key: str, name: str) -> Iterator[None]:
    from filelock import FileLock, Timeout

    path = Path(tempfile.gettempdir()) / f"pvemu-{hashlib.sha256(key.encode()).hexdigest()[:24]}.lock"
    lock = FileLock(path, timeout=0, mode=0o666, thread_local=False)
    try:
        lock.acquire()
    except Timeout as error:
        raise InstrumentError(f"{name} is in use by another pvemu run. Wait for it to end, or stop it.") from error
    except OSError as error:
        raise InstrumentError(f"Cannot lock {name} with {path}: {error.strerror or error}.") from error
    try:
        yield
    finally:
        lock.release()
