"""What `run` and `demo` do: one model under one profile, on a terminal."""

import math
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

import click

from ...emulator.errors import InputError
from ...emulator.interfaces import Model, Profile
from ...emulator.models.wired import Wired
from ..bench.folder import choose_folder
from ..bench.formats import duration_text, efficiency_text, energy_text
from ..bench.record import RunRecord
from ..bench.record_json import to_json
from ..bench.run import Run
from ..bench.settings import Settings
from ..bench.view import viewed_run
from .console import print_json
from .output_summary import output_summary
from .terminal import TerminalView


def emulate(
    model: Model,
    profile: Profile,
    settings: Settings,
    *,
    duration_s: float = math.inf,
    out: Path | None = None,
    yes: bool = False,
    web: bool = False,
    as_json: bool = False,
    inputs: dict[str, str] | None = None,
) -> None:
    length_s = min(duration_s, profile.duration_s)
    if settings.speed == "max" and length_s == math.inf:
        raise InputError("At --speed max this run would never end. Add --duration.")
    folder = choose_folder(out)
    record, view = RunRecord.of(model, profile), TerminalView(yes)
    record.inputs = inputs or {}
    with viewed_run(settings, record, view) as run, ExitStack() as page:
        stages = [run.pacing.stage(model, profile, duration_s)]
        if web:
            from ..web import Steering, live_page

            steering = Steering(profile)
            stages.append(replace(stages[0], profile=steering, period_s=min(stages[0].period_s, run.period_s())))
        run.check(stages, interactive=web or length_s == math.inf or profile.corners(0.0) is None)
        view.confirm(run, length_s)
        if web:
            assert isinstance(model, Wired)
            click.echo(f"Live page: {page.enter_context(live_page(run, model, steering))}", err=True)
        run.begin(folder())
        if length_s == math.inf:
            click.echo("Running until stopped: Ctrl-C switches the output off.", err=True)
        with view.progress(run, "Emulating", length_s):
            run.play(stages[-1])
    _summarise(run, as_json)


def _summarise(run: Run, as_json: bool) -> None:
    record, results = run.record, run.record.results
    assert results is not None
    if as_json:
        print_json(to_json(results) | to_json(run.whereabouts))
        return
    in_doubt = ", in doubt: see the warnings" if results.doubts else ""
    click.echo(
        f"{record.module} on {run.source.identity}\n"
        f"Profile           {record.profile}, {duration_text(results.duration_s)}\n"
        f"Energy available  {energy_text(results.energy_available_Wh)}\n"
        f"Energy drawn      {energy_text(results.energy_drawn_Wh)}\n"
        f"MPPT efficiency   {efficiency_text(results.mppt_efficiency, results.uncertainty)}{in_doubt}\n"
        f"{output_summary(results, 18)}"
        f"Updates           {results.updates:,}, of which {results.late_updates:,} late"
        f"{f'; {results.skipped_updates:,} more were skipped' if results.skipped_updates else ''}\n"
        f"Report            {run.whereabouts.report}"
    )
