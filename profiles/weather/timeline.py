"""From a file's stamps to the site's standard time, in order, with each mean at the middle of its interval."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...emulator.errors import InputError
from ..bounds import DAY_S
from ..native import NATIVE_HEADER
from ..options import ProfileOptions
from ..points import Floats
from .clock_zone import clock_zones
from .origin import Origin
from .record import Remarks, Site, counted, listed, span_text
from .stamps import COMMON_YEAR, LEAP_YEAR, Stamps, day_number
from .table import Table
from .time_columns import Times
from .zones import Zone, offset_text, usual_step_s, without_daylight_saving, zone_from_flag

LONGEST_STEP_S = 3 * 3600
_TO_MIDDLE = {"instant": 0.0, "middle": 0.0, "start": 0.5, "end": -0.5}  # in steps


class Timeline(NamedTuple):
    rows: NDArray[np.intp]  # of the table, oldest first
    time_s: Floats  # may repeat
    step_s: float
    site: Site
    typical: bool
    elapsed: bool


def build_timeline(table: Table, times: Times, origin: Origin, options: ProfileOptions, remarks: Remarks) -> Timeline:
    latitude = origin.latitude if options.latitude is None else options.latitude
    longitude = origin.longitude if options.longitude is None else options.longitude
    rows = _timed_rows(table, times, remarks)
    days, seconds = times.stamps.days[rows], times.stamps.seconds[rows]
    if times.dwells:  # each row stands at both ends of its step
        edges_s = np.concatenate([[0.0], np.cumsum(seconds)])
        rows, days, seconds = np.repeat(rows, 2), np.repeat(days, 2), np.repeat(edges_s, 2)[1:-1]
    steps = np.diff(days * DAY_S + seconds)
    if (steps < 0).sum() > (steps > 0).sum():
        rows, days, seconds = rows[::-1], days[::-1], seconds[::-1]
        remarks.notes.append("The rows run from newest to oldest.")
    typical, offset_s = False, None
    if (
        not times.elapsed
        and seconds.max() < 13 * 3600
        and (np.abs(np.diff(days * DAY_S + seconds) + 41400) <= 1800).any()
    ):
        raise InputError(f"{times.columns[-1]} runs from 1 to 12 with no AM or PM. Save it with a 24-hour clock.")
    if times.elapsed:
        time_s = seconds
        if (back := np.diff(time_s) < 0).any():
            line = table.line(int(rows[np.argmax(back) + 1])) if table.line else 0
            raise InputError(f"The time goes back on line {line}. Put the rows in order.")
    elif not times.dated:
        time_s = seconds + DAY_S * np.concatenate([[0], np.cumsum(np.diff(seconds) < -DAY_S / 4)])
    else:
        typical = times.yearless or _is_typical(days)
        clock_s = (_in_one_year(days, seconds) if typical else days) * DAY_S + seconds
        clock_zone, site_zone = clock_zones(table, times.columns, origin, options, remarks)
        stamps = times.stamps._replace(offsets_s=None if (all_s := times.stamps.offsets_s) is None else all_s[rows])
        time_s, offset_s = _standard_time(clock_s, stamps, clock_zone, site_zone, longitude, options, remarks)
    if time_s.min() == time_s.max():
        raise InputError(f"Every row has the same time in {times.columns[0]}. Name another column with --time-column.")
    if not typical and (back_steps := int((np.diff(time_s) < 0).sum())):
        remarks.warnings.append(f"The time goes back in {counted(back_steps, 'place')}; the rows were sorted.")
    order = np.argsort(time_s, kind="stable")
    step_s = usual_step_s(time_s)
    if step_s > LONGEST_STEP_S and not times.elapsed:
        raise InputError(
            f"Its rows are {span_text(step_s)} apart, too far to show a day's irradiance. Use hourly or finer data."
        )
    return Timeline(rows[order], time_s[order], step_s, Site(latitude, longitude, offset_s), typical, times.elapsed)


def centred(timeline: Timeline, marks: str, delay_s: float) -> Floats:
    """The times of the values. Those that a change of zone pushed out of a typical year come in at its other end."""
    time_s = timeline.time_s + _TO_MIDDLE[marks] * timeline.step_s + delay_s
    if timeline.typical and np.ptp(time_s) > 364 * DAY_S:
        year = np.median(time_s).astype("datetime64[s]").astype("datetime64[Y]")
        start_s, end_s = np.array([year, year + 1]).astype("datetime64[s]").astype(float)
        time_s = start_s + (time_s - start_s) % (end_s - start_s)
    return np.asarray(time_s)


def _timed_rows(table: Table, times: Times, remarks: Remarks) -> NDArray[np.intp]:
    timed = np.isfinite(times.stamps.days + times.stamps.seconds)
    rows = np.flatnonzero(timed)
    if rows.size < 2:
        raise InputError(f"It has fewer than two rows with a time in {times.columns[0]}.")
    untimed = np.flatnonzero(~timed[: rows[-1]])
    if table.line is not None and untimed.size and times.columns:
        for row in untimed[:2000].tolist():
            if row > rows[1] and table.starts_another(row):
                remarks.warnings.append(f"A table with other columns starts on line {table.line(row)}; it is left out.")
                rows, untimed = rows[rows < row], untimed[untimed < row]
                break
        cells = times.columns[-1].read_cells()
        unread = [row for row in untimed.tolist() if cells[row][:1].isdigit() or table.has_values(row)]
        if len(unread) > rows.size or (unread and (times.dwells or times.columns[0].label == NATIVE_HEADER[0])):
            raise InputError(f"Cannot read the time {cells[unread[0]][:40]!r} on line {table.line(unread[0])}.")
        if unread:
            lines = listed((str(table.line(row)) for row in unread), 3)
            remarks.warnings.append(f"Skipped {counted(len(unread), 'row')} whose time cannot be read: line {lines}.")
    return rows


def _months(days: Floats) -> NDArray[np.int64]:
    """Since January 1970."""
    return days.astype("datetime64[D]").astype("datetime64[M]").astype(np.int64)


def _is_typical(days: Floats) -> bool:
    """Whether each month comes once, and they make a run of the calendar but not of history."""
    months, counts = np.unique(_months(days), return_counts=True)
    months = months[counts > 12]  # not the odd rows that a stamp of 24:00 or a change of zone pushed over
    of_year = np.sort(months % 12)
    return months.size > 1 and bool(np.ptp(months) >= 12 and (np.diff(of_year) == 1).all())


def _in_one_year(days: Floats, seconds: Floats) -> Floats:
    months = _months(days)
    into_month = days - months.astype("datetime64[M]").astype("datetime64[D]").astype(float)
    year = LEAP_YEAR if ((months % 12 == 1) & (into_month == 28) & (seconds > 0)).any() else COMMON_YEAR
    return np.asarray(np.array([day_number(year, month, 1) for month in range(1, 13)])[months % 12] + into_month)


def _standard_time(
    clock_s: Floats,
    stamps: Stamps,
    clock_zone: Zone | None,
    site_zone: Zone | None,
    longitude: float | None,
    options: ProfileOptions,
    remarks: Remarks,
) -> tuple[Floats, float | None]:
    """The times, and how far [s] they are ahead of UTC, if that is known."""
    given_site, given_clock = zone_from_flag(options.tz, "--tz"), zone_from_flag(options.stamp_tz, "--stamp-tz")
    by_longitude = None if longitude is None else Zone(round(longitude / 15) * 3600.0)
    if given_clock is None and stamps.offsets_s is not None and np.isfinite(stamps.offsets_s).any():
        known = np.isfinite(stamps.offsets_s)
        utc_s = clock_s - stamps.offsets_s[known][np.maximum(np.cumsum(known) - 1, 0)]
        has_rules = clock_zone is not None and clock_zone.rules is not None
        clock_zone = clock_zone if has_rules else Zone(stamps.standard_s or 0.0)
        clock_text = "The stamps carry their zone"
    else:
        clock_zone = given_clock or clock_zone or given_site
        is_fixed = clock_zone is None or (clock_zone.rules is None and clock_zone != Zone())
        if is_fixed and given_clock is None and (standard_s := without_daylight_saving(clock_s)) is not None:
            remarks.notes.append("The file's clock follows daylight saving; its summer times were put back an hour.")
            clock_s, clock_zone = standard_s, clock_zone and clock_zone._replace(summer_s=0.0)
        if clock_zone is None:
            assumed = f" ({by_longitude}, from the longitude)" if by_longitude else ""
            remarks.notes.append(
                f"The file names no zone, so its clock is taken as local standard time{assumed}; --tz names one."
            )
            return clock_s, None if by_longitude is None else by_longitude.standard_s
        utc_s, clock_text = clock_zone.to_utc(clock_s), f"The file's clock is {clock_zone}"
    zones = {
        "from --tz": given_site,
        "from the file": site_zone or (None if clock_zone == Zone() else clock_zone),
        "from the longitude": by_longitude,
        "since the file names no site; --tz gives its zone": Zone(),
    }
    reason, zone = next((reason, zone) for reason, zone in zones.items() if zone is not None)
    offset_s = zone.standard_at(float(np.median(utc_s)))
    remarks.notes.append(f"{clock_text}. Local standard time is {offset_text(offset_s)}, {reason}.")
    return utc_s + offset_s, offset_s
