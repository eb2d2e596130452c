"""Choosing the columns that set the cell temperature: the module's, the air's, and the wind."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from ...emulator.errors import InputError
from ...emulator.vocabulary import quantities
from ...emulator.vocabulary.labels import speed_unit, temperature_unit, tenths_scale
from ...emulator.vocabulary.light import light_unit
from ...emulator.vocabulary.spelling import spaced_words
from ...emulator.vocabulary.units import (
    CELSIUS,
    FAHRENHEIT,
    KELVIN,
    METRES_PER_SECOND,
    SPEEDS,
    TEMPERATURES,
)
from ..bounds import HIGHEST_TEMPERATURE, LOWEST_TEMPERATURE
from ..native import NATIVE_HEADER
from ..options import ProfileOptions, flag
from ..points import Floats
from . import terms
from .record import Remarks, listed
from .table import Column, Table
from .timeline import Timeline

_AIR_RANGE = (LOWEST_TEMPERATURE, 65.0)  # degC
_MODULE_RANGE = (LOWEST_TEMPERATURE, HIGHEST_TEMPERATURE)
_HIGHEST_WIND = 75.0  # m/s
_SPIKE = 30.0  # K, there and back from one reading to the next
_UP_A_MAST = re.compile(r"\b\d{2,3} m\b")
_CODES = (-99.0, -99.9, -99.99, 999.0, 999.9)


class Heat(NamedTuple):
    module: Floats | None  # degC
    air: Floats | None  # degC
    wind: Floats | None  # m/s


class _Reading(NamedTuple):
    values: Floats
    unit: str
    doubt: str = ""


def find_heat(
    table: Table,
    columns: list[Column],
    timeline: Timeline,
    options: ProfileOptions,
    remarks: Remarks,
    *,
    bare_is_cell: bool,
    panel_is_logger: bool,
) -> Heat:
    """A bare "temperature" is the air's in a log and the cells' in a drawn profile (`bare_is_cell`)."""
    readings = [column for column in columns if not column.kind and not column.has(terms.NOT_A_READING)]
    thermometers = [column for column in readings if _is_temperature(column)]
    modules = [column for column in thermometers if column.has(terms.MODULE)]
    if panel_is_logger:
        modules = [column for column in modules if not re.match(r"panel t", column.words)]
    others = [column for column in thermometers if not column.has(terms.MODULE)]
    airs = [column for column in others if column.has(terms.AIR)]
    (modules if bare_is_cell else airs).extend(column for column in others if column not in airs and _is_bare(column))
    airs.sort(key=lambda column: column.has(_UP_A_MAST))
    winds = [
        column for column in readings if column.has(quantities.WIND_IN_LABEL) and not column.has(terms.NOT_WIND_SPEED)
    ]
    american = any(temperature_unit(column.label) == FAHRENHEIT for column in thermometers) or any(
        column.has(terms.INCHES) for column in columns
    )

    def choose(what: str, option: str, found: list[Column], read: Callable[[Column], _Reading]) -> Floats | None:
        wanted = getattr(options, option)
        if wanted is not None:
            found = [] if wanted.lower() == "none" else table.named(wanted, flag(option))[:1]
        insisted = wanted is not None or [column.label for column in found] == [NATIVE_HEADER[2]]
        for column, reading in _usable(found, read, insisted, remarks):
            remarks.notes.append(f"{what} is {column} ({reading.unit}).")
            if reading.doubt:
                remarks.warnings.append(
                    f"{column} has no unit, and {reading.doubt}; --temperature-unit overrides this."
                )
            return reading.values
        return None

    degrees = partial(_temperature, timeline=timeline, given_unit=options.temperature_unit, american=american)
    if any(
        value is not None for value in (options.air_temperature_column, options.air_temperature, options.thermal_model)
    ):
        modules = []  # the user asks for the model
    module = choose("Module temperature", "module_temperature_column", modules, partial(degrees, span=_MODULE_RANGE))
    if options.air_temperature is not None or (module is not None and np.isfinite(module).all()):
        air = None
    else:
        air = choose("Air temperature", "air_temperature_column", airs, partial(degrees, span=_AIR_RANGE))
    if others and not (airs or modules) and options.air_temperature is None and air is None and module is None:
        remarks.notes.append(f"Not known to be the air's: {listed(map(str, others), 3)}; see --air-temperature-column.")
    speed = partial(_wind, timeline=timeline, given_unit=options.wind_unit)
    uses_wind = options.thermal_model == "faiman" or (options.thermal_model is None and options.wind_column is not None)
    return Heat(module, air, choose("Wind speed", "wind_column", winds, speed) if uses_wind else None)


def _usable(
    columns: list[Column], read: Callable[[Column], _Reading], insisted: bool, remarks: Remarks
) -> Iterator[tuple[Column, _Reading]]:
    for column in columns[:8]:
        try:
            yield column, read(column)
        except InputError as error:
            if insisted:
                raise
            remarks.warnings.append(f"Not used: {error}")


def _is_temperature(column: Column) -> bool:
    if column.has(terms.OTHER_TEMPERATURE) or light_unit(column.label):
        return False
    is_placed = column.has(terms.MODULE, terms.AIR) and temperature_unit(column.label) is not None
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


def _temperature(
    column: Column, timeline: Timeline, given_unit: str | None, american: bool, span: tuple[float, float]
) -> _Reading:
    tenths = tenths_scale(f"{column.label} {column.legend}")
    raw = np.clip(column.values[timeline.rows], -1e6, 1e6)
    raw = np.where(np.isin(raw, _CODES) | (np.abs(raw) > 990), np.nan, raw) * tenths
    known = raw[np.isfinite(raw)]
    if known.size == 0:
        raise InputError(f"{column} holds no readings.")
    unit = TEMPERATURES[given_unit] if given_unit else temperature_unit(column.label) or temperature_unit(column.legend)
    doubt = ""
    if unit is None:
        low, high = np.quantile(known, (0.05, 0.95))
        if low > 200 and high < 400:
            unit, doubt = KELVIN, "its values are those of kelvin"
        elif high > (52 if span == _AIR_RANGE else 100) and np.unique(known[known > 52]).size > 1:
            unit, doubt = FAHRENHEIT, "it is too hot for Celsius, so it is read as Fahrenheit"
        elif low > 36 and not timeline.elapsed and np.ptp(timeline.time_s) > 20 * 3600 and np.ptp(known) > 0:
            unit, doubt = FAHRENHEIT, "its nights are too hot for Celsius, so it is read as Fahrenheit"
        elif american:
            unit, doubt = FAHRENHEIT, "it is read as Fahrenheit, since other columns are in American units"
    values = (unit or CELSIUS).convert(raw)
    name = unit.name if unit else "no unit given, so degC"
    possible = (values >= span[0]) & (values <= span[1])
    if possible.sum() < known.size / 2:
        raise InputError(
            f"{column} is mostly near {np.median(known):.4g}, which is no temperature in {name.split()[-1]}. "
            "If it is in kelvin or Fahrenheit, give --temperature-unit."
        )
    values = np.where(possible, values, np.nan)
    if not timeline.elapsed:  # a sensor's code for a failed reading may be a possible temperature, such as 85 or 0
        rows = np.flatnonzero(possible)
        jumps = np.diff(values[rows])
        is_spike = (np.minimum(np.abs(jumps[:-1]), np.abs(jumps[1:])) > _SPIKE) & (jumps[:-1] * jumps[1:] < 0)
        values[rows[1:-1][is_spike]] = np.nan
    return _Reading(values, name, doubt)


def _wind(column: Column, timeline: Timeline, given_unit: str | None) -> _Reading:
    unit = SPEEDS[given_unit] if given_unit else speed_unit(column.label) or speed_unit(column.legend)
    scale = (unit or METRES_PER_SECOND).scale * tenths_scale(f"{column.label} {column.legend}")
    speed = column.values[timeline.rows] * scale
    possible = (speed > -1) & (speed < _HIGHEST_WIND)
    if not possible.any() or np.median(speed[np.isfinite(speed)]) > _HIGHEST_WIND / 2:
        raise InputError(f"{column} holds no possible wind speeds.")
    return _Reading(np.where(possible, np.maximum(speed, 0.0), np.nan), unit.name if unit else "no unit given, so m/s")
