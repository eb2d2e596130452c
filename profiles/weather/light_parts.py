"""Global irradiance from its direct and diffuse parts, for a file that has only those."""

import numpy as np

from ...emulator.errors import InputError
from ...emulator.vocabulary.units import Unit
from . import terms
from .light_values import Light, read_light, stated_unit
from .record import listed
from .table import Column
from .timeline import Timeline

_NOT_A_PART = (terms.NOT_A_READING, terms.NOT_LIGHT, terms.NOT_SUNLIGHT)


def from_parts(columns: list[Column], unit: Unit | None, timeline: Timeline) -> Light | None:
    """None if the file lacks one of the two. A beam that faces the sun is kept apart until the times are settled."""
    parts = [column for column in columns if column.has(terms.PART_OF_SUNLIGHT) and not column.has(*_NOT_A_PART)]
    level = [column for column in parts if not column.has(terms.IN_PLANE, terms.ORIENTED)]
    diffuse = next((column for column in level if column.has(terms.DIFFUSE)), None)
    beams = [column for column in level if column.has(terms.DIRECT) and not column.has(terms.DIFFUSE)]
    if diffuse is None or not beams:
        _refuse_tilted([column for column in parts if column not in level and not _faces_sun(column, columns)])
        return None
    for beam in beams:
        if beam.has(terms.HORIZONTAL) and not beam.has(terms.DIRECT_NORMAL):
            return read_light([beam, diffuse], unit, timeline)
    if (normal := next((beam for beam in beams if _faces_sun(beam, columns)), None)) is None:
        raise InputError(
            f"It has no global irradiance, and does not say on which plane {beams[0]} is. If on the horizontal, give "
            f"--irradiance-column {beams[0].number}+{diffuse.number}. If it faces the sun, call it DNI."
        )
    if timeline.site.latitude is None or timeline.site.utc_offset_s is None or timeline.site.longitude is None:
        raise InputError(
            f"It has no global irradiance. Computing it from {normal} and {diffuse} needs dates and the site: "
            "give --latitude and --longitude."
        )
    sky, sun = (read_light([column], unit, timeline) for column in (diffuse, normal))
    return sky._replace(columns=[diffuse, normal], normal=np.maximum(sun.values, 0.0))


def find_component(columns: list[Column], kind: str, light: Light, timeline: Timeline) -> Light | None:
    """The "dni" or "dhi" that goes with a horizontal irradiance."""
    pattern = terms.DIRECT_NORMAL if kind == "dni" else terms.DIFFUSE
    for column in columns:
        if column.has(pattern) and not column.has(*_NOT_A_PART, terms.TOTAL, terms.IN_PLANE):
            try:
                return read_light([column], stated_unit(column) or light.unit, timeline)
            except InputError:
                continue
    return None


def _faces_sun(beam: Column, columns: list[Column]) -> bool:
    is_sam = beam.words in ("beam", "dn") and any(column.words == "tdry" for column in columns)
    return is_sam or beam.has(terms.DIRECT_NORMAL)


def _refuse_tilted(parts: list[Column]) -> None:
    if len(parts) in (2, 3) and [sum(part.has(kind) for part in parts) for kind in (terms.DIRECT, terms.DIFFUSE)] == [
        1,
        1,
    ]:
        raise InputError(
            f"It has no irradiance column for the whole sky, only parts: {listed(map(str, parts))}. If they are "
            f"on one plane, add them up with --irradiance-column {'+'.join(str(part.number) for part in parts)}."
        )
