"""A covered module's dark sweep as a file, so that a script with no terminal can use it."""

import json
import math
from dataclasses import dataclass
from pathlib import Path

from ....emulator.control.dark_curve import DarkCurve, DarkSweep
from ....emulator.curves import Curve
from ....emulator.errors import InputError
from ....emulator.readers.text import read_text
from ....emulator.writers.atomic import write_text
from .record_json import from_json, to_json

DARK_SWEEP = "dark-sweep.json"  # in a run folder
FORMAT_VERSION = 1

_MAX_BYTES = 100_000
_SAME_MODULE = 0.02  # of Voc and of Isc


@dataclass(frozen=True)
class StoredSweep:
    module: str
    voc_V: float  # of the model, at STC
    isc_A: float
    source: str
    simulated: bool
    taken: str
    sweep: DarkSweep

    def write(self, path: Path) -> None:
        write_text(path, json.dumps({"format_version": FORMAT_VERSION, **to_json(self)}, indent=2) + "\n")


def read_dark_sweep(path: Path, rated: Curve) -> StoredSweep:
    """For a real bench whose module has this curve at STC."""
    again = "Remove it, and take a new one with `pvemu dark-sweep`."
    text = read_text(path, _MAX_BYTES)
    try:
        values = json.loads(text)
        if (version := values["format_version"]) != FORMAT_VERSION:
            raise InputError(f"It has format version {version}, and this pvemu reads {FORMAT_VERSION}")
        stored = from_json(StoredSweep, values)
        sweep = stored.sweep
        figures = (*sweep.voltage_V, *sweep.current_A, sweep.current_step_A, stored.voc_V, stored.isc_A)
        if len(sweep.voltage_V) != len(sweep.current_A) or not all(0 <= figure < math.inf for figure in figures):
            raise ValueError
        if stored.simulated:
            raise InputError("It was taken in simulation")
        if max(abs(stored.voc_V / rated.voc - 1), abs(stored.isc_A / rated.isc - 1)) > _SAME_MODULE:
            raise InputError(f"It was taken for another module, {stored.module}")
        DarkCurve.swept(sweep, rated)
    except InputError as reason:
        raise InputError(f"The dark sweep in {path} cannot be used. {reason}. {again}") from None
    except (ValueError, TypeError, KeyError, RecursionError):
        raise InputError(f"{path} is no dark sweep of pvemu's, or it is damaged. Give another file.") from None
    return stored
