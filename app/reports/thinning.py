"""Any number of samples, in a fixed number of time slices that keep every dip and spike."""

import numpy as np

from ...emulator.curves import Floats

SLICES = 1200


class Thinned:
    """The lowest, mean and highest of some named series in each slice of a stretch of time."""

    def __init__(self, start_s: float, end_s: float) -> None:
        self.start_s, self.end_s = start_s, end_s
        self._count = np.zeros(SLICES)
        self._series: dict[str, Floats] = {}  # rows: lowest, sum, highest

    def add(self, time_s: Floats, **series: Floats) -> None:
        inside = (time_s >= self.start_s) & (time_s < self.end_s)
        if not inside.any():
            return
        position = (time_s[inside] - self.start_s) / (self.end_s - self.start_s)
        slices = np.minimum((position * SLICES).astype(int), SLICES - 1)
        np.add.at(self._count, slices, 1)
        for name, values in {"time_s": time_s, **series}.items():
            kept = self._series.setdefault(name, np.repeat([[np.inf], [0.0], [-np.inf]], SLICES, axis=1))
            for row, combine in zip(kept, (np.minimum, np.add, np.maximum), strict=True):
                combine.at(row, slices, values[inside])

    def __bool__(self) -> bool:
        return bool(self._series)

    @property
    def is_thinned(self) -> bool:
        return bool(self._count.max() > 1)

    def low(self, name: str) -> Floats:
        return self._row(name, 0)

    def total(self, name: str) -> Floats:
        return self._row(name, 1)

    def mean(self, name: str) -> Floats:
        return np.asarray(self.total(name) / self._count[self._count > 0])

    def high(self, name: str) -> Floats:
        return self._row(name, 2)

    def _row(self, name: str, row: int) -> Floats:
        return np.asarray(self._series[name][row][self._count > 0])
