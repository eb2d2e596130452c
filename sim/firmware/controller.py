"""Compiled firmware as a plant's controller."""

import ctypes
import os
import signal
import struct
import sys
import tempfile
import threading
import time
import weakref
from collections.abc import Iterator, Mapping
from pathlib import Path

from ...emulator.errors import InputError, PvemuError
from ..plants import Drive, Sensors
from .build import LIBRARY_ENDING, LIBRARY_ENDINGS, build, words_in
from .library import Library

HANG_S = 10.0  # of the wall clock, for one call

_MOST_TELEMETRY, _NAME_BYTES = 32, 32  # as in pvemu.h
_SENSORS, _COMMAND = struct.Struct(f"{len(Sensors._fields)}d"), struct.Struct("3d4i")
_LOOKS_FOR_A_HANG = 10  # counted, so that a paused program is not taken for a hung one
_CRASHES = {
    "SIGSEGV": "a bad pointer, an index out of range or endless recursion",
    "SIGFPE": "an integer divided by zero",
    "SIGABRT": "abort(), a failed assert or an uncaught exception",
}


class _Outputs(ctypes.Structure):
    """`pvemu_drive` of pvemu.h."""

    _fields_ = (
        *((name, ctypes.c_double) for name in ("duty", "voltage", "current")),
        *((name, ctypes.c_int) for name in ("enabled", "rectify", "limiting", "telemetry_count")),
        ("telemetry_values", ctypes.c_double * _MOST_TELEMETRY),
        ("telemetry_names", ctypes.c_char * _NAME_BYTES * _MOST_TELEMETRY),
    )


class _Telemetry(Mapping[str, float]):
    """Decoded only when somebody looks, which is far less often than the firmware is called."""

    def __init__(self, outputs: _Outputs) -> None:
        self._outputs = outputs

    def __getitem__(self, name: str) -> float:
        return dict[str, float](zip(self, self._outputs.telemetry_values, strict=False))[name]

    def __iter__(self) -> Iterator[str]:
        return (name.value.decode(errors="replace") for name in self._outputs.telemetry_names[: len(self)])

    def __len__(self) -> int:
        return min(max(int(self._outputs.telemetry_count), 0), _MOST_TELEMETRY)


class Firmware:
    """`path` is a source file or a library. `sources` and `flags` are further words for the compiler."""

    is_a_tracker = False

    def __init__(self, path: Path, sources: str = "", flags: str = "") -> None:
        self._name = str(path)
        self._folder = tempfile.TemporaryDirectory(prefix="pvemu-firmware-", ignore_cleanup_errors=True)
        weakref.finalize(self, self._folder.cleanup)
        folder = Path(self._folder.name)
        self._library = Library(_built(path, sources, flags, folder), self._name, folder)
        self._inputs, self._outputs = ctypes.create_string_buffer(_SENSORS.size), _Outputs()
        self._telemetry = _Telemetry(self._outputs)
        self._busy_with: Sensors | None = None
        self._was_enabled = self._was_commanded = self._hangs = False
        self.power_up()  # a missing pvemu_control shows before the run
        if self._library.net:
            threading.Thread(target=_watch, args=(weakref.ref(self),), name="pvemu firmware", daemon=True).start()

    def power_up(self) -> None:
        ctypes.memset(ctypes.byref(self._outputs), 0, ctypes.sizeof(self._outputs))
        self._call = self._library.load_afresh(self._inputs, self._outputs)
        self._last_used = "duty"

    def control(self, sensors: Sensors) -> float | Drive | None:
        _SENSORS.pack_into(self._inputs, 0, *sensors)
        self._thread, self._busy_with = threading.get_ident(), sensors
        crash = self._call()
        self._busy_with = None
        if crash:
            raise self._crashed(signal.Signals(crash).name, sensors)
        duty, voltage, current, enabled, rectify, limiting, reports = _COMMAND.unpack_from(self._outputs)
        telemetry = self._telemetry if reports else None
        if not enabled:
            self._was_commanded |= bool(duty or voltage or current)
            return Drive(telemetry=telemetry, limiting=bool(limiting)) if reports or limiting else None
        self._was_enabled = True
        if duty and not (voltage or current or rectify or limiting or reports):
            self._last_used = "duty"
            return duty  # type: ignore[no-any-return]
        if duty or voltage or current:
            self._last_used = "duty" if duty else "voltage" if voltage else "current"
            return Drive(duty or None, voltage or None, current or None, bool(rectify), telemetry, bool(limiting))
        zero = Drive(rectify=bool(rectify), telemetry=telemetry, limiting=bool(limiting))
        setattr(zero, self._last_used, 0.0)  # no current is not no duty, which with `rectify` shorts the battery
        return zero

    def hints(self) -> tuple[str, ...]:
        hints = []
        if self._was_commanded and not self._was_enabled:
            hints.append(f"{self._name} gave a command but never set out->enabled, so its converter stayed off.")
        if self._library.net is None and os.name != "nt":
            hints.append(f"Without a C compiler, a crash or a hang in {self._name} cannot be caught, and ends pvemu.")
        return tuple(hints)

    def blame(self, error: BaseException, sensors: Sensors) -> PvemuError:
        return error if isinstance(error, PvemuError) else self._crashed(str(error), sensors)

    def refuse(self, result: object, sensors: Sensors, reason: str) -> PvemuError:
        given = ", ".join(f"{name} = {getattr(self._outputs, name):g}" for name in ("duty", "voltage", "current"))
        return InputError(f"The firmware {self._name} set {given} {_when(sensors)}. {reason}")

    def _crashed(self, how: str, sensors: Sensors) -> InputError:
        self._library.abandon()
        if self._hangs:
            return InputError(
                f"The firmware {self._name} hangs {_when(sensors)}: one call took over {HANG_S:g} s. "
                "Simulated time stands still during a call, so it cannot wait for a timer or a reading."
            )
        cause = f", as after {_CRASHES[how]}" if how in _CRASHES else ""
        return InputError(f"The firmware {self._name} crashed {_when(sensors)}: {how}{cause}.")


def _watch(reference: "weakref.ref[Firmware]") -> None:
    """Breaks off a call that never returns, which not even Ctrl-C could end."""
    last, looks = None, 0
    while firmware := reference():
        looks = looks + 1 if last is not None and firmware._busy_with is last else 0
        last = firmware._busy_with
        if looks == _LOOKS_FOR_A_HANG and sys.platform != "win32":
            firmware._hangs = True
            signal.pthread_kill(firmware._thread, signal.SIGTRAP)
        del firmware
        time.sleep(HANG_S / _LOOKS_FOR_A_HANG)


def _built(path: Path, sources: str, flags: str, folder: Path) -> Path:
    """Further sources are looked for beside the first before the working folder."""
    files = [path, *(beside if (beside := path.parent / name).is_file() else Path(name) for name in words_in(sources))]
    for file in (file for file in files if not file.is_file()):
        raise InputError(f"There is no file {file}, which the load names.")
    if path.suffix.lower() in LIBRARY_ENDINGS:
        if sources or flags:
            raise InputError(f"{path} is built already, and takes no sources or flags.")
        return path
    build(files, words_in(flags), library := folder / f"firmware{LIBRARY_ENDING}")
    return library


def _when(sensors: Sensors) -> str:
    return f"at {sensors.time_s:.6g} s, with the panel at {sensors.pv_voltage:.4g} V and {sensors.pv_current:.4g} A"
