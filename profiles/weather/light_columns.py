"""Choosing the irradiance column: by its name and unit, and then only if its values behave as sunlight does."""

import re
from typing import NamedTuple

import numpy as np

from ...emulator.errors import InputError
from ..bounds import HIGHEST_IRRADIANCE, LIKELY_SUNS, LOWEST_IRRADIANCE
from ..options import ProfileOptions
from ..points import Floats
from . import vocabulary
from .record import Remarks, listed, span_text
from .table import Column, Table
from .timeline import Timeline
from .units import WATTS, LightUnit, has_other_unit, light_unit

_IN_PLANE, _HORIZONTAL, _UNSTATED, _ORIENTED, _UNNAMED = range(5)  # in order of preference
_MOST_TRIED = 8
_PVGIS_PARTS = ("gb i", "gd i", "gr i")


class Light(NamedTuple):
    columns: list[Column]  # they add up
    values: Floats  # W/m2, in the timeline's order
    unit: LightUnit | None
    plane: int

    @property
    def in_plane(self) -> bool:
        return self.plane in (_IN_PLANE, _ORIENTED)

    def __str__(self) -> str:
        return " + ".join(map(str, self.columns))


def find_light(
    table: Table, columns: list[Column], timeline: Timeline, options: ProfileOptions, remarks: Remarks
) -> Light:
    """`columns` are those that do not hold the time."""
    given_unit = None if options.irradiance_unit is None else light_unit(options.irradiance_unit)
    if options.irradiance_unit is not None and given_unit is None:
        raise InputError(f"--irradiance-unit {options.irradiance_unit} is not known. Try W/m2, kW/m2, Wh/m2 or MJ/m2.")
    later = Remarks()
    if options.irradiance_column is not None:
        light = _read(table.named(options.irradiance_column, "--irradiance-column"), given_unit, timeline)
    else:
        light = _best(table, columns, given_unit, timeline, options.tilt is not None, later)
    unit = "no unit given, so W/m2" if light.unit is None else light.unit.name
    if light.unit is not None and light.unit.is_energy:
        unit += f" for each {span_text(timeline.step_s)}"
    plane = ", in the array's plane" if light.in_plane else ", horizontal" if light.plane == _HORIZONTAL else ""
    remarks.notes.append(f"Irradiance is {light} ({unit}{plane}).")
    remarks.notes += later.notes
    remarks.warnings += later.warnings
    if given_unit is None and 0 < np.nanmax(light.values) <= LIKELY_SUNS:
        remarks.warnings.append(f"{light} is almost dark. If it is in kW/m2 or suns, give --irradiance-unit kW/m2.")
    if light.unit is None and light.columns[0].has(vocabulary.MAYBE_ENERGY) and timeline.step_s != 3600:
        remarks.warnings.append(f"If {light} is the energy of each interval, add --irradiance-unit Wh/m2.")
    return light


def find_component(columns: list[Column], kind: str, light: Light, timeline: Timeline) -> Light | None:
    """The "dni" or "dhi" that goes with a horizontal irradiance."""
    pattern = vocabulary.DIRECT_NORMAL if kind == "dni" else vocabulary.DIFFUSE
    for column in columns:
        others = (vocabulary.NOT_A_READING, vocabulary.NOT_LIGHT, vocabulary.TOTAL, vocabulary.IN_PLANE)
        if column.has(pattern) and not column.has(*others, vocabulary.NOT_SUNLIGHT):
            try:
                return _read([column], _unit(column) or light.unit, timeline)
            except InputError:
                continue
    return None


