"""Finding an IEC 61853-1 matrix in a text file or workbook."""

import re
import unicodedata
from pathlib import Path

import numpy as np

from ..errors import InputError
from ..floats import Floats
from ..matrix import Matrix, condition_fault
from ..vocabulary.quantities import MATRIX_COLUMNS, is_total
from ..vocabulary.units import units_spelled
from .datasheets.files import read_datasheet
from .datasheets.pan import pan_matrix
from .grid import Grid, read_grids

MAX_BYTES = 2_000_000
_HEADER_SEARCH = 200  # rows
_STRAY_NUMBERS = 60  # with more than this outside the table, it is the summary of a file of sweeps
_POINTS_IN_A_ROW = 10  # with this many cells beyond the headings, each row is a sweep

# What may follow each column's name, once the cell is in lower case with only letters and digits.
_AMPS, _VOLTS = units_spelled("a ma"), units_spelled("v mv")
_UNITS = {
    "irradiance": units_spelled("wm2 kwm2 mwcm2 sun suns"),
    "temperature": units_spelled("c degc oc f degf of k"),
    "isc": _AMPS,
    "voc": _VOLTS,
    "imp": _AMPS,
    "vmp": _VOLTS,
}


def read_matrix(path: str | Path, *, separator: str | None = None) -> Matrix:
    """From a text file or workbook with a column each for irradiance, temperature, Isc, Voc, Imp and Vmp."""
    matrix = find_matrix(path, separator)
    if matrix is None:
        raise InputError(
            f"{path} is not a matrix: that is a table of at most {MAX_BYTES / 1e6:g} MB with the columns "
            "irradiance_W_m2, temperature_C, isc_A, voc_V, imp_A and vmp_V."
        )
    return matrix


def find_matrix(path: str | Path, separator: str | None = None) -> Matrix | None:
    """The file's matrix, or None if it is some other kind of file, such as a sweep."""
    path = Path(path)
    if not path.is_file() or path.stat().st_size > MAX_BYTES:
        return None
    if path.suffix.lower() == ".pan":
        return pan_matrix(read_datasheet(path), path)
    grids = read_grids(path, 20 * MAX_BYTES, separator=separator)  # a workbook unpacks to many times its size
    found = [(grid, *place) for grid in grids if (place := _find_header(grid))]
    if not found:
        return None
    grid, header, titles = found[0]
    if len(found) > 1 and all(set(other[2]) == set(MATRIX_COLUMNS) for other in found):
        sheets = ", ".join(other[0].name for other in found)
        raise InputError(f"{path} has a matrix on each of the sheets {sheets}: save the one you want by itself.")
    rows = [k for k in range(header + 1, len(grid.rows)) if _count_numbers(grid, k, titles) >= 3]
    rows = [k for k in rows if not is_total(next(filter(None, grid.rows[k])))]
    width = len(list(filter(None, grid.rows[header])))
    holds_points = any(sum(map(bool, grid.rows[k])) >= width + _POINTS_IN_A_ROW for k in rows)
    if not rows or holds_points or _holds_much_else(grids, grid, set(rows)):
        return None
    for column in MATRIX_COLUMNS:
        if len(titles.get(column, ())) != 1:
            problem = "more than one column" if column in titles else "no column"
            raise InputError(f"{path} looks like a matrix, but line {grid.line(header)} has {problem} for {column}.")
    columns = [_read_column(grid, header, rows, column, titles[column][0], path) for column in MATRIX_COLUMNS]
    for row, values in zip(rows, np.transpose(columns).tolist(), strict=True):
        if fault := condition_fault(*values):
            raise InputError(f"Line {grid.line(row)} of {path}: {fault}.")
    g, t, isc, voc, imp, vmp = columns
    note = (
        f"Read {path.name} as a matrix of {len(rows)} conditions: {g.min():g} to {g.max():g} W/m2, "
        f"{t.min():g} to {t.max():g} degC."
    )
    return Matrix(g, t, isc, voc, imp, vmp, path.stem, (note,))


def _letters(cell: str) -> str:
    plain = unicodedata.normalize("NFKC", re.sub(r"\bin\b(?=.)", "", cell)).lower().replace("%", "percent")
    return re.sub(r"[^a-z0-9μ]", "", plain)


def _unit(column: str, cell: str) -> str | None:
    """The unit in a header cell that names this column; None if it names something else."""
    text = _letters(cell)
    return next((unit for unit in _UNITS[column] if re.fullmatch(f"(?:{MATRIX_COLUMNS[column]}){unit}", text)), None)


def _find_header(grid: Grid) -> tuple[int, dict[str, list[int]]] | None:
    """The first row that names the four key points, or all columns but one; and the places of each that it names."""
    for index, row in enumerate(grid.rows[:_HEADER_SEARCH]):
        if not any(hint in cell.lower() for cell in row[:100] for hint in ("oc", "sc", "circuit")):
            continue
        places = {
            name: [k for k, cell in enumerate(row[:100]) if _unit(name, cell) is not None] for name in MATRIX_COLUMNS
        }
        if all(places[name] for name in ("isc", "voc", "imp", "vmp")) or sum(map(bool, places.values())) >= 5:
            return index, {name: found for name, found in places.items() if found}
    return None


def _count_numbers(grid: Grid, index: int, titles: dict[str, list[int]]) -> int:
    row = grid.rows[index]
    return sum(found[0] < len(row) and grid.number(row[found[0]]) is not None for found in titles.values())


def _holds_much_else(grids: list[Grid], table: Grid, rows: set[int]) -> bool:
    numbers = 0
    for grid in grids:
        for index, row in enumerate(grid.rows):
            if grid is not table or index not in rows:
                numbers += sum(grid.number(cell) is not None for cell in row)
            if numbers > _STRAY_NUMBERS:
                return True
    return False


def _read_column(grid: Grid, header: int, rows: list[int], column: str, place: int, path: Path) -> Floats:
    cells = grid.texts(place, header)
    unit = _unit(column, cells[0])
    if not unit and rows[0] > header + 1 and _letters(cells[1]):  # a row of units under the names
        unit = _letters(cells[1])
    if unit not in _UNITS[column]:
        raise InputError(f"Line {grid.line(header + 1)} of {path}: {cells[1]!r} is not a known unit for {column}.")
    values = []
    for row in rows:
        if (value := grid.number(cells[row - header])) is None:
            raise InputError(
                f"Line {grid.line(row)} of {path} has {cells[row - header]!r} for {column}, which is not a number: "
                "mend the line or remove it."
            )
        values.append(value)
    return _UNITS[column][unit].convert(np.array(values))
