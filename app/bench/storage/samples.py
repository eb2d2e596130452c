"""samples.csv: appended line by line, and read back in pieces so that its length does not matter."""

import os
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

import numpy as np

from ....emulator.control.stage import Sample
from ....emulator.curves import Floats
from ....emulator.errors import InputError, SafetyStop
from ....emulator.readers.grid import read_grids

NUMBERS = ("time_s", "irradiance_W_m2", "cell_temperature_C", "voltage_V", "current_A", "pmp_W", "vmp_V", "duration_s")
ENERGIES = ("energy_available_Wh", "energy_drawn_Wh")
HEADER = ",".join((*NUMBERS, "shade", *ENERGIES))
_HEADER_LINE = f"{HEADER}\n".encode()
_HEADER_WITHOUT_ENERGIES = f"{','.join(NUMBERS)},shade\n".encode()  # older folders; V x I then stands in
_LINE = "%.12g,%.7g,%.5g,%.7g,%.7g,%.8g,%.6g,%.9g,%s,%.9g,%.9g\n"
_CHUNK_LINES = 10_000
_MAX_RESAVED_BYTES = 200_000_000

Chunk = dict[str, Floats]


class SampleLog:
    """Each line goes to the operating system at once, so that even a killed run keeps all that it logged."""

    def __init__(self, path: Path) -> None:
        self._path = path
        header = _checked_header(path)
        _drop_cut_line(path)
        if header == _HEADER_WITHOUT_ENERGIES:
            _add_energy_columns(path)
        self._file = path.open("ab", buffering=0)
        if not self._file.tell():
            self._file.write(_HEADER_LINE)

    def append(self, sample: Sample) -> None:
        time_s, duration_s, (irradiance, temperature, shade), voltage, current, pmp, vmp, *energies = sample
        fractions = " ".join(f"{fraction:.4g}" for fraction in shade) if shade else ""
        numbers = (time_s, irradiance, temperature, voltage, current, pmp, vmp, duration_s)
        line = (_LINE % (*numbers, fractions, *energies)).encode()
        try:
            while line:
                line = line[self._file.write(line) :]
        except OSError as error:
            raise SafetyStop(f"Cannot write {self._path}: {error.strerror}. Free some space.") from error

    def close(self) -> None:
        self._file.close()
        _drop_cut_line(self._path)


def _checked_header(path: Path) -> bytes:
    if not path.is_file():
        return b""
    with path.open("rb") as file:
        header = file.readline()
    if header not in (b"", _HEADER_LINE, _HEADER_WITHOUT_ENERGIES):
        raise InputError(f"{path} was saved by another program, and cannot be added to. Start a new test.")
    return header


def _add_energy_columns(path: Path) -> None:
    """So that an older test can be resumed. Its lines keep their text, and the file is replaced only when whole."""
    energies = (pair for chunk in read_samples(path) for pair in zip(*(chunk[name] for name in ENERGIES), strict=True))
    widened = path.with_name(f".{path.name}.new")
    try:
        with path.open("rb") as old, widened.open("wb") as new:
            old.readline()
            new.write(_HEADER_LINE)
            for line, pair in zip(filter(_is_filled, old), energies, strict=True):
                new.write(line.rstrip(b"\r\n") + b",%.9g,%.9g\n" % pair)
            new.flush()
            os.fsync(new.fileno())
        widened.replace(path)
    finally:
        widened.unlink(missing_ok=True)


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
            header = file.readline()
            if header not in (_HEADER_LINE, _HEADER_WITHOUT_ENERGIES):
                yield from _read_resaved(path)
                return
            names = header.decode().strip().split(",")
            filled = ((n, line) for n, line in enumerate(file, 2) if _is_filled(line) and _is_whole(line, names))
            while lines := dict(islice(filled, _CHUNK_LINES)):
                chunk = _parse(list(lines.values()), names)
                if chunk is None:
                    raise _damage(path, next(n for n, line in lines.items() if _parse([line], names) is None))
                yield chunk
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from error


def read_shade(path: Path, time_s: float) -> tuple[float, ...] | None:
    """The shade fractions of the sample at a time, if it has any."""
    start = f"{time_s:.12g},".encode()
    with path.open("rb") as file:
        rows = (line.split(b",") for line in file if line.startswith(start))
        shade = next((cells[len(NUMBERS)] for cells in rows if len(cells) > len(NUMBERS)), b"")
    return tuple(map(float, shade.split())) or None


def _is_filled(line: bytes) -> bool:
    return bool(line.strip(b",\r\n\0 "))


def _is_whole(line: bytes, names: list[str]) -> bool:
    """A last line without its ending was cut short, unless it ends in the comma before an empty last cell."""
    return line.endswith(b"\n") or (names[-1] == "shade" and line.endswith(b",") and line.count(b",") == len(NUMBERS))


def _parse(lines: list[bytes], names: list[str]) -> Chunk | None:
    """None if any line lacks a number."""
    places = {name: place for place, name in enumerate(names) if name != "shade"}
    try:
        rows = np.loadtxt(lines, delimiter=",", usecols=list(places.values()), ndmin=2, quotechar='"', comments=None)
    except ValueError:
        return None
    return _with_energies(dict(zip(places, rows.T, strict=True))) if np.isfinite(rows).all() else None


def _with_energies(chunk: Chunk) -> Chunk:
    if ENERGIES[0] in chunk:
        return chunk
    hours = np.where(chunk["pmp_W"] > 0, chunk["duration_s"] / 3600, 0.0)
    powers = (chunk["pmp_W"], chunk["voltage_V"] * chunk["current_A"])
    return chunk | {name: power * hours for name, power in zip(ENERGIES, powers, strict=True)}


def _damage(path: Path, line: int) -> InputError:
    return InputError(f"{path}, line {line}, is damaged: it lacks a number. Mend or remove that line.")


def _read_resaved(path: Path) -> Iterator[Chunk]:
    """A log that went through a spreadsheet or an editor."""
    if not path.stat().st_size:
        return
    grid = read_grids(path, _MAX_RESAVED_BYTES)[0]
    for row, cells in enumerate(grid.rows[:50]):
        names = [cell.lower().replace(" ", "_") for cell in cells]
        if all(name.lower() in names for name in NUMBERS):
            wanted = (*NUMBERS, *ENERGIES) if all(name.lower() in names for name in ENERGIES) else NUMBERS
            columns = np.array([grid.column(names.index(name.lower()), row + 1) for name in wanted])
            missing = (~np.isfinite(columns)).sum(axis=0)
            for damaged in np.flatnonzero((missing > 0) & (missing < len(wanted))).tolist():
                raise _damage(path, grid.line(row + 1 + damaged))
            columns = columns[:, missing == 0]
            if columns.size:
                yield _with_energies(dict(zip(wanted, columns[:, np.argsort(columns[0], kind="stable")], strict=True)))
            return
    raise InputError(f"{path} is not a run's samples: it needs the columns {', '.join(NUMBERS)}.")
