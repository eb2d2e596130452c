"""Fuzz the matrix reader and the sweep fits: the input spoils a good matrix file, or a good sweep's points.

python benchmarks/fuzz/refit.py -max_total_time=180 -rss_limit_mb=2048
"""

import json
import sys
import tempfile
import warnings
from contextlib import suppress
from pathlib import Path

import atheris
import numpy as np

with atheris.instrument_imports(include=["pvemu.emulator.fits.sweep"]):
    from pvemu.app.bench import refits
    from pvemu.app.cli.refit_output import summary
    from pvemu.emulator import InputError, PvemuWarning, Sweep
    from pvemu.emulator.models.store import model_from_dict
    from pvemu.emulator.readers.matrix import read_matrix

MATRIX = b"G,T,Isc,Voc,Imp,Vmp\n200,15,1.6,31.5,1.5,27\n1000,25,8.2,32.9,7.6,26.3\n1000,50,8.3,29.9,7.6,23.2\n"
FOLDER = tempfile.TemporaryDirectory()


def spoilt_matrix(edits: list[bytes]) -> refits.Outcome:
    text = bytearray(MATRIX)
    for place, length, byte in edits:
        start = place * len(text) // 256
        text[start : start + length % 3] = [byte if length > 127 else b"0123456789.,-e\n "[byte % 16]]
    path = Path(FOLDER.name, "matrix.csv")
    path.write_bytes(text)
    return refits.refitted(None, read_matrix(path))


def spoilt_sweep(choice: int, edits: list[bytes]) -> refits.Outcome:
    volts = np.linspace(0, 1.02, 5 + choice // 6)
    points = np.array([volts, 1 - 0.02 * volts - np.exp(18 * (volts - 1))])
    for place, how, value in edits:
        part = slice(place % len(volts), place % len(volts) + 1 if how & 2 else None)
        row = points[how & 1]
        row[part] = row[part] * (value - 64) / 128 if how & 4 else (value - 64) / 128
    sweep = Sweep(30 * points[0], 8 * points[1], 800, 45)
    if choice % 3 == 0:
        return refits.as_measured(sweep)
    return refits.refitted(None, sweep, model="single" if choice % 3 == 1 else "double")


def one_input(data: bytes) -> None:
    edits = [data[start : start + 3] for start in range(1, len(data) - 2, 3)]
    with suppress(InputError):
        outcome = spoilt_sweep(data[0], edits) if data and data[0] < 200 else spoilt_matrix(edits)
        json.dumps(summary(outcome), allow_nan=False)
        model = model_from_dict(json.loads(json.dumps(outcome.model.to_dict(), allow_nan=False)))
        assert np.isfinite(model.curve(300, 60).table().current).all()


if __name__ == "__main__":
    warnings.simplefilter("ignore", PvemuWarning)
    warnings.simplefilter("error", RuntimeWarning)
    atheris.Setup([*sys.argv, "-max_len=100", "-len_control=0"], one_input)
    atheris.Fuzz()
