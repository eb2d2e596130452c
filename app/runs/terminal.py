"""A run as a command shows it: the question before power goes on, progress, and the summary."""

import math
import shlex
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import click

from ...emulator.control.stage import Sample
from ...emulator.errors import InputError
from ..console import progress, tell
from ..formats import duration_text
from .folder import check_unused, new_default_folder
from .run import Run
from .settings import Settings

_REFRESH_S = 0.2


@contextmanager
def reported_run(settings: Settings, record: dict[str, Any]) -> Iterator[Run]:
    """A Run that leaves its report and says its remarks, however it ends. `record` begins run.json."""
    run = Run(settings, tell)
    run.remark(record.pop("notes"), record.pop("warnings"))
    run.record.update(record, command=_command_line())
    try:
        with run:
            yield run
    except BaseException:
        with suppress(OSError):  # the terminal may be gone
            _wrap_up(run)
            if run.folder:
                off = " The output is off." if run.record["outcome"]["output_off"] else ""
                click.echo(f"Stopped.{off} What was logged is in {run.folder.path}", err=True)
        raise
    _wrap_up(run)


def _wrap_up(run: Run) -> None:
    from ..reports import write_report

    if run.record.get("outcome", {}).get("output_off") is False:  # at once: the report takes seconds
        click.secho("\a*** THE OUTPUT MAY STILL BE ON. SWITCH IT OFF BY HAND. ***", fg="red", bold=True, err=True)
    if run.folder:
        try:
            with progress("Writing the report"):
                write_report([run.folder.path])
        except InputError as error:
            run.remark(warnings=[f"No report was written. {error}"])


def choose_folder(out: Path | None, may_be_used: bool = False) -> Callable[[], Path]:
    """Refuses a used folder now. The default one is made only when the run really begins."""
    if out is None:
        return new_default_folder
    if not may_be_used:
        check_unused(out)
    return lambda: out


def confirm(run: Run, length_s: float, yes: bool) -> None:
    """Show what a real output is about to do, and ask."""
    if run.in_process:
        return
    highest, protection, spec = run.envelope, run.limits.protection, run.source.spec
    click.echo(
        f"Source      {run.source.identity} ({spec.max_voltage:g} V, {spec.max_current:g} A, {spec.max_power:g} W)\n"
        f"Highest     Voc {highest.voc:.4g} V, Isc {highest.isc:.4g} A, power {highest.pmp:.4g} W\n"
        f"Protection  {protection.voltage:.4g} V, {protection.current:.4g} A\n"
        f"Duration    {duration_text(length_s / run.speed) if length_s < math.inf else 'until stopped'}",
        err=True,
    )
    if yes:
        return
    if not (sys.stdin and sys.stdin.isatty()):
        raise InputError("There is no terminal on which to ask, so the output stays off. Add --yes to switch it on.")
    click.echo("Switch the output on? [y/N] ", nl=False, err=True)
    if sys.stdin.readline().strip().lower() not in ("y", "yes"):
        raise InputError("Cancelled. The output was not switched on.")


@contextmanager
def live_progress(run: Run, title: str, end_s: float) -> Iterator[None]:
    with progress(title, end_s if end_s < math.inf else None) as update:
        next_refresh = 0.0

        def show(sample: Sample) -> None:
            nonlocal next_refresh
            if (now := time.monotonic()) >= next_refresh:
                next_refresh = now + _REFRESH_S
                power = f"{max(sample.voltage * sample.current, 0):.1f} of {sample.pmp:.1f} W"
                update(sample.time_s, f"{sample.conditions.irradiance:.0f} W/m2, {sample.voltage:.1f} V, {power}")

        run.watchers.append(show)
        try:
            yield
        finally:  # off comes before redrawing a terminal, which may be blocked or gone
            run.hold_signals()
            run.finish(sys.exception())


def _command_line() -> str:
    context = click.get_current_context(silent=True)
    arguments = context.meta.get("pvemu.arguments") if context else None
    return shlex.join(["pvemu", *arguments]) if arguments else ""
