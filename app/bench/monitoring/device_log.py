"""device.csv: written away from the loop, and read back in pieces."""

import csv
import threading
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import BinaryIO

from ....drivers.monitors.reading import COMMON_NAMES, DeviceReading
from ....emulator.writers.csv_out import format_csv

DEVICE = "device.csv"
TIME = "time_s"
_WRITE_EVERY_S = 0.2
_MOST_UNWRITTEN = 100_000  # readings; behind a disk that stalls, the oldest are lost
_LAST_WAIT_S = 30.0
_MOST_LINE_BYTES = 10_000
_CHUNK_LINES = 10_000

Row = dict[str, str]


class DeviceLog:
    """One line for each reading. A column appears with the first value of its name. An older log is added to."""

    def __init__(self, path: Path) -> None:
        self.problem = ""  # why the log ended early
        self._path = path
        self._names: list[str] = []
        self._file: BinaryIO | None = None  # kept open, or a spreadsheet on Windows could lock it away
        self._unwritten: deque[tuple[float, DeviceReading]] = deque(maxlen=_MOST_UNWRITTEN)
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._keep_writing, name=f"pvemu {DEVICE}", daemon=True)
        self._thread.start()

    def append(self, time_s: float, reading: DeviceReading) -> None:
        self._unwritten.append((time_s, reading))

    def close(self) -> None:
        self._closing.set()
        self._thread.join(_LAST_WAIT_S)

    def _keep_writing(self) -> None:
        try:
            self._rewrite(next(_lines(self._path), [TIME]) if self._path.exists() else [TIME])
            is_closing = False
            while not is_closing:
                is_closing = self._closing.wait(_WRITE_EVERY_S)
                self._write()
        except (OSError, csv.Error) as error:
            self.problem = f"{DEVICE} ends early, since it could not be written: {error}."
        finally:
            self._close_file()

    def _close_file(self) -> None:
        if self._file:
            with suppress(OSError):  # each write was flushed, and has been reported if it failed
                self._file.close()

    def _write(self) -> None:
        batch = [self._unwritten.popleft() for _ in range(len(self._unwritten))]
        rows = [{**reading.values, TIME: round(time_s, 4)} for time_s, reading in batch]
        if new := dict.fromkeys(name for row in rows for name in row if name not in self._names):
            common = [name for name in COMMON_NAMES if name in new]
            self._rewrite([*self._names, *common, *(name for name in new if name not in common)])
        if rows and self._file:
            text = format_csv(self._names, ([_shown(row.get(name)) for name in self._names] for row in rows))
            self._file.write(text.partition("\n")[2].encode())
            self._file.flush()

    def _rewrite(self, names: list[str]) -> None:
        """With these columns, of which the new ones come last, and without a last line that was cut short."""
        self._close_file()
        new = self._path.with_name(f".{DEVICE}.new")
        try:
            with new.open("w", encoding="utf-8", newline="") as file:
                writer = csv.writer(file, lineterminator="\n")
                writer.writerow(names)
                if self._path.exists():
                    old = islice(_lines(self._path), 1, None)
                    writer.writerows(cells + [""] * (len(names) - len(cells)) for cells in old)
            new.replace(self._path)
        finally:
            with suppress(OSError):
                new.unlink()
        self._names, self._file = names, self._path.open("ab")


def read_device_log(path: Path) -> Iterator[list[Row]]:
    """The cells by the name of their column, some thousand rows at a time."""
    lines = _lines(path)
    names = next(lines, [])
    while chunk := [dict(zip(names, cells, strict=False)) for cells in islice(lines, _CHUNK_LINES)]:
        yield chunk


def _lines(path: Path) -> Iterator[list[str]]:
    with path.open(encoding="utf-8-sig", errors="replace") as file:
        whole = (line for line in iter(lambda: file.readline(_MOST_LINE_BYTES), "") if line.endswith("\n"))
        yield from filter(None, csv.reader(whole))


def _shown(value: float | str | None) -> float | str | None:
    """Without the last digits that scaling leaves."""
    return float(f"{value:.12g}") if isinstance(value, float) else value
