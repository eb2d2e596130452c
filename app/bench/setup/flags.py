"""Flags by name, before they become typed settings. Every door lays its own over a bench file's with `merged`."""

import os
from collections.abc import Collection, Mapping

from ....emulator.errors import InputError
from ..connect import is_simulated
from .bench_file import read_bench_file
from .inputs import checked_tables, each_input, set_aside_by
from .meter_settings import meter_options
from .settings import LIMIT_NAMES, Flags, FlagTable, driver_options, positive

_MERGED_APART = ("channel", "inputs", "meter_set")
_KEPT_BY_AN_INPUT = ("module", *LIMIT_NAMES)


def merged(*layers: Flags) -> FlagTable:
    """Each layer beats those before it, key by key, and so do the driver's options in it. None means not given.

    The channel comes out as one of the options, whichever way a layer gave it. Inputs are matched by name.
    """
    flags: FlagTable = {}
    options: dict[str, str] = {}
    tables: dict[str, FlagTable] = {}
    for layer in layers:
        given = {key: value for key, value in layer.items() if value is not None and key not in _MERGED_APART}
        flags |= given
        if meter_set := meter_options(layer.get("meter_set")):
            flags["meter_set"] = flags.get("meter_set", {}) | meter_set
        options |= driver_options(layer)
        tables = {name: _overruled(table, given, driver_options(layer)) for name, table in tables.items()}
        known = list(tables)
        for table in () if layer.get("inputs") is None else checked_tables(layer["inputs"], "the keywords"):
            if known and table["name"] not in known and not is_simulated(str(flags.get("source", "sim"))):
                _refuse_unless_wired(table, known)
            tables[table["name"]] = _overlaid(tables.get(table["name"], {}), table)
    return (
        flags | {"options": options} | ({"inputs": checked_tables([*tables.values()], "the bench")} if tables else {})
    )


def keyword_flags(
    caller: str, known: Collection[str], bench_file: str | os.PathLike[str] | None, keywords: Mapping[str, object]
) -> Flags:
    """A Python caller's keywords, laid over those of its bench file."""
    for name in keywords.keys() - {"module", "inputs", *known}:
        raise InputError(f"{caller} has no keyword {name}. It has: {', '.join(known)}, inputs.")
    flags = merged(read_bench_file(bench_file) if bench_file else {}, keywords)
    for name, own in each_input(flags).items():
        if "module" not in own:
            which = f" for the input {name}" if "inputs" in flags else ""
            raise InputError(f"{caller} needs a module{which}, as an argument or in the bench file.")
    return flags


def _refuse_unless_wired(table: Flags, known: Collection[str]) -> None:
    """Or a misspelt name would switch on the first channel of a real source, without its input's limits."""
    if "source" not in table and "channel" not in driver_options(table):
        raise InputError(
            f"The bench has no input {table['name']}. It has: {', '.join(known)}. "
            "To add an input, give it a source or a channel."
        )


def _overruled(table: Flags, given: Flags, options: Mapping[str, str]) -> FlagTable:
    """An input's table, without what a later layer says for the whole bench."""
    dropped = {*given, *set_aside_by(given)} - {"name", *_KEPT_BY_AN_INPUT}
    own_options = {key: value for key, value in table["options"].items() if key not in options}
    if is_simulated(source := str(given.get("source", ""))) and source != table.get("source", source):
        dropped, own_options = {*dropped, "driver"}, {}  # a rehearsal, on another instrument than these were for
    return {key: value for key, value in table.items() if key not in dropped} | {"options": own_options}


def _overlaid(table: Flags, later: Flags) -> FlagTable:
    result = merged({key: value for key, value in table.items() if key not in set_aside_by(later)}, later)
    for limit in table.keys() & later.keys() & set(LIMIT_NAMES):
        result[limit] = min(positive(each[limit], limit) for each in (table, later))
    return result
