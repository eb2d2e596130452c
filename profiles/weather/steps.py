"""Lists with no clock, as simulators' own programs keep them: a dwell time for each row, or one --step for all."""

import re
from dataclasses import replace

import numpy as np

from ...emulator.errors import InputError
from ...emulator.vocabulary.labels import time_unit
from ...emulator.vocabulary.units import SECOND
from ..points import Floats
from . import terms
from .record import Remarks
from .stamps import read_stamps
from .table import Column, Table

_UNNAMED = ("irradiance", "temperature")


def evenly_spaced(table: Table, step_s: float, remarks: Remarks) -> Floats:
    """Each row's time [s], NaN where it is none of the list's. A row whose readings are missing keeps its place."""
    columns = [column for column in table.columns if column.sample or column.label][:8] or table.columns
    valued = np.flatnonzero(np.any([np.isfinite(column.values) for column in columns], axis=0))
    if valued.size < 2:
        raise InputError("It has fewer than two rows of readings.")
    is_row = np.zeros(table.row_count, dtype=bool)
    is_row[valued] = True
    if (between := np.flatnonzero(~is_row[valued[0] : valued[-1]]) + valued[0]).size:
        cells = columns[0].read_cells()
        is_row[[row for row in between.tolist() if terms.MISSING_READING.fullmatch(cells[row])]] = True
    is_unnamed = not any(column.label for column in columns)
    if is_unnamed and len(columns) in (2, 3) and _counts_rows(columns[0].values[valued]):
        remarks.warnings.append("Left out the first column, which seems only to count the rows.")
        columns = columns[1:]
    if is_unnamed and len(columns) <= 2:
        remarks.notes.append("The columns have no names, so the first is irradiance and any second the temperature.")
        table.columns = [
            replace(column, label=label, name=label) for column, label in zip(columns, _UNNAMED, strict=False)
        ]
    return np.where(is_row, (np.cumsum(is_row) - 1) * step_s, np.nan)


def _counts_rows(values: Floats) -> bool:
    return values[0] in (0, 1) and bool((np.diff(values) == 1).all())


def dwells_s(table: Table, column: Column, remarks: Remarks) -> Floats:
    """How long each row is held [s], NaN where the row gives no number."""
    for other in table.columns:
        idle = 0 if "ramp" in other.words else 1  # no ramp, or played once
        if other.plain.has(terms.PROGRAM_FLOW) and (other.values > idle).any():
            raise InputError(f"Its steps have ramps or loops, in {other}. Write them as times in the native format.")
    if column.kind == "clock":
        if not all(re.fullmatch(r"\d+:\d\d:[\d.,]+", cell) for cell in column.sample):
            raise InputError(f"{column} may be hours or minutes. Write it as h:mm:ss, or in seconds.")
        return read_stamps(column.read_cells(), None, "", remarks).seconds
    if (column.values < 0).any() or (column.values > 1e9).any():
        raise InputError(f"{column} holds a time for which no step can last.")
    return in_seconds(column, remarks)


def doubt_step_times(table: Table, column: Column, remarks: Remarks) -> None:
    """In a list of numbered steps, a time that does not start at 0 may be how long each lasts."""
    times = column.values[np.isfinite(column.values)]
    if times.size < 2 or times.min() <= 0 or not any(terms.STEP_NUMBER.fullmatch(c.words) for c in table.columns):
        return
    remedy = "If it is how long each step lasts, call it Dwell time."
    if (np.diff(times) < 0).any() or not np.ptp(times):
        raise InputError(f"{column} does not rise from step to step. {remedy}")
    remarks.warnings.append(f"{column} is taken as the time since the start. {remedy}")


def in_seconds(column: Column, remarks: Remarks) -> Floats:
    if (unit := time_unit(column.name)) is None:
        remarks.warnings.append(f"{column} has no unit and is taken as seconds. For another, add (min) or (h) to it.")
    return np.where(np.abs(column.values) <= 1e9, column.values, np.nan) * (unit or SECOND).scale
