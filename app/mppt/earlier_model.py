"""A resumed test goes on with the curves that it began with, even if this release fits its datasheet otherwise."""

import json
from pathlib import Path

from ...emulator.interfaces import Model
from ...emulator.models.store import model_from_dict
from ..bench.storage.folder import read_record

_STATED = ("name", "voc", "isc", "vmp", "imp", "cells", "alpha_isc", "beta_voc", "gamma_pmp", "noct", "half_cut")


def model_as_begun(model: Model, folder: Path) -> Model:
    """The folder's own model if it was made from the same input; otherwise `model`, which is then refused."""
    before, now = read_record(folder).model, json.loads(json.dumps(model.to_dict()))
    return model_from_dict(before) if before and before != now and _same_input(before, now) else model


def _same_input(before: object, now: object) -> bool:
    if not (isinstance(before, dict) and isinstance(now, dict)):
        return before == now
    old, new = before.get("datasheet"), now.get("datasheet")
    if not (old and new and before["method"] == now["method"] == "auto"):
        keys = (before.keys() | now.keys()) - {"notes", "warnings"}
        return all(_same_input(before.get(key), now.get(key)) for key in keys)
    if before["technology"] != now["technology"] or any(old.get(key) != new.get(key) for key in _STATED):
        return False
    # Version 0.1.0 read less of a PAN file, so a key may be new; one that it did read must be unchanged.
    newly_read = "low_light" not in old and "low_light_points" in new
    same_dim_light = newly_read or old.get("low_light") == new.get("low_light")
    return same_dim_light and all(new.get(key) == value for key, value in old.items())
