"""telemetry.csv: a plant's state and its controller's named values, one line for each sample."""

import csv
import math
import numbers
import shutil
from collections.abc import Iterator, Mapping
from contextlib import suppress
from enum import Enum
from pathlib import Path

from ....emulator.errors import InputError, SafetyStop
from ....emulator.writers.atomic import atomic_file
from ....emulator.writers.csv_out import format_csv

TELEMETRY = "telemetry.csv"
MOST_NAMES = 64  # of the controller's own
_LONGEST_TEXT = 80


class TelemetryLog:
    """A name that first appears later gets a new column, which earlier lines stop short of."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._headings = next(read_telemetry(path), [])  # of a test that is resumed
        self._columns: dict[object, int] = {}  # by the controller's name

    def append(self, time_s: float, own: Mapping[str, float | None], named: Mapping[str, object]) -> None:
        try:
            if not self._headings:
                self._write_headings(["time_s", *own])
            for name in named:
                if name not in self._columns:
                    self._add(name, len(own) + 1)
            cells = [f"{time_s:.12g}", *["" if value is None else f"{value:.7g}" for value in own.values()]]
            cells += [""] * (len(self._headings) - len(cells))
            for name, value in named.items():
                cells[self._columns[name]] = _cell(value)
            has_text = any(type(value) not in (float, int) for value in named.values())
            line = _line(cells) if has_text else (",".join(cells) + "\n").encode()  # numbers need no quoting
            with self._path.open("ab", buffering=0) as file:  # so that a killed run keeps all that it logged
                while line:
                    line = line[file.write(line) :]
        except OSError as error:
            raise SafetyStop(f"Cannot write {self._path}: {error.strerror}. Free some space.") from error

    def _add(self, name: object, first_free: int) -> None:
        if len(self._columns) >= MOST_NAMES:
            raise InputError(f"The controller's telemetry has over {MOST_NAMES} names. Put what changes in the values.")
        heading = _cell(str(name)) or "unnamed"
        while heading in self._headings[:first_free] or heading in map(
            self._headings.__getitem__, self._columns.values()
        ):
            heading = f"controller_{heading}"
        if heading not in self._headings:
            self._write_headings([*self._headings, heading])
        self._columns[name] = self._headings.index(heading)

    def _write_headings(self, headings: list[str]) -> None:
        with atomic_file(self._path) as new:
            new.write(_line(headings))
            if self._headings:
                with self._path.open("rb") as old:
                    old.readline()
                    shutil.copyfileobj(old, new)
        self._headings = headings


def read_telemetry(path: Path) -> Iterator[list[str]]:
    """The headings, then each whole line. Nothing if there is no such file."""
    if path.is_file():
        with path.open(encoding="utf-8-sig", errors="replace", newline="") as file:
            yield from csv.reader(line.replace("\0", "") for line in file if line.endswith(("\n", "\r")))


def _cell(value: object) -> str:
    if isinstance(value, Enum):
        value = value.name
    if isinstance(value, float | int | numbers.Real):
        with suppress(OverflowError):
            return f"{float(value):.9g}" if math.isfinite(value) else ""
    return "" if value is None else " ".join(str(value).split())[:_LONGEST_TEXT]


def _line(cells: list[str]) -> bytes:
    return format_csv(cells, ()).encode(errors="replace")
