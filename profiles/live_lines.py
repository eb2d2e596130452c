"""Lines of live input: `800 45`, `800,45,1,0.4`, `G=800 T=45`, a JSON object, or rows under a header."""

import codecs
import json
import os
import re
from collections.abc import Callable, Iterator
from typing import IO, Any

from ..emulator.errors import InputError
from ..emulator.interfaces import Conditions
from .bounds import checked_conditions

_LONGEST_LINE = 16384  # characters
_END_OF_VALUE = r"(?=,? |;|,[a-zA-Z]|$)"  # a comma before a digit is a decimal mark
_ASSIGNMENT = re.compile(rf"(\w+) ?= ?([^\s;]*?){_END_OF_VALUE}")
_FIELDS = {
    "irradiance": r"g|poa|ghi|irradiance(_w_m2)?",
    "temperature": r"t|(cell_)?temp(erature)?(_c)?",
    "shade": r"shade(_?\d+)?",
    "time": r"time(_s|stamp)?",
}


def read_conditions(stream: IO[str] | IO[bytes], report: Callable[[str], None]) -> Iterator[Conditions]:
    """The conditions after each good line, as it comes. What a line leaves out stays as it was."""
    conditions = Conditions(0.0, 25.0)
    header: list[str] | None = None
    for number, line in enumerate(_lines(stream, report), start=1):
        text = line.partition("#")[0].strip()
        if not text:
            continue
        try:
            if len(line) > _LONGEST_LINE:
                raise InputError("It is too long.")
            fields = [_field(cell) for cell in _cells(text)]
            if "irradiance" in fields and not any(re.match(r"[-+.\d]", cell) for cell in _cells(text)):
                header = fields
                continue
            conditions = _updated(conditions, _named_values(text, header))
        except InputError as error:
            report(f"Skipped line {number} of the live input, {text[:40]!r}. {error}")
        else:
            yield conditions


def _field(name: str) -> str:
    return next((field for field, pattern in _FIELDS.items() if re.fullmatch(pattern, name.strip('"').lower())), "")


def _cells(text: str) -> list[str]:
    """A comma is a decimal mark only where something else parts the numbers."""
    if ";" in text:
        return [cell.strip().replace(",", ".") for cell in text.rstrip(";").split(";")]
    if re.search(r"[^,\s]\s+[^,\s]", text):
        return [cell.rstrip(",").replace(",", ".") for cell in text.split()]
    return [cell.strip() for cell in text.rstrip(",").split(",")]


def _named_values(text: str, header: list[str] | None) -> list[tuple[str, Any]]:
    if text.startswith("{"):
        try:
            return [(_field(key), value) for key, value in json.loads(text).items()]
        except (ValueError, RecursionError):
            raise InputError("It is not a JSON object.") from None
    if "=" in text:
        return [(_field(name), value) for name, value in _ASSIGNMENT.findall(text)]
    cells = _cells(text)
    if header is None:
        return list(zip(["irradiance", "temperature", *["shade"] * len(cells)], cells, strict=False))
    if len(cells) != len(header):
        raise InputError(f"It has {len(cells)} values, and the header has {len(header)}.")
    return list(zip(header, cells, strict=True))


def _updated(old: Conditions, values: list[tuple[str, Any]]) -> Conditions:
    named = dict(values)
    if not named.keys() & {"irradiance", "temperature", "shade"}:
        raise InputError("It names no irradiance, temperature or shade.")
    shades = [value if isinstance(value, list) else [value] for field, value in values if field == "shade"]
    shade = [fraction for part in shades for fraction in part] if shades else old.shade
    new = checked_conditions(named.get("irradiance", old.irradiance), named.get("temperature", old.temperature), shade)
    if old.shade and new.shade and len(old.shade) != len(new.shade):
        raise InputError(f"It has {len(new.shade)} shade fractions, and earlier lines had {len(old.shade)}.")
    return new


def _lines(stream: IO[str] | IO[bytes], report: Callable[[str], None]) -> Iterator[str]:
    decoder = codecs.getincrementaldecoder("utf-8-sig")(errors="replace")
    pending, after_return = "", False
    try:
        for chunk in _chunks(stream):
            text = chunk if isinstance(chunk, str) else decoder.decode(chunk)
            text, after_return = text.removeprefix("\n" if after_return else ""), text.endswith("\r")
            *lines, pending = re.split(r"\r\n?|\n", pending + text)
            pending = pending[: _LONGEST_LINE + 1]
            yield from lines
    except (OSError, ValueError) as error:
        report(f"The live input broke off: {error}.")
    else:
        yield pending


def _chunks(stream: IO[str] | IO[bytes]) -> Iterator[bytes | str]:
    try:
        descriptor = stream.fileno()
    except (OSError, AttributeError):
        descriptor = None
    # A thread that waits inside a buffered stream holds its lock, and Python would abort on that at exit.
    while chunk := stream.readline(_LONGEST_LINE) if descriptor is None else os.read(descriptor, 4096):
        yield chunk
