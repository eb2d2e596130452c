"""Finding the time in a table: one column, a date and a time, the parts of a date, or time since the start."""

import re
from typing import NamedTuple

import numpy as np

from ...emulator.errors import InputError
from ...emulator.vocabulary import quantities
from ...emulator.vocabulary.labels import time_unit
from ...emulator.vocabulary.spelling import spaced_words
from ...emulator.vocabulary.units import HOUR, MINUTE, SECOND
from ..bounds import DAY_S
from ..options import ProfileOptions
from ..points import Floats
from . import terms
from .record import Remarks
from .stamps import COMMON_YEAR, LEAP_YEAR, Stamps, day_number, lacks_year, read_stamps, split_stamp
from .steps import doubt_step_times, dwells_s, evenly_spaced, in_seconds
from .table import Column, Table

_SPREADSHEET_1970 = 25569  # a spreadsheet's number for that year's first day
_MATLAB_1970 = 719529
_HIGHEST_PART = {"month": 12, "day": 366, "hour": 24}


class Times(NamedTuple):
    columns: list[Column]
    stamps: Stamps  # without dates, its days are all 0
    dated: bool = True
    elapsed: bool = False  # counted from a start, not read off a clock
    yearless: bool = False
    marks: str | None = None  # the part of an interval that a stamp marks, where the values show it
    dwells: bool = False  # its seconds say how long each row is held


def find_times(table: Table, options: ProfileOptions, remarks: Remarks) -> Times:
    if table.row_count < 2:
        raise InputError("It has fewer than two rows of readings.")
    if options.step is not None:
        return _elapsed([], evenly_spaced(table, options.step, remarks))
    forced = options.time_column is not None
    if options.time_column is not None:
        columns = table.named(options.time_column, "--time-column")
    else:
        columns = [column for column in table.columns if not terms.NOT_THE_TIME.search(column.name_words)]
    timely = [column for column in columns if forced or column.plain.has(terms.TIME)]
    if dwell := _dwell(columns if forced else table.columns, timely):
        return _elapsed([dwell], dwells_s(table, dwell, remarks))._replace(dwells=True)
    timely = [column for column in timely if not terms.DWELL.search(column.name_words)]
    if not forced:  # a local clock may be on summer time, so UTC is the better where the site's zone is given
        wanted = terms.LOCAL if options.tz is None or options.stamp_tz else terms.UNIVERSAL
        columns.sort(key=lambda column: not (column.kind and column.plain.has(wanted)))
    times = _from_calendar(columns, timely, options.date_order, remarks) or _from_numbers(timely, remarks)
    if times is None:
        example = next((f", such as {column.sample[0][:40]!r}" for column in timely if column.sample), "")
        if timely:
            raise InputError(
                f"Cannot read the times in {timely[0]}{example}. "
                "Write them as 2024-06-21 14:30, or name another column with --time-column."
            )
        raise InputError(
            f"It has no time column among {table.names()}. "
            "Name one with --time-column, or give the seconds from row to row with --step."
        )
    if times.elapsed and not forced:
        doubt_step_times(table, times.columns[0], remarks)
    return times


def _dwell(columns: list[Column], timely: list[Column]) -> Column | None:
    """The column that says how long each row lasts, unless the rows have times that say otherwise."""
    if (dwell := next(filter(_may_be_dwell, columns), None)) is None:
        return None
    for column in columns:
        is_other = column.name_words == "t" or column.has(terms.PROGRAM_FLOW)  # a lone T is a temperature here
        is_clock = column.kind or (column in timely and not is_other)
        if is_clock and column is not dwell:
            steps = np.diff(column.values)
            if not np.allclose(steps, dwell.values[:-1]) and not np.allclose(steps, dwell.values[1:]):
                return None
    return dwell


