"""From weather to a profile: choose the span, turn to the plane, mend gaps, add clouds, and heat the cells."""

from dataclasses import replace

import numpy as np

from ..emulator.errors import InputError
from ..emulator.interfaces import Profile
from .bounds import DAY_S, HIGHEST_IRRADIANCE
from .clouds import HOUR_S, with_clouds
from .daily import DailyProfile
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

Light = tuple[Floats, Floats]  # times [s] and irradiances [W/m2]


def replay(weather: Weather, options: ProfileOptions, remarks: Remarks) -> Profile:
    plane = plane_of(weather, options)
    span = choose_span(weather, options, remarks)
    if options.clouds and span.end_s - span.start_s > MAX_CLOUDY_DAYS * DAY_S:
        raise InputError(f"Clouds are drawn for at most {MAX_CLOUDY_DAYS} days. Choose some with --day and --days.")
    check_noon(weather, remarks)
    weather = _around(weather, span)
    if plane is not None:
        weather = replace(weather, irradiance=transposed(weather, plane, remarks))
    smooth = light_points(weather, span, options.max_gap, remarks)
    if options.clouds:
        remarks.notes.append(f"Passing clouds (seed {options.seed}) keep each hour's energy.")

    def drawn(part: Span, said: Remarks) -> PointProfile:
        clouded = _clouded(weather, *smooth, part, plane, options) if options.clouds else None
        return _profile(weather, smooth, clouded, part, options, said)

    if not options.clouds or span.end_s - span.start_s <= 1.5 * DAY_S:
        return drawn(span, remarks)
    midnights_s = np.arange(span.start_s // DAY_S + 1, span.end_s / DAY_S) * DAY_S
    edges_s = [span.start_s, *midnights_s.tolist(), span.end_s]
    return DailyProfile(
        _profile(weather, smooth, None, span, options, remarks),
        [edge_s - span.start_s for edge_s in edges_s],
        lambda day: drawn(Span(edges_s[day], edges_s[day + 1]), Remarks()),
    )


def _profile(
    weather: Weather, smooth: Light, clouded: Light | None, span: Span, options: ProfileOptions, remarks: Remarks
) -> PointProfile:
    time_s, light = clouded or smooth
    measured = light if clouded is None else np.interp(time_s, *smooth)
    heat = cell_temperature(weather, time_s, light, measured, options, remarks)
    columns = [np.minimum(light, HIGHEST_IRRADIANCE), heat]
    for fractions in () if weather.shade is None else weather.shade.T:
        columns.append(fractions if time_s is weather.time_s else np.interp(time_s, weather.time_s, fractions))
    points = _cut(time_s, np.column_stack(columns), span)
    if weather.step_s is not None or clouded:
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
    weather: Weather, time_s: Floats, light: Floats, span: Span, plane: Plane | None, options: ProfileOptions
) -> Light:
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
            sunny = None if clear is None else np.interp(seconds, sky_s, clear)
            smooth = with_clouds(seconds, smooth, sunny, options.seed)
        kept = slice(0, None if hour_s == hours_s[-1] else -1, 1 if smooth.any() else 600)
        times.append(seconds[kept])
        levels.append(smooth[kept])
    return np.concatenate(times), np.concatenate(levels)


def _keeping_means(time_s: Floats, light: Floats, centre_s: float, step_s: float, span: Span) -> Light:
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
