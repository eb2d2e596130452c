"""Which part of the weather to replay: a day, several, or a window within one."""

import calendar
import re
from typing import NamedTuple

import numpy as np

from ..emulator.errors import InputError
from .bounds import DAY_S
from .options import ProfileOptions
from .weather.record import EPOCH, Remarks, Weather, listed
from .weather.stamps import day_number


class Span(NamedTuple):
    start_s: float
    end_s: float


def parse_day(text: str) -> tuple[int | None, int, int]:
    """The year, if given, the month and the day."""
    found = re.fullmatch(r"(?:([0-9]{4})-)?([0-9]{1,2})-([0-9]{1,2})", text)
    if not found or np.isnan(day_number(int(found[1] or 2004), int(found[2]), int(found[3]))):
        raise InputError(f"The day {text} is no date. Give MM-DD or YYYY-MM-DD, such as 06-21.")
    return int(found[1]) if found[1] else None, int(found[2]), int(found[3])


def year_s(weather: Weather) -> float | None:
    """The length of a whole typical year, after which it starts again; None for other weather."""
    if not weather.typical or np.ptp(weather.time_s) < 364 * DAY_S:
        return None
    year = EPOCH.year + int(np.median(weather.time_s) / DAY_S / 365.25)
    return (365 + calendar.isleap(year)) * DAY_S


def choose_span(weather: Weather, options: ProfileOptions, remarks: Remarks) -> Span:
    half_s = (weather.step_s or 0.0) / 2 if weather.averaged else 0.0
    whole = Span(float(weather.time_s[0]) - half_s, float(weather.time_s[-1]) + half_s)
    if period_s := year_s(weather):
        whole = Span(weather.time_s[0] // DAY_S * DAY_S, weather.time_s[0] // DAY_S * DAY_S + period_s)
    if options.day is None and options.days is None and options.window is None:
        if weather.dated or whole.start_s:
            remarks.notes.append(f"Time 0 is {weather.moment(whole.start_s)}, where the file starts.")
        return whole
    if options.day is not None and not weather.dated:
        raise InputError(f"{weather.name} has no dates to choose from. Leave out --day.")
    day = _first_lit_day(weather) if options.day is None else _find_day(weather, options.day, remarks)
    opens_s, closes_s = _window(options.window) if options.window else (0.0, DAY_S)
    days = options.days or 1
    last_day = day + 365 if year_s(weather) else (whole.end_s - 1e-3) // DAY_S
    if day + days - 1 > last_day:
        raise InputError(f"--days {days} runs past the end of {weather.name}: give at most {last_day - day + 1:.0f}.")
    span = Span(day * DAY_S + opens_s, (day + days - 1) * DAY_S + closes_s)
    if not year_s(weather) and (span.start_s >= whole.end_s or span.end_s <= whole.start_s):
        raise InputError(
            f"The window {options.window} is outside {weather.name}, which runs from "
            f"{weather.moment(whole.start_s)} to {weather.moment(whole.end_s)}."
        )
    if weather.step_s is None:
        span = Span(max(span.start_s, whole.start_s), min(span.end_s, whole.end_s))
    remarks.notes.append(f"Time 0 is {weather.moment(span.start_s)}{', local standard time' * weather.dated}.")
    return span


def _first_lit_day(weather: Weather) -> float:
    return float(weather.time_s[np.argmax(weather.irradiance > 10) if weather.dated else 0] // DAY_S)


def _find_day(weather: Weather, text: str, remarks: Remarks) -> float:
    year, month, day = parse_day(text)
    days, counts = np.unique(weather.time_s[np.isfinite(weather.irradiance)] // DAY_S, return_counts=True)
    dates = days.astype("datetime64[D]").tolist()
    found = [
        (number, count)
        for number, count, date in zip(days.tolist(), counts.tolist(), dates, strict=True)
        if (date.month, date.day) == (month, day) and (weather.typical or year in (None, date.year))
    ]
    # The few rows that a zone or a stamp of midnight leaves beyond a year's end are not another year's day.
    found = [(number, count) for number, count in found if count > max(1, max(count for _, count in found) / 2)]
    if len(found) > 1:
        choices = listed((weather.moment(number * DAY_S, clock=False) for number, _ in found), 4)
        raise InputError(f"{weather.name} has {text} in several years. Give one with --day: {choices}.")
    if not found:
        held = days[counts > 1] if (counts > 1).any() else days
        first, last = (weather.moment(number * DAY_S, clock=False) for number in held[[0, -1]])
        extent = f"it has only {first}" if first == last else f"it runs from {first} to {last}"
        raise InputError(f"{weather.name} has no irradiance for {text}: {extent}. Give another --day.")
    if weather.typical and year is not None:
        remarks.notes.append(f"The file is a typical year, so the {year} in --day is not used.")
    return float(found[0][0])


def _window(text: str) -> tuple[float, float]:
    """Seconds from midnight. One that closes before it opens runs into the next day."""
    clock = r"([0-9]{1,2})(?::([0-5][0-9]))?(?::([0-5][0-9]))?"
    if found := re.fullmatch(rf"{clock} ?[-\u2013] ?{clock}", text):
        parts = [int(part or 0) for part in found.groups()]
        opens_s, closes_s = (
            hours * 3600.0 + minutes * 60 + seconds for hours, minutes, seconds in (parts[:3], parts[3:])
        )
        if opens_s != closes_s and opens_s < DAY_S and closes_s <= DAY_S:
            return opens_s, closes_s + DAY_S * (closes_s < opens_s)
    raise InputError(f"--window {text} is no part of a day. Give HH:MM-HH:MM, such as 10:00-14:30.")
