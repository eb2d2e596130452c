"""Runs a test's rows on a source, keeping each finished row so that a broken-off test can be resumed."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace

from ...emulator.control.score import Score
from ...emulator.control.stage import Stage
from ...emulator.errors import InputError, SafetyStop
from ...emulator.interfaces import SourceSpec
from ...profiles import ConstantProfile
from ..bench.pacing import SLOW_PERIOD_S
from ..bench.run import Run
from ..bench.simulation.device import extra_load, load_digest
from ..bench.storage.folder import choose_folder
from ..bench.storage.record import Figures, RowResult, RunRecord, TestResult
from ..bench.view import View, rig_for, viewed
from ..bench.words.formats import duration_text
from .junit import write_junit
from .ledger import Ledger
from .request import TestRequest
from .resume import earlier_parts
from .rows import Plan, Row

_COARSEST_RAMP_STEP = 0.05  # of the ramp's low level
_COARSEST_READING = 0.005  # of the power at the peak


def run_test(requests: Mapping[str, TestRequest], view: View) -> TestResult:
    """`requests` has one for each input, by its name. What is not an input's own is the same in all."""
    request, earlier = next(iter(requests.values())), earlier_parts(requests)
    folder = choose_folder(request.out, may_be_used=request.resume)
    inputs = {}
    for name, own in requests.items():
        settings = earlier.inputs[name].settings if earlier else own.settings
        inputs[name] = settings, replace(RunRecord.of(own.model), kind="mppt-test", load_digest=load_digest(settings))
    rig = rig_for(inputs, view)
    ledger = Ledger(rig, requests, earlier)
    done, start_s = (len(earlier.rows), earlier.end_s) if earlier else (0, 0.0)
    remaining = replace(request.plan, rows=request.plan.rows[done:])

    def check(run: Run, name: str) -> None:
        plan = requests[name].plan
        if earlier:
            earlier.inputs[name].carry_into(run)
        if plan.kind == "static":
            run.source.expect_steady_light()
        run.check([stage for row in plan.rows for stage in _stages(run, row)])
        run.remark(warnings=_too_coarse(run, plan))

    def measure(run: Run, name: str) -> None:
        for row in requests[name].plan.rows[done:]:
            ledger.enter(name, *_measure(run, row))

    with _junit_kept(request, rig.record), viewed(rig, view):
        rig.each(check, requests)
        view.announce(f"{len(remaining.rows)} rows, {duration_text(remaining.length_s)} of test time.")
        view.confirm(rig, remaining.length_s)
        rig.begin(folder(), start_s)
        with view.progress(rig, f"{request.plan.kind.capitalize()} test", start_s + remaining.length_s):
            rig.together(measure, requests)
    assert rig.record.test is not None
    return TestResult(**vars(replace(rig.record.test, plan=[])), **vars(rig.whereabouts))


@contextmanager
def _junit_kept(request: TestRequest, record: RunRecord) -> Iterator[None]:
    """It is written first as unfinished, so that a test that is killed leaves no earlier pass in its place."""
    if request.junit is None:
        yield
        return
    write_junit(request.junit, record)
    try:
        yield
    except BaseException:
        with suppress(InputError):  # must not hide why the test ended
            write_junit(request.junit, record)
        raise
    write_junit(request.junit, record)


def _stages(run: Run, row: Row) -> tuple[Stage, Stage]:
    period_s = run.period_s(wanted_s=SLOW_PERIOD_S)
    wait = Stage(row.wait_model or row.model, ConstantProfile(*row.wait), period_s, row.wait_s, is_scored=False)
    return wait, run.pacing.stage(row.model, row.profile, wanted_s=row.period_s)


def _measure(run: Run, row: Row) -> tuple[RowResult, Score]:
    assert run.loop is not None
    wait, measurement = _stages(run, row)
    run.play(wait)
    start_s, observer = run.loop.time_s, row.observer()
    run.watchers.append(observer.see)
    with extra_load(run.device, row.extra_load_A):
        score = run.play(measurement)
    run.watchers.remove(observer.see)
    if run.life.stop_requested:  # a row that was cut short must be neither judged nor skipped by --resume
        raise run.life.failure or SafetyStop(f"The test was stopped in the row {row.name}.")
    findings = observer.findings(score)
    if findings.remark and not row.counts:
        findings.remark = f"Not in the overall figure. {findings.remark}"
    result = RowResult(
        name=row.name,
        **vars(row.facts),
        **vars(Figures.of(score)),
        **vars(findings),
        start_s=start_s,
        end_s=run.loop.time_s,
        period_s=measurement.period_s,
        counts=row.counts,
    )
    return result, score


def _too_coarse(run: Run, plan: Plan) -> list[str]:
    warnings = []
    stairs = [(row, row.slope * _stages(run, row)[1].period_s * run.speed) for row in plan.rows if not run.is_ideal]
    coarse = [(row, step) for row, step in stairs if step > _COARSEST_RAMP_STEP * row.wait.irradiance + 1e-9]
    if coarse:
        warnings.append(
            f"The source is updated too slowly for {len(coarse)} of the rows, from {coarse[0][0].name} on: ramps "
            f"become steps of up to {max(step for _, step in coarse):.3g} W/m2."
        )
    step, row = max(((_reading_step(run.source.spec, row), row) for row in plan.rows if row.counts), key=lambda x: x[0])
    if step > _COARSEST_READING:
        warnings.append(
            f"The source's resolution is too coarse for the row {row.name}: one step of its reading is {step:.1%} of "
            "the power, and the efficiency is no surer than that. Use a smaller source or a larger array."
        )
    return warnings


def _reading_step(spec: SourceSpec, row: Row) -> float:
    curve = row.model.curve_at(row.profile.at(row.profile.duration_s))
    return spec.voltage_resolution / curve.vmp + spec.current_resolution / curve.imp if curve.pmp > 0 else 0.0
