"""`pvemu instruments check`: with the output off, and with --live also on."""

import math
import platform
import sys
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, field, replace
from datetime import datetime
from importlib.metadata import version
from pathlib import Path

import click

from ....drivers import check as checking
from ....emulator.control.life import in_words
from ....emulator.errors import InputError, InstrumentError, OutputNotOff
from ....emulator.writers.atomic import write_text
from ...bench.connect import Connection, connect, is_simulated
from ...bench.proving.live_check import Finding, LiveCheck
from ...bench.rig import Rig
from ...bench.run import Run
from ...bench.setup.settings import Settings
from .. import console
from ..options.instrument import driver_options
from ..terminal import TerminalView


@dataclass
class _Results:
    heading: list[str]
    identity: str = ""
    driver: str = ""
    role: str = "source"
    steps: list[checking.Step] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)

    @property
    def failures(self) -> list[str]:
        failed = [each for each in self.findings if each.verdict == "failed"]
        details = [step.detail for step in self.steps if not step.passed]
        return details + [f"{each.title}: {each.found.rstrip('.')}." for each in failed]


def _ohms(_context: click.Context, _parameter: click.Parameter, text: str | None) -> float | None:
    if text is None:
        return None
    if text.strip().lower() == "open":
        return math.inf
    with suppress(ValueError):
        if 0 < float(text) < math.inf:
            return float(text)
    raise click.BadParameter(f"give open, or a resistance in ohms such as 10, not {text!r}.")


@click.command()
@click.argument("resource")
@driver_options
@click.option("--live", "ohms", metavar="open|OHMS", callback=_ohms, help="Also test with the output ON, into this.")
@click.option("--max-voltage", type=float, metavar="V", help="With --live: the most that the load may see.")
@click.option("--max-current", type=float, metavar="A", help="Likewise for current.")
@click.option("--yes", is_flag=True, help="With --live: switch a real output on without asking.")
@click.option("-o", "--output", type=click.Path(path_type=Path), help="The transcript. Default: a new file here.")
@console.json_option
def check(
    resource: str,
    driver: str | None,
    instrument_options: dict[str, str],
    channel: int | None,
    ohms: float | None,
    max_voltage: float | None,
    max_current: float | None,
    yes: bool,
    output: Path | None,
    as_json: bool,
) -> None:
    """Walk a source, tracer or meter through its driver's commands, with the output off, and save a transcript.

    With --live it then asks, and proves a source with its output on for about a minute. Connect nothing, or a
    resistor. A source is left in the driver's mode, with low setpoints and protection levels.

    \b
    Examples:
      pvemu instruments check sim:korad
      pvemu instruments check TCPIP::192.0.2.7::5555::SOCKET --channel 2 --live 10
      pvemu instruments check COM3 --driver tdk-genesys --set address=4
    """
    if ohms is None and (max_voltage, max_current) != (None, None):
        raise InputError("Limits are for --live. Without it the output stays off.")
    output = output or _new_transcript_path()
    results = _Results(
        [f"pvemu {version('pvemu')}, Python {platform.python_version()}, {platform.platform()}", resource]
    )
    with _transcribed(results, output) as folder:
        wire_log = folder / "wire.log"
        if ohms is None:
            with connect(resource, role=None, driver=driver, options=instrument_options, wire_log=wire_log) as link:
                _check_off(link, results)
        else:
            settings = Settings(resource, driver, instrument_options, max_voltage=max_voltage, max_current=max_current)
            _check_live(replace(settings, wire_log=wire_log), ohms, TerminalView(yes), folder / "run", results)
    if as_json:
        _print_json(results, output)
    else:
        _print(results)
    if results.failures:
        raise InstrumentError(f"The check failed. {' '.join(results.failures)}")
    if not as_json:
        click.echo(_conclusion(results))


def _check_off(link: Connection, results: _Results) -> None:
    results.identity, results.driver, results.role = link.instrument.identity, link.driver, link.role
    results.heading.append(f"{results.identity} (driver {results.driver})")
    console.tell(warnings=link.warnings)
    link.record_calls()
    with console.progress("Checking with the output off") as update:
        for step in checking.check(link.instrument, link.channel):
            results.steps.append(step)
            update(0, step.title)


