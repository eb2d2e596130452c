"""What a report needs from device.csv, in memory that does not grow with the run."""

import csv
import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from ...drivers.monitors.reading import BATTERY_CURRENT, BATTERY_VOLTAGE, PV_POWER, PV_VOLTAGE, STATE
from ...emulator.errors import InputError
from ...emulator.readers.grid import read_grids
from ..bench.monitoring.device_log import DEVICE, TIME, Row, read_device_log
from .thinning import Thinned

_MOST_STATES = 8
_NUMBERS = (PV_POWER, PV_VOLTAGE, BATTERY_VOLTAGE, BATTERY_CURRENT)
_OWN_HEADER = re.compile(rb"time_s(,[\w.-]+)*\n")
_MOST_RESAVED_BYTES = 200_000_000


@dataclass
class DeviceDigest:
    """Each series is thinned by itself, since a reading need not hold them all."""

    end_s: float
    numbers: dict[str, Thinned] = field(default_factory=dict)  # by column; each has the one series "value"
    states: dict[str, Thinned] = field(default_factory=dict)  # by name: when the device was in it

    def __bool__(self) -> bool:
        return bool(self.numbers or self.states)

    def add(self, rows: list[Row]) -> None:
        """Readings at time 0 are left out: they came before the output went on."""
        time_s = np.minimum([_number(row, TIME) for row in rows], np.nextafter(self.end_s, 0))
        for name in _NUMBERS:
            values = np.array([_number(row, name) for row in rows])
            if (known := np.isfinite(values) & (time_s > 0)).any():
                self.numbers.setdefault(name, Thinned(0.0, self.end_s)).add(time_s[known], value=values[known])
        states = np.array([row.get(STATE, "")[:40] if time > 0 else "" for row, time in zip(rows, time_s, strict=True)])
        for state in filter(None, dict.fromkeys(states.tolist())):
            if state in self.states or len(self.states) < _MOST_STATES:
                self.states.setdefault(state, Thinned(0.0, self.end_s)).add(time_s[states == state])


def digest_device(folder: Path, end_s: float) -> DeviceDigest:
    result, path = DeviceDigest(end_s), folder / DEVICE
    try:
        for rows in _chunks(path) if path.is_file() and end_s > 0 else ():
            result.add(rows)
    except (OSError, csv.Error) as error:
        raise InputError(f"Cannot read {path}: {error}. Mend it, or move it away.") from error
    return result


def _chunks(path: Path) -> Iterable[list[Row]]:
    with path.open("rb") as file:
        header = file.readline(10_000)
    if _OWN_HEADER.fullmatch(header):
        return read_device_log(path)
    return [_resaved_rows(path)] if header else []


def _resaved_rows(path: Path) -> list[Row]:
    """Of a log that went through a spreadsheet or an editor."""
    grid = read_grids(path, _MOST_RESAVED_BYTES)[0]
    for top, cells in enumerate(grid.rows[:50]):
        names = [cell.lower().replace(" ", "_") for cell in cells]
        if TIME in names:
            rows = [dict(zip(names, row, strict=False)) for row in grid.rows[top + 1 :]]
            for name in (name for name in (TIME, *_NUMBERS) if name.lower() in names):
                for row, number in zip(rows, grid.column(names.index(name.lower()), top + 1), strict=True):
                    row[name] = str(number)
            return rows
    raise InputError(f"{path} is not a monitor's log: it has no column {TIME}. Mend it, or move it away.")


def _number(row: Row, name: str) -> float:
    try:
        number = float(row.get(name) or math.nan)
    except ValueError:
        raise InputError(f"{DEVICE} has {row[name]!r:.40} for {name}, which is no number. Mend or remove it.") from None
    return number if math.isfinite(number) else math.nan
