"""Weather as every reader delivers it: one vocabulary, one set of units, one time scale."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta

import numpy as np
from numpy.typing import NDArray

from ..points import Floats

EPOCH = datetime(1970, 1, 1)
READINGS = ("irradiance", "dni", "dhi", "air", "module", "wind")


@dataclass
class Remarks:
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Site:
    latitude: float | None = None  # degrees north
    longitude: float | None = None  # degrees east
    utc_offset_s: float | None = None  # of local standard time


@dataclass(frozen=True)
class Weather:
    """Values in order of time, NaN where one is missing.

    If `dated`, times count from 1970 in the site's standard time. A mean stands at the middle of its interval.
    """

    name: str
    time_s: Floats
    irradiance: Floats  # W/m2
    step_s: float | None  # the usual spacing of samples; None for the corners of a drawn profile, which has no gaps
    dated: bool = True
    averaged: bool = False  # each value stands for the step around it
    typical: bool = False  # months of different years, laid into one
    in_plane: bool = False  # measured on the array's plane, not the horizontal
    site: Site = field(default_factory=Site)
    dni: Floats | None = None  # W/m2
    dhi: Floats | None = None  # W/m2
    air: Floats | None = None  # degC
    module: Floats | None = None  # degC
    wind: Floats | None = None  # m/s
    shade: Floats | None = None  # a row of fractions for each time

    def readings(self) -> dict[str, Floats]:
        """Those of `READINGS` that it has."""
        return {name: values for name in READINGS if (values := getattr(self, name)) is not None}

    def with_readings(self, readings: Mapping[str, Floats]) -> "Weather":
        dni, dhi, air, module, wind = map(readings.get, READINGS[1:])
        return replace(self, irradiance=readings["irradiance"], dni=dni, dhi=dhi, air=air, module=module, wind=wind)

    def rows(self, chosen: slice | NDArray[np.intp] | NDArray[np.bool_]) -> "Weather":
        series = {name: getattr(self, name) for name in ("time_s", "shade", *READINGS)}
        return replace(self, **{name: values[chosen] for name, values in series.items() if values is not None})

    def moment(self, time_s: float, clock: bool = True) -> str:
        """A time as a user would name it."""
        if not self.dated:
            return f"{time_s:.10g} s"
        pattern = ("%m-%d" if self.typical else "%Y-%m-%d") + (" %H:%M" if clock else "")
        return (EPOCH + timedelta(seconds=round(time_s))).strftime(pattern)


def span_text(seconds: float) -> str:
    for unit, size in (("days", 2 * 86400), ("h", 3600), ("min", 60)):
        if seconds >= size:
            return f"{float(f'{seconds / min(size, 86400):.3g}'):,.10g} {unit}"
    return f"{seconds:.3g} s"


def counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'' if count == 1 else 's'}"


def listed(names: Iterable[str], most: int = 8) -> str:
    names = list(names)
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")
