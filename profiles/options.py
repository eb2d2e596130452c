"""How a file or built-in becomes a profile. Each field is also a flag, with hyphens for underscores."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields
from difflib import get_close_matches
from typing import Any

from ..emulator.errors import InputError
from ..emulator.vocabulary.units import SPEEDS, TEMPERATURES

CHOICES = {
    "stamps": ("instant", "start", "middle", "end"),
    "date_order": ("dmy", "mdy", "ymd"),
    "temperature_unit": tuple(TEMPERATURES),
    "wind_unit": tuple(SPEEDS),
    "thermal_model": ("noct", "faiman"),
}
_RANGES = {
    "days": (1, 3660),
    "repeat": (1, 1_000_000_000),
    "tilt": (0, 90),
    "azimuth": (0, 360),
    "albedo": (0, 1),
    "latitude": (-90, 90),
    "longitude": (-180, 180),
    "noct": (20, 80),
    "thermal_lag": (0, 7200),
    "air_temperature": (-90, 70),
    "step": (0.001, 86400),
    "max_gap": (0, math.inf),
    "live_timeout": (0, math.inf),
    "seed": (0, math.inf),
}
_WHOLE = ("days", "repeat", "seed")


@dataclass(frozen=True)
class ProfileOptions:
    day: str | None = None  # MM-DD or YYYY-MM-DD, in the site's standard time
    days: int | None = None
    window: str | None = None  # HH:MM-HH:MM
    loop: bool = False
    repeat: int | None = None
    clouds: bool = False
    seed: int = 0
    tilt: float | None = None  # degrees from horizontal
    azimuth: float | None = None  # degrees clockwise from north
    albedo: float | None = None
    latitude: float | None = None  # degrees north
    longitude: float | None = None  # degrees east
    tz: str | None = None  # of the site
    stamp_tz: str | None = None  # of the file's clock, where that differs
    stamps: str | None = None
    date_order: str | None = None
    sheet: str | None = None
    time_column: str | None = None
    irradiance_column: str | None = None
    irradiance_unit: str | None = None
    air_temperature_column: str | None = None
    module_temperature_column: str | None = None
    temperature_unit: str | None = None
    wind_column: str | None = None
    wind_unit: str | None = None
    thermal_model: str | None = None
    noct: float | None = None  # degC
    thermal_lag: float | None = None  # s
    air_temperature: float | None = None  # degC
    max_gap: float | None = None  # s
    live_timeout: float | None = None  # s
    step: float | None = None  # s from row to row, in a list with no time column
    separator: str | None = None

    @classmethod
    def from_keywords(cls, keywords: Mapping[str, object]) -> "ProfileOptions":
        """Checked options from a caller's or a bench file's values, where None means not given."""
        names = [field.name for field in fields(cls)]
        for name in keywords.keys() - names:
            hint = "".join(f" Did you mean {close}?" for close in get_close_matches(name, names, n=1))
            raise InputError(f"A profile has no option {name}.{hint}")
        return cls(**{name: _checked(name, value) for name, value in keywords.items() if value is not None})

    def given(self) -> list[str]:
        return [field.name for field in fields(self) if getattr(self, field.name) is not field.default]


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _checked(name: str, value: Any) -> Any:
    """A value as a bench file or a caller gave it, in the type of its field."""
    if name in ("loop", "clouds"):
        if isinstance(value, str):
            raise InputError(f"{flag(name)} is true or false, not {value!r}.")
        return bool(value)
    if name in CHOICES:
        for choice in CHOICES[name]:
            if choice.lower() == str(value).lower():
                return choice
        raise InputError(f"{flag(name)} cannot be {value!r}: give one of {', '.join(CHOICES[name])}.")
    if name not in _RANGES:
        return str(value) if name == "separator" else str(value).strip()
    low, high = _RANGES[name]
    try:
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if not low <= number <= high or (name in _WHOLE and not number.is_integer()):
        kind = "a whole number" if name in _WHOLE else "a number"
        span = f"of {low} or more" if math.isinf(high) else f"from {low} to {high}"
        hint = " North is 0, east 90 and south 180." if name == "azimuth" else ""
        raise InputError(f"{flag(name)} cannot be {value}: give {kind} {span}.{hint}")
    return int(number) if name in _WHOLE else number