def _check_live(settings: Settings, ohms: float, view: TerminalView, folder: Path, results: _Results) -> None:
    if is_simulated(settings.source):
        settings = replace(settings, load=f"resistor:{ohms}" if math.isfinite(ohms) else "open")

    def tell(notes: Iterable[str], _warnings: Iterable[str]) -> None:
        if not run.life.has_ended:  # its warnings and its last notes are about a score, and this run has none
            view.tell(notes)

    run = Run(settings, tell=tell)
    if run.is_ideal:
        raise InputError("sim:ideal stands for no instrument, so there is nothing to check. Try sim.")
    try:
        with run:
            _check_off(run.connection, results)
            if results.failures:
                return
            live = LiveCheck(run, ohms)
            if not run.in_process:
                load = f"{ohms:g} ohms, rated for {run.envelope.pmp:.2g} W or more" if math.isfinite(ohms) else "none"
                view.announce(f"Load        {load}. Disconnect any device under test.")
            view.confirm(Rig({"": run}), live.length_s)
            with console.progress("Checking with the output ON") as update:
                try:
                    for finding in live.findings(folder):
                        results.findings.append(finding)
                        update(0, finding.title)
                finally:  # off comes before redrawing a terminal, which may be blocked or gone
                    run.hold_signals()
                    run.finish(sys.exception())
    except OutputNotOff:
        with suppress(OSError):
            view.output_may_be_on()
        raise


@contextmanager
def _transcribed(results: _Results, path: Path) -> Iterator[Path]:
    """Gives a scratch folder. However the check ends, its wire.log goes into the transcript."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        wire_log, failure = Path(folder, "wire.log"), None
        try:
            yield Path(folder)
        except BaseException as error:
            failure = error
            results.heading.append(f"Error: {in_words(error)}")
            raise
        finally:
            if wire_log.exists() and (traffic := wire_log.read_text(encoding="ascii")):
                lines = [*map(_step_line, results.steps), *map(_finding_line, results.findings)]
                try:
                    write_text(path, "\n".join([*results.heading, "", *lines, "", traffic]))
                    console.tell([f"The transcript is in {path}; attach it to any bug report."])
                except (InputError, OSError):
                    if failure is None:  # else that matters more: it may be an output left on
                        raise


def _print(results: _Results) -> None:
    click.echo("\n".join([results.heading[-1], *map(_step_line, results.steps)]))
    if results.findings:
        click.echo()
        rows = [(_word(each), each.title, each.found, each.expected) for each in results.findings]
        console.print_table(("", "With the output on", "Found", "Expected"), rows, left=4)


def _print_json(results: _Results, transcript: Path) -> None:
    console.print_json(
        {
            "identity": results.identity,
            "driver": results.driver,
            "passed": not results.failures,
            "steps": [step._asdict() for step in results.steps],
            "findings": [asdict(finding) for finding in results.findings],
            "transcript": str(transcript),
        }
    )


def _conclusion(results: _Results) -> str:
    if not results.findings:
        return "It answers as its driver expects." + " The output was never switched on." * (results.role != "meter")
    skipped = any(finding.verdict == "skipped" for finding in results.findings)
    return f"It passed{' all that could be tried' if skipped else ''}. The output is off."


def _step_line(step: checking.Step) -> str:
    detail = f": {step.detail}" if step.detail else ""
    return f"{'ok' if step.passed else 'FAILED':<6} {step.seconds * 1000:5.0f} ms  {step.title}{detail}"


def _finding_line(finding: Finding) -> str:
    expected = f" (expected {finding.expected})" if finding.expected else ""
    return f"{_word(finding):<16} {finding.title}: {finding.found}{expected}"


def _word(finding: Finding) -> str:
    return "FAILED" if finding.verdict == "failed" else finding.verdict


def _new_transcript_path() -> Path:
    stem = f"pvemu-check-{datetime.now():%Y%m%d-%H%M%S}"
    path, copy = Path(f"{stem}.txt"), 1
    while path.exists():
        copy += 1
        path = Path(f"{stem}-{copy}.txt")
    return path
