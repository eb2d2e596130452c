"""Choosing the irradiance column: by its name and unit, and then by its values."""

import re

import numpy as np

from ...emulator.errors import InputError
from ...emulator.vocabulary import quantities
from ...emulator.vocabulary.light import has_other_unit, is_irradiation, light_unit
from ...emulator.vocabulary.units import Unit
from ..bounds import LIKELY_SUNS
from ..options import ProfileOptions
from . import terms
from .light_parts import from_parts
from .light_values import Light, read_light, stated_unit
from .record import Remarks, listed, span_text
from .table import Column, Table, passed_over
from .timeline import Timeline

_IN_PLANE, _HORIZONTAL, _UNSTATED, _ORIENTED, _UNNAMED = range(5)  # in order of preference
_MOST_TRIED = 8
_PVGIS_PARTS = ("gb i", "gd i", "gr i")
_WHOLE_DAY_S = 22 * 3600.0
_POLAR_CIRCLE = 66.0  # degrees
_DULLEST_DAY, _LIKELY_OTHER_UNIT = 20.0, 110.0  # W/m2 at the brightest; mW/cm2 and percent reach about 100


def find_light(
    table: Table, columns: list[Column], timeline: Timeline, options: ProfileOptions, remarks: Remarks
) -> Light:
    """`columns` are those that do not hold the time."""
    given_unit = None if options.irradiance_unit is None else light_unit(options.irradiance_unit)
    if options.irradiance_unit is not None and given_unit is None:
        raise InputError(f"--irradiance-unit {options.irradiance_unit} is not known. Try W/m2, kW/m2, Wh/m2 or MJ/m2.")
    later = Remarks()
    if options.irradiance_column is not None:
        light = read_light(table.named(options.irradiance_column, "--irradiance-column"), given_unit, timeline)
        if len(light.columns) > 1 and any(column.plain.has(terms.DIRECT_NORMAL) for column in light.columns):
            later.warnings.append(f"{light} adds a beam that faces the sun to light on another plane: it is too much.")
    else:
        light = _best(table, columns, given_unit, timeline, options.tilt is not None, later)
    unit = "no unit given, so W/m2" if light.unit is None else light.unit.name
    if light.is_energy:
        unit += f" for each {span_text(light.step_s)}"
    is_horizontal = _plane(light.columns[0]) == _HORIZONTAL
    share = "" if light.normal is None else " times the cosine of the sun's zenith angle"
    plane = ", in the array's plane" if is_in_plane(light) else ", horizontal" if is_horizontal else ""
    remarks.notes.append(f"Irradiance is {light}{share} ({unit}{plane}).")
    remarks.notes += later.notes
    remarks.warnings += later.warnings
    if given_unit is None and light.normal is None and (doubt := _doubt(light, timeline)):
        remarks.warnings.append(doubt)
    return light


def is_in_plane(light: Light) -> bool:
    return _plane(light.columns[0]) in (_IN_PLANE, _ORIENTED)


def _doubt(light: Light, timeline: Timeline) -> str:
    brightest = np.nanmax(light.values)
    has_whole_day = not timeline.elapsed and np.ptp(timeline.time_s) > _WHOLE_DAY_S
    if 0 < brightest <= LIKELY_SUNS:
        return f"{light} is almost dark. If it is in kW/m2 or suns, give --irradiance-unit kW/m2."
    if light.unit is None and light.columns[0].has(terms.MAYBE_ENERGY) and light.step_s != 3600:
        return f"If {light} is the energy of each interval, add --irradiance-unit Wh/m2."
    if has_whole_day and 0 < brightest < (_DULLEST_DAY if light.unit else _LIKELY_OTHER_UNIT):
        return f"{light} never exceeds {brightest:.3g} W/m2. If it is in another unit, give --irradiance-unit."
    if _is_never_dark(light, timeline):
        return f"{light} is never dark. If it is not sunlight, choose another with --irradiance-column."
    return ""


def _is_never_dark(light: Light, timeline: Timeline) -> bool:
    """Through a whole day without a gap that could hide the night, and where the sun does set."""
    known_s = timeline.time_s[np.isfinite(light.values)]
    if timeline.elapsed or np.ptp(known_s) <= _WHOLE_DAY_S or abs(timeline.site.latitude or 0.0) > _POLAR_CIRCLE:
        return False
    return bool(np.diff(known_s).max() < 4 * 3600 and np.nanmin(light.values) > 50)


def _best(
    table: Table, columns: list[Column], unit: Unit | None, timeline: Timeline, to_tilt: bool, remarks: Remarks
) -> Light:
    candidates = _candidates(columns, to_tilt)
    usable: list[Light] = []
    reasons: list[str] = []
    for group in candidates[:_MOST_TRIED]:
        try:
            light = read_light(group, unit, timeline)
            _refuse_unlike_light(light, unit is not None, timeline)
            usable.append(light)
        except InputError as error:
            reasons.append(str(error))
            if not usable:
                remarks.warnings.append(f"Not used: {error}")
    if all(_plane(light.columns[0]) == _UNNAMED or np.nanstd(light.values) == 0 for light in usable):
        try:
            if whole := from_parts(columns, unit, timeline):
                return whole
        except InputError as error:
            reasons.append(str(error))
            if not candidates:
                raise
    if not usable:
        raise InputError(f"It has no usable irradiance column: {reasons[0]}" if reasons else _why_none(table, columns))
    if reasons and max(np.nanmax(light.values) for light in usable) < _DULLEST_DAY and remarks.warnings:
        raise InputError(f"It has no usable irradiance column: {reasons[0]}")  # what is left is some flag
    light = _fullest(usable, remarks)
    for first, *_ in _candidates([column.plain for column in columns], to_tilt)[:1]:
        if first.number != candidates[0][0].number and first.name != light.columns[0].name:
            remarks.warnings.append(passed_over(first, columns, light.columns[0], "--irradiance-column"))
    others = listed((f"{other.columns[0].number} {other}" for other in usable if other is not light), 3)
    plane = _plane(light.columns[0])
    if plane == _UNNAMED or (light.columns[0].has(terms.IN_PLANE) and plane == _UNSTATED):
        rest = f" The others are {others}." if others else ""
        remarks.warnings.append(f"The name {light} does not say what it measures; --irradiance-column chooses.{rest}")
    elif others:
        remarks.notes.append(f"--irradiance-column can choose another: {others}.")
    return light


