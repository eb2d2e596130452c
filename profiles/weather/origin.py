"""Who wrote a table, which settles how its clock is read, and what the lines around it say of the site."""

import re
from dataclasses import dataclass, replace
from itertools import pairwise

from ...emulator.vocabulary.spelling import unaccented
from .table import Table
from .terms import CODED
from .zones import Zone, zone_named, zone_within

_FACT_NAMES = {
    "latitude": "lat|latitude?|latitudine|breite|breitengrad",
    "longitude": "lon|long|longitude?|longitudine|lange|langengrad",
    "time zone": "tz|time ?zone|zeitzone|utc ?offset",
    "irradiance time offset": "irradiance time offset",
}


@dataclass(frozen=True)
class Origin:
    format: str = "a table"
    stamps: str | None = None  # which part of its interval a stamp marks, where the format says
    delay_s: float = 0.0  # of the irradiance after its stamp
    clock_zone: Zone | None = None
    site_zone: Zone | None = None
    latitude: float | None = None
    longitude: float | None = None


def find_origin(table: Table) -> Origin:
    text = unaccented("\n".join(" ".join(row[:60]).strip()[:300] for row in table.margins)).lower()
    facts = _facts(table.margins, text)
    origin = Origin(
        clock_zone=_zone(facts.get("time zone")),
        site_zone=_zone(facts.get("local time zone")),
        latitude=degrees(facts.get("latitude", ""), 90),
        longitude=degrees(facts.get("longitude", ""), 180),
    )
    labels = " | ".join(column.words for column in table.columns)
    if re.search(r"\betrn\b", labels) and "dry bulb" in labels:
        return _with_tmy3_site(replace(origin, format="TMY3", stamps="end"), table.margins)
    if re.search(r"\b(g h|g i|gb i)\b", labels) and re.search(r"\b(t 2 m|h sun|ws 10 m)\b", labels):
        delay_s = (decimal(facts.get("irradiance time offset", "")) or 0.0) * 3600
        return replace(origin, format="PVGIS", stamps="instant", delay_s=delay_s % 3600, clock_zone=Zone())
    if "nsrdb" in text or "local time zone" in facts:
        return replace(origin, format="NSRDB", stamps="instant" if "minute" in labels else None)
    if "nasa/power" in text:
        is_utc = re.search(r"\butc\b", text)
        return replace(origin, format="NASA POWER", stamps="start", clock_zone=Zone() if is_utc else None)
    for service, codes in CODED.items():
        if any(column.label in codes for column in table.columns):
            return replace(origin, format=service, stamps="end", clock_zone=Zone())
    if text.startswith("/* data description") and re.search(r"\bswd\b", labels):
        return replace(origin, format="BSRN, from PANGAEA", clock_zone=Zone())
    if text.startswith("pvsyst") and "glob" in labels:
        return replace(origin, format="PVsyst results", stamps="start")
    if found := re.search(r"\b(start|beginning|middle|cent(?:er|re)|end) of (?:the |each )?(?:period|interval)", text):
        origin = replace(origin, stamps={"s": "start", "b": "start", "e": "end"}.get(found[1][0], "middle"))
    if (offset_s := decimal(facts.get("utc offset seconds", ""))) is not None and abs(offset_s) <= 14 * 3600:
        site_zone = None if origin.clock_zone == Zone() else origin.clock_zone
        stamps = "instant" if "instant" in labels else "end"
        return replace(origin, format="Open-Meteo", stamps=stamps, clock_zone=Zone(offset_s), site_zone=site_zone)
    if text.startswith("toa5"):
        return replace(origin, format="Campbell TOA5", stamps="end" if re.search(r"\bavg\b", labels) else None)
    if re.search(r"date mm dd yyyy|\bdoy\b", labels) and re.search(r"\b[ecmph]st\b", labels):
        return replace(origin, format="MIDC", stamps="end")
    if re.search(r"universal time|\b(times?|stamps?|zeit\w*)( are| is)?( in|:)? \(?utc\b(?! ?[-+])", text):
        return replace(origin, clock_zone=Zone())
    return origin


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


def _facts(rows: list[list[str]], text: str) -> dict[str, str]:
    """From a row of names over a row of values, or from "name: value" anywhere."""
    facts: dict[str, str] = {}
    for names, values in pairwise(row for row in rows if any(row)):
        keys = [re.sub(r" ?[(\[].*", "", name.lower().replace("_", " ")) for name in names]
        keys = [next((key for key, known in _FACT_NAMES.items() if re.fullmatch(known, name)), name) for name in keys]
        if {"latitude", "longitude"} <= set(keys) and all(decimal(name) is None for name in names):
            facts |= dict(zip(keys, values, strict=False))
    text = re.sub(r"\([^()\n]*\)(?= ?[:=])|\((deg\w*|°)\)", "", text).replace("_", " ")
    for key, pattern in _FACT_NAMES.items():
        if found := re.search(rf"\b(?:{pattern})\b[ .:=\t]*([^\n]+)", text):
            facts.setdefault(key, found[1].replace(" ", "_") if "/" in found[1] and key == "time zone" else found[1])
    return facts


def _zone(text: str | None) -> Zone | None:
    return None if not text else zone_named(text) or zone_within(text)


def _with_tmy3_site(origin: Origin, rows: list[list[str]]) -> Origin:
    """Its first line ends with the zone, latitude, longitude and elevation."""
    for row in rows:
        cells = [cell for cell in row if cell]
        if 7 <= len(cells) <= 9 and all(decimal(cell) is not None for cell in cells[-4:]):
            zone, latitude, longitude = zone_named(cells[-4]), degrees(cells[-3], 90), degrees(cells[-2], 180)
            return replace(origin, clock_zone=zone, site_zone=zone, latitude=latitude, longitude=longitude)
    return origin
