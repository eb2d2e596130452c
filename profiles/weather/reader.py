"""From a file to Weather. The format is known by its content, never by its name."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...emulator.errors import InputError
from ...emulator.readers.grid import Grid, read_grids
from ..native import NATIVE_HEADER
from ..options import ProfileOptions
from ..points import Floats
from ..sun import horizontal_share
from . import terms
from .fixed_layouts import read_fixed_layout
from .heat_columns import find_heat
from .json_grid import grid_from_json, is_json
from .light_columns import find_light, is_in_plane
from .light_parts import find_component
from .origin import Origin, find_origin
from .record import Remarks, Weather, counted, span_text
from .stacked import unstacked
from .stamp_meaning import MEANINGS, stamp_meaning
from .table import Column, Table, find_table
from .time_columns import find_times
from .timeline import Timeline, build_timeline, centred

MAX_BYTES = 150_000_000
MAX_ROWS = 3_000_000


def read_weather(path: Path, options: ProfileOptions) -> tuple[Weather, Remarks]:
    """Of a workbook, the first sheet that can be read, the longest first."""
    grids = read_grids(path, MAX_BYTES, terms.TELLING_WORDS, MAX_ROWS, options.separator)
    if options.sheet is not None:
        names = ", ".join(grid.name for grid in grids if grid.name) or "none"
        grids = [grid for grid in grids if grid.name.casefold() == options.sheet.casefold()]
        if not grids:
            raise InputError(f"{path} has no sheet {options.sheet}. Its sheets: {names}.")
    errors = []
    for grid in sorted(grids, key=lambda grid: -len(grid.rows)):
        remarks = Remarks()
        if len(grids) > 1:
            remarks.notes.append(f'Read the sheet "{grid.name}"; --sheet chooses another.')
        try:
            return weather_from_grid(grid, path.name, options, remarks), remarks
        except InputError as error:
            errors.append(error)
    raise InputError(f"Cannot use {path}. {errors[0]}") from errors[0]


def weather_from_grid(grid: Grid, name: str, options: ProfileOptions, remarks: Remarks) -> Weather:
    table, origin = _table_and_origin(grid, has_time=options.step is None)
    first_note = len(remarks.notes)
    times = find_times(table, options, remarks)
    timeline = build_timeline(table, times, origin, options, remarks)
    table = unstacked(table, times.columns, timeline)
    columns = [column for column in table.columns if column not in times.columns]
    is_native = [column.label for column in times.columns] == [NATIVE_HEADER[0]]
    light = find_light(table, columns, timeline, options, remarks)
    timeline = timeline._replace(step_s=light.step_s)
    series = [column for column in columns if column.series == light.columns[0].series]
    columns = [column for column in series if column not in light.columns]
    is_toa5 = origin.format.endswith("TOA5")
    heat = find_heat(table, columns, timeline, light.values, options, remarks, panel_is_logger=is_toa5)
    if is_native and light.columns[0].label == NATIVE_HEADER[1]:
        origin = Origin("a native profile")
        _refuse_slips(table, timeline, light.columns[0], light.values)
        for column in columns:
            if column.label == NATIVE_HEADER[2] and heat.module is not None and heat.air is None:
                _refuse_slips(table, timeline, column, heat.module)
    marks = stamp_meaning(table, times, origin, light, options, remarks)
    weather = Weather(
        name,
        centred(timeline, marks, 0.0 if options.stamps else origin.delay_s),
        light.values,
        None if times.elapsed and marks == "instant" else timeline.step_s,
        dated=times.dated,
        averaged=marks != "instant" or (origin.stamps is not None and times.dated),
        typical=timeline.typical,
        in_plane=is_in_plane(light),
        site=timeline.site,
        air=heat.air,
        module=heat.module,
        wind=heat.wind,
        shade=_shade(table, columns, timeline),
    )
    if light.normal is not None:
        weather = replace(weather, irradiance=light.values + light.normal * horizontal_share(weather))
    if options.tilt is not None:
        dni, dhi = (find_component(series, kind, light, timeline) for kind in ("dni", "dhi"))
        weather = replace(weather, dni=dni and dni.values, dhi=dhi and dhi.values)
    time_text = f"Read {name} as {origin.format}, {counted(timeline.rows.size // (1 + times.dwells), 'row')}. Time is "
    time_text += " + ".join(map(str, times.columns)) or f"from --step, {span_text(timeline.step_s)} from row to row"
    time_text += ", for which each row is held" * times.dwells
    if weather.step_s is not None:
        time_text += f", every {span_text(timeline.step_s)}, each stamp marking {MEANINGS[marks]}"
    remarks.notes.insert(first_note, f"{time_text}.")
    return weather if weather.step_s is None else _once_each(weather, remarks)


def _table_and_origin(grid: Grid, has_time: bool) -> tuple[Table, Origin]:
    if is_json(grid):
        grid = grid_from_json(grid)
    if fixed := read_fixed_layout(grid):
        return fixed
    table = find_table(grid, has_time)
    return table, find_origin(table)


def _refuse_slips(table: Table, timeline: Timeline, column: Column, values: Floats) -> None:
    """In a profile that somebody wrote, an impossible value is a slip of the hand and not a logger's dropout."""
    missing = timeline.rows[np.isnan(values)]
    cells = column.read_cells() if missing.size else []
    if table.line is not None and np.isnan(values[0]) and not cells[missing[0]]:
        raise InputError(f"Line {table.line(int(missing[0]))} has no value for {column}. The first row needs one.")
    for row in missing.tolist():
        if table.line is not None and not re.fullmatch(r"|nan?|-9+(\.9*0*)?", cells[row], re.IGNORECASE):
            raise InputError(f"Line {table.line(row)} has {cells[row][:30]!r} for {column}, which is not possible.")


