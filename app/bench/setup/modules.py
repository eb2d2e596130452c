"""What MODULE means, on the command line and in Python."""

import os
import re
from pathlib import Path

from ....emulator.datasheets import Datasheet
from ....emulator.datasheets.keys import find_key
from ....emulator.datasheets.values import VOLTS, WATTS, quantity
from ....emulator.errors import InputError
from ....emulator.fits.datasheet import fit_quietly
from ....emulator.interfaces import Model
from ....emulator.readers.array_file import is_array_file, read_array
from ....emulator.readers.datasheets import library_datasheet, read_datasheet
from ....emulator.readers.datasheets.pan import is_pan
from ....emulator.readers.model_file import MAX_BYTES, load_model
from ....emulator.readers.text import read_text

_FILE_ENDING = re.compile(r"\.(toml|json|pan|csv|tsv|txt|dat|xlsx?|ya?ml|ini|pdf|mpt)$", re.IGNORECASE)
_MODEL_KEY = re.compile(r'(?<!\\)"(format_version|kind|parameters)"\s*:')
_FOLDER_START = re.compile(r"[/\\~]|\.\.?[/\\]|[A-Za-z]:[/\\]")


def resolve_model(text: Model | str | os.PathLike[str]) -> Model:
    """The model for a datasheet, PAN, model, array or sweep file, a CEC name, or `en50530:TECHNOLOGY:PMP:VMP`."""
    found = text if isinstance(text, Model) else resolve_module(text)
    return fit_quietly(found) if isinstance(found, Datasheet) else found


def resolve_module(text: str | os.PathLike[str]) -> Datasheet | Model:
    """As `resolve_model`, but a datasheet is left unfitted."""
    text = str(text)
    if not text.strip():
        raise InputError("MODULE is empty. Give a datasheet file, a model file or a name from `pvemu modules`.")
    if text.lower().startswith("en50530:"):
        return _standard_generator(text)
    path = os.path.expanduser(text)
    if os.path.isfile(path):
        return _from_file(Path(path))
    if not (_FILE_ENDING.search(text) or _FOLDER_START.match(text)):
        try:
            return library_datasheet(text)
        except InputError:  # some library names hold a slash, so only now is it sure to be a path
            if not os.path.isdir(os.path.dirname(path)) and not os.path.exists(path):
                raise
    return read_datasheet(path)  # says that it is missing, or a folder


def is_same_file(one: str | Path, other: str | Path) -> bool:
    return os.path.isfile(one) and os.path.isfile(other) and os.path.samefile(one, other)


def _from_file(path: Path) -> Datasheet | Model:
    ending = path.suffix.lower()
    text = _text_of(path)
    if ending == ".json" or text.lstrip().startswith("{"):
        return load_model(path) if _MODEL_KEY.search(text) else read_datasheet(path)
    if is_array_file(text):
        return read_array(path, _module_of_a_string)
    lines = [line for line in text[:20_000].splitlines() if line.strip() and not line.lstrip().startswith(("#", "["))]
    assignments = sum("=" in line and find_key(line.partition("=")[0]) is not None for line in lines)
    if ending in (".toml", ".pan") or is_pan(text) or 2 * assignments > len(lines):
        return read_datasheet(path)

    from ....emulator.readers.measured_model import MeasuredModel

    return MeasuredModel.from_file(path)


def _text_of(path: Path) -> str:
    try:
        return read_text(path, MAX_BYTES)
    except InputError:
        if path.suffix.lower() == ".json":
            raise
        return ""  # perhaps a workbook, which the sweep reader knows


def _module_of_a_string(text: str) -> Model:
    if os.path.isfile(path := os.path.expanduser(text)) and is_array_file(_text_of(Path(path))):
        raise InputError(f"{text} is an array file. A string is made of modules.")  # it might even name itself
    return resolve_model(text)


def _standard_generator(text: str) -> Model:
    from ....emulator.models.en50530 import StandardGenerator

    parts = text.lower().split(":")
    if len(parts) != 4 or parts[1] not in ("c-si", "thin-film"):
        raise InputError(f"Cannot read {text!r}. Write en50530:c-si:PMP:VMP or en50530:thin-film:PMP:VMP, in W and V.")
    return StandardGenerator(quantity("PMP", parts[2], WATTS), quantity("VMP", parts[3], VOLTS), technology=parts[1])
