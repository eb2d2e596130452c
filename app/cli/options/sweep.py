"""The flags that settle what a sweep file leaves open."""

from pathlib import Path

import click

from ....emulator.readers.sweeps import read_sweep
from ....emulator.sweep import Sweep
from ...bench.setup.settings import Flags
from . import together
from .separator import separator_option

# Each is an argument of read_sweep under the same name: its type, placeholder and help.
_OPTIONS: dict[str, tuple[type, str, str]] = {
    "curve": (str, "N|NAME", "Which curve of a file with several: its number, or part of its name."),
    "voltage_column": (str, "N|NAME", "The file's voltage column, if it is not found by itself."),
    "current_column": (str, "N|NAME", "The file's current column, likewise."),
    "voltage_unit": (str, "UNIT", "V or mV, if the file does not say or says wrongly."),
    "current_unit": (str, "UNIT", "A, mA, uA, mA/cm2, A/m2 and so on, likewise."),
    "area": (float, "CM2", "Area in cm2 that turns a current density into a current."),
}
SWEEP_OPTION_NAMES = (*_OPTIONS, "separator")

sweep_file_options = together(
    *(
        click.option(f"--{name.replace('_', '-')}", type=kind, metavar=placeholder, help=text)
        for name, (kind, placeholder, text) in _OPTIONS.items()
    ),
    separator_option,
)


def read_sweep_with(path: str | Path, options: Flags) -> Sweep:
    """Read a sweep with those flags. Other keys of `options` are ignored."""
    return read_sweep(path, **{name: options.get(name) for name in SWEEP_OPTION_NAMES})
