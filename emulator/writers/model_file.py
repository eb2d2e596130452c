"""A model as a JSON file."""

import json
from pathlib import Path

from ..interfaces import Model
from ..models.store import FORMAT, FORMAT_VERSION
from .atomic import write_text


def save_model(model: Model, path: str | Path) -> None:
    """Write a model so that `load_model` gives identical curves."""
    stored = {"format": FORMAT, "format_version": FORMAT_VERSION, **model.to_dict()}
    write_text(path, json.dumps(stored, indent=2, allow_nan=False, ensure_ascii=False) + "\n")
