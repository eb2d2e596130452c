"""Time zones, and clocks that follow daylight saving."""

import re
from datetime import UTC, timedelta
from functools import cache
from typing import NamedTuple
from zoneinfo import ZoneInfo, available_timezones

import numpy as np

from ...emulator.errors import InputError
from ..points import Floats
from .record import EPOCH

# Hours east of Greenwich. Names that mean several zones (IST, AST) are left out, but for the American CST.
_STANDARD = {"UTC": 0, "GMT": 0, "Z": 0, "UT": 0, "WET": 0, "CET": 1, "MEZ": 1, "EET": 2, "SAST": 2, "MSK": 3}
_STANDARD |= {"AWST": 8, "JST": 9, "KST": 9, "AEST": 10, "NZST": 12}
_STANDARD |= {"EST": -5, "CST": -6, "MST": -7, "PST": -8, "AKST": -9, "HST": -10}
_SUMMER = {"BST": 0, "CEST": 1, "MESZ": 1, "EEST": 2, "AEDT": 10, "NZDT": 12}
_SUMMER |= {"EDT": -5, "CDT": -6, "MDT": -7, "PDT": -8}
_OFFSET = r"(?:UTC|GMT)?\s*([-+\u2212]?)\s*(\d{1,2})(?::?(\d\d)|([.,]\d+))?\s*h?"
# One place for each set of dates and hours at which clocks change.
_RULES = (
    "Europe/Berlin America/New_York Europe/London Europe/Athens Australia/Sydney Pacific/Auckland America/Santiago"
    " Asia/Jerusalem America/Mexico_City America/Sao_Paulo Africa/Cairo"
)
_SLOT_S = 1800  # clocks change on the hour or the half


