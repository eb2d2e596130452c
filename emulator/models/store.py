"""Models as JSON files."""

import importlib
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..files.atomic import write_text
from ..files.text import read_text
from ..interfaces import Model

FORMAT = "pvemu-model"
FORMAT_VERSION = 1
MAX_BYTES = 20_000_000  # a measured model holds its sweep

# Imported on use, because an array rebuilds its module through this file.
_KINDS = {
    "module": ("module", "Module"),
    "array": ("array", "Array"),
    "en50530": ("en50530", "StandardGenerator"),
    "measured": ("measured", "MeasuredModel"),
    "double-diode": ("double_diode", "DoubleDiodeModule"),
}


def save_model(model: Model, path: str | Path) -> None:
    """Write a model so that `load_model` gives identical curves."""
    stored = {"format": FORMAT, "format_version": FORMAT_VERSION, **model.to_dict()}
    write_text(path, json.dumps(stored, indent=2, allow_nan=False, ensure_ascii=False) + "\n")


def load_model(path: str | Path) -> Model:
    text = read_text(path, MAX_BYTES)
    try:
        stored = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not valid JSON: {error}. Save the model again with `pvemu fit -o`.") from None
    if not (isinstance(stored, dict) and ("format_version" in stored or "kind" in stored)):
        raise InputError(f"{path} is not a pvemu model. Make one with `pvemu fit MODULE -o MODEL.json`.")
    try:
        return model_from_dict(stored)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def model_from_dict(stored: Mapping[str, Any]) -> Model:
    """The model that `Model.to_dict` or a model file describes."""
    version = stored.get("format_version", FORMAT_VERSION)
    if type(version) is not int or version < 1:
        raise InputError(f"The model's format version must be a whole number from 1 up, not {version!r}.")
    if version > FORMAT_VERSION:
        raise InputError(
            f"The model has format version {version}, newer than version {FORMAT_VERSION} that this pvemu reads. "
            "Upgrade pvemu."
        )
    kind = stored.get("kind")
    if not isinstance(kind, str) or kind not in _KINDS:
        raise InputError(f"Unknown kind of model {kind!r}. This pvemu knows {', '.join(_KINDS)}.")
    file, name = _KINDS[kind]
    builder = getattr(importlib.import_module(f".{file}", __package__), name)
    try:
        model: Model = builder.from_dict({key: value for key, value in stored.items() if not key.startswith("format")})
    except InputError:
        raise
    except (KeyError, TypeError, ValueError, AttributeError, ArithmeticError, RecursionError) as error:
        cause = f"{error} is missing or unknown" if isinstance(error, KeyError) else str(error)
        raise InputError(f"The model is damaged: {cause}. Fit it again.") from None
    return model
