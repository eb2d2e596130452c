"""Seeded noise, and the meters that add it to readings."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import chain

import numpy as np

Noise = Callable[[], float]


def gaussian_noise(seed: int, stream: int = 0) -> Noise:
    """Each call gives a standard normal number. Drawn in blocks, since numpy is slow one at a time."""
    generator = np.random.default_rng([abs(seed), stream])

    def blocks() -> Iterator[list[float]]:
        while True:
            yield generator.standard_normal(1024).tolist()

    return chain.from_iterable(blocks()).__next__


@dataclass(frozen=True)
class Meter:
    """Reads one quantity; all but `relative_noise` are in its unit."""

    resolution: float
    noise: float = 0.0  # standard deviation
    relative_noise: float = 0.0  # standard deviation, as a fraction of the value
    offset: float = 0.0

    def read(self, value: float, noise: Noise) -> float:
        value += self.offset + (self.noise + self.relative_noise * abs(value)) * noise()
        return round(value / self.resolution) * self.resolution