def _may_be_dwell(column: Column) -> bool:
    """A "step time" from 0 is when each step starts, and an "interval" with no unit may be its number."""
    if terms.MAYBE_DWELL.fullmatch(column.name_words) and time_unit(column.name):
        return bool(np.isfinite(column.values).any() and np.nanmin(column.values) > 0)
    return terms.DWELL.search(column.name_words) is not None


def _elapsed(columns: list[Column], seconds: Floats) -> Times:
    return Times(columns, Stamps(np.zeros_like(seconds), seconds), dated=False, elapsed=True)


def _from_calendar(columns: list[Column], timely: list[Column], order: str | None, remarks: Remarks) -> Times | None:
    parts = _parts(columns)
    # When a batch was uploaded or a forecast issued repeats, where the readings' own time moves on.
    for column in sorted(columns, key=lambda column: len(set(column.sample[:5])) < 3):
        if column.kind == "stamp" and len({split_stamp(cell)[1] for cell in column.sample}) > 1:
            stamps = read_stamps(column.read_cells(), order, column.label, remarks)
            stamps = stamps._replace(seconds=_with_midnights(stamps.seconds, column))
            return Times([column], stamps, yearless=lacks_year(column.sample[0]))
    dates = _dates(columns, timely, parts, order, remarks)
    used = dates.columns if dates else []
    clock = _clock([column for column in columns if column not in used], timely, parts, dates is not None, remarks)
    if dates and clock:
        stamps = clock.stamps._replace(days=dates.stamps.days)
        return Times(used + clock.columns, stamps, yearless=dates.yearless, marks=clock.marks)
    if dates and (dates.stamps.seconds > 0).any():
        return dates
    if dates:
        raise InputError(
            f"It has dates in {used[0]} but no time of day, and daily values cannot be replayed. "
            "Export readings of an hour or less, or name both columns with --time-column DATE+TIME."
        )
    return clock


def _with_midnights(seconds: Floats, column: Column) -> Floats:
    """Spreadsheets and pandas write midnight as a bare date."""
    missing = np.flatnonzero(np.isnan(seconds))
    if missing.size:
        cells = column.read_cells()
        seconds[[row for row in missing.tolist() if not split_stamp(cells[row])[1]]] = 0.0
    return seconds


def _parts(columns: list[Column]) -> dict[str, Column]:
    parts: dict[str, Column] = {}
    is_suews = [column.label for column in columns[:4]] == list(terms.SUEWS_TIME)
    for column in columns:
        names = [spaced_words(name) for name in (column.name, *column.headers)]
        names += [terms.SUEWS_TIME.get(column.label, "")] * is_suews
        for part, pattern in terms.TIME_PARTS.items():
            if part not in parts and not column.kind and (name := next(filter(pattern.fullmatch, names), "")):
                if (
                    len(name) == 1
                    and name.isascii()
                    and not _mostly_within(column.values, 0, _HIGHEST_PART.get(part, 1e4))
                ):
                    continue  # H is also a heat flux, and D diffuse light
                parts[part] = column
                break
    return parts


