"""`pvemu sim`: simulated instruments for any client."""

import time
from contextlib import ExitStack

import click

from ....emulator.clock import WallClock
from ....emulator.curves import Curve
from ....emulator.errors import InputError
from ....sim import FAULT_KINDS, SOURCE_NAMES, TRACER_NAMES, Fault, create_instrument, make_load, serve_pty, serve_tcp
from ....sim.firmware.build import HEADER
from ....sim.instrument import SimulatedInstrument
from ....sim.meters import meter_on
from ....sim.physics.supply_output import SupplyOutput
from ....sim.registry import ROLES, instrument_class
from ....sim.sources.source import SimulatedSource
from ...bench.signals import stop_on_signals
from .. import console
from ..options.device import device_options

_SIGNAL_POLL_S = 0.2  # Windows delivers Ctrl-C only between waits


@click.group()
def command() -> None:
    """Simulated instruments, for pvemu or any other client.

    \b
    Examples:
      pvemu sim list
      pvemu sim header > pvemu.h
      pvemu sim serve keysight-pv8900 --tcp 0 --load resistor:3.5
    """


@command.command("list")
def list_instruments() -> None:
    """Name the simulated instruments and their models, the default first."""
    rows = [(name, role, ", ".join(instrument_class(name).models)) for role, names in ROLES.items() for name in names]
    console.print_table(("NAME", "Role", "Models, the default first"), rows, left=3)


@command.command()
def header() -> None:
    """Print pvemu.h, which firmware in C or C++ includes."""
    click.echo(HEADER.read_text(encoding="utf-8"), nl=False)


@command.command()
@click.argument("name")
@click.option("--tcp", "port", type=click.IntRange(0, 65535), metavar="PORT", help="A loopback port; 0 picks one.")
@click.option("--pty", is_flag=True, help="A pseudo-terminal, to open as a serial port (not on Windows).")
@click.option("--model", metavar="MODEL", help="Which model of the family; see `pvemu sim list`.")
@device_options
@click.option("--wiring", help="Between a supply and its load: resistor:OHMS, or covered-module with --module.")
@click.option("--meter", metavar="NAME[:MODEL]", help="Also serve a power meter on this source, as the second line.")
@click.option("--module", metavar="MODULE", help="A tracer's or a covered one: a datasheet, a model or a CEC name.")
@click.option("-G", "--irradiance", type=float, metavar="W_M2", help="On a tracer's module.  [default: 1000]")
@click.option("-T", "--temperature", type=float, metavar="DEGC", help="Of its cells.  [default: 25]")
@click.option(
    "--fault",
    "fault_texts",
    multiple=True,
    metavar="KIND:N",
    help=f"Go wrong at message N, counted from 0: {', '.join(FAULT_KINDS)}. Repeatable.",
)
@click.option("--seed", type=click.IntRange(min=0), default=0, show_default=True, help="Of the noise.")
def serve(
    name: str,
    port: int | None,
    pty: bool,
    model: str | None,
    load: str | None,
    plant: str | None,
    wiring: str | None,
    meter: str | None,
    module: str | None,
    irradiance: float | None,
    temperature: float | None,
    fault_texts: tuple[str, ...],
    seed: int,
) -> None:
    """Serve the simulated instrument NAME until interrupted.

    The first line printed is its VISA resource or device path. `pvemu sim list` gives the names.

    \b
    Examples:
      pvemu sim serve keysight-pv8900 --tcp 0 --load resistor:3.5
      pvemu sim serve korad --pty --model KA3005P --fault late:40
      pvemu sim serve rigol-dl3000 --tcp 5555 --module "Kyocera Solar KC200GT" -G 800
    """
    instrument_class(name)
    if pty == (port is not None):
        raise InputError("Give either --tcp PORT (0 picks a free one) or --pty.")
    faults = [Fault.from_text(text) for text in fault_texts]
    device = None
    if name in TRACER_NAMES:
        device = _traced_curve(name, module, irradiance, temperature)
    elif (None if wiring else module, irradiance, temperature) != (None, None, None):
        raise InputError(f"--module, -G and -T are for tracers. {name} needs no module.")
    wired = load if plant is None else make_load(load, seed, plant=plant)
    instrument = create_instrument(name, WallClock(), load=wired, device=device, seed=seed, model=model)
    if wiring is not None:
        _wire(instrument, wiring, module)
    serving = (
        serve_pty(instrument, faults, _log_switch) if port is None else serve_tcp(instrument, port, faults, _log_switch)
    )
    if meter is not None and name not in SOURCE_NAMES:
        raise InputError(f"--meter is wired to a source, and {name} is none.")
    meters = [] if meter is None else [meter_on(instrument, meter, seed)]
    with stop_on_signals(), serving as server, ExitStack() as stack:
        others = [stack.enter_context(serve_pty(each) if pty else serve_tcp(each)) for each in meters]
        click.echo("\n".join(each.resource for each in (server, *others)))
        click.echo(f"Serving a simulated {name} ({instrument.model}). Ctrl-C stops it.", err=True)
        while not (server.wait(_SIGNAL_POLL_S) or any(other.wait(0) for other in others)):
            pass


def _traced_curve(name: str, module: str | None, irradiance: float | None, temperature: float | None) -> Curve:
    from ...bench.setup.modules import resolve_model

    if module is None:
        raise InputError(f'{name} needs something to measure. Add --module, as in --module "Kyocera Solar KC200GT".')
    model = resolve_model(module)
    console.tell(getattr(model, "notes", ()), getattr(model, "warnings", ()))
    return model.curve(1000.0 if irradiance is None else irradiance, 25.0 if temperature is None else temperature)


def _wire(instrument: SimulatedInstrument, text: str, module: str | None) -> None:
    from ...bench.setup.modules import resolve_model
    from ...bench.setup.wiring_settings import wiring_settings
    from ...bench.wiring import simulated_wiring

    if wiring := simulated_wiring(wiring_settings(text), None if module is None else resolve_model(module)):
        if not (isinstance(instrument, SimulatedSource) and isinstance(instrument.outputs[0], SupplyOutput)):
            raise InputError(f"--wiring is for an ordinary supply, and {instrument.name} is none.")
        instrument.wiring = wiring


def _log_switch(on: bool) -> None:
    click.echo(f"{time.strftime('%H:%M:%S')} output {'on' if on else 'off'}", err=True)