def _shade(table: Table, columns: list[Column], timeline: Timeline) -> Floats | None:
    numbered = [(int(found[1] or 1), column) for column in columns if (found := terms.SHADE.fullmatch(column.words))]
    if not numbered:
        return None
    numbered.sort(key=lambda pair: pair[0])
    if [number for number, _ in numbered] != list(range(1, len(numbered) + 1)):
        raise InputError("Its shade columns must be shade_1, shade_2 and so on, with none left out.")
    for _, column in numbered:
        values = column.values[timeline.rows]
        if (wrong := ~((values >= 0) & (values <= 1))).any():
            line = table.line(int(timeline.rows[np.argmax(wrong)])) if table.line else 0
            raise InputError(f"Line {line} needs the fraction of light left, from 0 to 1, in {column}.")
    return np.column_stack([column.values[timeline.rows] for _, column in numbered])


def _once_each(weather: Weather, remarks: Remarks) -> Weather:
    """In order, with one row for each time: the mean of its rows' readings."""
    weather = weather.rows(np.argsort(weather.time_s, kind="stable"))
    times, first, group = np.unique(weather.time_s, return_index=True, return_inverse=True)
    if times.size == weather.time_s.size:
        return weather

    def mean(values: Floats) -> Floats:
        counts = np.bincount(group, np.isfinite(values))
        return np.bincount(group, np.nan_to_num(values)) / np.where(counts > 0, counts, np.nan)

    merged = weather.rows(first).with_readings({name: mean(values) for name, values in weather.readings().items()})
    differ = np.abs(merged.irradiance[group] - weather.irradiance) > 1
    text = f"{counted(group.size - times.size, 'row')} with the time of another"
    if differ.any():
        where = weather.moment(weather.time_s[np.argmax(differ)])
        remarks.warnings.append(f"Averaged {text} but a different irradiance, the first at {where}.")
    else:
        remarks.notes.append(f"Merged {text}.")
    return merged
