"""From finished rows to the overall figures and the verdict."""

from collections.abc import Mapping, Sequence
from statistics import fmean
from typing import Any

from ...emulator.control.score import CEC_WEIGHTS, EUROPEAN_WEIGHTS, weighted_efficiency
from ..formats import percent_text
from .rows import Plan

Rows = Sequence[Mapping[str, Any]]

_TABLE_NAMES = {"low": "10 to 50 % ramps", "high": "30 to 100 % ramps", "startup": "Start-up ramp"}


def judge(plan: Plan, rows: Rows, min_efficiency: float | None) -> dict[str, Any]:
    """The `test` part of run.json. `figures` are labelled for people; the keys beside it are for programs."""
    counted = [row["mppt_efficiency"] for row in rows if row["counts"]]
    overall = fmean(counted) if counted else 0.0
    figures = {"Mean of the rows": overall} if counted else {}
    weighted: dict[str, float] = {}
    if plan.kind == "static":
        weighted, by_voltage = _weighted(rows)
        figures = by_voltage | figures
        overall = weighted.get("european_efficiency", overall)
    elif plan.kind == "dynamic":
        for table, label in _TABLE_NAMES.items():
            if own := [row["mppt_efficiency"] for row in rows if row["table"] == table]:
                figures[label] = fmean(own)
    verdict, text = _verdict(overall, len(rows), len(plan.rows), min_efficiency)
    return {
        "kind": plan.kind,
        "verdict": verdict,
        "verdict_text": text,
        "mppt_efficiency": overall,
        **weighted,
        "min_efficiency": min_efficiency,
        "figures": figures,
        "rows": list(rows),
        "method": list(plan.method),
        "plan": plan.fingerprint(),
    }


def _weighted(rows: Rows) -> tuple[dict[str, float], dict[str, float]]:
    """The means over the voltages by key, and each voltage's own by label."""
    voltages: dict[float, dict[float, float]] = {}
    for row in rows:
        voltages.setdefault(row["vmp_V"], {})[row["power_percent"]] = row["mppt_efficiency"]
    means: dict[str, float] = {}
    labelled: dict[str, float] = {}
    for name, weights in (("European", EUROPEAN_WEIGHTS), ("CEC", CEC_WEIGHTS)):
        values = {vmp: weighted_efficiency(levels, weights) for vmp, levels in voltages.items()}
        whole = {vmp: value for vmp, value in values.items() if value is not None}
        labelled |= {name + f" at {vmp:g} V" * (len(voltages) > 1): value for vmp, value in whole.items()}
        if whole:
            means[f"{name.lower()}_efficiency"] = fmean(whole.values())
    return means, labelled


def _verdict(overall: float, done: int, planned: int, mark: float | None) -> tuple[str, str]:
    if done < planned:
        return "incomplete", f"{done} of {planned} rows are finished. Add --resume to the same command to go on."
    figure = f"MPPT efficiency is {percent_text(overall)}"
    if mark is None:
        return "measured", f"{figure}. No pass mark was set."
    if overall >= mark:
        return "pass", f"{figure}, and the pass mark is {percent_text(mark)}."
    return "fail", f"{figure}, below the pass mark of {percent_text(mark)}."
