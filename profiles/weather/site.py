"""What the lines around a table say of the site: its latitude, longitude and zone."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from .zones import Zone, zone_named, zone_within

_NAMES = {
    "latitude": "lat|latitude?|latitudine|breite|breitengrad",
    "longitude": "lon|lng|long|longitude?|longitudine|lange|langengrad",
    "time zone": "tz|time ?zone|zeitzone|utc ?offset",
    "irradiance time offset": "irradiance time offset",
}
_NUMBER = r"[-+\u2212]?\d+(?:\.\d+)?(?: ?°)?(?: ?[nsew]\b)?"
_PAIR_OF_NAMES = r"lat\w*\W{1,3}(?:lon|lng)\w*|(?:lon|lng)\w*\W{1,3}lat\w*"
_BOTH = re.compile(rf"\b({_PAIR_OF_NAMES})[ :=]+({_NUMBER})[,;/ ]+({_NUMBER})", re.IGNORECASE)
_COUNTED_BACKWARDS = re.compile(r"[(\[](?:deg\w* |° ?|positive )?(?:w|west|s|south)(?: positive)?[)\]]", re.IGNORECASE)
_MOST_HOURS_OFF = 3.5  # between a zone and the sun, as in the west of China


class Place(NamedTuple):
    latitude: float | None = None  # degrees north
    longitude: float | None = None  # degrees east
    zone: Zone | None = None


def decimal(text: str) -> float | None:
    """The number that a text starts with. Lines around a table need not share its decimal mark."""
    found = re.match(r"\s*([-+]?[0-9]{1,9}(?:[.,][0-9]+)?)", text.replace("\u2212", "-"))
    return float(found[1].replace(",", ".")) if found else None


def degrees(text: str, limit: float) -> float | None:
    """Of -105.18, 105.18 W or 105°11'W."""
    if (angle := decimal(text)) is None:
        return None
    if minutes := re.match(r"\s*\S{1,4}° ?([0-9]{1,2}(?:\.[0-9]+)?)['\u2032]", text):
        angle += float(minutes[1]) / (-60 if text.lstrip().startswith("-") else 60)
    if re.match(r"[^a-z]*(deg\w* )?(s|w|south|west)\b", text.lower()):
        angle = -abs(angle)
    return angle if abs(angle) <= limit else None


def stated_facts(rows: list[list[str]], text: str) -> dict[str, str]:
    """From a row of names over a row of values, or from "name: value" anywhere in their `text`."""
    facts: dict[str, str] = {}
    for names, values in pairwise(row for row in rows if any(row)):
        keys = [re.sub(r" ?[(\[].*", "", name.lower().replace("_", " ")) for name in names]
        keys = [next((key for key, known in _NAMES.items() if re.fullmatch(known, name)), name) for name in keys]
        if {"latitude", "longitude"} <= set(keys) and all(decimal(name) is None for name in names):
            facts |= {key: _signed(name, value) for key, name, value in zip(keys, names, values, strict=False)}
    if both := _BOTH.search(text):
        latitude, longitude = both.group(2, 3) if both[1].lower().startswith("lat") else both.group(3, 2)
        facts = {"latitude": latitude, "longitude": longitude} | facts
    for key in _NAMES:
        if key not in facts and (value := next(_values_of(key, text), None)):
            facts[key] = value
    return facts


def _values_of(key: str, text: str) -> Iterator[str]:
    """Those after a colon come first. "Long" is a common word, so it counts only in a line about a place."""
    pattern = rf"\b({_NAMES[key]})\b( ?\([^()\n]*\)| ?\[[^\[\]\n]*\])?([ .:=\t]*)(?=([^\n]+))"
    matches = list(re.finditer(pattern, text.replace("_", " "), re.IGNORECASE))
    has_latitude = re.search(r"\b(lat|latitud\w*|breite\w*)\b", text, re.IGNORECASE)
    for found in sorted(matches, key=lambda found: not set(found[3]) & set(":=")):
        if found[1].lower() in ("long", "lange") and (
            not has_latitude or re.match(r"\d+[ -][a-z]{4}(?<!east|west)", found[4])
        ):
            continue
        if key == "time zone":
            if stated_zone(value := text[found.start(4) : found.end(4)]):
                yield value
        elif decimal(found[4]) is not None:
            yield _signed(found[2] or "", found[4])


def _signed(name: str, value: str) -> str:
    """With its sign turned, under a name such as "Long (deg W)"."""
    angle = degrees(value, 360) if _COUNTED_BACKWARDS.search(name) else None
    return value if angle is None or re.match(r"[\d.]+ ?[a-zA-Z]\b", value) else f"{-angle:.6f}"


def stated_zone(text: str | None) -> Zone | None:
    return None if not text else zone_named(text) or zone_within(text)


def place_among(cells: Sequence[str], order: tuple[str, str, str], start: int) -> Place | None:
    """From three numbers in `order` and an elevation. They belong at `start`, but a comma in a name moves them."""
    places: list[tuple[bool, int, Place]] = []
    cells = [*cells, ""]  # an elevation in its own place may be left blank
    for first in (*range(start, min(len(cells), 20) - 3), *range(min(start, len(cells) - 3) - 1, 0, -1)):
        named = dict(zip(order, cells[first:], strict=False))
        latitude, longitude = degrees(named["latitude"], 90), degrees(named["longitude"], 180)
        zone = zone_named(named["zone"])
        has_elevation = decimal(cells[first + 3]) is not None or (first == start and not cells[first + 3])
        if latitude is not None and longitude is not None and zone and has_elevation:
            hours_off = abs((zone.standard_s / 3600 - longitude / 15 + 12) % 24 - 12)
            places.append((hours_off > _MOST_HOURS_OFF, len(places), Place(latitude, longitude, zone)))
    return min(places)[2] if places else None