def _best(
    table: Table, columns: list[Column], unit: LightUnit | None, timeline: Timeline, to_tilt: bool, remarks: Remarks
) -> Light:
    candidates = [[column] for column in columns if _may_be_light(column)]
    if len(parts := [column for column in columns if column.words in _PVGIS_PARTS]) == len(_PVGIS_PARTS):
        candidates.append(parts)
    candidates.sort(key=lambda group: _rank(group[0], to_tilt))
    usable: list[Light] = []
    reasons: list[str] = []
    for group in candidates[:_MOST_TRIED]:
        try:
            light = _read(group, unit, timeline)
            _refuse_by_name(light, unit is not None, timeline)
            usable.append(light)
        except InputError as error:
            reasons.append(str(error))
            if not usable:
                remarks.warnings.append(f"Not used: {error}")
    if not usable:
        if reasons:
            raise InputError(f"It has no usable irradiance column: {reasons[0]}")
        raise InputError(f"It has no irradiance column among {table.names()}. If one is, name it: --irradiance-column.")
    light = _fullest(usable, remarks)
    others = listed((f"{other.columns[0].number} {other}" for other in usable if other is not light), 3)
    if light.plane == _UNNAMED or (light.columns[0].has(vocabulary.IN_PLANE) and light.plane == _UNSTATED):
        rest = f" The others are {others}." if others else ""
        remarks.warnings.append(f"The name {light} does not say what it measures; --irradiance-column chooses.{rest}")
    elif others:
        remarks.notes.append(f"--irradiance-column can choose another: {others}.")
    return light


def _fullest(usable: list[Light], remarks: Remarks) -> Light:
    """The first, unless it has far less light than another: it is dead, mostly missing, or faces the ground."""
    sums = [float(np.nansum(np.maximum(light.values, 0))) for light in usable]
    peers = [total for light, total in zip(usable, sums, strict=True) if light.plane != _UNNAMED] or sums
    for light, total in zip(usable, sums, strict=True):
        known = np.isfinite(light.values).sum() / max(np.isfinite(other.values).sum() for other in usable)
        if total >= max(peers) * (0.95 if light.columns[0].has(vocabulary.FACING) else 0.1) and known >= 0.5:
            return light
        if not light.columns[0].has(vocabulary.FACING):
            remarks.warnings.append(f"Not used: {light} is mostly dark or missing where another column has light.")
    return usable[int(np.argmax(sums))]


def _unit(column: Column) -> LightUnit | None:
    return light_unit(column.label) or light_unit(column.legend)


def _may_be_light(column: Column) -> bool:
    if column.kind or column.has(vocabulary.NOT_A_READING, vocabulary.NOT_LIGHT, vocabulary.NOT_SUNLIGHT):
        return False
    if column.has(vocabulary.PART_OF_SUNLIGHT) or (has_other_unit(column.label) and not light_unit(column.label)):
        return False
    is_named = column.has(vocabulary.IRRADIANCE) or vocabulary.WEAK_IRRADIANCE.fullmatch(column.words)
    return bool(_unit(column) or (is_named and not column.has(vocabulary.ELECTRIC)))


def _plane(column: Column) -> int:
    if column.words in _PVGIS_PARTS:
        return _IN_PLANE
    if vocabulary.MAYBE_ELECTRIC.fullmatch(column.words) and not _unit(column):
        return _UNNAMED
    in_plane = column.has(vocabulary.IN_PLANE)
    if not in_plane and not column.has(vocabulary.IRRADIANCE, vocabulary.HORIZONTAL):
        return _UNSTATED if vocabulary.WEAK_IRRADIANCE.fullmatch(column.words) and not _unit(column) else _UNNAMED
    if in_plane:
        return _UNSTATED if column.has(vocabulary.HORIZONTAL) else _IN_PLANE
    if column.has(vocabulary.ORIENTED):
        return _ORIENTED
    return _HORIZONTAL if column.has(vocabulary.HORIZONTAL, vocabulary.GLOBAL) else _UNSTATED


def _rank(column: Column, to_tilt: bool) -> tuple[int, ...]:
    unit, plane = _unit(column), _plane(column)
    is_energy = column.has(vocabulary.TOTAL, vocabulary.ENERGY) or (unit is not None and unit.is_energy)
    is_weak = not column.has(vocabulary.IRRADIANCE)
    sensor = re.search(r"\b\d$", column.words)
    return (
        to_tilt and plane in (_IN_PLANE, _ORIENTED),
        plane == _UNNAMED,
        is_energy,
        plane,
        is_weak,
        int(sensor[0]) if sensor else 0,
    )


