"""The flags that `run` and `mppt-test` share, and the bench file that can stand in for them."""

from pathlib import Path

import click

from ...bench.bench_file import read_bench_file
from ...bench.flags import merged
from ...bench.settings import Flags
from ..console import json_option
from . import together
from .array import array_options
from .instrument import instrument_options
from .plant import plant_option

out_option = click.option(
    "--out", type=click.Path(path_type=Path), metavar="DIR", help="The run folder.  [default: runs/DATE_TIME]"
)


def _take_defaults(ctx: click.Context, param: click.Parameter, path: str | None) -> Flags:
    values = read_bench_file(path) if path else {}
    # As text, so that a value from the file is checked exactly as the same flag would be.
    ctx.default_map = {
        key: ",".join(map(str, value)) if isinstance(value, list) else str(value)
        for key, value in values.items()
        if key not in ("options", "channel")  # `run_flags` merges these, key by key
    }
    return values


run_options = together(
    click.option("--source", required=True, help="A VISA resource, a serial port, sim, sim:NAME or sim:ideal."),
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
    plant_option,
    click.option(
        "--monitor",
        metavar="KIND:ADDRESS",
        help="Log the device's own readings: vedirect, epever, renogy or lines, at a serial port, HOST:PORT or sim.",
    ),
    click.option("--speed", metavar="X|max", help="Play X times as fast.  [default: 1; max in simulation]"),
    click.option("--rate", type=float, metavar="HZ", help="Updates a second.  [default: as the light needs]"),
    click.option("--tracker-rate", type=float, metavar="HZ", help="How often the device under test perturbs."),
    click.option("--seed", type=int, default=0, metavar="N", help="For clouds and simulated noise."),
    out_option,
    click.option("--yes", is_flag=True, help="Switch a real output on without asking."),
    json_option,
    array_options,
    instrument_options,
)


def run_flags(options: Flags) -> Flags:
    """The command's options, laid over those of its bench file."""
    return merged(options["bench"], {**options, "options": options["instrument_options"]})
