"""Many datasheets in one CSV file or workbook: a module in each row or, as manufacturers print them, each column."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import zip_longest
from pathlib import Path

from ...datasheets.datasheet import Datasheet
from ...datasheets.entry import Entry
from ...datasheets.keys import find_key, similar_key
from ...errors import InputError
from ...vocabulary.quantities import is_total
from ..delimited import plain_text as without_guard
from ..grid import Grid, read_grids
from .library import library_datasheet, library_names

_MAX_BYTES = 50_000_000
_MAX_MODULES = 200_000
_HEADER_WITHIN = 100  # rows
_REQUIRED = ("voc", "isc", "vmp", "imp")
_TEXTS = ("name", "manufacturer", "technology", "half_cut", "cell_design")
_DISPENSABLE = ("noct", "bypass_diodes", "breakdown", "cell_design")  # the fit does without these
_NO_COLUMNS = ("matrix", "low_light_points")  # tables in themselves
_NAME_LIKE = re.compile(r"(module?|model|part|product|panel)?[ _-]?(type?|name|number|no\.?|id|sku)?", re.IGNORECASE)
_NOTHING = ("-", "--", "\u2013", "\u2014", "n/a", "#n/a", "na", "nan", "none", "null")
_NOCT_POINTS = {f"noct_{key}" for key in _REQUIRED}
_CEC_WORD = re.compile(r"^(nameplate|average(?= noct))\s+", re.IGNORECASE)
_SANDIA = {"isco": "isc", "voco": "voc", "impo": "imp", "vmpo": "vmp"}
_SANDIA |= {"aisc": "alpha_isc (1/K)", "bvoco": "beta_voc (V/K)"}


def library_entries() -> list[Entry]:
    return [Entry(str(number), name, library_datasheet(name)) for number, name in enumerate(library_names(), 1)]


def read_entries(path: str | Path, separator: str | None = None) -> tuple[list[Entry], list[str]]:
    """Every module of a table, a bad one with its reason, and the warnings about the table as a whole."""
    entries: list[Entry] = []
    warnings: list[str] = []
    grids = read_grids(path, _MAX_BYTES, separator=separator, warn=warnings.append)
    for grid in grids:
        if len(grid.rows) > _MAX_MODULES:
            raise InputError(f"{path} has more than {_MAX_MODULES} rows. Split it.")
        sheet = f"{grid.name} " if len(grids) > 1 else ""
        if table := _locate(grid):
            header, records = table
            labels = _used_labels(path, header, warnings)
            records = [(sheet + place, cells) for place, cells in records if cells != header]
            entries += _entries(grid, labels, len(header), records, warnings)
        else:
            warnings.append(f"The sheet {grid.name!r} has no table of modules and was left out.")
    if not entries:
        heads = [_keys(row) for grid in grids for row in grid.rows[:_HEADER_WITHIN]]
        missing = min(([key for key in _REQUIRED if key not in keys] for keys in heads), key=len, default=_REQUIRED)
        cause = f"no column for {', '.join(missing)}" if missing else "no module below its header"
        raise InputError(
            f"{path} has {cause}. It needs a header with voc, isc, vmp and imp, and a row for each module."
        )
    return entries, warnings


def _in_our_words(label: str) -> str:
    """For the headings of the CEC's and Sandia's own lists."""
    return _SANDIA.get(label.lower()) or _CEC_WORD.sub("", label)


def _keys(labels: Iterable[str]) -> list[str | None]:
    return [found[0] if (found := find_key(_in_our_words(label))) else None for label in labels]


def _locate(grid: Grid) -> tuple[list[str], list[tuple[str, list[str]]]] | None:
    """The header, and each record with its place."""
    top = grid.rows[:_HEADER_WITHIN]
    for index, row in enumerate(top):
        if set(_REQUIRED) <= set(_keys(row)):
            return row, [(f"line {grid.line(n)}", cells) for n, cells in enumerate(grid.rows[index + 1 :], index + 1)]
    columns = [list(column) for column in zip_longest(*top, fillvalue="")]
    for index, column in enumerate(columns[:5]):
        if set(_REQUIRED) <= set(_keys(column)) and len(grid.rows) == len(top):
            return column, [(f"column {n + 1}", cells) for n, cells in enumerate(columns) if n > index]
    return None


def _with_name(header: list[str]) -> list[str]:
    """Where no column is called name or model, one such as `Part number` names the modules."""
    keys = _keys(header)
    found = [index for index, label in enumerate(header) if label and not keys[index] and _NAME_LIKE.fullmatch(label)]
    if "name" in keys or not found:
        return header
    return ["name" if index == found[0] else label for index, label in enumerate(header)]


def _used_labels(path: str | Path, header: list[str], warnings: list[str]) -> dict[int, str]:
    """By column. The others are named in a warning, unless one seems to be a misspelt key."""
    header = _with_name(header)
    keys = _keys(header)
    for label, key in zip(header, keys, strict=True):
        guess = similar_key(label, cutoff=0.8) if label and not key else None
        if guess and guess not in (*keys, "name", "manufacturer", "pmp", *_DISPENSABLE[1:], *_NO_COLUMNS):
            raise InputError(f"{path}: unknown column {label!r}. Did you mean {guess}? Correct it or remove it.")
    unused = {None} if set(keys) >= _NOCT_POINTS else {None, *_NOCT_POINTS}  # the CEC lists two of the four
    unused |= set(_NO_COLUMNS)
    if others := [" ".join(label.split()) for label, key in zip(header, keys, strict=True) if label and key in unused]:
        warnings.append(f"These columns were not used: {', '.join(others[:30])}.")
    return {index: _in_our_words(header[index]) for index, key in enumerate(keys) if key not in unused}


def _entries(
    grid: Grid, labels: dict[int, str], width: int, records: list[tuple[str, list[str]]], warnings: list[str]
) -> Iterator[Entry]:
    keys = dict(zip(labels, _keys(labels.values()), strict=True))
    first = True
    for place, cells in records:
        if not any(cells) or cells[0].startswith("# ") or "[0]" in cells:  # SAM's variable names
            continue
        given = {index: cell for index, cell in enumerate(cells) if index in labels and cell}
        numeric = {index: cell for index, cell in given.items() if keys[index] not in (*_TEXTS, "cells")}
        with_units = {
            index: f"{labels[index]} ({cell})" for index, cell in numeric.items() if first and cell not in _NOTHING
        }
        first = False
        if any(map(find_key, with_units.values())):  # a row of units under the header
            labels |= with_units
            continue
        name = next((without_guard(cell) for index, cell in given.items() if keys[index] == "name"), "")
        if is_total(title := name or next(filter(None, cells))):
            warnings.append(f'Left out {place}: "{title}" is no module.')
            continue
        items = [(labels[index], _value(grid, keys[index], cell)) for index, cell in given.items()]
        try:
            if any(cells[width:]):
                raise InputError("The row has more cells than the header. Is there an unquoted comma in it?")
            sheet = _datasheet(items)
            yield Entry(place, sheet.name, sheet)
        except InputError as error:
            yield Entry(place, name, error)


def _datasheet(items: list[tuple[str, str | float | None]]) -> Datasheet:
    """Public lists hold slips, such as the air's 20 degC for NOCT. That figure is not worth losing the module for."""
    try:
        return Datasheet.from_items(items)
    except InputError as error:
        keys = [str(key) for key in _keys([label for label, _ in items])]
        for doubted in (*((key,) for key in _DISPENSABLE), _DISPENSABLE):
            others = [item for item, key in zip(items, keys, strict=True) if not key.startswith(doubted)]
            with suppress(InputError):
                what = ", ".join(key for key in doubted if key in keys or len(doubted) == 1).replace("noct", "NOCT")
                return Datasheet.from_items(others, warnings=[f"{what} was not used. {error}"])
        raise


def _value(grid: Grid, key: str | None, cell: str) -> str | float | None:
    if key == "name":
        return without_guard(cell)
    if cell.lower() in _NOTHING:
        return None
    number = None if key in _TEXTS else grid.number(cell)
    return cell if number is None else number
