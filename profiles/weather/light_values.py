"""A column's values as irradiance in W/m2, if they behave as sunlight does."""

import re
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...emulator.errors import InputError
from ...emulator.vocabulary.light import has_other_unit, is_irradiation, light_unit
from ...emulator.vocabulary.units import WATTS_PER_M2, Unit
from ..bounds import HIGHEST_IRRADIANCE, LIKELY_SUNS, LOWEST_IRRADIANCE
from ..points import Floats
from . import terms
from .prose import without_quantities
from .record import span_text
from .table import Column
from .timeline import LONGEST_STEP_S, Timeline
from .zones import usual_step_s

_NINES = (999.0, 999.9, 999.99, 9999.0, 9999.9, 99999.0)
_STEADY_STEPS = 5  # so many equal steps in a row show that a logger's interval was changed


class Light(NamedTuple):
    columns: list[Column]  # they add up
    values: Floats  # W/m2, in the timeline's order
    unit: Unit | None
    step_s: float  # longer than the table's if only some rows have this column
    normal: Floats | None = None  # W/m2 of a beam that faces the sun, whose share is still to be added

    @property
    def is_energy(self) -> bool:
        return is_irradiation(self.unit)

    def __str__(self) -> str:
        return " + ".join(map(str, self.columns))


def stated_unit(column: Column) -> Unit | None:
    texts = (column.name, without_quantities(column.label), without_quantities(column.legend))
    return next(filter(None, map(light_unit, texts)), None)


def read_light(columns: list[Column], given_unit: Unit | None, timeline: Timeline) -> Light:
    """`given_unit` is the user's word, which also silences the doubts that another unit would explain."""
    unit = given_unit or stated_unit(columns[0])
    if given_unit is None and len({(stated_unit(column) or unit or WATTS_PER_M2).scale for column in columns}) > 1:
        raise InputError(f"{' and '.join(map(str, columns))} are in different units, so they cannot be added.")
    raw = np.sum([np.clip(column.values[timeline.rows], -1e30, 1e30) for column in columns], axis=0)
    _refuse_thousands_points(columns[0], raw)
    step_s = _own_step_s(timeline, raw)
    is_energy = is_irradiation(unit)
    scaled = raw * (unit or WATTS_PER_M2).scale / (_intervals_s(timeline.time_s, raw, step_s) if is_energy else 1.0)
    light = Light(columns, _without_codes(scaled, raw, timeline), unit, step_s)
    if step_s > LONGEST_STEP_S and not timeline.elapsed:
        raise InputError(f"{light} has a value only every {span_text(step_s)}. Use hourly or finer data.")
    if given_unit is None and unit is None and has_other_unit(columns[0].label):
        raise InputError(f"{light} is in no known unit of irradiance. If it is irradiance, give --irradiance-unit.")
    if given_unit is None and _is_running_total(raw[raw >= 0], light, timeline):
        raise InputError(f"{light} only rises, as a running total does. If it is not one, give --irradiance-unit.")
    too_high, too_low = scaled[scaled > HIGHEST_IRRADIANCE], scaled[scaled < LOWEST_IRRADIANCE]
    if np.unique(too_high).size > 3 and too_high.size > 0.02 * (raw > 0).sum():
        likely = "J/m2" if unit is None and np.median(too_high) > 100 * step_s else "W/m2" if is_energy else "UNIT"
        raise InputError(
            f"{light} reaches {np.median(too_high):.4g} W/m2, which sunlight cannot. "
            f"If it is in another unit, give --irradiance-unit {likely}."
        )
    if np.unique(too_low).size > 5 and too_low.size > (scaled > -LOWEST_IRRADIANCE).sum():
        raise InputError(f"{light} is negative where it should be bright. Reverse its sign in the file.")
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


def _refuse_thousands_points(column: Column, raw: Floats) -> None:
    """Among whole numbers, 1.012 next to 987 is likely a thousand."""
    if not ((raw[1:] >= 1) & (raw[1:] < 2) & (raw[:-1] > 500)).any():
        return
    pointed = [cell for cell in column.read_cells() if "." in cell]
    if pointed and all(re.fullmatch(r"1\.\d{3}", cell) for cell in pointed):
        raise InputError(f"{column} has {pointed[0]} among whole numbers. If the point sets off thousands, remove it.")


def _own_step_s(timeline: Timeline, raw: Floats) -> float:
    known_s = timeline.time_s[np.isfinite(raw)]
    steps = np.diff(known_s)
    steps = steps[steps > 0]
    is_sparse = steps.size > 1 and np.quantile(steps, 0.1) > 1.5 * timeline.step_s
    return usual_step_s(known_s) if is_sparse else timeline.step_s


def _intervals_s(time_s: Floats, raw: Floats, step_s: float) -> Floats:
    """The time over which each row's energy was gathered: the usual step, but in a stretch that keeps another."""
    known_s = np.unique(time_s[np.isfinite(raw)])
    if known_s.size <= _STEADY_STEPS:
        return np.full(time_s.size, step_s)
    steps = sliding_window_view(np.diff(known_s), _STEADY_STEPS)
    shortest, intervals = steps.min(axis=1), np.full(known_s.size, step_s)
    starts = np.flatnonzero((steps.max(axis=1) < 1.1 * shortest) & (np.abs(shortest / step_s - 1) > 0.2))
    for later in range(1, _STEADY_STEPS + 1):
        intervals[starts + later] = shortest[starts]
    intervals[0] = intervals[1]
    return np.asarray(np.interp(time_s, known_s, intervals))


def _without_codes(values: Floats, raw: Floats, timeline: Timeline) -> Floats:
    """999 and -9 are loggers' codes and also possible readings: the light around them tells which."""
    values = np.where((values >= LOWEST_IRRADIANCE) & (values <= HIGHEST_IRRADIANCE), values, np.nan)
    nines = np.isin(raw, _NINES)
    others = np.flatnonzero(~nines & np.isfinite(values))
    if nines.any() and others.size > 10:
        suspects = np.flatnonzero(nines)
        values[suspects[np.interp(suspects, others, values[others]) < 0.6 * values[suspects]]] = np.nan
    negative, others = np.flatnonzero(values < 0), np.flatnonzero(values >= 0)
    if others.size > 10 and not timeline.elapsed:
        place = np.clip(np.searchsorted(others, negative), 1, others.size - 1)
        before, after = others[place - 1], others[place]
        is_brief = (before < negative) & (negative < after) & (timeline.time_s[after] - timeline.time_s[before] < 18000)
        values[negative[is_brief & (np.minimum(values[before], values[after]) > 50)]] = np.nan
    return values


def _is_running_total(values: Floats, light: Light, timeline: Timeline) -> bool:
    """It rises, and falls only to start again from nothing. So does a morning's irradiance, but not a day's."""
    is_energy = light.is_energy or light.columns[0].has(terms.TOTAL)
    if not is_energy and (timeline.elapsed or np.ptp(timeline.time_s) < 16 * 3600):
        return False
    changes = np.diff(values)
    falls = np.flatnonzero(changes < 0)
    return bool((changes > 0).sum() > max(5, 4 * falls.size) and (values[falls + 1] < 0.1 * values[falls]).all())
