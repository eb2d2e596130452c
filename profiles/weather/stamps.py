"""Dates and times of day as people write them. Each distinct date and time is parsed once, which keeps a year fast."""

import math
import re
from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...emulator.errors import InputError
from ...emulator.vocabulary.spelling import unaccented
from ..points import Floats
from .record import EPOCH, Remarks
from .terms import MONTHS
from .zones import Zone, zone_named

FIRST_YEAR, LAST_YEAR = 1900, 2100
COMMON_YEAR, LEAP_YEAR = 2001, 2004  # stand for a year that the file does not name
_ORDER_NAMES = {"dmy": "day/month/year", "mdy": "month/day/year", "ymd": "year/month/day"}
_HALF_DAY = r"[ap](?:\.? ?m)?\b\.?"
_HALF_DAY_FIRST = re.compile(r"(?:上午|午前|오전|(下午|午後|오후)) ?([\d:]+)")  # morning, or afternoon
_WITH_COLONS = r"(?<![\d:.+])\d{1,2}(?::\d\d?(?::\d\d?(?:[.,:]\d+)?)?|h\d\d|[時时]\d\d?分?)"  # 9:30:15.5, 9h30, 9時30分
_DOTTED_AFTER_DATE = r"(?<=\d[ T_])\d{1,2}[.-]\d\d(?:[.-]\d\d)?(?![\d.])(?<=.{12})"  # 21.06.2024 09.30
_HOUR_ALONE = rf"(?<![\d:./-])\d{{1,2}}(?= ?{_HALF_DAY})"  # 9 am
_OFFSET = r"(?:utc|gmt)? ?[-+]\d\d?(?::?\d\d)?$"
_ZONE_LETTERS = r"[a-z]{2,4}\b(?= \d{4}$|$)"  # last, or before the year
_CLOCK = re.compile(
    rf"(?:{_WITH_COLONS}|{_DOTTED_AFTER_DATE}|{_HOUR_ALONE})(?: ?{_HALF_DAY})?(?: ?(?:z\b|{_OFFSET}|{_ZONE_LETTERS}))?",
    re.IGNORECASE,
)
_CLOCK_PARTS = re.compile(
    rf"(\d\d?)(?:[:h時时.-](\d\d?)分?(?:[:.-](\d\d?)(?:[.,:](\d+))?)?)? ?({_HALF_DAY})? ?(.*)", re.IGNORECASE
)
# After an offset, a zone's name adds nothing. A place's name is read once for the whole column.
_ZONE_NAME = re.compile(r"(?<=[-+]\d{4}) (?:[A-Z]{3,4}|\([\w ]+\))$| ?\[?[A-Z][a-z]+/[A-Za-z_/]+\]?$")
_WITHOUT_YEAR = re.compile(r"[A-Za-z]{3,9}\.? \d\d?|\d\d?[ .-]+[A-Za-z]{3,9}|\d\d?/\d\d?")
_PACKED_DATE = r"(\d{8}|\d{4}-\d\d-\d\d)"
_PACKED_CLOCK = r"(\d\d)(?::?(\d\d)(?::?(\d\d))?)?"
_PACKED = re.compile(rf"{_PACKED_DATE}[ T:_-]?{_PACKED_CLOCK} ?(Z|UTC|[-+]\d\d:?\d\d)?")  # 20240621T0930Z


class Stamps(NamedTuple):
    """NaN where a row does not give that part."""

    days: Floats  # since 1970
    seconds: Floats  # since midnight; 24:00 is 86400
    offsets_s: Floats | None = None  # of the clock from UTC
    standard_s: float | None = None  # of the stamps' zone, without daylight saving


