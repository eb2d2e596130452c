"""Profiles that are known beforehand: constant, through points, and repeated."""

import math
from array import array
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..emulator.errors import InputError
from ..emulator.interfaces import Conditions, Profile
from .bounds import LIKELY_SUNS, checked_conditions

Floats = NDArray[np.float64]


class ConstantProfile(Profile):
    """One irradiance [W/m2] and cell temperature [degC], for ever or for `duration_s`."""

    def __init__(
        self,
        irradiance: float = 1000.0,
        temperature: float = 25.0,
        shade: Sequence[float] | None = None,
        duration_s: float = math.inf,
    ) -> None:
        if not duration_s > 0:
            raise InputError(f"A duration of {duration_s:g} s is not possible: give more than 0.")
        self.conditions = checked_conditions(irradiance, temperature, shade)
        self.duration_s = duration_s
        self.shade_count = len(self.conditions.shade or ())
        self.name = f"{self.conditions.irradiance:g} W/m2, {self.conditions.temperature:g} degC"
        if 0 < (light := self.conditions.irradiance) <= LIKELY_SUNS:
            self.warnings = (f"{light:g} W/m2 is almost dark. If that is in kW/m2 or suns, give {light * 1000:g}.",)

    def at(self, time_s: float) -> Conditions:
        return self.conditions

    def corners(self, until_s: float = math.inf) -> Iterable[Conditions]:
        return (self.conditions,)

    def next_bend_s(self, time_s: float) -> float:
        return math.inf


class PointProfile(Profile):
    """Straight lines through points in time [s]; a repeated time is a step, and the ends are held.

    `irradiance` [W/m2] and `temperature` [degC, of the cells] have a value for each time, or one for all.
    `shade` has a row of irradiance fractions for each time. All four are kept as read-only arrays.
    """

    def __init__(
        self,
        time_s: ArrayLike,
        irradiance: ArrayLike,
        temperature: ArrayLike = 25.0,
        shade: ArrayLike | None = None,
        name: str = "profile",
        notes: Iterable[str] = (),
        warnings: Iterable[str] = (),
    ) -> None:
        times, light, heat, self.shade = _checked_points(time_s, irradiance, temperature, shade)
        # `at` runs in the control loop, and plain arrays give it floats several times faster than numpy's.
        self._columns = tuple(array("d", column.tobytes()) for column in (times, light, heat))
        self.time_s, self.irradiance, self.temperature = (_read_only_view(column) for column in self._columns)
        self.name, self.notes, self.warnings = name, tuple(notes), tuple(warnings)
        self.duration_s = float(times[-1])
        self.shade_count = 0 if self.shade is None else self.shade.shape[1]

    @property
    def irradiation(self) -> float:
        """The light over the whole profile [Wh/m2], without shade."""
        return float(np.trapezoid(self.irradiance, self.time_s)) / 3600

    def at(self, time_s: float) -> Conditions:
        times, light, heat = self._columns
        after = bisect_right(times, time_s)
        if after == 0 or after == len(times):
            return self._point(max(after - 1, 0))
        before = after - 1
        weight = (time_s - times[before]) / (times[after] - times[before])
        shade = None
        if self.shade is not None:
            first = self.shade[before]
            shade = tuple((first + weight * (self.shade[after] - first)).tolist())
        irradiance, temperature = light[before], heat[before]
        return Conditions(
            irradiance + weight * (light[after] - irradiance), temperature + weight * (heat[after] - temperature), shade
        )

    def corners(self, until_s: float = math.inf) -> Iterator[Conditions]:
        yield from map(self._point, range(bisect_right(self._columns[0], until_s)))
        if until_s < self.duration_s:
            yield self.at(until_s)

    def next_bend_s(self, time_s: float) -> float:
        times = self._columns[0]
        after = bisect_right(times, time_s)
        return times[after] if after < len(times) else math.inf

    def _point(self, index: int) -> Conditions:
        shade = None if self.shade is None else tuple(self.shade[index].tolist())
        return Conditions(self._columns[1][index], self._columns[2][index], shade)


class LoopedProfile(Profile):
    """Another profile, played `times` times or for ever."""

    def __init__(self, profile: Profile, times: float = math.inf) -> None:
        if not math.isfinite(profile.duration_s):
            raise InputError(f"Cannot repeat {profile.name}, which has no end.")
        if not times >= 1:
            raise InputError(f"Cannot play a profile {times:g} times: give 1 or more.")
        self.profile, self.times = profile, times
        self.name = f"{profile.name}, " + ("looped" if math.isinf(times) else f"{times:g} times")
        self.duration_s = profile.duration_s * times
        self.shade_count, self.notes, self.warnings = profile.shade_count, profile.notes, profile.warnings

    def at(self, time_s: float) -> Conditions:
        period_s = self.profile.duration_s
        return self.profile.at(period_s if time_s >= self.duration_s else max(time_s, 0.0) % period_s)

    def corners(self, until_s: float = math.inf) -> Iterable[Conditions] | None:
        return self.profile.corners(until_s)

    def next_bend_s(self, time_s: float) -> float | None:
        if time_s >= self.duration_s:
            return math.inf
        period_s = self.profile.duration_s
        laps, within_s = divmod(time_s, period_s)
        bend_s = self.profile.next_bend_s(within_s)
        return None if bend_s is None else laps * period_s + min(bend_s, period_s)


def _read_only_view(column: "array[float]") -> Floats:
    view = np.frombuffer(column)
    view.flags.writeable = False
    return view


def _checked_points(
    time_s: ArrayLike, irradiance: ArrayLike, temperature: ArrayLike, shade: ArrayLike | None
) -> tuple[Floats, Floats, Floats, Floats | None]:
    try:
        times = np.asarray(time_s, dtype=float)
        light = np.broadcast_to(np.asarray(irradiance, dtype=float), times.shape)
        heat = np.broadcast_to(np.asarray(temperature, dtype=float), times.shape)
        fractions = None if shade is None else np.array(shade, dtype=float)
    except (TypeError, ValueError):
        raise InputError("A profile needs one irradiance and one temperature for each time, all numbers.") from None
    if times.ndim != 1 or times.size < 2 or not times[-1] > times[0]:
        raise InputError("A profile needs at least two points, the last later than the first.")
    if not np.isfinite(times).all() or times[0] < 0 or (np.diff(times) < 0).any():
        raise InputError("A profile's times must start at 0 s or later and never go back.")
    if fractions is not None:
        if fractions.ndim != 2 or len(fractions) != times.size or fractions.size == 0:
            raise InputError("A profile's shade needs one row of fractions for each time.")
        fractions.flags.writeable = False
    for extreme in (np.min, np.max):
        checked_conditions(extreme(light), extreme(heat), None if fractions is None else [extreme(fractions)])
    return times, np.where(light > 0, light, 0.0), heat, fractions
