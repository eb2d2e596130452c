"""The bench file: a source, its limits and defaults for any flag, in TOML."""

import os
import re
from dataclasses import fields
from difflib import get_close_matches
from pathlib import Path

from ....emulator.errors import InputError
from ....emulator.readers.toml_file import read_toml
from ....profiles.options import ProfileOptions
from .arrays import ARRAY_KEYS
from .inputs import checked_tables
from .settings import SETTING_NAMES, Flags, FlagTable, plainly_spelt

FORMAT_VERSION = 1
KEYS = (
    *SETTING_NAMES,
    *ARRAY_KEYS,
    *(field.name for field in fields(ProfileOptions)),
    *("channel", "module", "profile", "irradiance", "temperature", "duration", "out", "yes", "web", "min_efficiency"),
    *("min_row_efficiency", "junit"),
)
_TABLES = {"options": "channel", "meter_set": "driver"}  # each with the one flag whose name is also a key of its own
_TEXTS = ("source", "wire_log", "plant", "monitor", "meter", "wiring", "junit")
_MAY_BE_FILES = ("module", "profile", "driver", "load", "dark_sweep")
_FILE_WITH_SETTINGS = re.compile(r"(.+?\.[A-Za-z]+):")  # as in tracker.py:Tracker and firmware.c:rate=100
_MAX_BYTES = 100_000


def read_bench_file(path: str | os.PathLike[str]) -> Flags:
    """Its values by flag name, with underscores. Files that it names are looked for beside it first."""
    table = read_toml(Path(path), _MAX_BYTES)
    values = plainly_spelt(table, str(path))
    version = values.pop("format_version", FORMAT_VERSION)
    if str(version) != str(FORMAT_VERSION):
        raise InputError(
            f"{path} is a bench file of format version {version}, and this pvemu reads {FORMAT_VERSION}. Upgrade pvemu."
        )
    if (inputs := values.pop("inputs", None)) is None:
        return _checked(values, path)
    tables = checked_tables(inputs, str(path))
    return _checked(values, path) | {"inputs": [{"name": own.pop("name")} | _checked(own, path) for own in tables]}


def _checked(values: FlagTable, path: str | os.PathLike[str]) -> FlagTable:
    for key, value in values.items():
        if key not in KEYS:
            hint = "".join(f" Did you mean {close}?" for close in get_close_matches(key, KEYS, n=1))
            raise InputError(f"{path} has an unknown key, {key}.{hint} Keys are the flags of `pvemu run`.")
        if isinstance(value, dict) != (key in _TABLES) or (isinstance(value, list) and key != "shade"):
            shape = f"a table, under [{key}]" if key in _TABLES else "a single value"
            raise InputError(f"In {path}, {key} must be {shape}.")
        if key in _TEXTS and value and not isinstance(value, str):
            raise InputError(f"In {path}, {key} must be text in quotes, not {value!s:.40}.")
    # A table in TOML swallows the lines after it, and a limit that ended up there must not pass unnoticed.
    for table, its_own in _TABLES.items():
        for key in plainly_spelt(values.get(table, {}), str(path)).keys() & (set(KEYS) - {its_own}):
            raise InputError(f"In {path}, {key} stands under [{table}]. Move it above that line.")
    for key in values.keys() & _MAY_BE_FILES:
        values[key] = _beside(Path(path).parent, str(values[key]))
    return values


def _beside(folder: Path, text: str) -> str:
    with_settings = _FILE_WITH_SETTINGS.match(text)
    file = with_settings[1] if with_settings else text
    try:
        return f"{folder / file}{text[len(file) :]}" if (folder / file).is_file() else text
    except (OSError, ValueError):
        return text