def _dates(
    columns: list[Column], timely: list[Column], parts: dict[str, Column], order: str | None, remarks: Remarks
) -> Times | None:
    for column in columns:
        if column.kind in ("date", "stamp"):
            cells = column.read_cells()
            stamps = read_stamps(cells, order, column.label, remarks)
            # A date may stand only on its day's first row, as a merged cell does.
            latest = np.maximum.accumulate(np.where(list(map(bool, cells)), np.arange(len(cells)), 0))
            return Times([column], Stamps(stamps.days[latest], stamps.seconds))
    day = parts.get("day of year") or parts.get("day")
    if day is not None and (parts.keys() & {"month", "year", "day of year"} or _counts_days_of_year(day.values)):
        month = parts.get("month") if day is parts.get("day") else None
        months, days = np.ones_like(day.values) if month is None else month.values, np.floor(day.values)
        is_leap = ((months == 2) & (days == 29)).any() or (days == 366).any()
        years = parts["year"].values if "year" in parts else np.full_like(days, LEAP_YEAR if is_leap else COMMON_YEAR)
        days = np.where((days >= 1) & (days <= (366 if month is None else 31)), days, np.nan)
        used = [column for column in (parts.get("year"), month, day) if column is not None]
        stamps = Stamps(_month_starts(years, months) + days - 1, np.round((day.values - days) * DAY_S))
        return Times(used, stamps, yearless="year" not in parts)
    for column in timely:
        values = column.values
        if _mostly_within(values, 19000101, 21001231) and _all_whole(values):
            starts = _month_starts(values // 10000, values // 100 % 100)
            return Times([column], Stamps(starts + values % 100 - 1, np.zeros_like(values)))
        for days in (values - _SPREADSHEET_1970, values - _MATLAB_1970):
            if _mostly_within(days, -5000, 47000) and not time_unit(column.name) and _spans_days(values):
                seconds = np.round(np.where(np.abs(days) < 47000, days, np.nan) * DAY_S)
                return Times([column], Stamps(seconds // DAY_S, seconds % DAY_S))
    for column in timely:
        if column.has(terms.DATE) and _mostly_within(column.values, 10100, 31129999) and _all_whole(column.values):
            width = 8 if np.nanmax(column.values) > 999999 else 6  # a spreadsheet drops the leading zero
            cells = [re.sub(r"^(..)(..)", r"\1-\2-", cell.zfill(width)) for cell in column.read_cells()]
            if np.isfinite((stamps := read_stamps(cells, order, column.label, remarks)).days).mean() > 0.5:
                return Times([column], stamps._replace(seconds=np.zeros_like(stamps.days)))
    return None


def _clock(
    columns: list[Column], timely: list[Column], parts: dict[str, Column], dated: bool, remarks: Remarks
) -> Times | None:
    for column in sorted(columns, key=lambda column: column not in timely):
        if column.kind == "clock":
            cells = column.read_cells()
            stamps = read_stamps([split_stamp(cell)[1] for cell in cells], None, "", remarks)
            stamps.seconds[[cell.startswith("1900-01-01") for cell in cells] & (stamps.seconds == 0)] = DAY_S
            return Times([column], stamps._replace(days=np.zeros(len(cells))), dated=False)
    if "hour" in parts and "minute" in parts:
        scales = {"hour": 3600, "minute": 60, "second": 1}
        used = {part: parts[part] for part in scales if part in parts}
        seconds = np.sum([np.clip(column.values, -1e6, 1e6) * scales[part] for part, column in used.items()], axis=0)
        return _of_day(list(used.values()), seconds)
    second = parts.get("second")
    readings = sorted(
        (column for column in timely if column in columns), key=lambda column: (column is second, len(column.name) == 1)
    )
    for column in [parts["hour"]] if "hour" in parts else readings:
        values = column.values
        if dated and _counts_hours_of_year(values, column):
            return _of_day([column], (values - 1) % 24 * 3600 + 3600)._replace(marks="end")
        if not np.isfinite(values).any():  # as in "1300 UTC"
            digits = (re.fullmatch(r"([0-9]{4}) ?[A-Za-z]{1,4}", cell) for cell in column.read_cells())
            values = np.array([float(found[1]) if found else np.nan for found in digits])
        if not _mostly_within(values, 0, 240000) or not (dated or "hhmm" in column.words):
            continue
        if (seconds := _numeric_clock(np.where(np.abs(values) <= 240000, values, np.nan), column.name)) is not None:
            if second is not None and second is not column and _mostly_within(second.values, 0, 60):
                return _of_day([column, second], seconds + second.values)
            times = _of_day([column], seconds)
            if np.nanmax(values) <= 24 and _all_whole(values):  # numbered hours, not readings of a clock
                return times._replace(marks="end" if np.nanmax(values) == 24 else "start")
            return times
    return None


def _of_day(columns: list[Column], seconds: Floats) -> Times:
    seconds = np.where((seconds >= 0) & (seconds <= DAY_S + 3600), np.round(seconds, 3), np.nan)
    return Times(columns, Stamps(np.zeros_like(seconds), seconds), dated=False)


def _numeric_clock(values: Floats, label: str) -> Floats | None:
    """Seconds of the day from a day's fraction, hours, H.MM, HHMM or HHMMSS, whichever runs most evenly."""
    highest = np.nanmax(values)
    readings = []
    if highest <= 1 and not _all_whole(values):
        readings.append(values * DAY_S)
    elif highest <= 24:
        readings.append(values * 3600)
    for scale in (100, 1, 0.01):  # to HHMM
        packed = np.round(values * scale, 2)
        if highest * scale <= 2400 and np.nanmax(packed % 100) < 60 and (scale < 1 or _all_whole(packed)):
            readings.append(packed // 100 * 3600 + np.floor(packed % 100) * 60 + np.round(packed % 1 * 100))
    if (unit := time_unit(label)) and unit in (SECOND, MINUTE) and unit.convert(highest) <= DAY_S:
        readings.append(unit.convert(values))
    return min((np.round(seconds) for seconds in readings), key=_uneven_steps, default=None)


def _uneven_steps(seconds: Floats) -> int:
    steps = np.diff(np.unique(seconds[np.isfinite(seconds)]))
    return int((np.abs(steps - np.median(steps)) > 0.3 * np.median(steps)).sum()) if steps.size else 0


def _from_numbers(timely: list[Column], remarks: Remarks) -> Times | None:
    """Unix time, or time since the start."""
    for column in timely:
        values = column.values
        for per_second in (1.0, 1e3, 1e6, 1e9):
            if _mostly_within(values / per_second, 3e8, 4e9):
                seconds = np.where((values > 0) & (values / per_second < 4e9), values / per_second, np.nan)
                return Times([column], Stamps(seconds // DAY_S, seconds % DAY_S, np.zeros_like(seconds)))
    for column in sorted(timely, key=lambda column: time_unit(column.name) is None):
        if _counts_hours_of_year(hours := column.values, column):
            days = day_number(LEAP_YEAR if np.nanmax(hours) > 8760 else COMMON_YEAR, 1, 1) + (hours - 1) // 24
            return Times([column], Stamps(days, (hours - 1) % 24 * 3600 + 3600), yearless=True, marks="end")
        is_reading = column.plain.has(quantities.IRRADIANCE_IN_LABEL) or "temperat" in column.plain.words
        if _mostly_within(column.values, -1e9, 1e9) and not is_reading:
            return _elapsed([column], in_seconds(column, remarks))
    return None


def _counts_days_of_year(values: Floats) -> bool:
    return bool((values > 31).any() and np.isin(np.abs(np.diff(values)), (0, 1)).mean() > 0.95)


def _counts_hours_of_year(values: Floats, column: Column) -> bool:
    known = values[np.isfinite(values)]
    is_hours = time_unit(column.name) == HOUR
    return is_hours and known.size in (8760, 8784) and np.array_equal(known, np.arange(1, known.size + 1))


def _month_starts(years: Floats, months: Floats) -> Floats:
    keys = np.nan_to_num(np.clip(years, -1, 9999) * 100 + np.clip(months, 0, 13), nan=-1.0)
    distinct, index = np.unique(keys, return_inverse=True)
    return np.array([day_number(int(key // 100), int(key % 100), 1) for key in distinct])[index]


def _mostly_within(values: Floats, low: float, high: float) -> bool:
    known = values[np.isfinite(values)]
    return known.size > 1 and bool(np.mean((known >= low) & (known <= high)) > 0.9)


def _all_whole(values: Floats) -> bool:
    return not (values % 1 > 0).any()


def _spans_days(values: Floats) -> bool:
    """A spreadsheet's dates repeat or move by fractions; seconds of the same size move by one or more."""
    return bool(np.median(np.abs(np.diff(np.clip(values[np.isfinite(values)], 0, 1e6)))) < 0.3)
