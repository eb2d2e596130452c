"""Profiles that need no file. Settings follow the name: `ramp:low=100,high=1000,slope=10`."""

import inspect
import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..emulator.errors import InputError
from ..emulator.interfaces import Profile
from .bounds import DAY_S
from .options import ProfileOptions
from .points import ConstantProfile, PointProfile
from .replay import replay
from .sequences import SEQUENCES, RampRow
from .span import parse_day
from .sun import clear_sky
from .weather.record import Remarks, Site, Weather
from .weather.stamps import COMMON_YEAR, LEAP_YEAR, day_number
from .weather.zones import offset_text, zone_from_flag

_MOST_CYCLES = 100_000
_SKY_STEP_S = 60.0


def constant(irradiance: float = 1000, temperature: float = 25, duration: float = math.inf) -> Profile:
    return ConstantProfile(irradiance, temperature, duration_s=duration)


def steps(levels: str = "200/400/600/800/1000", dwell: float = 60, temperature: float = 25) -> Profile:
    irradiances = [_number("levels", level) for level in levels.split("/")]
    _require(dwell > 0, "Its dwell must be more than 0 s")
    times = np.repeat(np.arange(len(irradiances) + 1) * dwell, 2)[1:-1]
    return PointProfile(times, np.repeat(irradiances, 2), temperature)


def ramp(
    low: float = 100,
    high: float = 1000,
    slope: float = 10,
    dwell: float = 10,
    cycles: float = 1,
    temperature: float = 25,
) -> Profile:
    _require(high > low, "Its high must be above its low")
    _require(slope > 0 and dwell >= 0, "Its slope must be above 0 W/m2/s, and dwell 0 s or more")
    _require(
        1 <= cycles <= _MOST_CYCLES and cycles % 1 == 0, f"Its cycles must be a whole number up to {_MOST_CYCLES:,}"
    )
    times, levels = np.array(RampRow(low, high, slope, int(cycles), dwell).corners()).T
    return PointProfile(np.append(0.0, times + dwell), np.append(low, levels), temperature)


def clouds(
    options: ProfileOptions, irradiance: float = 600, duration: float = 3600, temperature: float = 25
) -> Profile:
    _require(duration > 0, "Its duration must be more than 0 s")
    steady = PointProfile([0, duration], irradiance, temperature)
    return reshaped(steady, replace(options, clouds=True))


def clear_day(
    options: ProfileOptions, latitude: float | None = None, longitude: float | None = None, date: str | None = None
) -> Profile:
    return _sky_day(options, latitude, longitude, date, 1.0)


def cloudy_day(
    options: ProfileOptions,
    latitude: float | None = None,
    longitude: float | None = None,
    date: str | None = None,
    clearness: float = 0.7,
) -> Profile:
    _require(0 < clearness <= 1, "Its clearness is the share of a clear day's energy, from 0 to 1")
    return _sky_day(replace(options, clouds=True), latitude, longitude, date, clearness)


BUILT_INS: dict[str, Callable[..., Profile]] = {
    "constant": constant,
    "steps": steps,
    "ramp": ramp,
    "clouds": clouds,
    "clear-day": clear_day,
    "cloudy-day": cloudy_day,
    **SEQUENCES,
}
FROM_THE_SKY = ("clear-day", "cloudy-day")  # these take the flags that weather takes


def built_in(text: str, options: ProfileOptions) -> Profile:
    name, _, settings = text.partition(":")
    make = BUILT_INS[name]
    parameters = {} if name in SEQUENCES else dict(inspect.signature(make).parameters)
    arguments: dict[str, ProfileOptions | str | float] = {"options": options} if parameters.pop("options", None) else {}
    try:
        for setting in filter(None, map(str.strip, settings.split(","))):
            key, has_value, value = (part.strip() for part in setting.partition("="))
            keys = [known for known in parameters if key and known.startswith(key.lower())]
            known = f"give NAME=VALUE with {', '.join(parameters)}" if parameters else "it takes none"
            _require(bool(has_value) and len(keys) == 1, f"It has no setting {setting}: {known}")
            arguments[keys[0]] = value if keys[0] in ("levels", "date") else _number(keys[0], value)
        profile = make(**arguments)
        if "options" not in arguments and (options.clouds or options.window):
            profile = reshaped(profile, options)
    except InputError as error:
        raise InputError(f"Cannot make the profile {text}. {error}") from error
    profile.name = text + ", with clouds" * options.clouds
    return profile


def reshaped(profile: Profile, options: ProfileOptions) -> Profile:
    """A drawn profile under clouds, or a window of it."""
    if isinstance(profile, ConstantProfile):
        _require(math.isfinite(profile.duration_s), "Clouds and windows need its length: add duration=SECONDS")
        profile = PointProfile([0, profile.duration_s], *profile.conditions[:2])
    assert isinstance(profile, PointProfile)
    weather = Weather(profile.name, profile.time_s, profile.irradiance, None, dated=False, module=profile.temperature)
    kept = {name: getattr(options, name) for name in ("window", "clouds", "seed", "noct", "thermal_lag")}
    return replay(weather, ProfileOptions(**kept), Remarks())


def _sky_day(
    options: ProfileOptions, latitude: float | None, longitude: float | None, date: str | None, clearness: float
) -> Profile:
    ProfileOptions.from_keywords({"latitude": latitude, "longitude": longitude})
    latitude = _first(latitude, options.latitude, 45.0)
    longitude = _first(longitude, options.longitude, 0.0)
    year, month, day = parse_day(date or options.day or "06-21")
    start_s = day_number(year or (LEAP_YEAR if (month, day) == (2, 29) else COMMON_YEAR), month, day) * DAY_S
    zone = zone_from_flag(options.tz, "--tz")
    offset_s = round(longitude / 15) * 3600.0 if zone is None else zone.standard_at(start_s)
    site = Site(latitude, longitude, offset_s)
    _require((options.days or 1) <= 366, "It can last up to 366 days")
    time_s = start_s + np.arange(0, ((options.days or 1) + 1) * DAY_S + 1, _SKY_STEP_S)
    ghi, dhi = clear_sky(time_s, site)
    weather = Weather("the sky", time_s, clearness * ghi, _SKY_STEP_S, site=site, dhi=dhi if clearness == 1 else None)
    note = f"Ineichen's clear sky at latitude {latitude:g}, longitude {longitude:g}, in {offset_text(offset_s)}."
    return replay(weather, replace(options, day=weather.moment(start_s, clock=False)), Remarks([note]))


def _first(*values: float | None) -> float:
    return next(value for value in values if value is not None)


def _number(key: str, text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    _require(value == 0 or 1e-9 <= abs(value) <= 1e9, f"Its {key} must be a number of a sensible size, not {text!r}")
    return value


def _require(holds: bool, complaint: str) -> None:
    if not holds:
        raise InputError(f"{complaint}.")