def _candidates(columns: list[Column], to_tilt: bool) -> list[list[Column]]:
    """By their names alone, the likeliest first. The columns of one candidate add up."""
    candidates = [[column] for column in columns if _may_be_light(column)]
    if len(parts := [column for column in columns if column.plain.words in _PVGIS_PARTS]) == len(_PVGIS_PARTS):
        candidates.append(parts)
    return sorted(candidates, key=lambda group: _rank(group[0], to_tilt))


def _why_none(table: Table, columns: list[Column]) -> str:
    for column in columns:
        is_whole = column.has(quantities.IRRADIANCE_IN_LABEL) and not column.has(terms.PART_OF_SUNLIGHT)
        if is_whole and column.has(terms.CLEAR_SKY):
            return f"It has only a clear sky's light. To replay {column}, give --irradiance-column {column.number}."
    return f"It has no irradiance column among {table.names()}. If one is, name it: --irradiance-column."


def _fullest(usable: list[Light], remarks: Remarks) -> Light:
    """The first, unless it has far less light than another: it is dead, mostly missing, or faces the ground."""
    sums = [float(np.nansum(np.maximum(light.values, 0))) * light.step_s for light in usable]
    covers = [np.isfinite(light.values).sum() * light.step_s for light in usable]
    named = [place for place, light in enumerate(usable) if _plane(light.columns[0]) != _UNNAMED]
    fullest = max(named or range(len(usable)), key=sums.__getitem__)
    for light, total, cover in zip(usable, sums, covers, strict=True):
        may_face_down = light.columns[0].has(terms.FACING)
        if total >= sums[fullest] * (0.95 if may_face_down else 0.1) and cover >= max(covers) / 2:
            if total < 0.4 * sums[fullest]:
                share = f"{total / sums[fullest]:.0%}"
                remarks.warnings.append(
                    f"{light} has only {share} of the light of {usable[fullest]}. Check the choice."
                )
            return light
        if not may_face_down:
            remarks.warnings.append(f"Not used: {light} is mostly dark or missing where another column has light.")
    return usable[int(np.argmax(sums))]


def _may_be_light(column: Column) -> bool:
    if column.kind or column.has(terms.NOT_A_READING, terms.NOT_SUNLIGHT):
        return False
    if column.has(terms.NOT_LIGHT) and not (column.has(quantities.IRRADIANCE_IN_LABEL) and light_unit(column.label)):
        return False
    if column.has(terms.PART_OF_SUNLIGHT) or (has_other_unit(column.label) and not light_unit(column.label)):
        return False
    is_named = column.has(quantities.IRRADIANCE_IN_LABEL) or terms.WEAK_IRRADIANCE.fullmatch(column.plain.words)
    return bool(stated_unit(column) or (is_named and not column.has(terms.ELECTRIC)))


def _plane(column: Column) -> int:
    if column.plain.words in _PVGIS_PARTS:
        return _IN_PLANE
    if terms.MAYBE_ELECTRIC.fullmatch(column.words) and not stated_unit(column):
        return _UNNAMED
    in_plane = column.has(terms.IN_PLANE)
    if not in_plane and not column.has(quantities.IRRADIANCE_IN_LABEL, terms.HORIZONTAL):
        return (
            _UNSTATED if terms.WEAK_IRRADIANCE.fullmatch(column.plain.words) and not stated_unit(column) else _UNNAMED
        )
    if in_plane:
        return _UNSTATED if column.has(terms.HORIZONTAL) else _IN_PLANE
    if column.has(terms.ORIENTED):
        return _ORIENTED
    return _HORIZONTAL if column.has(terms.HORIZONTAL, terms.GLOBAL) else _UNSTATED


def _rank(column: Column, to_tilt: bool) -> tuple[int, ...]:
    unit, plane = stated_unit(column), _plane(column)
    is_energy = column.has(terms.TOTAL, terms.ENERGY) or is_irradiation(unit)
    sensor = re.search(r"\b\d$", column.words)
    return (
        to_tilt and plane in (_IN_PLANE, _ORIENTED),
        plane == _UNNAMED,
        column.has(terms.MODELLED, terms.NOT_LIGHT),
        is_energy,
        plane,
        not column.has(quantities.IRRADIANCE_IN_LABEL),
        int(sensor[0]) if sensor else 0,
    )


def _refuse_unlike_light(light: Light, unit_given: bool, timeline: Timeline) -> None:
    column = light.columns[0]
    totals = [terms.TOTAL] if light.unit else [terms.TOTAL, terms.ENERGY]
    if not unit_given and not light.is_energy and column.has(*totals):
        raise InputError(f"{light} is a total. If it is each interval's energy, give its unit with --irradiance-unit.")
    is_weak = not column.has(quantities.IRRADIANCE_IN_LABEL) and len(light.columns) == 1
    is_always_lit = np.ptp(timeline.time_s) > _WHOLE_DAY_S and np.nanmin(light.values) > 50
    if (is_weak and is_always_lit) or _is_never_dark(light, timeline):
        raise InputError(f"{light} is never dark, so it is not sunlight. If it is, name it with --irradiance-column.")
