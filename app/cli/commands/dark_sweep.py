"""`pvemu dark-sweep`: measure a covered module once, for runs that have no terminal."""

from pathlib import Path
from typing import Any

import click

from ...bench.run import Run
from ...bench.setup.arrays import ArraySettings
from ...bench.setup.modules import resolve_model
from ...bench.setup.settings import Settings
from ..options.array import array_options
from ..options.instrument import instrument_options
from ..terminal import TerminalView, ask_to_switch_on


@click.command()
@click.argument("module")
@click.option("--source", required=True, help="The supply: a VISA resource, a serial port or sim:NAME.")
@click.option("--out", required=True, type=click.Path(path_type=Path, dir_okay=False), help="The file to write.")
@click.option("--max-voltage", type=float, metavar="V", help="The most that the sweep may reach.")
@click.option("--max-current", type=float, metavar="A", help="Likewise for current.")
@click.option("--yes", is_flag=True, help="The device is disconnected: switch on without asking.")
@array_options
@instrument_options
def command(out: Path, yes: bool, **flags: Any) -> None:
    """Measure the dark curve of MODULE, covered and alone on a supply, for --wiring covered-module.

    \b
    Example:
      pvemu dark-sweep module.toml --source /dev/ttyACM0 --out dark.json
      pvemu run module.toml --source /dev/ttyACM0 --wiring covered-module --dark-sweep dark.json
    """
    view, module = TerminalView(yes), ArraySettings.from_flags(flags).applied_to(resolve_model(flags["module"]))
    settings = Settings.from_flags(flags | {"wiring": "covered-module", "options": flags["instrument_options"]})

    def guide(request: str) -> None:
        view.announce(request)
        if not yes:
            ask_to_switch_on()

    with Run(settings, tell=view.tell) as run:
        run.wiring.guide = guide
        stored = run.wiring.sweep(run, module)
    stored.write(out)
    sweep = stored.sweep
    click.echo(
        f"{len(sweep.voltage_V)} points, up to {sweep.current_A[-1]:.3g} A at {sweep.voltage_V[-1]:.3g} V: {out}"
    )
