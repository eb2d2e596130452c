"""The flags that `run` and `mppt-test` share, and the bench file that can stand in for them."""

from pathlib import Path

import click
from click.core import ParameterSource

from ....emulator.errors import InputError
from ...bench.setup.bench_file import read_bench_file
from ...bench.setup.flags import merged
from ...bench.setup.inputs import each_input
from ...bench.setup.settings import Flags
from ..console import json_option, verbose_option
from . import together
from .array import array_options
from .device import device_options
from .instrument import instrument_options
from .suggested import sources, suggesting

_MERGED_LATER = ("options", "channel", "inputs", "meter_set")  # by `run_flags`, key by key
_REQUIRED = ("module", "source")
_IN_THE_INPUTS = "(each input's own)"  # stands in for those, since click would ask for them

out_option = click.option(
    "--out", type=click.Path(path_type=Path), metavar="DIR", help="The run folder.  [default: runs/DATE_TIME]"
)


def _take_defaults(ctx: click.Context, param: click.Parameter, path: str | None) -> Flags:
    values = read_bench_file(path) if path and not ctx.resilient_parsing else {}
    # As text, so that a value from the file is checked exactly as the same flag would be.
    ctx.default_map = {key: _as_text(value) for key, value in values.items() if key not in _MERGED_LATER}
    if "inputs" in values:
        ctx.default_map = dict.fromkeys(_REQUIRED, _IN_THE_INPUTS) | ctx.default_map
    return values


def _as_text(value: object) -> str:
    return ",".join(map(str, value)) if isinstance(value, list) else str(value)


run_options = together(
    click.option(
        "--source",
        required=True,
        metavar="SOURCE",
        shell_complete=suggesting(sources),
        help="A VISA resource, a serial port, sim, sim:NAME or sim:ideal.",
    ),
    click.option(
        "--bench",
        is_eager=True,
        callback=_take_defaults,
        metavar="FILE",
        shell_complete=suggesting(),
        help="A TOML file with values for any flag.",
    ),
    click.option("--max-voltage", type=float, metavar="V", help="The most that the device under test may see."),
    click.option("--max-current", type=float, metavar="A", help="Likewise for current."),
    device_options,
    click.option(
        "--wiring", metavar="WIRING", help="For an ordinary supply: direct (default), covered-module or resistor:OHMS."
    ),
    click.option("--dark-sweep", metavar="FILE", help="The covered module's stored sweep; taken if it is not there."),
    click.option(
        "--monitor",
        metavar="KIND:ADDRESS",
        help="Log the device's own readings: vedirect, epever, renogy or lines, at a serial port, HOST:PORT or sim.",
    ),
    click.option("--meter", metavar="RESOURCE", help="A power meter: its address, sim:yokogawa-wt or sim:hioki-pw."),
    click.option(
        "--meter-set",
        multiple=True,
        metavar="KEY=VALUE",
        help="The meter's channels, as input=1 or output=2, and more.",
    ),
    click.option("--speed", metavar="X|max", help="Play X times as fast.  [default: 1; max in simulation]"),
    click.option("--rate", type=float, metavar="HZ", help="Updates a second.  [default: as the light needs]"),
    click.option("--tracker-rate", type=float, metavar="HZ", help="How often the device under test perturbs."),
    click.option("--seed", type=int, default=0, metavar="N", help="For clouds and simulated noise."),
    out_option,
    click.option("--yes", is_flag=True, help="Switch a real output on without asking."),
    json_option,
    verbose_option,
    array_options,
    instrument_options,
)


def run_flags(options: Flags) -> Flags:
    """The command's options, laid over those of its bench file."""
    given = {name: value for name, value in options.items() if name not in _REQUIRED or value != _IN_THE_INPUTS}
    given["options"] = options["instrument_options"]
    flags = merged(options["bench"], given)
    if "inputs" in flags:  # only what was typed beats an input's own key
        typed = {name: given[name] for name in ("options", *typed_names(given))}
        flags["inputs"] = [_as_flags(table) for table in merged(options["bench"], typed)["inputs"]]
        for name, own in each_input(flags).items():
            for key in (key for key in _REQUIRED if key not in own):
                raise InputError(f"The input {name} has no {key}. Give it one in the bench file.")
    return flags


def typed_names(options: Flags) -> set[str]:
    source_of = click.get_current_context().get_parameter_source
    return {name for name in options if source_of(name) == ParameterSource.COMMANDLINE}


def _as_flags(table: Flags) -> Flags:
    """An input's values, checked as the same flags would be."""
    context = click.get_current_context()
    flags = {flag.name: flag for flag in context.command.params if flag.name not in _MERGED_LATER}
    return {
        key: flags[key].type_cast_value(context, _as_text(value)) if key in flags else value
        for key, value in table.items()
    }