def _read(columns: list[Column], given_unit: LightUnit | None, timeline: Timeline) -> Light:
    unit = given_unit or _unit(columns[0])
    raw = np.sum([np.clip(column.values[timeline.rows], -1e30, 1e30) for column in columns], axis=0)
    scale = (unit or WATTS).scale / (timeline.step_s if unit is not None and unit.is_energy else 1.0)
    light = Light(columns, _without_codes(raw * scale, raw), unit, _plane(columns[0]))
    if given_unit is None and unit is None and has_other_unit(columns[0].label):
        raise InputError(f"{light} is not in a unit of irradiance. If it is, give --irradiance-unit.")
    if given_unit is None and _is_running_total(raw[raw >= 0], light, timeline):
        raise InputError(f"{light} only rises, as a running total does. If it is not one, give --irradiance-unit.")
    too_high = raw[raw * scale > HIGHEST_IRRADIANCE]
    if np.unique(too_high).size > 3 and too_high.size > 0.02 * (raw > 0).sum():
        raise InputError(
            f"{light} reaches {np.median(too_high) * scale:.4g} W/m2, which sunlight cannot. "
            "If it is in another unit, give --irradiance-unit."
        )
    known = light.values[np.isfinite(light.values)]
    if known.size < 2:
        raise InputError(f"{light} has fewer than two readings from 0 to {HIGHEST_IRRADIANCE:g} W/m2.")
    is_twilight = known.min() == 0 and np.ptp(np.sign(np.diff(known))) < 2 and np.ptp(timeline.time_s) < 5 * 3600
    if given_unit is None and 0.02 < known.max() <= LIKELY_SUNS and known.min() > -0.1 and not is_twilight:
        raise InputError(
            f"{light} never exceeds {known.max():.3g} W/m2, so it is likely in kW/m2 or suns. "
            "Give --irradiance-unit kW/m2, or W/m2 if it really is that dark."
        )
    return light


def _refuse_by_name(light: Light, unit_given: bool, timeline: Timeline) -> None:
    column, is_energy = light.columns[0], light.unit is not None and light.unit.is_energy
    if not unit_given and not is_energy and column.has(vocabulary.TOTAL, *[vocabulary.ENERGY] * (light.unit is None)):
        raise InputError(f"{light} is a total. If it is each interval's energy, give its unit with --irradiance-unit.")
    is_weak = not column.has(vocabulary.IRRADIANCE) and len(light.columns) == 1
    if is_weak and np.ptp(timeline.time_s) > 86000 and np.nanmin(light.values) > 50:
        raise InputError(f"{light} is never dark, so it is not sunlight. If it is, name it with --irradiance-column.")


def _without_codes(values: Floats, raw: Floats) -> Floats:
    values = np.where((values >= LOWEST_IRRADIANCE) & (values <= HIGHEST_IRRADIANCE), values, np.nan)
    # 999 is a logger's code and also a possible reading: it is the code where the light around it is far dimmer.
    nines = np.isin(raw, (999.0, 999.9, 999.99, 9999.0, 9999.9, 99999.0))
    others = np.flatnonzero(~nines & np.isfinite(values))
    if nines.any() and others.size > 10:
        suspects = np.flatnonzero(nines)
        values[suspects[np.interp(suspects, others, values[others]) < 0.6 * values[suspects]]] = np.nan
    return values


def _is_running_total(values: Floats, light: Light, timeline: Timeline) -> bool:
    """It rises, and falls only to start again from nothing. So does a morning's irradiance, but not a day's."""
    is_energy = (light.unit is not None and light.unit.is_energy) or light.columns[0].has(vocabulary.TOTAL)
    if not is_energy and (timeline.elapsed or np.ptp(timeline.time_s) < 16 * 3600):
        return False
    changes = np.diff(values)
    falls = np.flatnonzero(changes < 0)
    return bool((changes > 0).sum() > max(5, 4 * falls.size) and (values[falls + 1] < 0.1 * values[falls]).all())