def split_stamp(cell: str) -> tuple[str, str]:
    """The date and the time of day."""
    cell = _ZONE_NAME.sub("", cell[:100])
    if not cell.isascii():
        cell = " ".join(cell.split())  # browsers put a narrow space before AM
        cell = _HALF_DAY_FIRST.sub(lambda found: f" {found[2]} {'PM' if found[1] else 'AM'}", cell)
    if packed := _PACKED.fullmatch(cell):
        return packed[1], f"{packed[2]}:{packed[3] or 0}:{packed[4] or 0} {packed[5] or ''}"
    if found := _CLOCK.search(cell[:60]):
        day_text = f"{cell[: found.start()]} {cell[found.end() :]}".strip(" ,T_-@'")
        return f"{day_text} {LEAP_YEAR}" if _WITHOUT_YEAR.fullmatch(day_text) else day_text, found[0]
    return cell, ""


def lacks_year(stamp: str) -> bool:
    return split_stamp(stamp)[0].endswith(f" {LEAP_YEAR}") and str(LEAP_YEAR) not in stamp


def stamp_kind(cell: str) -> str:
    """What a cell holds: "stamp" for a date with a time, "date", "clock", or "" for none of them."""
    day_text, clock_text = split_stamp(cell)
    has_clock = not math.isnan(_clock(clock_text)[0])
    if has_clock and (not day_text or day_text.startswith(("1899-12-3", "1900-01-0", "1904-01-0"))):
        return "clock"  # a spreadsheet's time of day may come with its day zero
    if all(math.isnan(_day(day_text, order)) for order in _ORDER_NAMES):
        return ""
    return "stamp" if has_clock else "date"


def read_stamps(cells: Sequence[str], order: str | None, hint: str, remarks: Remarks) -> Stamps:
    """`order` is the user's word on dates; `hint` is a label, which may say DD/MM/YYYY."""
    dates, date_of, clocks, clock_of = _distinct_parts(cells)
    seconds, zones = zip(*map(_clock, clocks), strict=True)
    stamps = Stamps(_days(dates, order, hint, remarks)[date_of], np.array(seconds)[clock_of])
    named = [zone.standard_s for zone in zones if zone is not None]
    if not named:
        return stamps
    offsets = np.array([math.nan if zone is None else zone.standard_s + zone.summer_s for zone in zones])
    return stamps._replace(
        offsets_s=offsets[clock_of], standard_s=min(named) if any(offsets > 0) or min(named) else None
    )


def day_number(year: int, month: int, day: int) -> float:
    """Days since 1970, or NaN if there is no such date. A year of two digits is from 1960 to 2059."""
    if 0 <= year < 100:
        year += 1900 if year >= 60 else 2000
    try:
        return float((date(year, month, day) - EPOCH.date()).days) if FIRST_YEAR <= year <= LAST_YEAR else math.nan
    except (ValueError, OverflowError):
        return math.nan


def _distinct_parts(cells: Sequence[str]) -> tuple[list[str], NDArray[np.intp], list[str], NDArray[np.intp]]:
    """The distinct dates and which each cell has; then the same for times of day."""
    dates: dict[str, int] = {}
    clocks: dict[str, int] = {}
    tails: dict[str, int] = {}
    date_of, clock_of = [], []
    head, day = "\0", 0  # most cells start as the one before, and end in a time that has been seen
    for cell in cells:
        clock = tails.get(cell[len(head) :]) if cell.startswith(head) else None
        if clock is None:
            day_text, clock_text = split_stamp(cell)
            day, clock = dates.setdefault(day_text, len(dates)), clocks.setdefault(clock_text, len(clocks))
            head = day_text if cell.startswith(day_text) else "\0"
            if head != "\0":
                tails[cell[len(head) :]] = clock
        date_of.append(day)
        clock_of.append(clock)
    return list(dates), np.array(date_of, dtype=np.intp), list(clocks), np.array(clock_of, dtype=np.intp)


def _clock(text: str) -> tuple[float, Zone | None]:
    if not (found := _CLOCK_PARTS.fullmatch(text)):
        return math.nan, None
    hour, minute, second = (int(part or 0) for part in found.group(1, 2, 3))
    if found[5] and hour <= 12:
        hour = hour % 12 + (12 if found[5][0] in "pP" else 0)
    seconds = hour * 3600 + minute * 60 + second + float(f"0.{found[4] or 0}")
    valid = minute < 60 and second <= 60 and seconds <= 86400
    return (seconds, zone_named(found[6]) if found[6] else None) if valid else (math.nan, None)


