"""A module's Isc, Voc, Imp and Vmp measured over irradiance and temperature, as IEC 61853-1 asks for."""

import re
import unicodedata
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...curves import Floats
from ...errors import InputError
from ...files.grid import Grid, read_grids

MAX_BYTES = 2_000_000
MAX_ROWS = 2_000
_HEADER_SEARCH = 200  # rows
_STRAY_NUMBERS = 60  # with more than this outside the table, it is the summary of a file of sweeps

# Each column's name once it is in lower case with only letters and digits; the rest of the cell is its unit.
_NAMES = {
    "irradiance": r"(?:effective|poa)?(?:irradiance|irradiation|irrad|irr|poa|gpoa|g|ee|e)(?:poa|global|eff)?",
    "temperature": r"(?:cell|module|mod)?(?:temperature|temp|t)(?:cell|module|mod|j|m|c)?",
    "isc": r"isc|shortcircuitcurrent",
    "voc": r"[vu]oc|opencircuitvoltage",
    "imp": r"i(?:mpp|mp|pmax|pm|max)|(?:mpp|maxpower|maximumpower)current",
    "vmp": r"[vu](?:mpp|mp|pmax|pm|max)|(?:mpp|maxpower|maximumpower)voltage",
}
_AMPS = {"": (1.0, 0.0), "a": (1.0, 0.0), "ma": (1e-3, 0.0)}
_VOLTS = {"": (1.0, 0.0), "v": (1.0, 0.0), "mv": (1e-3, 0.0)}
_UNITS = {  # (factor, offset) to W/m2, degC, A and V
    "irradiance": {"": (1.0, 0.0), "wm2": (1.0, 0.0), "mwcm2": (10.0, 0.0)}
    | dict.fromkeys(("kwm2", "sun", "suns"), (1e3, 0.0)),
    "temperature": dict.fromkeys(("", "c", "degc", "oc"), (1.0, 0.0))
    | dict.fromkeys(("f", "degf", "of"), (5 / 9, -160 / 9))
    | {"k": (1.0, -273.15)},
    "isc": _AMPS,
    "voc": _VOLTS,
    "imp": _AMPS,
    "vmp": _VOLTS,
}


@dataclass(frozen=True, eq=False)
class Matrix:
    """One element of each array for each condition. Any sequences will do."""

    irradiance: Floats  # W/m2
    temperature: Floats  # degC, of the cells
    isc: Floats  # A
    voc: Floats  # V
    imp: Floats  # A
    vmp: Floats  # V
    name: str = "matrix"
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        try:
            table = np.array([getattr(self, column) for column in _NAMES], dtype=float).reshape(len(_NAMES), -1)
        except (TypeError, ValueError):
            raise InputError("A matrix needs six lists of numbers, all of the same length.") from None
        if not 1 <= table.shape[1] <= MAX_ROWS:
            raise InputError(f"A matrix needs from 1 to {MAX_ROWS} conditions; {self.name} has {table.shape[1]}.")
        for number, row in enumerate(table.T.tolist(), 1):
            if fault := _fault(*row):
                raise InputError(f"Condition {number} of {self.name}: {fault}.")
        if table[0].max() <= 2:
            raise InputError(f"The irradiance in {self.name} is at most {table[0].max():g}: give it in W/m2, not suns.")
        for column, values in zip(_NAMES, table, strict=True):
            object.__setattr__(self, column, values)

    def __len__(self) -> int:
        return len(self.irradiance)


def _fault(irradiance: float, temperature: float, isc: float, voc: float, imp: float, vmp: float) -> str | None:
    if not 0 < irradiance <= 3000:
        return f"the irradiance must be above 0 and at most 3000 W/m2, not {irradiance:g}"
    if not -100 <= temperature <= 150:
        return f"the cell temperature must be from -100 to 150 degC (not kelvin), not {temperature:g}"
    if not 0.25 * isc < imp < isc < 1e6:
        return (
            f"Imp ({imp:g} A) must be a little under Isc ({isc:g} A), and both positive: check their columns and units"
        )
    if not 0.25 * voc < vmp < voc < 1e6:
        return (
            f"Vmp ({vmp:g} V) must be a little under Voc ({voc:g} V), and both positive: check their columns and units"
        )
    return None


def read_matrix(path: str | Path) -> Matrix:
    """From a text file or workbook with a column each for irradiance, temperature, Isc, Voc, Imp and Vmp."""
    matrix = find_matrix(path)
    if matrix is None:
        raise InputError(
            f"{path} is not a matrix: that is a table of at most {MAX_BYTES / 1e6:g} MB with the columns "
            "irradiance_W_m2, temperature_C, isc_A, voc_V, imp_A and vmp_V."
        )
    return matrix


def find_matrix(path: str | Path) -> Matrix | None:
    """The file's matrix, or None if it is some other kind of file, such as a sweep."""
    path = Path(path)
    if not path.is_file() or path.stat().st_size > MAX_BYTES:
        return None
    grids = read_grids(path, 20 * MAX_BYTES)  # a workbook unpacks to many times its size
    found = [(grid, *place) for grid in grids if (place := _find_header(grid))]
    if not found:
        return None
    grid, header, titles = found[0]
    if len(found) > 1 and all(set(other[2]) == set(_NAMES) for other in found):
        sheets = ", ".join(other[0].name for other in found)
        raise InputError(f"{path} has a matrix on each of the sheets {sheets}: save the one you want by itself.")
    rows = [k for k in range(header + 1, len(grid.rows)) if _count_numbers(grid, k, titles) >= 3]
    if not rows or _holds_much_else(grids, grid, set(rows)):
        return None
    for column in _NAMES:
        if len(titles.get(column, ())) != 1:
            problem = "more than one column" if column in titles else "no column"
            raise InputError(f"{path} looks like a matrix, but line {grid.line(header)} has {problem} for {column}.")
    columns = [_read_column(grid, header, rows, column, titles[column][0], path) for column in _NAMES]
    for row, values in zip(rows, np.transpose(columns).tolist(), strict=True):
        if fault := _fault(*values):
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
    return next((unit for unit in _UNITS[column] if re.fullmatch(f"(?:{_NAMES[column]}){unit}", text)), None)


def _find_header(grid: Grid) -> tuple[int, dict[str, list[int]]] | None:
    """The first row that names the four key points, or all columns but one; and the places of each that it names."""
    for index, row in enumerate(grid.rows[:_HEADER_SEARCH]):
        if not any(hint in cell.lower() for cell in row[:100] for hint in ("oc", "sc", "circuit")):
            continue
        places = {name: [k for k, cell in enumerate(row[:100]) if _unit(name, cell) is not None] for name in _NAMES}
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
    factor, offset = _UNITS[column][unit]
    return np.asarray(np.array(values) * factor + offset)
