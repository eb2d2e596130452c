"""The flags that settle what a sweep file leaves open."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, TypeVar

import click

from ..emulator.readers.sweeps import read_sweep
from ..emulator.sweep import Sweep

_Command = TypeVar("_Command", bound=Callable[..., Any])

# Each is an argument of read_sweep under the same name.
_OPTIONS: dict[str, dict[str, Any]] = {
    "curve": {"metavar": "N|NAME", "help": "Which curve of a file with several: its number, or part of its name."},
    "voltage_column": {"metavar": "N|NAME", "help": "The file's voltage column, if it is not found by itself."},
    "current_column": {"metavar": "N|NAME", "help": "The file's current column, likewise."},
    "voltage_unit": {"metavar": "UNIT", "help": "V or mV, if the file does not say or says wrongly."},
    "current_unit": {"metavar": "UNIT", "help": "A, mA, uA, mA/cm2, A/m2 and so on, likewise."},
    "area": {"metavar": "CM2", "type": float, "help": "Area in cm2 that turns a current density into a current."},
}
SWEEP_OPTION_NAMES = tuple(_OPTIONS)


def sweep_file_options(command: _Command) -> _Command:
    """Adds the flags. The command receives each of SWEEP_OPTION_NAMES, None when not given."""
    for name, settings in reversed(_OPTIONS.items()):
        command = click.option(f"--{name.replace('_', '-')}", name, **settings)(command)
    return command


def read_sweep_with(path: str | Path, options: Mapping[str, Any]) -> Sweep:
    """Read a sweep with those flags. Other keys of `options` are ignored."""
    return read_sweep(path, **{name: options.get(name) for name in SWEEP_OPTION_NAMES})
