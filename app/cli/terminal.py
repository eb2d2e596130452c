"""A run as a command shows it: its remarks, the question before power goes on, and progress."""

import math
import shlex
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import click

from ...emulator.control.stage import Sample
from ...emulator.errors import InputError
from ..bench.rig import Rig
from ..bench.run import Run
from ..bench.view import View
from ..bench.words.formats import duration_text
from . import console

_REFRESH_S = 0.2


class TerminalView(View):
    """Unless `verbose`, it keeps back the notes that the user need not check, and leaves them to the report."""

    def __init__(self, yes: bool = False, verbose: bool = True) -> None:
        self._yes, self._verbose = yes, verbose
        self._tells_all_of_the_bench = verbose
        self._notes_on_the_bench: list[str] = []
        context = click.get_current_context(silent=True)
        arguments = context.meta.get("pvemu.arguments") if context else None
        self.command = shlex.join(["pvemu", *arguments]) if arguments else None

    def tell(self, notes: Iterable[str] = (), warnings: Iterable[str] = ()) -> None:
        if self._tells_all_of_the_bench:
            console.tell(notes, warnings)
        else:
            self._notes_on_the_bench += notes
            console.tell((), warnings)

    def introduce(self, notes: Iterable[str], warnings: Iterable[str]) -> None:
        console.tell(notes if self._verbose else (), warnings)

    def announce(self, text: str) -> None:
        click.echo(text, err=True)

    def guide(self, request: str) -> None:
        if not (sys.stdin and sys.stdin.isatty()):
            super().guide(request)
        click.echo(f"{request} Done? [y/N] ", nl=False, err=True)
        if sys.stdin.readline().strip().lower() not in ("y", "yes"):
            raise InputError("Cancelled. The output stays off.")

    def confirm(self, rig: Rig, length_s: float) -> None:
        """Show what the real outputs are about to do, and ask."""
        # The user must check what a real source cannot protect, and how far an ordinary supply can stand in at all.
        self._tells_all_of_the_bench |= any(run.source.spec.kind == "software" for run in rig.runs.values())
        if self._tells_all_of_the_bench or not rig.first.in_process:
            console.tell(self._notes_on_the_bench)
        if rig.first.in_process:
            return
        for name, run in rig.runs.items():
            if len(rig.runs) > 1:
                channel = run.settings.options.get("channel")
                self.announce(
                    f"Input       {name}, at {run.settings.source}{f', channel {channel}' if channel else ''}"
                )
            self._describe(run)
        duration = duration_text(length_s / rig.first.speed) if length_s < math.inf else "until stopped"
        self.announce(f"Duration    {duration}")
        if not self._yes:
            ask_to_switch_on()

    def _describe(self, run: Run) -> None:
        highest, protection, spec = run.envelope, run.limits.protection, run.source.spec
        ratings = f"{spec.max_voltage:g} V, {spec.max_current:g} A, {spec.max_power:g} W"
        self.announce(
            f"Source      {run.source.identity} ({ratings})\n"
            f"Highest     Voc {highest.voc:.4g} V, Isc {highest.isc:.4g} A, power {highest.pmp:.4g} W\n"
            f"Protection  {protection.voltage:.4g} V, {protection.current:.4g} A"
        )

    @contextmanager
    def progress(self, rig: Rig, title: str, end_s: float) -> Iterator[None]:
        with console.progress(title, end_s if end_s < math.inf else None) as update:
            next_refresh = 0.0
            latest: dict[str, Sample] = {}

            def show(name: str, sample: Sample) -> None:
                nonlocal next_refresh
                latest[name] = sample
                if (now := time.monotonic()) >= next_refresh:
                    next_refresh = now + _REFRESH_S
                    update(sample.time_s, _status(list(latest.values()), len(rig.runs)))

            for name, run in rig.runs.items():
                run.watchers.append(partial(show, name))
            try:
                yield
            finally:  # off comes before redrawing a terminal, which may be blocked or gone
                rig.hold_signals()
                rig.finish(sys.exception())

    def output_may_be_on(self) -> None:
        click.secho("\a*** THE OUTPUT MAY STILL BE ON. SWITCH IT OFF BY HAND. ***", fg="red", bold=True, err=True)

    def write_report(self, folder: Path) -> None:
        from ..reports import write_report  # matplotlib is slow to import

        with console.progress("Writing the report"):
            write_report([folder])


def _status(samples: list[Sample], inputs: int) -> str:
    drawn, offered = sum(max(each.voltage * each.current, 0) for each in samples), sum(each.pmp for each in samples)
    first = samples[0]
    where = f"{inputs} inputs" if inputs > 1 else f"{first.conditions.irradiance:.0f} W/m2, {first.voltage:.1f} V"
    return f"{where}, {drawn:.1f} of {offered:.1f} W"


def ask_to_switch_on() -> None:
    if not (sys.stdin and sys.stdin.isatty()):
        raise InputError("There is no terminal on which to ask, so the output stays off. Add --yes to switch it on.")
    click.echo("Switch the output on? [y/N] ", nl=False, err=True)
    if sys.stdin.readline().strip().lower() not in ("y", "yes"):
        raise InputError("Cancelled. The output was not switched on.")
