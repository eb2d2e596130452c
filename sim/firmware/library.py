"""A firmware's library in this process. Each loading is of a new copy, so that its static state is fresh."""

import _ctypes
import ctypes
import functools
import itertools
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from ...emulator.errors import InputError
from .build import HERE, LIBRARY_ENDING, build, find_compiler

_TRIAL = "import ctypes, sys\ntry: ctypes.CDLL(sys.argv[1])\nexcept OSError as error: sys.exit(str(error))"
_LONGEST_TRIAL_S = 60


class _Call(ctypes.Structure):
    """`struct call` of net.c."""

    _fields_ = (*((name, ctypes.c_void_p) for name in ("control", "inputs", "outputs")), ("name", ctypes.c_char_p))


class Library:
    def __init__(self, path: Path, name: str, folder: Path) -> None:
        """`name` is what the user calls it. The copies are made in `folder`."""
        self._path, self._name, self._folder = path, name, folder
        self._numbers = itertools.count()
        self._loaded: ctypes.CDLL | None = None
        self.net = _net()
        self._try_elsewhere()

    def load_afresh(self, inputs: ctypes.Array[ctypes.c_char], outputs: ctypes.Structure) -> Callable[[], int | None]:
        """What calls `pvemu_control`, and gives the number of the signal if that crashed."""
        self.unload()
        copy = self._folder / f"copy-{next(self._numbers)}{LIBRARY_ENDING}"
        shutil.copyfile(self._path, copy)
        self._loaded = ctypes.CDLL(str(copy))
        with suppress(OSError):  # Windows keeps a loaded file
            copy.unlink()
        if (control := getattr(self._loaded, "pvemu_control", None)) is None:
            raise InputError(
                f'{self._name} has no function pvemu_control. Include "pvemu.h", which `pvemu sim header` prints, '
                "and define void pvemu_control(const pvemu_sensors *in, pvemu_drive *out)."
            )
        control.restype = None
        if self.net is None:  # on Windows, ctypes itself turns a crash into an OSError
            return functools.partial(control, inputs, ctypes.byref(outputs))
        self.net.pvemu_spread_net()
        addresses = ctypes.cast(control, ctypes.c_void_p), ctypes.addressof(inputs), ctypes.addressof(outputs)
        return functools.partial(self.net.pvemu_call, ctypes.byref(_Call(*addresses, os.fsencode(self._name))))

    def unload(self) -> None:
        if self._loaded is not None:
            getattr(_ctypes, "FreeLibrary" if os.name == "nt" else "dlclose")(self._loaded._handle)
        self._loaded = None

    def abandon(self) -> None:
        """After a crash, its destructors must not run."""
        self._loaded = None

    def _try_elsewhere(self) -> None:
        """Loading runs its constructors, where no net can catch them."""
        command = [sys.executable, "-I", "-S", "-c", _TRIAL, str(self._path.absolute())]
        try:
            trial = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, timeout=_LONGEST_TRIAL_S)
        except subprocess.TimeoutExpired:
            raise InputError(f"The firmware {self._name} hangs while it is loaded, in a constructor.") from None
        if trial.returncode:
            reason = trial.stderr.decode(errors="replace").strip() or "it crashes in a constructor"
            raise InputError(f"The firmware {self._name} cannot be loaded: {reason}")


@functools.cache
def _net() -> ctypes.CDLL | None:
    """None on Windows, and where there is no compiler to build it."""
    if os.name == "nt" or find_compiler() is None:
        return None
    with tempfile.TemporaryDirectory() as folder:
        try:
            build([HERE / "net.c"], [], Path(folder, "net.so"), export_all=True)
        except InputError:
            return None
        return ctypes.CDLL(str(Path(folder, "net.so")))
