"""A model from the JSON file that `save_model` wrote."""

import json
from pathlib import Path

from ..errors import InputError
from ..interfaces import Model
from ..models.store import model_from_dict
from .text import read_text

MAX_BYTES = 20_000_000  # a measured model holds its sweep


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
