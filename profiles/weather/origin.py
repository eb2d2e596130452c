"""Who wrote a table, which settles how its clock is read, and what the lines around it say of the site."""

import re
from dataclasses import dataclass, replace

from ...emulator.vocabulary.spelling import unaccented
from .site import Place, decimal, degrees, place_among, stated_facts, stated_zone
from .table import Table
from .terms import CODED, SUEWS_TIME
from .zones import Zone


@dataclass(frozen=True)
class Origin:
    format: str = "a table"
    stamps: str | None = None  # which part of its interval a stamp marks, where the format says
    delay_s: float = 0.0  # of the irradiance after its stamp
    clock_zone: Zone | None = None
    site_zone: Zone | None = None
    latitude: float | None = None
    longitude: float | None = None

    def at(self, place: Place | None) -> "Origin":
        """With a site whose standard time the clock keeps."""
        if place is None:
            return self
        latitude, longitude, zone = place
        return replace(self, latitude=latitude, longitude=longitude, clock_zone=zone, site_zone=zone)


def find_origin(table: Table) -> Origin:
    written = unaccented("\n".join(table.margin_lines))
    text, facts = written.lower(), stated_facts(table.margins, written)
    origin = Origin(
        clock_zone=stated_zone(facts.get("time zone")),
        site_zone=stated_zone(facts.get("local time zone")),
        latitude=degrees(facts.get("latitude", ""), 90),
        longitude=degrees(facts.get("longitude", ""), 180),
    )
    labels = " | ".join(column.plain.words for column in table.columns)

    def has_line(start: str) -> bool:
        return bool(re.search(rf"^[# ]*{start}", text, re.MULTILINE))

    is_tmy3 = re.search(r"\betrn\b", labels) and "dry bulb" in labels
    if is_tmy3 or origin.latitude is None:
        origin = origin.at(_tmy3_place(table.margins))
    if is_tmy3:
        return replace(origin, format="TMY3", stamps="end")
    if re.search(r"\b(g h|g i|gb i)\b", labels) and re.search(r"\b(t 2 m|h sun|ws 10 m)\b", labels):
        delay_s = (decimal(facts.get("irradiance time offset", "")) or 0.0) * 3600
        return replace(origin, format="PVGIS", stamps="instant", delay_s=delay_s % 3600, clock_zone=Zone())
    if facts.get("source", "").upper() == "NSRDB" or "local time zone" in facts:
        return replace(origin, format="NSRDB", stamps="instant" if "minute" in labels else None)
    if has_line(r"nasa/power\b"):
        is_utc = has_line(r"(dates|nasa/power)\b.*\butc\b")
        return replace(origin, format="NASA POWER", stamps="start", clock_zone=Zone() if is_utc else None)
    if [column.label for column in table.columns[:4]] == list(SUEWS_TIME):
        return replace(origin, format="SUEWS forcing", stamps="end")
    for service, codes in CODED.items():
        if any(column.label in codes for column in table.columns):
            return replace(origin, format=service, stamps="end", clock_zone=Zone())
    if has_line(r"/\* data description") and re.search(r"\bswd\b", labels):
        return replace(origin, format="BSRN, from PANGAEA", clock_zone=Zone())
    if has_line(r"pvsyst\b") and "glob" in labels:
        return replace(origin, format="PVsyst results", stamps="start")
    if (offset_s := decimal(facts.get("utc offset seconds", ""))) is not None and abs(offset_s) <= 14 * 3600:
        site_zone = None if origin.clock_zone == Zone() else origin.clock_zone
        stamps = "instant" if "instant" in labels else "end"
        return replace(origin, format="Open-Meteo", stamps=stamps, clock_zone=Zone(offset_s), site_zone=site_zone)
    if has_line(r"toa5\b") or labels.startswith("timestamp ts | record rn"):
        return replace(origin, format="Campbell TOA5", stamps="end" if re.search(r"\bavg\b", labels) else None)
    if re.search(r"date mm dd yyyy|\bdoy\b", labels) and re.search(r"\b[ecmph]st\b", labels):
        return replace(origin, format="MIDC", stamps="end")
    return origin


def _tmy3_place(rows: list[list[str]]) -> Place | None:
    """Its first line has the station's number, name and state, then the zone, latitude, longitude and elevation."""
    for row in rows:
        cells = [cell for cell in row if cell]
        is_station = 6 <= len(cells) <= 12 and decimal(cells[0]) is not None and None in map(decimal, cells[1:3])
        if is_station and (place := place_among(cells, ("zone", "latitude", "longitude"), 3)):
            return place
    return None
