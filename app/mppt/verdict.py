"""From finished rows to the verdict. It says pass or fail only where the figures can decide."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from ...emulator.control.uncertainty import Estimate
from ..bench.storage.record import OutputFigures, RowResult, TestRecord, Verdict
from ..bench.words.formats import efficiency_text, mark_text
from . import conversion
from .estimates import against, could_turn, remedy
from .figures import overall_figures
from .rows import Plan

WEIGHTS_NOTE = "The European and CEC figures weight tracking efficiency. They say nothing of conversion."
_ONE_RUN = (
    "The ± is that of this one run. With noisy sensors or fast ramps a tracker can differ by a point in the next, so "
    "repeat the test (in simulation, with another --seed)."
)
_NO_UNCERTAINTY = "It was measured by an earlier pvemu, which gave no uncertainty. Run the whole test anew."


class Judgement(NamedTuple):
    verdict: Verdict
    text: str


def judge(
    plan: Plan, rows: Sequence[RowResult], min_efficiency: float | None, min_row_efficiency: float | None = None
) -> TestRecord:
    """The pass marks are fractions: one for the overall figure, and one for each row that counts towards it."""
    rows = [_judged_row(row, min_row_efficiency) for row in rows]
    figures = overall_figures(plan.kind, [(row, _estimate(row)) for row in rows if not row.is_all_limiting])
    overall, doubts = figures.overall, _doubts_of(rows)
    if len(rows) < len(plan.rows):
        text = f"{len(rows)} of {len(plan.rows)} rows are finished. Add --resume to the same command to go on."
        judgement = Judgement("incomplete", text)
    elif plan.kind == "robustness":
        judgement = _by_criteria(rows, _judge(overall, doubts, min_efficiency))
    else:
        judgement = _judge(overall, doubts, min_efficiency)
        if min_row_efficiency is not None:
            judgement = _with_rows(judgement, overall, rows, doubts, min_row_efficiency)
        is_close = could_turn(overall.mppt_efficiency, min_efficiency) or any(
            could_turn(row.mppt_efficiency, min_row_efficiency) for row in rows if row.counts
        )
        if not doubts and (judgement.verdict == "measured" or (is_close and judgement.verdict != "inconclusive")):
            judgement = judgement._replace(text=f"{judgement.text} {_ONE_RUN}")
    test = TestRecord(
        kind=plan.kind,
        verdict=judgement.verdict,
        verdict_text=judgement.text,
        mppt_efficiency=overall.mppt_efficiency,
        uncertainty=overall.uncertainty,
        uncertainty_parts=overall.uncertainty_parts,
        as_measured=_as_measured(plan.kind, rows),
        doubts=doubts,
        european_efficiency=figures.european.mppt_efficiency if figures.european else None,
        cec_efficiency=figures.cec.mppt_efficiency if figures.cec else None,
        weights_note=WEIGHTS_NOTE if figures.european or figures.cec else None,
        min_efficiency=min_efficiency,
        min_row_efficiency=min_row_efficiency,
        figures={label: estimate.mppt_efficiency for label, estimate in figures.labelled.items()},
        figure_uncertainties={label: estimate.uncertainty for label, estimate in figures.labelled.items()},
        rows=rows,
        method=list(plan.method),
        plan=plan.fingerprint(),
        **vars(OutputFigures.summed(rows)),
    )
    for figure in conversion.weighted_outputs(rows) if plan.kind == "static" else ():
        setattr(test, figure.key, figure.efficiency)
        test.figures[figure.label], test.weights_note = figure.efficiency, conversion.WEIGHTS_NOTE
        if figure.uncertainty is not None:
            test.figure_uncertainties[figure.label] = figure.uncertainty
    return test


def _judge(estimate: Estimate, doubts: Sequence[str], mark: float | None) -> Judgement:
    figure = _stated(estimate)
    if mark is None:
        return Judgement("measured", f"{figure}{', but it is in doubt' if doubts else ''}. No pass mark was set.")
    if doubts:
        return Judgement("inconclusive", f"{figure}, but it is in doubt. {doubts[0]}")
    side = against(estimate, mark)
    if side == "inconclusive":
        return Judgement(
            side, f"{figure}, and the pass mark of {mark_text(mark)} lies within that. {remedy(estimate, mark)}"
        )
    relation = "and the pass mark is" if side == "pass" else "below the pass mark of"
    return Judgement(side, f"{figure}, {relation} {mark_text(mark)}.")


def _stated(estimate: Estimate) -> str:
    return f"MPPT efficiency is {efficiency_text(estimate.mppt_efficiency, estimate.uncertainty)}"


def _judged_row(row: RowResult, mark: float | None) -> RowResult:
    if row.uncertainty is None:
        row = replace(row, doubts=[_NO_UNCERTAINTY])
    if row.criterion and row.doubts and row.verdict != "inconclusive":
        return replace(row, verdict="inconclusive", verdict_text=f"{row.verdict_text} But it is in doubt.")
    if row.criterion:
        return row
    if mark is None or not row.counts:
        return replace(row, verdict="measured", verdict_text=None)
    verdict, text = _judge(_estimate(row), row.doubts, mark)
    return replace(row, verdict=verdict, verdict_text=text)


def _with_rows(
    whole: Judgement, overall: Estimate, rows: Sequence[RowResult], doubts: Sequence[str], mark: float
) -> Judgement:
    """A doubt leaves all undecided. Without one, a clear failure anywhere fails, and a pass needs everything."""
    if doubts:
        return _judge(overall, doubts, mark)
    text = f"{_stated(overall)}." if whole.verdict == "measured" else whole.text
    if failed := [row.name for row in rows if row.verdict == "fail"]:
        return Judgement("fail", f"{text} Below the rows' pass mark of {mark_text(mark)}: {'; '.join(failed)}.")
    if whole.verdict == "fail":
        return whole
    for row in (row for row in rows if row.verdict == "inconclusive"):
        return Judgement("inconclusive", f"{text} In the row {row.name}, {row.verdict_text}")
    verdict: Verdict = "inconclusive" if whole.verdict == "inconclusive" else "pass"
    return Judgement(verdict, f"{text} Every row reaches its pass mark of {mark_text(mark)}.")


def _by_criteria(rows: Sequence[RowResult], by_efficiency: Judgement) -> Judgement:
    """Each row stands alone, so one that fails beyond doubt fails the test."""
    for verdict, words in (("fail", "failed"), ("inconclusive", "could not be decided")):
        if found := [row for row in rows if row.verdict == verdict]:
            text = f"{len(found)} of {len(rows)} rows {words}. {found[0].name}: {found[0].verdict_text}"
            return Judgement("fail" if verdict == "fail" else "inconclusive", text)
    if by_efficiency.verdict in ("fail", "inconclusive"):
        return by_efficiency
    return Judgement("pass", f"All {len(rows)} rows meet their criteria.")


def _doubts_of(rows: Sequence[RowResult]) -> list[str]:
    """Each doubt of a row that counts, with the rows that it is about."""
    counted = [row for row in rows if row.counts]
    names: dict[str, list[str]] = {}
    for row in counted:
        for doubt in row.doubts:
            names.setdefault(doubt, []).append(row.name)
    return [
        f"{'Every row' if len(about) == len(counted) > 1 else '; '.join(about)}: {doubt}"
        for doubt, about in names.items()
    ]


def _estimate(row: RowResult) -> Estimate:
    return Estimate(row.mppt_efficiency, row.uncertainty or 0.0, row.uncertainty_parts)


def _as_measured(kind: str, rows: Sequence[RowResult]) -> Estimate | None:
    """The overall figure once more, from what the instruments replied."""
    rated = [(row, row.as_measured) for row in rows if row.as_measured]
    return overall_figures(kind, rated).overall if 0 < len(rated) == len(rows) else None
