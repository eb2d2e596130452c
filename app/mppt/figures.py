"""From the rows' efficiencies to a test's overall figures."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from ...emulator.control.score import CEC_WEIGHTS, EUROPEAN_WEIGHTS
from ...emulator.control.uncertainty import Estimate
from ..bench.storage.record import RowResult
from .estimates import weighted_mean

Rated = Sequence[tuple[RowResult, Estimate]]

_TABLE_NAMES = {"low": "10 to 50 % ramps", "high": "30 to 100 % ramps", "startup": "Start-up ramp"}


@dataclass
class OverallFigures:
    overall: Estimate
    european: Estimate | None = None
    cec: Estimate | None = None
    labelled: dict[str, Estimate] = field(default_factory=dict)  # for people


def overall_figures(kind: str, rated: Rated) -> OverallFigures:
    counted = [estimate for row, estimate in rated if row.counts]
    if not counted:
        return OverallFigures(Estimate(0.0, 0.0, {}))
    mean = weighted_mean(counted)
    labelled = {"Mean of the rows": mean}
    if kind == "static":
        european, european_by_label = _weighted(rated, "European", EUROPEAN_WEIGHTS)
        cec, cec_by_label = _weighted(rated, "CEC", CEC_WEIGHTS)
        return OverallFigures(european or mean, european, cec, european_by_label | cec_by_label | labelled)
    for table, label in _TABLE_NAMES.items():
        if own := [estimate for row, estimate in rated if row.table == table]:
            labelled[label] = weighted_mean(own)
    return OverallFigures(mean, labelled=labelled)


def _weighted(rated: Rated, name: str, weights: Mapping[int, float]) -> tuple[Estimate | None, dict[str, Estimate]]:
    """The mean over the voltages that have every level, and each voltage's own figure by its label."""
    voltages: dict[float | None, dict[float | None, Estimate]] = {}
    for row, estimate in rated:
        voltages.setdefault(row.vmp_V, {})[row.power_percent] = estimate
    labelled = {
        f"{name} at {vmp:g} V" if len(voltages) > 1 else name: weighted_mean(
            [levels[level] for level in weights], list(weights.values())
        )
        for vmp, levels in voltages.items()
        if all(level in levels for level in weights)
    }
    return weighted_mean(list(labelled.values())) if labelled else None, labelled
