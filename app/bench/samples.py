"""samples.csv: appended line by line, and read back in pieces so that its length does not matter."""

from collections.abc import Iterator
from itertools import islice
from pathlib import Path

import numpy as np

from ...emulator.control.stage import Sample
from ...emulator.curves import Floats
from ...emulator.errors import InputError, SafetyStop
from ...emulator.readers.grid import read_grids

NUMBERS = ("time_s", "irradiance_W_m2", "cell_temperature_C", "voltage_V", "current_A", "pmp_W", "vmp_V", "duration_s")
HEADER = ",".join((*NUMBERS, "shade"))
_LINE = "%.12g,%.7g,%.5g,%.7g,%.7g,%.8g,%.6g,%.9g,%s\n"
_CHUNK_LINES = 10_000
_MAX_RESAVED_BYTES = 200_000_000

Chunk = dict[str, Floats]


class SampleLog:
    """Each line goes to the operating system at once, so that even a killed run keeps all that it logged."""

    def __init__(self, path: Path) -> None:
        self._path = path
        _check_header(path)
        _drop_cut_line(path)
        self._file = path.open("ab", buffering=0)
        if not self._file.tell():
            self._file.write(f"{HEADER}\n".encode())

    def append(self, sample: Sample) -> None:
        time_s, duration_s, (irradiance, temperature, shade), voltage, current, pmp, vmp = sample
        fractions = " ".join(f"{fraction:.4g}" for fraction in shade) if shade else ""
        line = (_LINE % (time_s, irradiance, temperature, voltage, current, pmp, vmp, duration_s, fractions)).encode()
        try:
            while line:
                line = line[self._file.write(line) :]
        except OSError as error:
            raise SafetyStop(f"Cannot write {self._path}: {error.strerror}. Free some space.") from error

    def close(self) -> None:
        self._file.close()
        _drop_cut_line(self._path)


def _check_header(path: Path) -> None:
    if path.is_file():
        with path.open("rb") as file:
            if file.readline() not in (b"", f"{HEADER}\n".encode()):
                raise InputError(f"{path} was saved by another program, and cannot be added to. Start a new test.")


def _drop_cut_line(path: Path) -> None:
    """A full disk or a power cut can leave half a line, whose last number would read as another."""
    if path.is_file():
        with path.open("r+b") as file:
            start = file.seek(max(0, path.stat().st_size - 65536))
            tail = file.read()
            if not tail.endswith(b"\n"):
                file.truncate(start + tail.rfind(b"\n") + 1)


def read_samples(path: Path) -> Iterator[Chunk]:
    """The numeric columns by name, some thousand rows at a time."""
    try:
        with path.open("rb") as file:
            if file.readline() != f"{HEADER}\n".encode():
                yield from _read_resaved(path)
                return
            filled = ((n, line) for n, line in enumerate(file, 2) if line.strip(b",\r\n\0 ") and _is_whole(line))
            while lines := dict(islice(filled, _CHUNK_LINES)):
                chunk = _parse(list(lines.values()))
                if chunk is None:
                    raise _damage(path, next(number for number, line in lines.items() if _parse([line]) is None))
                yield chunk
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from error


def read_shade(path: Path, time_s: float) -> tuple[float, ...] | None:
    """The shade fractions of the sample at a time, if it has any."""
    start = f"{time_s:.12g},".encode()
    with path.open("rb") as file:
        line = next((line for line in file if line.startswith(start) and line.count(b",") == len(NUMBERS)), b"")
    return tuple(map(float, line.rpartition(b",")[2].split())) or None


def _is_whole(line: bytes) -> bool:
    """A last line without its ending was cut short, unless it ends in the comma after the last number."""
    return line.endswith(b"\n") or (line.endswith(b",") and line.count(b",") == len(NUMBERS))


def _parse(lines: list[bytes]) -> Chunk | None:
    """None if any line lacks a number."""
    try:
        rows = np.loadtxt(lines, delimiter=",", usecols=range(len(NUMBERS)), ndmin=2, quotechar='"', comments=None)
    except ValueError:
        return None
    return dict(zip(NUMBERS, rows.T, strict=True)) if np.isfinite(rows).all() else None


def _damage(path: Path, line: int) -> InputError:
    return InputError(f"{path}, line {line}, is damaged: it lacks a number. Mend or remove that line.")


def _read_resaved(path: Path) -> Iterator[Chunk]:
    """A log that went through a spreadsheet or an editor."""
    if not path.stat().st_size:
        return
    grid = read_grids(path, _MAX_RESAVED_BYTES)[0]
    wanted = [name.lower() for name in NUMBERS]
    for row, cells in enumerate(grid.rows[:50]):
        names = [cell.lower().replace(" ", "_") for cell in cells]
        if set(wanted) <= set(names):
            columns = np.array([grid.column(names.index(name), row + 1) for name in wanted])
            missing = (~np.isfinite(columns)).sum(axis=0)
            for damaged in np.flatnonzero((missing > 0) & (missing < len(NUMBERS))).tolist():
                raise _damage(path, grid.line(row + 1 + damaged))
            columns = columns[:, missing == 0]
            if columns.size:
                yield dict(zip(NUMBERS, columns[:, np.argsort(columns[0], kind="stable")], strict=True))
            return
    raise InputError(f"{path} is not a run's samples: it needs the columns {', '.join(NUMBERS)}.")
