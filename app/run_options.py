"""The flags that `run` and `mppt-test` share, and the bench file that can stand in for them."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, TypeVar

import click

from .array_options import array_options
from .connect import instrument_options
from .console import json_option
from .runs.bench_file import read_bench_file
from .runs.settings import Settings

Command = TypeVar("Command", bound=Callable[..., Any])

out_option = click.option(
    "--out", type=click.Path(path_type=Path), metavar="DIR", help="The run folder.  [default: runs/DATE_TIME]"
)


def _take_defaults(ctx: click.Context, param: click.Parameter, path: str | None) -> dict[str, Any]:
    values = read_bench_file(path) if path else {}
    # As text, so that a value from the file is checked exactly as the same flag would be.
    ctx.default_map = {
        key: ",".join(map(str, value)) if isinstance(value, list) else str(value)
        for key, value in values.items()
        if key != "options"
    }
    return values


_OPTIONS = (
    click.option("--source", required=True, help="A VISA resource, a serial port, sim or sim:NAME."),
    click.option(
        "--bench", is_eager=True, callback=_take_defaults, metavar="FILE", help="A TOML file with values for any flag."
    ),
    click.option("--max-voltage", type=float, metavar="V", help="The most that the device under test may see."),
    click.option("--max-current", type=float, metavar="A", help="Likewise for current."),
    click.option(
        "--load",
        help="In simulation: perturb-observe (default), incremental-conductance, global-scan, resistor:OHMS, "
        "cv:VOLTS, cc:AMPS, open or FILE.py:CLASS.",
    ),
    click.option("--speed", metavar="X|max", help="Play X times as fast.  [default: 1; max in simulation]"),
    click.option("--rate", type=float, metavar="HZ", help="Updates a second.  [default: up to 10]"),
    click.option("--seed", type=int, default=0, metavar="N", help="For clouds and simulated noise."),
    out_option,
    click.option("--yes", is_flag=True, help="Switch a real output on without asking."),
    json_option,
    array_options,
    instrument_options,
)


def run_options(command: Command) -> Command:
    for option in reversed(_OPTIONS):
        command = option(command)
    return command


def settings_from(options: Mapping[str, Any]) -> Settings:
    driver_options = {**options["bench"].get("options", {}), **options["instrument_options"]}
    return Settings.pick({**options, "options": driver_options})
