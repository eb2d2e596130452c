"""What `run` and `demo` do: one model under one profile, on a terminal."""

import math
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import click

from ...emulator.control.stage import Stage
from ...emulator.errors import InputError
from ...emulator.interfaces import Model, Profile
from ...emulator.models.array import Array
from ..console import print_json
from ..formats import duration_text, energy_text, percent_text
from .folder import REPORT
from .run import Run
from .settings import Settings
from .terminal import choose_folder, confirm, live_progress, reported_run


def describe_inputs(model: Model, profile: Profile | None = None) -> dict[str, Any]:
    """The part of run.json that says what is emulated."""
    remarks = {kind: [*getattr(model, kind, ()), *getattr(profile, kind, ())] for kind in ("notes", "warnings")}
    return {"module": model.name, "profile": profile.name if profile else None, "model": model.to_dict(), **remarks}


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
    inputs: dict[str, Any] | None = None,
) -> None:
    length_s = min(duration_s, profile.duration_s)
    if settings.speed == "max" and length_s == math.inf:
        raise InputError("At --speed max this run would never end. Add --duration.")
    folder = choose_folder(out)
    record = {"kind": "run", "inputs": inputs or {}, **describe_inputs(model, profile)}
    with reported_run(settings, record) as run, ExitStack() as page:
        stages = [Stage(model, profile, run.period_s(length_s), duration_s)]
        if web:
            from ..web import Steering, live_page

            steering = Steering(profile)
            stages.append(Stage(model, steering, run.period_s(), duration_s))
        run.check(stages, interactive=web or length_s == math.inf or profile.corners(0.0) is None)
        confirm(run, length_s, yes)
        if web:
            assert isinstance(model, Array)
            click.echo(f"Live page: {page.enter_context(live_page(run, model, steering))}", err=True)
        run.begin(folder())
        if length_s == math.inf:
            click.echo("Running until stopped: Ctrl-C switches the output off.", err=True)
        with live_progress(run, "Emulating", length_s):
            run.play(stages[-1])
    _summarise(run, as_json)


def whereabouts(run: Run) -> dict[str, Any]:
    """What --json adds to the figures of any run."""
    assert run.folder is not None
    remarks = {key: run.record[key] for key in ("notes", "warnings")}
    return {"run_dir": str(run.folder.path), "report": str(run.folder.path / REPORT), **remarks}


def _summarise(run: Run, as_json: bool) -> None:
    results = run.record["results"]
    if as_json:
        print_json(results | whereabouts(run))
        return
    click.echo(
        f"{run.record['module']} on {run.source.identity}\n"
        f"Profile           {run.record['profile']}, {duration_text(results['duration_s'])}\n"
        f"Energy available  {energy_text(results['energy_available_Wh'])}\n"
        f"Energy drawn      {energy_text(results['energy_drawn_Wh'])}\n"
        f"MPPT efficiency   {percent_text(results['mppt_efficiency'])}\n"
        f"Updates           {results['updates']:,}, of which {results['late_updates']:,} late\n"
        f"Report            {whereabouts(run)['report']}"
    )
