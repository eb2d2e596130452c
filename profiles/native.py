"""Writing the native CSV. It is read as any other table is."""

from collections.abc import Iterator, Sequence

import numpy as np

from .points import PointProfile

NATIVE_HEADER = ("time_s", "irradiance_W_m2", "cell_temperature_C")
_BLOCK_ROWS = 20_000


def header_line(shade_count: int) -> str:
    return ",".join([*NATIVE_HEADER, *(f"shade_{number + 1}" for number in range(shade_count))]) + "\n"


def row_line(values: Sequence[float]) -> str:
    """With every digit, so that it reads back the same."""
    return ",".join([repr(value + 0.0).removesuffix(".0") for value in values]) + "\n"


def native_text(profile: PointProfile, times: int = 1) -> Iterator[str]:
    """The CSV of a profile played `times` times, in pieces."""
    yield header_line(profile.shade_count)
    shade = [] if profile.shade is None else [profile.shade]
    rows = np.column_stack([profile.time_s, profile.irradiance, profile.temperature, *shade])
    end_s = 0.0
    for _ in range(times):
        rows[:, 0] = end_s + profile.time_s
        end_s = rows[-1, 0]
        for first in range(0, len(rows), _BLOCK_ROWS):
            yield "".join(map(row_line, rows[first : first + _BLOCK_ROWS].tolist()))
