"""From weather to a profile: choose the span, turn to the plane, mend gaps, add clouds, and heat the cells."""

from dataclasses import replace

import numpy as np

from ..emulator.errors import InputError
from .bounds import DAY_S, HIGHEST_IRRADIANCE
from .clouds import HOUR_S, with_clouds
from .gaps import light_points
from .noon import check_noon
from .options import ProfileOptions
from .points import Floats, PointProfile
from .span import Span, choose_span, year_s
from .sun import Plane, clear_sky, plane_of, transposed
from .thermal import cell_temperature
from .weather.record import Remarks, Weather

MAX_CLOUDY_DAYS = 31
_MARGIN_S = 4 * 3600.0  # around the span, for the cells to warm up and for whole hours of cloud
_DECIMALS = 3  # of what is computed, so that a written profile is short and reads back the same


def replay(weather: Weather, options: ProfileOptions, remarks: Remarks) -> PointProfile:
    plane = plane_of(weather, options)
    span = choose_span(weather, options, remarks)
    check_noon(weather, remarks)
    weather = _around(weather, span)
    if plane is not None:
        weather = replace(weather, irradiance=transposed(weather, plane, remarks))
    time_s, light = light_points(weather, span, options.max_gap, remarks)
    measured = light
    if options.clouds:
        smooth = time_s, light
        time_s, light = _clouded(weather, time_s, light, span, plane, options.seed)
        measured = np.interp(time_s, *smooth)
        remarks.notes.append(f"Passing clouds (seed {options.seed}) keep each hour's energy.")
    heat = cell_temperature(weather, time_s, light, measured, options, remarks)
    columns = [np.minimum(light, HIGHEST_IRRADIANCE), heat]
    for fractions in () if weather.shade is None else weather.shade.T:
        columns.append(fractions if time_s is weather.time_s else np.interp(time_s, weather.time_s, fractions))
    points = _cut(time_s, np.column_stack(columns), span)
    if weather.step_s is not None or options.clouds:
        points = np.round(points, _DECIMALS)
    if not points[:, 1].any():
        remarks.warnings.append("The profile is dark throughout.")
    name = weather.name + (f", {weather.moment(span.start_s, clock=False)}" if options.day else "")
    name += ", with clouds" * options.clouds
    shade = None if weather.shade is None else points[:, 3:]
    return PointProfile(points[:, 0], points[:, 1], points[:, 2], shade, name, remarks.notes, remarks.warnings)


def _around(weather: Weather, span: Span) -> Weather:
    """The rows near the span, with a reading of irradiance beyond each end if there is one."""
    if period_s := year_s(weather):
        count = weather.time_s.size
        time_s = np.concatenate([weather.time_s + turn * period_s for turn in (-1, 0, 1)])
        weather = replace(weather.rows(np.arange(3 * count) % count), time_s=time_s)
    known_s = weather.time_s[np.isfinite(weather.irradiance)]
    first_s = known_s[max(int(np.searchsorted(known_s, span.start_s - _MARGIN_S)) - 1, 0)]
    last_s = known_s[min(int(np.searchsorted(known_s, span.end_s + _MARGIN_S)), known_s.size - 1)]
    return weather.rows((weather.time_s >= min(first_s, span.start_s)) & (weather.time_s <= max(last_s, span.end_s)))


def _clouded(
    weather: Weather, time_s: Floats, light: Floats, span: Span, plane: Plane | None, seed: int
) -> tuple[Floats, Floats]:
    if span.end_s - span.start_s > MAX_CLOUDY_DAYS * DAY_S:
        raise InputError(f"Clouds are drawn for at most {MAX_CLOUDY_DAYS} days. Choose some with --day and --days.")
    step_s = weather.step_s or 0.0
    if weather.averaged and step_s >= HOUR_S and (weather.time_s[0] - step_s / 2) % HOUR_S == 0:
        time_s, light = _keeping_means(time_s, light, weather.time_s[0], step_s, span)
    first_s = (span.start_s // HOUR_S - 1) * HOUR_S
    hours_s = np.arange(first_s, span.end_s, HOUR_S)
    sky_s, clear = np.arange(first_s, span.end_s + HOUR_S + 1, 300.0), None
    if weather.dated and not weather.in_plane and None not in (weather.site.latitude, weather.site.longitude):
        clear = clear_sky(sky_s, weather.site, plane)[0]
    times, levels = [], []
    for hour_s in hours_s:
        seconds = hour_s + np.arange(HOUR_S + 1.0)
        smooth = np.interp(seconds, time_s, light)
        if smooth.any():
            smooth = with_clouds(seconds, smooth, None if clear is None else np.interp(seconds, sky_s, clear), seed)
        kept = slice(0, None if hour_s == hours_s[-1] else -1, 1 if smooth.any() else 600)
        times.append(seconds[kept])
        levels.append(smooth[kept])
    return np.concatenate(times), np.concatenate(levels)


def _keeping_means(time_s: Floats, light: Floats, centre_s: float, step_s: float, span: Span) -> tuple[Floats, Floats]:
    """Straight lines that give each interval its own mean; those through the means would share it with neighbours."""
    first_s = centre_s + ((span.start_s - centre_s) // step_s - 3) * step_s
    centres_s = np.arange(first_s, span.end_s + 3 * step_s, step_s)
    means = np.interp(centres_s, time_s, light)
    edges = np.minimum((means[:-1] + means[1:]) / 2, 2 * np.minimum(means[:-1], means[1:]))
    middles = 2 * means[1:-1] - (edges[:-1] + edges[1:]) / 2
    levels = np.append(np.column_stack([edges[:-1], middles]).ravel(), edges[-1])
    return centres_s[0] + step_s / 2 * np.arange(1, levels.size + 1), levels


def _cut(time_s: Floats, values: Floats, span: Span) -> Floats:
    """Rows of time from 0 and values, with a row at each end of the span."""
    inside = (time_s >= span.start_s) & (time_s <= span.end_s)
    rows = [np.column_stack([time_s[inside] - span.start_s, values[inside]])]
    for place, end_s in ((0, span.start_s), (2, span.end_s)):
        if end_s not in time_s:
            rows.insert(place, np.array([[end_s - span.start_s, *(np.interp(end_s, time_s, v) for v in values.T)]]))
    return np.concatenate(rows)
