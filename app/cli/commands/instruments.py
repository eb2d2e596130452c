"""`pvemu instruments`: what is supported, what is attached, and whether it answers as its driver expects."""

import click

from ....drivers import scan as scanning
from ....drivers.driver import LINK_OPTIONS, Driver
from ....drivers.registry import all_drivers, built_in_drivers, find_driver, plug_in_problems
from ...bench.setup.meter_settings import OWN_KEYS
from .. import console
from .instruments_check import check

_NO_HARDWARE = "None of pvemu's drivers has been tried on hardware. Begin with `pvemu instruments check RESOURCE`."


@click.group(invoke_without_command=True)
@click.pass_context
def command(context: click.Context) -> None:
    """List, find and check instruments.

    \b
    Examples:
      pvemu instruments
      pvemu instruments list korad
      pvemu instruments scan
      pvemu instruments check /dev/ttyUSB0
    """
    if context.invoked_subcommand is None:
        context.invoke(list_drivers)


@command.command("list")
@click.argument("name", required=False)
@console.json_option
def list_drivers(name: str | None = None, as_json: bool = False) -> None:
    """The drivers with the evidence behind each, or one driver (NAME or FILE.toml) with its options."""
    drivers = [find_driver(name)] if name else all_drivers()
    console.tell(warnings=() if name else plug_in_problems())
    if as_json:
        console.print_json({"drivers": [_as_dict(driver) for driver in drivers]})
        return
    if name:
        (driver,) = drivers
        click.echo(f"{driver.name}, a {driver.role}: {driver.models}\nEvidence: {driver.evidence}\n")
        flag, common = ("--meter-set", OWN_KEYS) if driver.role == "meter" else ("--set", {})
        console.print_table((flag, "Meaning"), {**common, **driver.options, **LINK_OPTIONS}.items(), left=2)
    else:
        rows = [(driver.name, driver.role, driver.models, driver.evidence) for driver in drivers]
        console.print_table(("Driver", "Role", "Models", "Evidence"), rows, left=4)
        click.echo("\nAny other SCPI supply: --driver FILE.toml. A driver's options: pvemu instruments list NAME.")
    click.echo(f"\n{_NO_HARDWARE}" if name else _NO_HARDWARE)


@command.command()
@console.json_option
def scan(as_json: bool) -> None:
    """List serial ports and USB and GPIB instruments. It opens no serial port and searches no network."""
    found, notes = scanning.scan()
    console.tell([*notes, "Instruments on a LAN are not searched for: give theirs as TCPIP::HOST::PORT::SOCKET."])
    if as_json:
        console.print_json({"resources": [each._asdict() for each in found]})
    elif found:
        console.print_table(("Resource", "Description"), found, left=2)
    else:
        click.echo("Nothing is attached.")


command.add_command(check)


def _as_dict(driver: Driver) -> dict[str, object]:
    described = {key: getattr(driver, key) for key in ("name", "role", "models", "evidence")}
    tried = False if driver in built_in_drivers() else None
    return {**described, "options": {**driver.options, **LINK_OPTIONS}, "tried_on_hardware": tried}
