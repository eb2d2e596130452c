"""From finished rows to the overall figures and the verdict."""

from collections.abc import Mapping, Sequence
from statistics import fmean

from ...emulator.control.score import CEC_WEIGHTS, EUROPEAN_WEIGHTS, weighted_efficiency
from ..bench.formats import percent_text
from ..bench.record import RowResult, TestRecord, Verdict
from .rows import Plan

_TABLE_NAMES = {"low": "10 to 50 % ramps", "high": "30 to 100 % ramps", "startup": "Start-up ramp"}


def judge(plan: Plan, rows: Sequence[RowResult], min_efficiency: float | None) -> TestRecord:
    counted = [row.mppt_efficiency for row in rows if row.counts]
    overall = fmean(counted) if counted else 0.0
    figures = {"Mean of the rows": overall} if counted else {}
    european = cec = None
    if plan.kind == "static":
        european, european_by_label = _weighted(rows, "European", EUROPEAN_WEIGHTS)
        cec, cec_by_label = _weighted(rows, "CEC", CEC_WEIGHTS)
        figures = european_by_label | cec_by_label | figures
        overall = overall if european is None else european
    elif plan.kind == "dynamic":
        for table, label in _TABLE_NAMES.items():
            if own := [row.mppt_efficiency for row in rows if row.table == table]:
                figures[label] = fmean(own)
    verdict, text = _verdict(overall, len(rows), len(plan.rows), min_efficiency)
    return TestRecord(
        kind=plan.kind,
        verdict=verdict,
        verdict_text=text,
        mppt_efficiency=overall,
        european_efficiency=european,
        cec_efficiency=cec,
        min_efficiency=min_efficiency,
        figures=figures,
        rows=list(rows),
        method=list(plan.method),
        plan=plan.fingerprint(),
    )


def _weighted(
    rows: Sequence[RowResult], name: str, weights: Mapping[int, float]
) -> tuple[float | None, dict[str, float]]:
    """The mean over the voltages that have every level, and each voltage's own figure by its label."""
    voltages: dict[float, dict[float, float]] = {}
    for row in rows:
        assert row.vmp_V is not None and row.power_percent is not None
        voltages.setdefault(row.vmp_V, {})[row.power_percent] = row.mppt_efficiency
    values = {vmp: weighted_efficiency(levels, weights) for vmp, levels in voltages.items()}
    whole = {vmp: value for vmp, value in values.items() if value is not None}
    labelled = {f"{name} at {vmp:g} V" if len(voltages) > 1 else name: value for vmp, value in whole.items()}
    return fmean(whole.values()) if whole else None, labelled


def _verdict(overall: float, done: int, planned: int, mark: float | None) -> tuple[Verdict, str]:
    if done < planned:
        return "incomplete", f"{done} of {planned} rows are finished. Add --resume to the same command to go on."
    figure = f"MPPT efficiency is {percent_text(overall)}"
    if mark is None:
        return "measured", f"{figure}. No pass mark was set."
    if overall >= mark:
        return "pass", f"{figure}, and the pass mark is {percent_text(mark)}."
    return "fail", f"{figure}, below the pass mark of {percent_text(mark)}."
