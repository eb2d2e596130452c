"""A column's values as a temperature in degC or a wind speed in m/s, if they can be one."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...emulator.errors import InputError
from ...emulator.vocabulary.evidence import Clue, Rank, weigh
from ...emulator.vocabulary.labels import speed_unit, temperature_clue, tenths_scale
from ...emulator.vocabulary.units import CELSIUS, FAHRENHEIT, KELVIN, METRES_PER_SECOND, SPEEDS, TEMPERATURES, Unit
from ..bounds import HIGHEST_TEMPERATURE, LOWEST_TEMPERATURE
from ..points import Floats
from .prose import without_quantities
from .record import Remarks
from .table import Column
from .timeline import Timeline

AIR_RANGE = (LOWEST_TEMPERATURE, 65.0)  # degC
MODULE_RANGE = (LOWEST_TEMPERATURE, HIGHEST_TEMPERATURE)
_HIGHEST_WIND = 75.0  # m/s
_SPIKE = 30.0  # K, there and back from one reading to the next
_CODES = (-99.0, -99.9, -99.99, 999.0, 999.9)
_DARK = 50.0  # W/m2, below which an inverter may sleep
_MOST_COOLING = 15.0  # K below the air; a clear night sky takes a module down by less than 10


class Reading(NamedTuple):
    values: Floats
    unit: str
    doubts: Sequence[str] = ()


def read_temperature(
    column: Column, timeline: Timeline, given_unit: str | None, american: bool, span: tuple[float, float]
) -> Reading:
    raw = np.clip(column.values[timeline.rows], -1e6, 1e6)
    raw = np.where(np.isin(raw, _CODES) | (np.abs(raw) > 990), np.nan, raw)
    raw *= _tenths(column, raw)
    known = raw[np.isfinite(raw)]
    if known.size == 0:
        raise InputError(f"{column} holds no readings.")
    doubts: list[str] = []
    clues = [Clue(TEMPERATURES[given_unit], Rank.FLAG) if given_unit else None, *_written_units(column)]
    if not any(clue and clue.rank > Rank.VALUES for clue in clues):
        has_night = not timeline.elapsed and float(np.ptp(timeline.time_s)) > 20 * 3600
        clues.append(_unit_by_values(known, span, has_night))
        clues.append(Clue(FAHRENHEIT, Rank.PROSE, "the American units of other columns") if american else None)
    clues.append(Clue(CELSIUS, Rank.ASSUMED))
    unit = weigh(
        f"the unit of {column}", clues, "--temperature-unit", doubts.append, show=lambda of: of.name, wary=True
    )
    if unit.rank == Rank.VALUES and not doubts:
        doubts.append(f"{column} has no unit, but {unit.source}; --temperature-unit overrides this.")
    values = unit.answer.convert(raw)
    name = "no unit given, so degC" if unit.rank == Rank.ASSUMED else unit.answer.name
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
    return Reading(values, name, doubts)


def _written_units(column: Column) -> Iterator[Clue[Unit] | None]:
    """A unit is stated in the name, else in the legend. One in the prose after either is weaker."""
    yield temperature_clue(column.name) or temperature_clue(without_quantities(column.plain.legend))
    for text in (column.label, column.legend):
        if clue := temperature_clue(without_quantities(text)):
            yield replace(clue, rank=Rank.PROSE)


def _unit_by_values(known: Floats, span: tuple[float, float], has_night: bool) -> Clue[Unit] | None:
    low, high = np.quantile(known, (0.05, 0.95))
    if low > 200 and high < 400:
        return Clue(KELVIN, Rank.VALUES, "its values are those of kelvin")
    if high > (52 if span == AIR_RANGE else 100) and np.unique(known[known > 52]).size > 1:
        return Clue(FAHRENHEIT, Rank.VALUES, "it is too hot for Celsius, so it is read as Fahrenheit")
    if low > 36 and has_night and np.ptp(known) > 0:
        return Clue(FAHRENHEIT, Rank.VALUES, "its nights are too hot for Celsius, so it is read as Fahrenheit")
    return None


def _tenths(column: Column, raw: Floats) -> float:
    return 1.0 if (raw % 1 > 0).any() else tenths_scale(f"{column.label} {column.legend}")


def read_wind(column: Column, timeline: Timeline, given_unit: str | None) -> Reading:
    texts = (column.name, without_quantities(column.label), without_quantities(column.legend))
    unit = SPEEDS[given_unit] if given_unit else next(filter(None, map(speed_unit, texts)), None)
    scale = (unit or METRES_PER_SECOND).scale * _tenths(column, column.values)
    speed = column.values[timeline.rows] * scale
    possible = (speed > -1) & (speed < _HIGHEST_WIND)
    if not possible.any() or np.median(speed[np.isfinite(speed)]) > _HIGHEST_WIND / 2:
        raise InputError(f"{column} holds no possible wind speeds.")
    return Reading(np.where(possible, np.maximum(speed, 0.0), np.nan), unit.name if unit else "no unit given, so m/s")


def without_night_zeros(module: Floats, air: Floats | None, light: Floats, remarks: Remarks) -> Floats:
    """PVsyst, and inverters that sleep, write 0 while the array is off. In the dark it is as warm as the air."""
    is_zero, is_dark = module == 0, light < _DARK / 10
    if is_zero.all() or is_dark.sum() < 3 or is_zero[is_dark].mean() < 0.8:
        return module
    if air is not None and np.nanmax(np.abs(air[is_zero & is_dark])) < 3:
        return module
    remarks.notes.append("The module temperature is 0 while the array is off; there, the air's stands in.")
    return np.where(is_zero, np.where(light < _DARK, np.nan if air is None else air, np.nan), module)


def refuse_cold_cells(module: Floats, air: Floats) -> None:
    cooling = (air - module)[np.isfinite(air - module)]
    if cooling.size and np.mean(cooling > _MOST_COOLING) > 0.3:
        raise InputError(
            f"Its module temperature is often {np.quantile(cooling, 0.85):.0f} K below the air's, which cannot be. "
            "Name the column to trust with --module-temperature-column or --air-temperature-column, "
            "and check --temperature-unit."
        )
