"""The static test's European and CEC figures for conversion and overall efficiency, where the output is known."""

from collections.abc import Sequence
from typing import NamedTuple

from ...emulator.control.score import CEC_WEIGHTS, EUROPEAN_WEIGHTS, weighted_efficiency
from ..bench.storage.record import RowResult

WEIGHTS_NOTE = (
    "The plain European and CEC figures weight tracking efficiency. Conversion and overall efficiency are weighted "
    "alike, by the power on offer. The verdict is on tracking alone."
)


class WeightedFigure(NamedTuple):
    key: str  # of the test's record
    label: str
    efficiency: float
    uncertainty: float | None  # where a meter gave the figure


def weighted_outputs(rows: Sequence[RowResult]) -> list[WeightedFigure]:
    """Each is the mean over the voltages that have every level. A row that lacks its output leaves none."""
    figures = []
    for name, weights in (("European", EUROPEAN_WEIGHTS), ("CEC", CEC_WEIGHTS)):
        for kind in ("conversion", "overall"):
            if (efficiency := _weighted(rows, f"{kind}_efficiency", weights)) is not None:
                uncertainty = _weighted(rows, f"{kind}_uncertainty", weights)  # no error is taken to cancel
                key = f"{name.lower()}_{kind}_efficiency"
                figures.append(WeightedFigure(key, f"{name} {kind}", efficiency, uncertainty))
    return figures


def _weighted(rows: Sequence[RowResult], field: str, weights: dict[int, float]) -> float | None:
    voltages: dict[float | None, dict[float, float]] = {}
    for row in (row for row in rows if row.power_percent in weights):
        if row.power_percent is None or (value := getattr(row, field)) is None:
            return None
        voltages.setdefault(row.vmp_V, {})[row.power_percent] = value
    means = [mean for levels in voltages.values() if (mean := weighted_efficiency(levels, weights)) is not None]
    return sum(means) / len(means) if means else None
