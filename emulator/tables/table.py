"""A lookup table, and the rules that an instrument sets for one."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from ..errors import InputError
from ..floats import Floats


class CurveTooDim(InputError):
    """After rounding, the curve has no room for the fewest points that the instrument takes."""


class Points(NamedTuple):
    """A table in the making."""

    voltage: Floats
    current: Floats
    peaks: list[int]  # indices, the highest peak first


@dataclass(frozen=True)
class TableRules:
    min_points: int = 3
    max_points: int = 100_000
    voltage_decimals: int | None = None  # values are rounded to these, and keep their order afterwards
    current_decimals: int | None = None
    strictly_falling: bool = True  # False where neighbouring currents may be equal
    max_slope: float = math.inf  # A/V, for every segment


@dataclass(frozen=True, eq=False)
class Table:
    voltage: Floats  # V, rising from 0 to Voc
    current: Floats  # A, falling from Isc to 0
    vmp: float  # V, at the true peak of the straight lines between the points
    pmp: float  # W
    deviation: float = 0.0  # largest current error forced by the slope limit, as a fraction of Isc
