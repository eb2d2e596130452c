"""Irradiance ramps modelled on the dynamic test of EN 50530."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import NamedTuple

from .points import PointProfile

WAIT_S = 300.0  # at the low level before every row; not scored
TEMPERATURE = 25.0  # degC


class RampRow(NamedTuple):
    """Cycles of ramp up, dwell, ramp down, dwell."""

    low: float  # W/m2
    high: float  # W/m2
    slope: float  # W/m2/s
    repetitions: int
    dwell_s: float = 10.0

    def corners(self) -> list[tuple[float, float]]:
        """(seconds, W/m2) from the first ramp on."""
        ramp_s = (self.high - self.low) / self.slope  # exact: the rounded times in print miss the published totals
        legs = ((ramp_s, self.high), (self.dwell_s, self.high), (ramp_s, self.low), (self.dwell_s, self.low))
        corners = [(0.0, self.low)]
        for seconds, level in legs * self.repetitions:
            corners.append((corners[-1][0] + seconds, level))
        return corners


_LOW_REPETITIONS = {0.5: 2, 1: 2, 2: 3, 3: 4, 5: 6, 7: 8, 10: 10, 14: 10, 20: 10, 30: 10, 50: 10}

RAMP_TABLES = {
    "low": tuple(RampRow(100, 500, slope, repetitions) for slope, repetitions in _LOW_REPETITIONS.items()),
    "high": tuple(RampRow(300, 1000, slope, 10) for slope in (10, 14, 20, 30, 50, 100)),
    # Copies of the table give 10 or 11 W/m2, but only 2 W/m2 agrees with their slope, ramp time and duration.
    "startup": (RampRow(2, 100, 0.1, 1, dwell_s=30.0),),
}


def ramp_profile(rows: Iterable[RampRow], name: str, wait_s: float = WAIT_S) -> PointProfile:
    corners: list[tuple[float, float]] = []
    for row in rows:
        start_s = corners[-1][0] if corners else 0.0
        corners += [(start_s, row.low)] * (wait_s > 0)
        corners += [(start_s + wait_s + seconds, level) for seconds, level in row.corners()]
    times, levels = zip(*corners, strict=True)
    return PointProfile(times, levels, [TEMPERATURE] * len(times), name=name)


SEQUENCES: dict[str, Callable[[], PointProfile]] = {
    f"en50530-{table}": partial(ramp_profile, rows, f"en50530-{table}") for table, rows in RAMP_TABLES.items()
}
