"""Formats whose columns have no names. pvlib reads most, from rows put back into their published form."""

import io
import re
import tempfile
import warnings
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ...emulator.errors import InputError
from ...emulator.readers.grid import Grid
from .origin import Origin
from .site import Place, decimal, degrees, place_among
from .table import Column, Table
from .zones import Zone, zone_named

_Read = TypeVar("_Read")

_SEARCHED_ROWS = 40
_TIME = {"year": "Year", "month": "Month", "day": "Day", "hour": "Hour", "minute": "Minute"}
_WEATHER = {
    "ghi": "GHI (W/m2)",
    "dni": "DNI (W/m2)",
    "dhi": "DHI (W/m2)",
    "bhi": "BHI (W/m2)",
    "temp_air": "Air temperature (C)",
    "temp_cell": "Cell temperature (C)",
    "wind_speed": "Wind speed (m/s)",
}
_EPW_PLACES = {"temp_air": 6, "ghi": 13, "dni": 14, "dhi": 15, "wind_speed": 21}
# By the number of fields, for five-minute and hourly files: the places of irradiance, air temperature and wind.
_USCRN_PLACES = {23: {"ghi": 10, "temp_air": 8, "wind_speed": 21}, 38: {"ghi": 13, "temp_air": 9}}


def read_fixed_layout(grid: Grid) -> tuple[Table, Origin] | None:
    """None if the grid is of no such format."""
    for index in range(min(len(grid.rows), _SEARCHED_ROWS)):
        line = " ".join(_plain_fields(grid, index))
        for name, pattern, read in (
            ("EPW", r"LOCATION( .*)?( -?[\d.,]+){3}( .*)?", _epw),
            ("Radiance WEA", r"weather_data_file_units \d", _wea),
            ("SURFRAD", r"[\d.,]+ -?[\d.,]+ \d+ m version \d+", _surfrad),
            ("SOLRAD", r"[\d.,]+ -?[\d.,]+ \d+ -\d+ version \d+", _solrad),
            ("SRML", r"\d{5} (19|20)\d\d( \d{4} \d+)+", _srml),
            ("TMY2", r"\d{3,5} .+ -?\d+ [NS] \d+ \d+ [EW] \d+ \d+ \d+", _tmy2),
            ("USCRN", r"\d{4,5}( (19|20)\d{6} \d{1,4}){2}( \S+){18}(( \S+){15})?", _uscrn),
        ):
            if len(line) < 1000 and re.fullmatch(pattern, line, re.IGNORECASE):
                try:
                    with warnings.catch_warnings(action="ignore"):
                        series, origin = read(grid, index)
                        return _table(series), replace(origin, format=name)
                except (ValueError, TypeError, LookupError, OverflowError, UnboundLocalError) as error:
                    reason = re.split(r"\n|\. ", str(error))[0][:100]
                    raise InputError(f"It starts as {name} does, but is damaged ({reason}). Get it again.") from error
    return None


def _epw(grid: Grid, index: int) -> tuple[Mapping[str, ArrayLike], Origin]:
    """Read here, since pvlib's reader takes neither hours from 0 nor minutes."""
    heading = " ".join(grid.raw(row) for row in range(index, min(index + 20, len(grid.rows))))
    if (place := place_among(grid.rows[index], ("latitude", "longitude", "zone"), 6)) is None:
        raise ValueError("LOCATION has no latitude, longitude and zone")
    rows = _numeric_rows(grid, (row[:22] for row in _rows_from(grid, index + 1)), 22, keys=4)
    fields = np.array(rows, dtype=float).T
    series = dict(zip(_TIME, fields, strict=False)) | {name: fields[at] for name, at in _EPW_PLACES.items()}
    hour, minute = series["hour"], np.nan_to_num(series["minute"])
    series["hour"] = hour + (hour.min() == 0 and hour.max() < 24)  # some programs count from 0
    # Hourly rows say minute 0 or 60. Finer ones count into the hour that ends at `hour`: from 0 as starts, or to 60.
    is_hourly = np.ptp(minute) == 0
    are_starts = not is_hourly and np.mean(minute[1:][np.diff(hour) != 0] == 0) > 0.5
    series["minute"] = minute * 0 if is_hourly else minute - 60 if are_starts else (minute - 1) % 60 - 59
    origin = Origin(stamps="start" if are_starts else "end").at(place)
    # PVGIS writes UTC whatever zone it names, and instants, whose time its newer files give.
    offset = re.search(r"Irradiance Time Offset \(h\):\s*(\S+)", heading)
    if offset or re.search(r"unknown.{1,3}ECMWF/ERA", heading):
        delay_s = (decimal(offset[1]) or 0.0) * 3600 if offset else -3600.0
        origin = replace(origin, stamps="instant", delay_s=min(max(delay_s, -3600.0), 3600.0), clock_zone=Zone())
    return series, origin


