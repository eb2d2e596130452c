"""Datasheet files: TOML, JSON or PVsyst's, told apart by their content."""

import json
import re
import tomllib
from pathlib import Path

from ...datasheets.datasheet import Datasheet
from ...errors import InputError
from ..text import read_text
from .pan import is_pan, parse_pan

_MAX_BYTES = 1_000_000
_JSON_ADVICE = 'A value with a unit needs quotes, as in "3.18 mA/K"; comments and a last comma are not allowed.'
_ASSIGNMENT = re.compile(r"""\s*([^=#\s][^=]*?)\s*=\s*([^\s#].*?)(\s+#.*)?\s*""")


def read_datasheet(path: str | Path) -> Datasheet:
    """The datasheet in a TOML, JSON or .PAN file. Without a name of its own, it takes the file's."""
    is_pan_file = Path(path).suffix.lower() == ".pan"
    warnings: list[str] = []
    try:
        text = read_text(path, _MAX_BYTES, warn=warnings.append)
    except InputError:
        if not (is_pan_file and Path(path).is_file()):
            raise
        text = ""  # the binary format of older PVsyst
    try:
        if is_pan(text):
            return parse_pan(text)
        if is_pan_file:
            raise InputError("This is not a PVsyst text file. Export it again from PVsyst 6.40 or later.")
        values = _json(text) if text.lstrip().startswith("{") or Path(path).suffix.lower() == ".json" else _toml(text)
        return Datasheet.from_items(values.items(), warnings=warnings, default_name=Path(path).stem)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _json(text: str) -> dict[str, object]:
    def without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
        values: dict[str, object] = {}
        for key, value in pairs:
            if key in values and values[key] != value:
                raise ValueError(f"{key} is given twice")
            values[key] = value
        return values

    try:
        values = json.loads(text, object_pairs_hook=without_repeats)
    except (ValueError, RecursionError) as error:
        raise InputError(f"Not valid JSON: {error}. {_JSON_ADVICE}") from None
    if not isinstance(values, dict):
        raise InputError(
            'A JSON datasheet is one object, such as {"voc": 32.9, "isc": 8.21, "vmp": 26.3, "imp": 7.61}.'
        )
    return values


def _toml(text: str) -> dict[str, object]:
    try:
        try:
            return tomllib.loads(text)
        except tomllib.TOMLDecodeError:
            return tomllib.loads("\n".join(map(_quoted, text.splitlines())))
    except (ValueError, RecursionError) as error:
        raise InputError(f"Not valid TOML: {error}. Write one `key = value` on each line.") from None


def _quoted(line: str) -> str:
    """A line as TOML wants it, where someone typed `beta_voc = -0,33 %/K` without quotes."""
    try:
        tomllib.loads(line)
    except tomllib.TOMLDecodeError:
        line = " ".join(line.split())  # no-break spaces come along when text is copied from a PDF
        if len(line) < 500 and (match := _ASSIGNMENT.fullmatch(line)) and match[2][0] not in "[{\"'":
            key, value = (part.strip("\"'\u201c\u201d\u201e\u2018\u2019") for part in match.group(1, 2))
            return f"{json.dumps(key, ensure_ascii=False)} = {json.dumps(value, ensure_ascii=False)}"
    return line
