"""Tables that stack several stations or quantities in one column, as databases and home automation export them."""

from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from ...emulator.vocabulary import quantities
from ...emulator.vocabulary.light import light_unit
from ..points import Floats
from . import terms
from .table import Column, Table
from .timeline import Timeline

_MOST_SERIES = 200


def unstacked(table: Table, time_columns: list[Column], timeline: Timeline) -> Table:
    """With a column for each series, which is empty in the rows of the others."""
    keys = [column for column in table.columns if column not in time_columns and terms.KEY.fullmatch(column.words)]
    values = [column for column in table.columns if column not in (*time_columns, *keys) and not column.kind]
    is_named = any(column.has(quantities.IRRADIANCE_IN_LABEL) or light_unit(column.label) for column in values)
    nameless = [column for column in values if not is_named and terms.ANY_VALUE.fullmatch(column.words)]
    keys = [key for key in keys if nameless or len(set(key.sample)) > 1]
    if not keys:
        return table
    units = [column for column in values if nameless and terms.UNIT.fullmatch(column.words)]
    numbers: dict[tuple[str, ...], int] = {}
    cells = zip(*(column.read_cells() for column in (*keys, *units[:1])), strict=True)
    series_of = np.array([numbers.setdefault(names, len(numbers)) for names in cells])
    if len(numbers) > min(_MOST_SERIES, table.row_count / 2):
        return table
    times = {names: timeline.time_s[series_of[timeline.rows] == number] for names, number in numbers.items()}
    times = {names: time_s for names, time_s in times.items() if time_s.size > 1}
    # A station that was renamed, or a sensor that was replaced, is still one series.
    if not times or (not nameless and sum(map(np.ptp, times.values())) < 1.5 * np.ptp(timeline.time_s)):
        return table
    columns = list(time_columns)
    for names in times:
        name = " ".join(names[: len(keys)])[:200] + "".join(f" ({unit[:20]})" for unit in names[len(keys) :] if unit)
        for column in nameless[:1] or values:
            number = len(table.columns) + len(columns) - len(time_columns) + 1
            read = partial(_of_series, column, series_of, numbers[names])
            if nameless:
                columns.append(Column(number, name, read, headers=(*names, *column.headers)))
            else:
                headers = (f"{name} {column.label}", *column.headers)
                columns.append(replace(column, number=number, read_values=read, headers=headers, series=name))
    return replace(table, columns=columns)


def _of_series(column: Column, series_of: NDArray[np.intp], number: int) -> Floats:
    return np.where(series_of == number, column.values, np.nan)
