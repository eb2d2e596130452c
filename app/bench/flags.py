"""Flags by name, before they become typed settings. Every door lays its own over a bench file's with `merged`."""

import os
from collections.abc import Collection, Mapping
from typing import Any

from ...emulator.errors import InputError
from .bench_file import read_bench_file
from .settings import Flags, driver_options


def merged(*layers: Flags) -> dict[str, Any]:
    """Each layer beats those before it, key by key, and so do the driver's options in it. None means not given.

    The channel comes out as one of the options, whichever way a layer gave it.
    """
    flags: dict[str, Any] = {}
    options: dict[str, str] = {}
    for layer in layers:
        flags |= {key: value for key, value in layer.items() if value is not None and key != "channel"}
        options |= driver_options(layer)
    return flags | {"options": options}


def keyword_flags(
    caller: str, known: Collection[str], bench_file: str | os.PathLike[str] | None, keywords: Mapping[str, object]
) -> Flags:
    """A Python caller's keywords, laid over those of its bench file."""
    for name in keywords.keys() - {"module", *known}:
        raise InputError(f"{caller} has no keyword {name}. It has: {', '.join(known)}.")
    flags = merged(read_bench_file(bench_file) if bench_file else {}, keywords)
    if "module" not in flags:
        raise InputError(f"{caller} needs a module, as an argument or in the bench file.")
    return flags
