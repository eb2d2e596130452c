"""Fuzz array files: the input edits a good one.

python benchmarks/fuzz/arrays.py -max_total_time=120 -timeout=30
"""

import math
import sys
import tempfile
import warnings
from pathlib import Path

import atheris
from toml_edits import edited

with atheris.instrument_imports(include=["pvemu.emulator"]):
    from pvemu.emulator import Datasheet, InputError, Model, PvemuWarning, fit_datasheet
    from pvemu.emulator.readers.array_file import read_array

MODULES = {
    "a": fit_datasheet(Datasheet(voc=32.9, isc=8.21, vmp=26.3, imp=7.61, cells=54)),
    "half": fit_datasheet(Datasheet(voc=49.9, isc=14.0, vmp=41.96, imp=13.11, cells=144)),
}
FILE = """name = "roof"
[[strings]]
module = "a"
series = 2
shade = [1, 0.3]
[[strings]]
module = ["half", "a"]
warmer = -5
[[strings.cells]]
module = 1
light = 0.2"""
KEYS = "strings name bypass_drop format_version module series parallel shade warmer cells bypass_diodes"


def resolve(name: str) -> Model:
    if name not in MODULES:
        raise InputError("There is no such module.")
    return MODULES[name]


def check(data: bytes, path: Path) -> None:
    """Any file gives an array with a finite curve, or an InputError."""
    keys = [*KEYS.split(), "group", "half", "count"]
    path.write_bytes(edited(data, FILE.splitlines(), keys, ['"half"', "{light=0}", "[{light=1,count=18}]"]))
    try:
        curve = read_array(path, resolve).curve(800, 40)
    except InputError:
        return
    assert math.isfinite(curve.pmp) and curve.pmp >= 0


if __name__ == "__main__":
    warnings.simplefilter("error", RuntimeWarning)
    warnings.simplefilter("ignore", PvemuWarning)
    with tempfile.TemporaryDirectory() as folder:
        atheris.Setup([*sys.argv, "-max_len=40", "-len_control=0"], lambda data: check(data, Path(folder, "roof.toml")))
        atheris.Fuzz()
