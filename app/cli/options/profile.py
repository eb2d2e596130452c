"""The flags that shape a PROFILE, shared by the commands that take one."""

import click

from ....emulator.interfaces import Profile
from ....profiles import open_profile
from ....profiles.options import CHOICES, flag
from ...bench.setup.settings import Flags
from . import Decorator, together

# Name: type, placeholder and help. open_profile checks the values, so that a bench file gets the same messages.
_OPTIONS: dict[str, tuple[type, str, str]] = {
    "day": (str, "MM-DD", "The day to replay, or YYYY-MM-DD. Time 0 is midnight, local standard time."),
    "days": (int, "N", "Replay N days, from --day or from the file's first."),
    "window": (str, "HH:MM-HH:MM", "Only this part of the day. Time 0 is its start."),
    "loop": (bool, "", "Start again at the end, for ever."),
    "repeat": (int, "N", "Play the profile N times."),
    "clouds": (bool, "", "Lay passing clouds over the weather, keeping each hour's energy."),
    "tilt": (float, "DEG", "The module's tilt from horizontal."),
    "azimuth": (float, "DEG", "The way it faces: 90 east, 180 south.  [default: the equator]"),
    "albedo": (float, "F", "The ground's reflectance, with --tilt.  [default: 0.2]"),
    "latitude": (float, "DEG", "The site's latitude, north positive."),
    "longitude": (float, "DEG", "The site's longitude, east positive."),
    "tz": (str, "ZONE", "The site's time zone: +1, UTC-7, Europe/Berlin."),
    "stamp_tz": (str, "ZONE", "The zone of the file's clock, if not the site's."),
    "stamps": (str, "", "Which part of its interval a time stamp marks."),
    "date_order": (str, "", "How to read a date such as 03/04/2024."),
    "sheet": (str, "NAME", "The workbook's sheet."),
    "separator": (str, "MARK", "Between the file's values: comma, semicolon, tab, bar, space or another mark."),
    "step": (float, "S", "The time from row to row, for a list with no time column."),
    "time_column": (str, "COLUMN", "By name or number; DATE+TIME for two."),
    "irradiance_column": (str, "COLUMN", "By name or number."),
    "irradiance_unit": (str, "UNIT", "W/m2, kW/m2, suns, or per row: Wh/m2, MJ/m2, J/cm2, ..."),
    "air_temperature_column": (str, "COLUMN", "By name or number, or none."),
    "module_temperature_column": (str, "COLUMN", "By name or number, or none."),
    "temperature_unit": (str, "", "Of the file's temperatures."),
    "wind_column": (str, "COLUMN", "By name or number, or none."),
    "wind_unit": (str, "", "Of the file's wind speed."),
    "thermal_model": (str, "", "Cell temperature from air, or from air and wind.  [default: noct]"),
    "noct": (float, "DEGC", "Nominal operating cell temperature.  [default: the module's, or 45]"),
    "thermal_lag": (float, "S", "The module's thermal time constant.  [default: 420]"),
    "air_temperature": (float, "DEGC", "A fixed air temperature.  [default: the file's, or 20]"),
    "max_gap": (float, "S", "Bridge gaps in the file up to this long.  [default: 3600]"),
    "live_timeout": (float, "S", "Stop when live input is silent this long.  [default: 10]"),
}
PROFILE_OPTION_NAMES = tuple(_OPTIONS)


def _option(name: str, kind: type, placeholder: str, text: str) -> Decorator:
    if kind is bool:
        return click.option(flag(name), is_flag=True, help=text)
    return click.option(flag(name), type=kind, metavar=placeholder or "|".join(CHOICES[name]), help=text)


profile_options = together(*(_option(name, *described) for name, described in _OPTIONS.items()))


def profile_from_options(text: str, options: Flags, *, noct: float | None = None, seed: int = 0) -> Profile:
    """`options` may hold other keys too. `noct` [degC] is the module's own, which --noct overrides."""
    chosen = {name: options.get(name) for name in PROFILE_OPTION_NAMES}
    if chosen["noct"] is None:
        chosen["noct"] = noct
    return open_profile(text, seed=seed, **chosen)
