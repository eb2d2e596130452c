"""Figures of a standard test: efficiency and lost energy, row by row."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from ...bench.storage.record import RowResult
from .runs import LEGEND_ABOVE
from .style import RED, SERIES, new_figure, plain

Rows = Sequence[RowResult]


def rows_figure(
    runs: Sequence[tuple[str, Rows]], pass_mark: float | None = None, row_mark: float | None = None
) -> Figure:
    """One dot and one bar for each run and row. Dots, because the efficiency axis does not start at zero."""
    names = list(dict.fromkeys(row.name for _, rows in runs for row in rows))
    height = 1.3 + len(names) * (0.2 + 0.07 * len(runs))
    figure, (efficiency, lost) = new_figure(1, 2, size=(10, height), sharey=True, width_ratios=(3, 2))
    thickness, dots = 0.7 / len(runs), []
    for index, (_, rows) in enumerate(runs):
        colour = SERIES[index % len(SERIES)]
        places = np.array([names.index(row.name) for row in rows]) + (index - (len(runs) - 1) / 2) * thickness
        percents = [100 * row.mppt_efficiency for row in rows]
        efficiency.hlines(places, percents, 100, color=colour, linewidth=1, alpha=0.5)
        bars = [100 * (row.uncertainty or 0) for row in rows]
        efficiency.errorbar(percents, places, xerr=bars, fmt="none", ecolor=colour, elinewidth=2, capsize=3)
        dots += efficiency.plot(percents, places, "o", color=colour, markersize=6)
        lost.barh(places, [row.energy_available_Wh - row.energy_drawn_Wh for row in rows], thickness, color=colour)
    labels = [plain(name) for name, _ in runs]
    if pass_mark is not None:
        dots.append(efficiency.axvline(100 * pass_mark, color=RED, linestyle="--", linewidth=1.2))
        labels.append("Pass mark for the overall figure")
    if row_mark is not None:
        dots.append(efficiency.axvline(100 * row_mark, color=RED, linestyle=":", linewidth=1.2))
        labels.append("For each row")
    if len(labels) > 1:
        efficiency.legend(dots, labels, **LEGEND_ABOVE)
    efficiency.set_yticks(range(len(names)), [plain(name) for name in names])
    efficiency.set(xlabel="MPPT efficiency (%)", ylim=(len(names) - 0.5, -0.5))
    efficiency.ticklabel_format(axis="x", useOffset=False)
    lost.set_xlabel("Energy lost (Wh)")
    return figure
