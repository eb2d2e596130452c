"""Runs a test's rows on a source, keeping each finished row so that a broken-off test can be resumed."""

import json
from pathlib import Path
from typing import Any

import click

from ...emulator.control.stage import Stage
from ...emulator.errors import InputError
from ...emulator.interfaces import Model, SourceSpec
from ...profiles import ConstantProfile
from ..formats import duration_text
from ..runs.emulate import describe_inputs
from ..runs.folder import SAMPLES, read_record
from ..runs.run import SLOW_PERIOD_S, Run
from ..runs.samples import read_samples
from ..runs.settings import Settings
from ..runs.terminal import choose_folder, confirm, live_progress, reported_run
from .rows import Plan, Row
from .verdict import judge

_COARSEST_RAMP_STEP = 0.05  # of the ramp's low level
_COARSEST_READING = 0.005  # of the power at the peak


def run_test(
    plan: Plan,
    model: Model,
    settings: Settings,
    *,
    min_efficiency: float | None = None,
    out: Path | None = None,
    resume: bool = False,
    yes: bool = False,
) -> Run:
    record = {"kind": "mppt-test", **describe_inputs(model)}
    if resume and out is None:
        raise InputError("--resume needs --out, naming the folder of the test that was broken off.")
    earlier, start_s = _earlier_part(out, plan, record, settings) if resume and out else ({}, 0.0)
    folder = choose_folder(out, may_be_used=resume)
    finished: list[dict[str, Any]] = earlier["test"]["rows"] if earlier else []
    record.update(started=earlier.get("started"), test=judge(plan, finished, min_efficiency))
    remaining = plan.rows[len(finished) :]
    length_s = Plan(plan.kind, remaining, ()).length_s

    with reported_run(settings, record) as run:
        if earlier:
            _carry_on(run, earlier, len(finished))
        run.check([stage for row in plan.rows for stage in _stages(run, row)])
        run.remark(warnings=_too_coarse(run, plan))
        click.echo(f"{len(remaining)} rows, {duration_text(length_s)} of test time.", err=True)
        confirm(run, length_s, yes)
        run.begin(folder(), start_s)
        with live_progress(run, f"{plan.kind.capitalize()} test", start_s + length_s):
            for row in remaining:
                finished.append(_measure(run, row))
                run.record["test"] = judge(plan, finished, min_efficiency)
                run.save()
    return run


def _stages(run: Run, row: Row) -> tuple[Stage, Stage]:
    wait = Stage(row.model, ConstantProfile(*row.wait), run.period_s(wanted_s=SLOW_PERIOD_S), row.wait_s)
    return wait, Stage(row.model, row.profile, run.period_s(wanted_s=row.period_s))


def _measure(run: Run, row: Row) -> dict[str, Any]:
    assert run.loop is not None
    wait, measurement = _stages(run, row)
    run.play(wait)
    start_s, observer = run.loop.time_s, row.observer()
    run.watchers.append(observer.see)
    score = run.play(measurement)
    run.watchers.remove(observer.see)
    times = {"start_s": start_s, "end_s": run.loop.time_s, "period_s": measurement.period_s}
    return {"name": row.name, **row.facts, **score.to_dict(), **observer.findings(), **times, "counts": row.counts}


def _earlier_part(out: Path, plan: Plan, record: dict[str, Any], settings: Settings) -> tuple[dict[str, Any], float]:
    """The broken-off test's run.json, and the time at which its samples end."""
    earlier = read_record(out)
    if not isinstance(earlier.get("test"), dict):
        raise InputError(f"{out} holds a plain run, which cannot be resumed.")
    now, before = settings.to_dict(), earlier["settings"]
    same = {
        "rows": earlier["test"]["plan"] == json.loads(json.dumps(plan.fingerprint())),
        "module": earlier["model"] == json.loads(json.dumps(record["model"])),
        **{f"--{name}": before.get(name) == now.get(name) for name in ("load", "rate")},
    }
    for what in (what for what, equal in same.items() if not equal):
        raise InputError(f"The test in {out} differs in its {what}. Resume it with: {earlier['command']} --resume")
    if len(earlier["test"]["rows"]) == len(plan.rows):
        raise InputError(f"The test in {out} is finished, so there is nothing to resume. See its report.html.")
    ends = [float(chunk["time_s"][-1] + chunk["duration_s"][-1]) for chunk in read_samples(out / SAMPLES)]
    return earlier, max(ends, default=0.0)


def _carry_on(run: Run, earlier: dict[str, Any], rows_done: int) -> None:
    if earlier["instrument"]["identity"] != run.source.identity:
        raise InputError(f"This test began on {earlier['instrument']['identity']}. Resume it there, or start anew.")
    resumed = f"Resumed after row {rows_done}. The part before had ended so: {earlier['outcome']['reason']}"
    run.remark([*earlier["notes"], resumed], earlier["warnings"])


def _too_coarse(run: Run, plan: Plan) -> list[str]:
    warnings = []
    stepped = [(row, row.slope * run.period_s(wanted_s=row.period_s) * run.speed) for row in plan.rows]
    coarse = [(row, step) for row, step in stepped if step > _COARSEST_RAMP_STEP * row.wait.irradiance + 1e-9]
    if coarse:
        warnings.append(
            f"The source is updated too slowly for {len(coarse)} of the rows, from {coarse[0][0].name} on: ramps "
            f"become steps of up to {max(step for _, step in coarse):.3g} W/m2, so those figures say little."
        )
    if run.speed != 1:
        warnings.append(f"At --speed {run.speed:g} a real device sees other times and slopes than the rows name.")
    step, row = max(((_reading_step(run.source.spec, row), row) for row in plan.rows if row.counts), key=lambda x: x[0])
    if step > _COARSEST_READING:
        warnings.append(
            f"The source's resolution is too coarse for the row {row.name}: one step of its reading is {step:.1%} of "
            "the power, and the efficiency is no surer than that. Use a smaller source or a larger array."
        )
    return warnings


def _reading_step(spec: SourceSpec, row: Row) -> float:
    curve = row.model.curve_at(row.profile.at(0.0))
    return spec.voltage_resolution / curve.vmp + spec.current_resolution / curve.imp if curve.pmp > 0 else 1.0
