"""Array files: TOML with a [[strings]] table for each string. docs/curves.md has the keys."""

import functools
import re
from collections.abc import Callable, Collection
from difflib import get_close_matches
from pathlib import Path
from typing import cast

from ..errors import InputError
from ..interfaces import Model
from ..json_object import JsonObject
from ..models.mixed_array import MixedArray
from ..models.string_layout import ShadedCells, StringLayout
from ..models.wired import MAX_PARALLEL, MAX_SERIES, whole
from .shade import parse_shade
from .toml_file import read_toml

FORMAT_VERSION = 1
_MAX_BYTES = 1_000_000
_STRINGS_TABLE = re.compile(r"^\s*(\[\[?\s*strings\s*\]|strings\s*=\s*\[)", re.MULTILINE | re.IGNORECASE)
_FILE_KEYS = ("strings", "name", "bypass_drop", "format_version")
_STRING_KEYS = ("module", "series", "parallel", "shade", "warmer", "cells", "bypass_diodes")
_CELL_KEYS = ("module", "group", "half", "count", "light")


def is_array_file(text: str) -> bool:
    return _STRINGS_TABLE.search(text) is not None


def read_array(path: Path, resolve: Callable[[str], Model]) -> MixedArray:
    """`resolve` makes a model of a module's name or file. A file is looked for beside the array file first."""

    @functools.cache
    def module_named(name: str) -> Model:
        beside = path.parent / name
        return resolve(str(beside) if _is_file(beside) else name)

    table = read_toml(path, _MAX_BYTES)
    where = str(path)
    try:
        values = _known_keys(table, _FILE_KEYS)
        if values.get("format_version", FORMAT_VERSION) != FORMAT_VERSION:
            raise InputError(
                f"It has format version {values['format_version']}, and this pvemu reads 1. Upgrade pvemu."
            )
        if not isinstance(values.get("strings"), list):
            raise InputError("Each string begins with a line [[strings]], in double brackets.")
        whole("strings", len(values["strings"]), MAX_PARALLEL)
        strings = []
        for number, string in enumerate(values["strings"], 1):
            where = f"{path}, string {number}"
            strings.append(_string(_known_keys(string, _STRING_KEYS), module_named))
        where = str(path)
        return MixedArray(strings, str(values.get("name", path.stem)), bypass_drop=values.get("bypass_drop", 0.5))
    except InputError as error:
        raise InputError(f"{where}: {error}") from None


def _string(values: JsonObject, module_named: Callable[[str], Model]) -> StringLayout:
    names = values.get("module")
    if isinstance(names, str):
        names = [names] * whole("modules in series", values.get("series", 1), MAX_SERIES)
    if not (isinstance(names, list) and all(isinstance(name, str) for name in names)):
        raise InputError("`module` is a file or a library name in quotes, or a list with one for each module.")
    if values.get("series", len(names)) != len(names):
        raise InputError(f"`module` lists {len(names)} modules, and `series` is {values['series']!r}. Leave it out.")
    shade, cells = values.get("shade"), values.get("cells", [])
    return StringLayout(
        [module_named(name) for name in names],
        values.get("parallel", 1),
        parse_shade(shade) if isinstance(shade, str) else _numbers("shade", shade, len(names)),
        _numbers("warmer", values.get("warmer"), len(names)),
        [_shaded_cells(each) for each in (cells if isinstance(cells, list) else [cells])],
        values.get("bypass_diodes"),
    )


def _shaded_cells(table: object) -> ShadedCells:
    values = _known_keys(table, _CELL_KEYS)
    if not _is_number(values.get("light")):
        raise InputError("Shaded cells need `light`, the fraction that is left, as in {module = 1, light = 0.2}.")
    return ShadedCells(**values)


def _numbers(key: str, value: object, modules: int) -> list[float] | None:
    """One number stands for every module."""
    if value is None:
        return None
    numbers: list[object] = value if isinstance(value, list) else [value] * modules
    if not all(map(_is_number, numbers)):
        raise InputError(f"`{key}` is a number or a list of numbers, without quotes or units, not {value!r:.60}.")
    return cast(list[float], numbers)


def _known_keys(table: object, keys: Collection[str]) -> JsonObject:
    if not isinstance(table, dict):
        raise InputError(f"{table!r:.40} stands where a table with {', '.join(keys)} should.")
    values = {key.strip().lower().replace("-", "_"): value for key, value in table.items()}
    if len(values) < len(table):
        raise InputError("One key is given twice, in two spellings. Remove one.")
    for key in (key for key in values if key not in keys):
        hint = "".join(f" Did you mean {close}?" for close in get_close_matches(key, keys, n=1))
        raise InputError(f"The key {key} is unknown here.{hint} There are: {', '.join(keys)}.")
    return values


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e9


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except (OSError, ValueError):  # a library name can be anything
        return False
