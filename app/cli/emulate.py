"""What `run` and `demo` do: on each input one model under one profile, on a terminal."""

import math
import threading
from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path

import click

from ...emulator.control.stage import Stage
from ...emulator.errors import InputError
from ...emulator.interfaces import Model, Profile
from ..bench.rig import Rig
from ..bench.run import Run
from ..bench.setup.settings import Settings
from ..bench.storage.folder import choose_folder
from ..bench.storage.record import RunRecord
from ..bench.storage.record_json import to_json
from ..bench.view import rig_for, viewed
from ..bench.words.formats import duration_text, efficiency_text, energy_text
from .console import print_json
from .inputs_output import print_inputs
from .output_summary import output_summary
from .terminal import TerminalView


@dataclass(frozen=True)
class Emulation:
    """What one input is to do."""

    model: Model
    profile: Profile
    settings: Settings
    flags: dict[str, str]  # those that chose the model and the profile

    def record(self) -> RunRecord:
        return replace(RunRecord.of(self.model, self.profile), inputs=self.flags)


def emulate(
    inputs: Mapping[str, Emulation],
    *,
    duration_s: float = math.inf,
    out: Path | None = None,
    yes: bool = False,
    web: bool = False,
    as_json: bool = False,
    verbose: bool = False,
) -> None:
    lengths_s = [min(duration_s, each.profile.duration_s) for each in inputs.values()]
    length_s = min(lengths_s)
    if length_s == math.inf and any(each.settings.speed == "max" for each in inputs.values()):
        raise InputError("At --speed max this run would never end. Add --duration.")
    interactive = web or length_s == math.inf or any(each.profile.corners(0.0) is None for each in inputs.values())
    folder, view = choose_folder(out), TerminalView(yes, verbose)
    rig = rig_for({name: (each.settings, each.record()) for name, each in inputs.items()}, view)
    if length_s < max(lengths_s):
        duration_s = length_s
        rig.remark([f"The inputs' profiles differ in length, so the run ends after {duration_text(length_s)}."])

    def checked_stage(run: Run, emulation: Emulation) -> Stage:
        stages = [run.pacing.stage(emulation.model, emulation.profile, duration_s)]
        if web:
            from ..web import Steering

            period_s = min(stages[0].period_s, run.period_s())
            stages.append(replace(stages[0], profile=Steering(emulation.profile), period_s=period_s))
        run.check(stages, interactive)
        return stages[-1]

    with viewed(rig, view), ExitStack() as page:
        stages = rig.each(checked_stage, inputs.values())
        view.confirm(rig, length_s)
        if web:
            from ..web import live_page

            click.echo(f"Live page: {page.enter_context(live_page(rig, stages))}", err=True)
        rig.begin(folder())
        if length_s == math.inf:
            click.echo("Running until stopped: Ctrl-C switches the output off.", err=True)
        with view.progress(rig, "Emulating", length_s):
            _play(rig, stages)
    _summarise(rig, as_json)


def _play(rig: Rig, stages: list[Stage]) -> None:
    """Live input may end at any time, and then the other inputs end with it."""
    has_ended = threading.Event()

    def play(run: Run, stage: Stage) -> None:
        if not math.isclose(run.play(stage, has_ended.is_set).duration_s, stage.length_s, rel_tol=1e-6):
            has_ended.set()

    rig.together(play, stages)


def _summarise(rig: Rig, as_json: bool) -> None:
    record, results = rig.record, rig.record.results
    assert results is not None
    if as_json:
        inputs = {"inputs": [to_json(each) for each in record.several_inputs]} if record.several_inputs else {}
        print_json(to_json(results) | {"verdict": "measured"} | inputs | to_json(rig.whereabouts))
        return
    if record.several_inputs:
        print_inputs(record.several_inputs)
    what = f"Total of {len(rig.runs)} inputs" if record.several_inputs else None
    in_doubt = ", in doubt: see the warnings" if results.doubts else ""
    click.echo(
        f"{what or f'{record.module} on {rig.first.source.identity}'}\n"
        f"Profile           {record.profile}, {duration_text(results.duration_s)}\n"
        f"Energy available  {energy_text(results.energy_available_Wh)}\n"
        f"Energy drawn      {energy_text(results.energy_drawn_Wh)}\n"
        f"MPPT efficiency   {efficiency_text(results.mppt_efficiency, results.uncertainty)}{in_doubt}\n"
        f"{output_summary(results, 18)}"
        f"Updates           {results.updates:,}, of which {results.late_updates:,} late"
        f"{f'; {results.skipped_updates:,} more were skipped' if results.skipped_updates else ''}\n"
        f"Report            {rig.whereabouts.report}"
    )
