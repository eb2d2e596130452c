"""Choosing the columns that set the cell temperature: the module's, the air's, and the wind."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from ...emulator.errors import InputError
from ...emulator.vocabulary import quantities
from ...emulator.vocabulary.evidence import unused_line_warning
from ...emulator.vocabulary.labels import temperature_clue
from ...emulator.vocabulary.light import light_unit
from ...emulator.vocabulary.spelling import spaced_words
from ...emulator.vocabulary.units import FAHRENHEIT
from ..native import NATIVE_HEADER
from ..options import ProfileOptions, flag
from ..points import Floats
from ..thermal import DEFAULT_AIR
from . import terms
from .heat_values import (
    AIR_RANGE,
    MODULE_RANGE,
    Reading,
    read_temperature,
    read_wind,
    refuse_cold_cells,
    without_night_zeros,
)
from .record import Remarks, listed
from .table import Column, Table, passed_over
from .timeline import Timeline

_MODULE, _AIR, _WIND = "module_temperature_column", "air_temperature_column", "wind_column"
_UP_A_MAST = re.compile(r"\b\d{2,3} m\b")
_STATED_TEMPERATURE = re.compile(
    r"\b(t_?(cell|mod|amb|air)\w*|temp\w*)\b[^\d\n]{0,20}[ :=]-?\d[\d.,]* ?(°|deg|[CFK]\b)", re.I
)


class Heat(NamedTuple):
    module: Floats | None  # degC
    air: Floats | None  # degC
    wind: Floats | None  # m/s


def find_heat(
    table: Table,
    columns: list[Column],
    timeline: Timeline,
    light: Floats,
    options: ProfileOptions,
    remarks: Remarks,
    *,
    panel_is_logger: bool,
) -> Heat:
    """`light` [W/m2] is that of the timeline's rows."""
    named = _by_name(columns, timeline.elapsed, panel_is_logger)
    without = _by_name([column.plain for column in columns], timeline.elapsed, panel_is_logger)
    thermometers = [column for column in columns if _is_temperature(column)]
    american = any(column.plain.has(terms.INCHES) for column in columns) or any(
        clue and clue.answer == FAHRENHEIT for clue in (temperature_clue(column.name) for column in thermometers)
    )

    def choose(what: str, option: str, read: Callable[[Column], Reading], said: Remarks = remarks) -> Floats | None:
        wanted, found = getattr(options, option), named[option]
        if wanted is not None:
            found = [] if wanted.lower() == "none" else table.named(wanted, flag(option))[:1]
        elif without[option] and without[option][0].name not in [best[0].name for best in named.values() if best]:
            said.warnings.append(passed_over(without[option][0], columns, next(iter(found), None), flag(option)))
        insisted = wanted is not None or [column.label for column in found] == [NATIVE_HEADER[2]]
        for column, reading in _usable(found, read, insisted, said):
            said.notes.append(f"{what} is {column} ({reading.unit}).")
            said.warnings += reading.doubts
            if wanted is None and column.plain not in without[option]:
                said.warnings.append(f"{what} is {column} only by the words after its name; {flag(option)} chooses.")
            elif wanted is None and column.plain.has(terms.MODULE) and column.plain.has(terms.AIR):
                said.warnings.append(f"{column} names both the module and the air; {flag(option)} chooses another.")
            return reading.values
        return None

    degrees = partial(read_temperature, timeline=timeline, given_unit=options.temperature_unit, american=american)
    if (options.air_temperature_column, options.air_temperature, options.thermal_model) != (None, None, None):
        named[_MODULE] = without[_MODULE] = []  # the user asks for the model
    module, air = choose("Module temperature", _MODULE, partial(degrees, span=MODULE_RANGE)), None
    of_air = Remarks()
    if options.air_temperature is None:
        air = choose("Air temperature", _AIR, partial(degrees, span=AIR_RANGE), of_air)
    if module is not None and not timeline.elapsed:
        module = without_night_zeros(module, air, light, remarks)
        if air is not None and options.module_temperature_column is None:
            refuse_cold_cells(module, air)
    if module is not None and np.isfinite(module).all():
        air = None
    else:
        remarks.notes += of_air.notes
        remarks.warnings += of_air.warnings
    if module is None and air is None and options.air_temperature is None and options.air_temperature_column is None:
        _remark_unused(table, [column for column in thermometers if not column.has(terms.MODULE)], named, remarks)
    speed = partial(read_wind, timeline=timeline, given_unit=options.wind_unit)
    uses_wind = options.thermal_model == "faiman" or (options.thermal_model is None and options.wind_column is not None)
    return Heat(module, air, choose("Wind speed", _WIND, speed) if uses_wind else None)


