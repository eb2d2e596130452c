"""Flags by name, as they come from a command line, keywords or a bench file, before they become typed settings."""

import os
from collections.abc import Collection, Mapping

from ...emulator.errors import InputError
from .bench_file import read_bench_file
from .settings import Flags


def keyword_flags(
    caller: str, known: Collection[str], bench_file: str | os.PathLike[str] | None, keywords: Mapping[str, object]
) -> Flags:
    """A Python caller's keywords, laid over those of its bench file. None means not given."""
    for name in keywords.keys() - {"module", *known}:
        raise InputError(f"{caller} has no keyword {name}. It has: {', '.join(known)}.")
    flags = dict(read_bench_file(bench_file)) if bench_file else {}
    flags |= {key: value for key, value in keywords.items() if value is not None}
    if "module" not in flags:
        raise InputError(f"{caller} needs a module, as an argument or in the bench file.")
    return flags
