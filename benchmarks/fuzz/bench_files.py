"""Fuzz bench files, as far as the settings of each input. No instrument is opened.

python benchmarks/fuzz/bench_files.py -max_total_time=120 -timeout=30
"""

import math
import sys
import tempfile
from contextlib import suppress
from dataclasses import fields
from pathlib import Path

import atheris
from toml_edits import edited

with atheris.instrument_imports(include=["pvemu.app.bench", "pvemu.profiles.options"]):
    from pvemu.app.bench.setup.arrays import ArraySettings
    from pvemu.app.bench.setup.bench_file import KEYS, read_bench_file
    from pvemu.app.bench.setup.flags import merged
    from pvemu.app.bench.setup.inputs import each_input
    from pvemu.app.bench.setup.settings import Settings
    from pvemu.emulator import Datasheet, InputError, fit_datasheet
    from pvemu.profiles.options import ProfileOptions

MODULE = fit_datasheet(Datasheet(voc=32.9, isc=8.21, vmp=26.3, imp=7.61, cells=54))
FILE = """module = "module.toml"
max_voltage = 400
tilt = 30
[[inputs]]
name = "east"
source = "sim:ideal"
series = 10
max_current = 9
[[inputs]]
channel = 2
azimuth = 270
[inputs.options]
timeout = 3"""


def check(data: bytes, path: Path) -> None:
    """Any file gives settings whose limits are numbers above 0, or an InputError."""
    path.write_bytes(edited(data, FILE.splitlines(), [*KEYS, "inputs", "name", "format_version"]))
    with suppress(InputError):
        for flags in each_input(merged(read_bench_file(path))).values():
            settings = Settings.from_flags(flags)
            assert all(limit is None or 0 < limit < math.inf for limit in (settings.max_voltage, settings.max_current))
            ProfileOptions.from_keywords({field.name: flags.get(field.name) for field in fields(ProfileOptions)})
            ArraySettings.from_flags(flags).applied_to(MODULE)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "bench.toml")
        atheris.Setup([*sys.argv, "-max_len=40", "-len_control=0"], lambda data: check(data, file))
        atheris.Fuzz()