def _day(text: str, order: str) -> float:
    """`order` counts only where the text leaves it open."""
    if not re.fullmatch(r"[\w\s./,()'-]{5,40}", text):
        return math.nan
    if re.fullmatch(r"[0-9]{8}", text):
        return day_number(int(text[:4]), int(text[4:6]), int(text[6:])) if text[:2] in ("19", "20") else math.nan
    numbers = re.findall(r"[0-9]+", text)
    names = re.findall(r"[a-z]{3,}", unaccented(text).lower())
    if len(numbers) == 2 and (month := _month(names)):
        day, year = numbers[::-1] if len(numbers[0]) == 4 else numbers
        return day_number(int(year), month, int(day)) if len(year) in (2, 4) else math.nan
    if len(numbers) != 3 or len(names) > 1:
        return math.nan
    parts = dict(zip("ymd" if len(numbers[0]) == 4 else order, numbers, strict=True))
    return day_number(int(parts["y"]), int(parts["m"]), int(parts["d"])) if len(parts["y"]) in (2, 4) else math.nan


def _month(names: list[str]) -> int:
    found = [number for name in names for number, start in enumerate(MONTHS, 1) if re.match(start, name)]
    return found[-1] if found else 0  # a weekday, which comes first, may begin like a month


def _days(texts: list[str], order: str | None, hint: str, remarks: Remarks) -> Floats:
    readings = {name: np.array([_day(text, name) for text in texts]) for name in _ORDER_NAMES}
    counts = {name: int(np.isfinite(days).sum()) for name, days in readings.items()}
    possible = [name for name in readings if counts[name] == max(counts.values())]
    differs = np.any([np.nan_to_num(days) != np.nan_to_num(readings["dmy"]) for days in readings.values()], axis=0)
    if not differs.any():
        return readings["dmy"]
    example = texts[int(np.argmax(differs))]
    if order is None:
        order = _evident_order({name: readings[name] for name in possible}, example, hint, remarks)
    elif order not in possible:
        wrong = texts[int(np.argmax(np.isnan(readings[order]) & np.isfinite(readings[possible[0]])))]
        raise InputError(f"The date {wrong} cannot be {_ORDER_NAMES[order]}. Check --date-order.")
    remarks.notes.append(f"Dates such as {example} are read as {_ORDER_NAMES[order]}.")
    return readings[order]


def _evident_order(readings: dict[str, Floats], example: str, hint: str, remarks: Remarks) -> str:
    """Of the orders that make every date valid, the one that the file vouches for."""
    spelled = re.search(r"\b([dtjmya])\1*[-/.]([dtm])\2*[-/.][dtjya]+", hint.lower().replace("_", " "))
    if spelled and (order := "mdy" if spelled[1] == "m" else "ymd" if spelled[1] in "ya" else "dmy") in readings:
        return order
    runs = {order: int((np.abs(np.diff(days[np.isfinite(days)])) == 1).sum()) for order, days in readings.items()}
    likely = [order for order in readings if runs[order] == max(runs.values())]
    if "." in example and "dmy" in likely:
        return "dmy"  # no country writes the month first with dots
    if "-" not in example and len(likely) > 1 and "ymd" in likely:
        likely.remove("ymd")
    if all(np.array_equal(readings[order], readings[likely[0]], equal_nan=True) for order in likely):
        if {"dmy", "mdy"} <= readings.keys() and runs["dmy"] != runs["mdy"]:
            remarks.warnings.append(
                f"A date such as {example} is ambiguous, but only as {_ORDER_NAMES[likely[0]]} do the file's days "
                "follow one another. --date-order overrides this."
            )
        return likely[0]
    raise InputError(
        f"The date {example} is ambiguous: it may be {' or '.join(_ORDER_NAMES[order] for order in likely)}. "
        f"Say which with {' or '.join(f'--date-order {order}' for order in likely)}."
    )
