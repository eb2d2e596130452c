"""The sun as a check on a file's clock."""

import numpy as np

from .bounds import DAY_S
from .weather.record import Remarks, Weather

_DAYLIGHT = 10.0  # W/m2
_HOUR_S = 3600.0


def check_noon(weather: Weather, remarks: Remarks) -> None:
    """Light that is centred far from midday shows a clock in another zone; an hour late, one on summer time."""
    if not weather.dated or np.ptp(weather.time_s) < 0.9 * DAY_S or not np.nanmax(weather.irradiance) > 50:
        return
    site = weather.site
    noon_s = DAY_S / 2 + (0.0 if site.longitude is None else (site.utc_offset_s or 0.0) - site.longitude * 240)
    light = np.nan_to_num(np.maximum(weather.irradiance, 0.0))
    centre = np.sum(light * np.exp(2j * np.pi * weather.time_s / DAY_S))
    hour = float(np.angle(centre)) / (2 * np.pi) * 24 % 24
    if abs(centre) > 0.3 * light.sum() and abs((hour - noon_s / _HOUR_S + 12) % 24 - 12) > 2.5:
        remarks.warnings.append(
            f"The light is centred on {int(hour):02}:{int(hour % 1 * 60):02}, far from midday. If the file's clock is "
            "not the site's, give both zones, as in --stamp-tz UTC --tz -7; and check the sign of any longitude."
        )
    elif site.longitude is not None and weather.step_s is not None:
        late_s = _late_s(weather, noon_s, weather.step_s)
        if abs(late_s) > _HOUR_S / 2 + weather.step_s / 3:
            remarks.warnings.append(
                f"Dawn and dusk come about {abs(late_s) / 60:.0f} min {'late' if late_s > 0 else 'early'} for this "
                "longitude. If the file's clock is on summer time or in UTC, name it, as in --stamp-tz Europe/Rome."
            )


def _late_s(weather: Weather, noon_s: float, step_s: float) -> float:
    """From solar noon to halfway between dawn and dusk, which neither clouds nor a tilt move much."""
    known = np.isfinite(weather.irradiance)
    time_s, is_lit = weather.time_s[known], weather.irradiance[known] > _DAYLIGHT
    turns = np.flatnonzero(is_lit[1:] != is_lit[:-1])[int(is_lit[0]) :]
    turn_s = np.where(np.diff(time_s)[turns] < 1.5 * step_s, (time_s[turns] + time_s[turns + 1]) / 2, np.nan)
    dawn_s, dusk_s = turn_s[: turn_s.size // 2 * 2].reshape(-1, 2).T
    middle_s = ((dawn_s + dusk_s) / 2)[(dusk_s - dawn_s > 6 * _HOUR_S) & (dusk_s - dawn_s < DAY_S)]
    if middle_s.size == 0:
        return 0.0
    season = 2 * np.pi * (middle_s / DAY_S - 80) / 365.2425
    sun_ahead_s = 60 * (9.87 * np.sin(2 * season) - 7.53 * np.cos(season) - 1.5 * np.sin(season))  # equation of time
    return float(np.median((middle_s + sun_ahead_s - noon_s + DAY_S / 2) % DAY_S - DAY_S / 2))
