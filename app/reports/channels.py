"""The columns of telemetry.csv, thinned for a plot."""

import math
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path

import numpy as np

from ..bench.storage.telemetry import read_telemetry
from .thinning import Thinned

_CHUNK_LINES = 5000
_MOST_WORDS = 12  # further ones share the last place


@dataclass
class Channel:
    """Its series is called `value`. In a column of words, that is the place of each in `words`."""

    name: str
    series: Thinned
    words: list[str] = field(default_factory=list)

    @property
    def varies(self) -> bool:
        return bool(self.series.low("value").min() < self.series.high("value").max())

    def number(self, cell: str) -> float:
        try:
            return float(cell or math.nan)
        except ValueError:
            if cell not in self.words and len(self.words) < _MOST_WORDS:
                self.words.append(cell if len(self.words) < _MOST_WORDS - 1 else "others")
            return self.words.index(cell) if cell in self.words else _MOST_WORDS - 1


def read_channels(path: Path, end_s: float) -> list[Channel]:
    """Those that hold anything."""
    lines = read_telemetry(path)
    channels = [Channel(name, Thinned(0.0, end_s * (1 + 1e-9))) for name in next(lines, [])]
    while chunk := list(islice(lines, _CHUNK_LINES)):
        columns = [
            np.array([channel.number(cells[place]) if place < len(cells) else math.nan for cells in chunk])
            for place, channel in enumerate(channels)
        ]
        for channel, values in zip(channels[1:], columns[1:], strict=True):
            known = np.isfinite(values)
            channel.series.add(columns[0][known], value=values[known])
    return [channel for channel in channels[1:] if channel.series]