class Zone(NamedTuple):
    standard_s: float = 0.0  # ahead of UTC
    summer_s: float = 0.0  # what this clock adds to that all year
    rules: ZoneInfo | None = None  # in place of both

    def standard_at(self, time_s: float) -> float:
        if self.rules is None:
            return self.standard_s
        return min(_offset_s(self.rules, time_s + days * 86400, 0) for days in (-182, -91, 0, 91))

    def to_utc(self, clock_s: Floats) -> Floats:
        """Of readings of this zone's clock, oldest first."""
        if self.rules is None:
            return clock_s - self.standard_s - self.summer_s
        days, day_of = np.unique(clock_s // 86400 * 86400, return_inverse=True)
        changes = np.array([_offset_s(self.rules, day, 0) != _offset_s(self.rules, day + 86400, 0) for day in days])
        starts_s = np.where(changes[day_of], clock_s // _SLOT_S * _SLOT_S, days[day_of])
        slots, slot_of = np.unique(starts_s, return_inverse=True)
        first, second = (np.array([_offset_s(self.rules, slot, fold) for slot in slots])[slot_of] for fold in (0, 1))
        # In the hour that comes twice, a reading that is no later than one before it is of the second pass.
        twice = np.flatnonzero(first > second)
        again = twice[1:][clock_s[twice[1:]] <= np.maximum.accumulate(clock_s[twice])[:-1]]
        first[again] = second[again]
        return np.asarray(clock_s - first)

    def __str__(self) -> str:
        return offset_text(self.standard_s + self.summer_s) if self.rules is None else self.rules.key


def offset_text(offset_s: float) -> str:
    hours, minutes = divmod(round(abs(offset_s) / 60), 60)
    return f"UTC{'-' if offset_s < 0 else '+'}{hours}{f':{minutes:02}' if minutes else ''}" if offset_s else "UTC"


def zone_named(text: str) -> Zone | None:
    """Of an offset in hours, an abbreviation or a name such as Europe/Berlin."""
    name = text.strip().upper()
    if name in _STANDARD:
        return Zone(_STANDARD[name] * 3600.0)
    if name in _SUMMER:
        return Zone(_SUMMER[name] * 3600.0, 3600.0)
    if found := re.fullmatch(_OFFSET, name, re.IGNORECASE):
        hours = int(found[2]) + int(found[3] or 0) / 60 + float((found[4] or "0").replace(",", "."))
        return Zone(hours * (3600.0 if found[1] in ("", "+") else -3600.0)) if hours <= 14 else None
    return Zone(rules=ZoneInfo(_place_names()[name])) if "/" in name and name in _place_names() else None


def zone_from_flag(text: str | None, flag: str) -> Zone | None:
    if text is None:
        return None
    if (zone := zone_named(text)) is None:
        raise InputError(f"{flag} {text} is no time zone. Give hours from UTC (+1, -7, +5:30) or a name: Europe/Rome.")
    return zone


def zone_within(label: str) -> Zone | None:
    """The zone in a label such as "time(UTC)" or "Date Time, GMT-05:00"."""
    patterns = (r"(?:UTC|GMT) ?[-+\u2212] ?\d+(?:[:.]\d+)?", r"[A-Z]+/[A-Z_]+(?:/[A-Z_]+)?", r"[A-Z]{3,}|\bUT\b")
    shouted = re.sub(r"\b(est|wet|ut)\b(?= [a-z])", "", label).upper()  # in a sentence these are words
    found = (zone_named(text) for pattern in patterns for text in re.findall(pattern, shouted))
    return next(filter(None, found), None)


def without_daylight_saving(clock_s: Floats) -> Floats | None:
    """The readings in standard time, if the clock skips or repeats an hour just when some country's clocks do."""
    step_s = usual_step_s(clock_s)
    steps = np.diff(clock_s)
    jumps = clock_s[:-1][(np.abs(np.abs(steps - step_s) - 3600) < min(step_s, 1800) / 2 + 1) | (steps == 0)]
    at_night = jumps[(jumps + 3600) % 86400 < 5 * 3600]
    months = at_night.astype("datetime64[s]").astype("datetime64[M]").astype(int) % 12 + 1
    if not 0 < step_s <= 3600 or not np.isin(months, (2, 3, 4, 9, 10, 11)).any():
        return None
    best, least = None, _unevenness(clock_s, step_s)
    for place in _RULES.split():
        zone = Zone(rules=ZoneInfo(place))
        if least and len({_offset_s(ZoneInfo(place), time_s, 0) for time_s in _around(at_night)}) > 1:
            standard_s = zone.to_utc(clock_s) + zone.standard_at(clock_s[0])
            unevenness, mended = _unevenness(standard_s, step_s), np.diff(standard_s) - steps
            if ((mended < 0) & (steps > 3600) & (steps < 3600 + 1.5 * step_s)).any():
                # A logger that skips spring's hour may well write autumn's only once.
                unevenness -= int(((mended > 0) & (steps == step_s)).sum()) * round(3600 / step_s)
            if unevenness < least:
                best, least = standard_s, unevenness
    return best


def usual_step_s(time_s: Floats) -> float:
    steps = np.diff(np.unique(time_s))
    return float(np.quantile(steps, 0.5, method="lower")) if steps.size else 0.0


def _around(time_s: Floats) -> list[float]:
    return [float(day + shift) * 86400 for day in np.unique(time_s // 86400)[:800] for shift in (-1, 2)]


def _unevenness(time_s: Floats, step_s: float) -> int:
    """Each missing or doubled stretch counts once for every row that it is long, up to an hour's."""
    steps = np.diff(np.sort(time_s))
    return int(np.minimum(np.abs(np.round(steps / step_s) - 1), round(3600 / step_s)).sum())


def _offset_s(rules: ZoneInfo, clock_s: float, fold: int) -> float:
    moment = (EPOCH + timedelta(seconds=float(clock_s))).replace(tzinfo=rules, fold=fold)
    return (moment.replace(tzinfo=UTC) - moment).total_seconds()


@cache
def _place_names() -> dict[str, str]:
    return {name.upper(): name for name in available_timezones()}
