"""TOML files that people type: array files and bench files."""

import tomllib
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..errors import InputError
from .text import read_text


def read_toml(path: Path, max_bytes: int) -> dict[str, Any]:
    text = read_text(path, max_bytes)
    with suppress(ValueError, RecursionError):
        return tomllib.loads(text)
    try:
        return tomllib.loads(text.replace("\u00a0", " "))  # no-break spaces come along from a web page or a PDF
    except (ValueError, RecursionError) as error:  # a number of thousands of digits is a bare ValueError
        remedy = "Text goes in quotes, a Windows path in single quotes, and numbers take a decimal point"
        raise InputError(f"{path} is not valid TOML: {error}. {remedy}.") from None