def _wea(grid: Grid, index: int) -> tuple[Mapping[str, ArrayLike], Origin]:
    """Its longitude and its zone are both in degrees west."""
    keys = {fields[0].lower(): fields[-1] for row in range(index + 1) if (fields := _fields(grid, row))}
    if (beam := {"1": "dni", "2": "bhi"}.get(keys["weather_data_file_units"][0])) is None:
        raise InputError("It is a Radiance WEA file of illuminance. Export irradiance instead.")
    rows = _numeric_rows(grid, (_fields(grid, row)[:5] for row in range(index + 1, len(grid.rows))), 5, keys=2)
    series = dict(zip(("month", "day", "hour", beam, "dhi"), np.array(rows, dtype=float).T, strict=True))
    west, meridian = degrees(keys["longitude"], 180), degrees(keys["time_zone"], 210)
    place = Place(degrees(keys["latitude"], 90), west and -west, None if meridian is None else Zone(-240 * meridian))
    return series | {"minute": np.zeros(len(rows))}, Origin(stamps="middle").at(place)


def _surfrad(grid: Grid, index: int) -> tuple[Mapping[str, ArrayLike], Origin]:
    from pvlib.iotools import read_surfrad

    latitude, longitude = _fields(grid, index)[:2]
    rows = _numeric_rows(grid, (_fields(grid, row)[:48] for row in range(index + 1, len(grid.rows))), 48, keys=6)
    frame, _ = _read_as_file(read_surfrad, "-\n0 0 0 m version 1\n" + _lines(rows, " "))
    series = {name: frame[name] for name in _TIME}
    series |= {name: frame[name].where(frame[f"{name}_flag"] != 1) for name in _WEATHER if name in frame}
    west = degrees(longitude, 180)  # every station is American, and files give this with either sign
    site = {"latitude": degrees(latitude, 90), "longitude": west and -abs(west)}
    return series, Origin(stamps="end", clock_zone=Zone(), latitude=site["latitude"], longitude=site["longitude"])


def _solrad(grid: Grid, index: int) -> tuple[Mapping[str, ArrayLike], Origin]:
    """Read here, since pvlib's reader needs every field at its published width, and the station in the file's name."""
    latitude, longitude, _, hours = _fields(grid, index)[:4]
    rows = _numeric_rows(grid, (_fields(grid, row)[:14] for row in range(index + 1, len(grid.rows))), 14, keys=6)
    fields = np.array(rows, dtype=float).T
    series = dict(zip(_TIME, fields[[0, 2, 3, 4, 5]], strict=True))
    for name, place in (("ghi", 8), ("dni", 10), ("dhi", 12)):
        series[name] = np.where(fields[place + 1] == 1, np.nan, fields[place])
    return series, Origin("", "end", 0.0, Zone(), zone_named(hours), degrees(latitude, 90), degrees(longitude, 180))


def _srml(grid: Grid, index: int) -> tuple[Mapping[str, ArrayLike], Origin]:
    from pvlib.iotools import read_srml

    header = _plain_fields(grid, index)
    rows = (_fields(grid, row)[: len(header)] for row in range(index + 1, len(grid.rows)))
    body = _numeric_rows(grid, rows, len(header), keys=2)
    # pvlib takes the interval from the first two rows, which need not be neighbours, so the times are read here.
    timeless = [["1", "1" if number == 0 else "2", *row[2:]] for number, row in enumerate(body)]
    frame = read_srml(io.StringIO(_lines([header, *timeless], "\t")))
    series: dict[str, ArrayLike] = {"Year": np.full(len(body), float(header[1]))}
    series |= {"Day of year": [row[0] for row in body], "Time (HHMM)": [row[1] for row in body]}
    for name in reversed(frame.columns):
        if found := re.fullmatch(r"(\w+)_\d", name):
            series[found[1]] = frame[name]
    return series, Origin(stamps="end")


