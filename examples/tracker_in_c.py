"""Firmware written in C as the simulated device under test.

    pvemu run examples/module.toml --source sim --duration 60 --load examples/tracker_in_c.py:Tracker

It compiles tracker.c with $CC, or else cc, gcc or clang. To use a shared library or DLL that you built yourself,
add `:library=PATH` to the load.
"""

import ctypes
import os
import shlex
import shutil
import subprocess
import tempfile
from pathlib import Path

SOURCE = Path(__file__).with_name("tracker.c")


def build(source: Path) -> ctypes.CDLL:
    """Each call gives a new copy of the library, with static variables of its own."""
    compiler = os.environ.get("CC") or next(filter(shutil.which, ("cc", "gcc", "clang")), None)
    if not compiler:
        raise RuntimeError("No C compiler was found. Install one, set CC, or add :library=PATH to the load.")
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:  # Windows keeps a loaded DLL
        library = Path(folder, "tracker.dll" if os.name == "nt" else "tracker.so")
        command = [*shlex.split(compiler, posix=os.name != "nt"), "-O2", "-shared", "-fPIC", "-o", library, source]
        result = subprocess.run(command, capture_output=True, text=True)
        if result.returncode:
            raise RuntimeError(f"{source.name} did not compile:\n{result.stderr}")
        return ctypes.CDLL(str(library))


class Tracker:
    def __init__(self, library: str | None = None) -> None:
        self.firmware = ctypes.CDLL(os.path.abspath(library)) if library else build(SOURCE)
        self.firmware.mppt_reset.restype = None
        self.firmware.mppt_step.argtypes = (ctypes.c_int32, ctypes.c_int32)
        self.firmware.mppt_step.restype = ctypes.c_int32

    def reset(self) -> None:
        self.firmware.mppt_reset()

    def step(self, voltage: float, current: float) -> float:
        target_mV: int = self.firmware.mppt_step(round(voltage * 1000), round(current * 1000))
        return target_mV / 1000
