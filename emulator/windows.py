"""The system calls that Windows needs. Elsewhere they do nothing. They are tested against fakes, never on Windows."""

import ctypes
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

IS_WINDOWS = sys.platform == "win32"

_ES_CONTINUOUS = 0x8000_0000
_ES_SYSTEM_REQUIRED = 0x1
_CONSOLE_ENDS = (2, 5, 6)  # CTRL_CLOSE_EVENT, CTRL_LOGOFF_EVENT, CTRL_SHUTDOWN_EVENT
_WTS_CURRENT_SESSION = -1
_MB_ICONWARNING = 0x30
_RENAME_PAUSES_S = (0.01, 0.02, 0.05, 0.1, 0.2, 0.4)


@contextmanager
def keep_awake() -> Iterator[None]:
    """The computer does not fall asleep by itself. The screen may, and closing a lid still works."""
    ended = threading.Event()

    def hold() -> None:  # the request belongs to a thread, and a run may end in another than it began in
        set_state = _library("kernel32").SetThreadExecutionState
        set_state(ctypes.c_uint32(_ES_CONTINUOUS | _ES_SYSTEM_REQUIRED))
        ended.wait()
        set_state(ctypes.c_uint32(_ES_CONTINUOUS))

    if IS_WINDOWS:
        threading.Thread(target=hold, name="pvemu awake", daemon=True).start()
    try:
        yield
    finally:
        ended.set()


@contextmanager
def on_console_close(shut_down: Callable[[], object]) -> Iterator[None]:
    """Call `shut_down`, in a thread of the system's. Windows ends the process when it returns, or after about 5 s."""
    if not IS_WINDOWS:
        yield
        return

    def handle(event: int) -> bool:
        if event in _CONSOLE_ENDS:
            with suppress(Exception):
                shut_down()
        return False  # so that the next handler is called too: Python's own for Ctrl-C, or another run's

    handler = getattr(ctypes, "WINFUNCTYPE", ctypes.CFUNCTYPE)(ctypes.c_int, ctypes.c_uint32)(handle)
    set_handler = _library("kernel32").SetConsoleCtrlHandler
    set_handler(handler, True)
    try:
        yield
    finally:
        set_handler(handler, False)


def show_message(text: str) -> None:
    """A message box for a process without a console. It is not waited for, and outlives the process."""
    if IS_WINDOWS:
        title, answer = "pvemu", ctypes.c_uint32()
        words = (title, _size(title), text, _size(text))
        with suppress(OSError):
            send = _library("wtsapi32").WTSSendMessageW
            send(None, _WTS_CURRENT_SESSION, *words, _MB_ICONWARNING, 0, ctypes.byref(answer), False)


def rename(draft: Path, path: Path) -> None:
    """Replace `path`. Windows refuses that for the moment in which a virus scanner has either file open."""
    for pause_s in _RENAME_PAUSES_S if IS_WINDOWS else ():
        with suppress(PermissionError):
            draft.replace(path)
            return
        time.sleep(pause_s)
    draft.replace(path)


def _size(text: str) -> int:
    """In bytes, as Windows holds it."""
    return len(text.encode("utf-16-le", "surrogatepass"))


def _library(name: str) -> Any:
    return vars(ctypes)["WinDLL"](name)