def _tmy2(grid: Grid, index: int) -> tuple[Mapping[str, ArrayLike], Origin]:
    from pvlib.iotools import read_tmy2

    records = ("".join(_fields(grid, row)) for row in range(index + 1, len(grid.rows)))
    header = " ".join(["00000", "-", "-", *_fields(grid, index)[-8:]])
    frame, site = _read_as_file(read_tmy2, "\n ".join([header, *(text for text in records if len(text) >= 141)]))
    series = {name: frame[name] for name in ("year", "month", "day", "hour")}
    series |= {name.lower(): frame[name] for name in ("GHI", "DNI", "DHI")}
    series |= {"temp_air": frame["DryBulb"] / 10, "wind_speed": frame["Wspd"] / 10}
    zone = zone_named(str(site["TZ"]))
    latitude, longitude = degrees(str(site["latitude"]), 90), degrees(str(site["longitude"]), 180)
    return series, Origin(stamps="end").at(Place(latitude, longitude, zone))


def _uscrn(grid: Grid, index: int) -> tuple[Mapping[str, ArrayLike], Origin]:
    """Read here, since pvlib's reader needs every field at its published width."""
    first = _plain_fields(grid, index)
    rows = _numeric_rows(grid, (_fields(grid, row) for row in range(index, len(grid.rows))), len(first), keys=5)
    series: dict[str, ArrayLike] = {"Date": [row[3] for row in rows], "Time (HHMM)": [row[4] for row in rows]}
    series |= {name: [row[place] for row in rows] for name, place in _USCRN_PLACES[len(first)].items()}
    utc_hour, local_hour = int(first[2]) // 100, int(first[4]) // 100
    hours_behind = (utc_hour - local_hour) % 24  # every station is west of Greenwich
    zone = Zone(-hours_behind * 3600.0)
    return series, Origin(stamps="end").at(Place(degrees(first[7], 90), degrees(first[6], 180), zone))


def _fields(grid: Grid, row: int) -> list[str]:
    """Blanks part fields whatever the separator, but a no-break space stands within a number."""
    return list(filter(None, " ".join(grid.rows[row]).split(" ")))


def _plain_fields(grid: Grid, row: int) -> list[str]:
    """With numbers as a spreadsheet found them, not as it left them."""
    cells = grid.rows[row][:200]
    return " ".join(cell if (value := grid.number(cell)) is None else f"{value:.12g}" for cell in cells).split()


def _rows_from(grid: Grid, first: int) -> Iterable[list[str]]:
    return (grid.rows[row] for row in range(first, len(grid.rows)))


def _numeric_rows(grid: Grid, rows: Iterable[list[str]], width: int, keys: int) -> list[list[str]]:
    """The whole rows that start with `keys` whole numbers, with plain numbers or "nan" in every cell."""
    plain: dict[str, str] = {}

    def number(cell: str) -> str:
        if cell not in plain:
            plain[cell] = "nan" if (value := grid.number(cell)) is None else f"{value:.12g}"
        return plain[cell]

    cleaned = (list(map(number, row)) for row in rows if len(row) == width)
    found = [row for row in cleaned if all(cell.isdecimal() for cell in row[:keys])]
    if len(found) < 2:
        raise ValueError("it has fewer than two whole rows")
    return found


def _lines(rows: list[list[str]], separator: str) -> str:
    return "\n".join(map(separator.join, rows))


def _read_as_file(read: Callable[[str], _Read], text: str) -> _Read:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "weather")
        path.write_text(text, encoding="ascii", errors="replace")
        return read(str(path))


def _table(series: Mapping[str, ArrayLike]) -> Table:
    """Of the series that have a label here, or that bring their own, with a capital."""
    labels = {name: (_TIME | _WEATHER).get(name, name) for name in series}
    arrays = {label: np.array(series[name], dtype=float) for name, label in labels.items() if label[0].isupper()}
    columns = [Column(number, label, partial(np.copy, arrays[label])) for number, label in enumerate(arrays, start=1)]
    return Table(columns, len(next(iter(arrays.values()))))