def _by_name(columns: list[Column], bare_is_cell: bool, panel_is_logger: bool) -> dict[str, list[Column]]:
    """The candidates for each option. A bare "temperature" is the air's in a log and the cells' in a drawn profile."""
    readings = [column for column in columns if not column.kind and not column.has(terms.NOT_A_READING)]
    thermometers = [column for column in readings if _is_temperature(column)]
    modules = [column for column in thermometers if _is_of_module(column)]
    others = [column for column in thermometers if column not in modules]
    if panel_is_logger:
        modules = [column for column in modules if not re.match(r"panel t", column.words)]
    airs = [column for column in others if column.has(terms.AIR)]
    (modules if bare_is_cell else airs).extend(column for column in others if column not in airs and _is_bare(column))
    airs.sort(key=lambda column: column.has(_UP_A_MAST))
    winds = [column for column in readings if column.has(quantities.WIND_IN_LABEL)]
    return {_MODULE: modules, _AIR: airs, _WIND: [column for column in winds if not column.has(terms.NOT_WIND_SPEED)]}


def _is_of_module(column: Column) -> bool:
    """Not so "air temperature near the module"."""
    return column.plain.has(terms.MODULE) or (column.has(terms.MODULE) and not column.plain.has(terms.AIR))


def _remark_unused(table: Table, others: list[Column], named: dict[str, list[Column]], remarks: Remarks) -> None:
    """The air's temperature is about to be assumed, so what may state one is quoted."""
    if others and not named[_AIR] and not named[_MODULE]:
        remarks.warnings.append(
            f"Not known to be the air's: {listed(map(str, others), 3)}; see --air-temperature-column."
        )
    for line in [line for line in table.margin_lines if _STATED_TEMPERATURE.search(line)][:1]:
        remarks.warnings.append(unused_line_warning("the air", f"{DEFAULT_AIR:g} degC", line, "--air-temperature"))


def _usable(
    columns: list[Column], read: Callable[[Column], Reading], insisted: bool, remarks: Remarks
) -> Iterator[tuple[Column, Reading]]:
    for column in columns[:8]:
        try:
            yield column, read(column)
        except InputError as error:
            if insisted:
                raise
            remarks.warnings.append(f"Not used: {error}")


def _is_temperature(column: Column) -> bool:
    if column.has(terms.OTHER_TEMPERATURE) or light_unit(column.name):
        return False
    is_placed = column.has(terms.MODULE, terms.AIR) and temperature_clue(column.name) is not None
    return is_placed or column.has(quantities.TEMPERATURE_IN_LABEL)


def _is_bare(column: Column) -> bool:
    """Whether some part of its name is "temperature" and no more, so that it is not some instrument's own."""
    name = re.sub(r"\([^()]*\)|\[[^\[\]]*\]", " ", column.label)
    lowest = [] if column.has(quantities.IRRADIANCE_IN_LABEL) else column.headers[-1:]  # under the name of a station
    for part in re.split(r",| - |[:/|]", ",".join([name, *lowest])):
        words = spaced_words(part)
        if quantities.TEMPERATURE_IN_LABEL.search(words) and all(map(terms.NEUTRAL.fullmatch, words.split())):
            return True
    return False
