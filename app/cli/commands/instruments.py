"""`pvemu instruments`: what is supported, what is attached, and whether it answers as its driver expects."""

import platform
import tempfile
from datetime import datetime
from importlib.metadata import version
from pathlib import Path

import click

from ....drivers import check as checking
from ....drivers import scan as scanning
from ....drivers.driver import LINK_OPTIONS, Driver
from ....drivers.registry import all_drivers, built_in_drivers, find_driver, plug_in_problems
from ....emulator.errors import InstrumentError
from ....emulator.writers.atomic import write_text
from ...bench.connect import connect
from ...bench.meter_settings import OWN_KEYS
from .. import console
from ..options.instrument import driver_options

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


@command.command()
@click.argument("resource")
@driver_options
@click.option("-o", "--output", type=click.Path(path_type=Path), help="The transcript. Default: a new file here.")
@console.json_option
def check(
    resource: str,
    driver: str | None,
    instrument_options: dict[str, str],
    channel: int | None,
    output: Path | None,
    as_json: bool,
) -> None:
    """Walk a source, tracer or meter through its driver's commands, with the output off, and save a transcript.

    A source is left in the driver's mode, with low setpoints and protection levels.

    \b
    Examples:
      pvemu instruments check sim:korad
      pvemu instruments check TCPIP::192.0.2.7::5555::SOCKET --channel 2
      pvemu instruments check COM3 --driver tdk-genesys --set address=4
    """
    output = output or _new_transcript_path()
    summary = [f"pvemu {version('pvemu')}, Python {platform.python_version()}, {platform.platform()}", resource]
    steps: list[checking.Step] = []
    with tempfile.TemporaryDirectory() as folder:
        wire_log = Path(folder, "wire.log")
        try:
            with (
                console.progress(f"Checking {resource}") as update,
                connect(resource, role=None, driver=driver, options=instrument_options, wire_log=wire_log) as link,
            ):
                summary.append(f"{link.instrument.identity} (driver {link.driver})")
                for step in checking.check(link.instrument, link.channel):
                    steps.append(step)
                    update(0, step.title)
        except InstrumentError as error:
            summary.append(f"Error: {error}")
            raise
        finally:
            if wire_log.exists() and (traffic := wire_log.read_text(encoding="ascii")):
                write_text(output, "\n".join([*summary, "", *map(_line, steps), "", traffic]))
                console.tell([f"The transcript is in {output}; attach it to any bug report."])

    console.tell(warnings=link.warnings)
    failed = [step for step in steps if not step.passed]
    if as_json:
        result = {"identity": link.instrument.identity, "driver": link.driver, "passed": not failed}
        console.print_json({**result, "steps": [step._asdict() for step in steps], "transcript": str(output)})
    else:
        click.echo("\n".join([summary[-1], *map(_line, steps)]))
    if failed:
        raise InstrumentError(f"The check failed. {' '.join(step.detail for step in failed)}")
    if not as_json:
        click.echo("It answers as its driver expects." + " The output was never switched on." * (link.role != "meter"))


def _as_dict(driver: Driver) -> dict[str, object]:
    described = {key: getattr(driver, key) for key in ("name", "role", "models", "evidence")}
    tried = False if driver in built_in_drivers() else None
    return {**described, "options": {**driver.options, **LINK_OPTIONS}, "tried_on_hardware": tried}


def _line(step: checking.Step) -> str:
    detail = f": {step.detail}" if step.detail else ""
    return f"{'ok' if step.passed else 'FAILED':<6} {step.seconds * 1000:5.0f} ms  {step.title}{detail}"


def _new_transcript_path() -> Path:
    stem = f"pvemu-check-{datetime.now():%Y%m%d-%H%M%S}"
    path, copy = Path(f"{stem}.txt"), 1
    while path.exists():
        copy += 1
        path = Path(f"{stem}-{copy}.txt")
    return path
