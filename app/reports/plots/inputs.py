"""The figure of several inputs: their total over time, and each one's part."""

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure

from ....emulator.curves import Floats
from ..thinning import SLICES, Thinned
from .runs import LEGEND_ABOVE, span_whole_time, time_axis
from .style import BLUE, GREEN, GREY, ORANGE, PURPLE, RED, SKY, new_figure, plain

_COLOURS = (GREEN, PURPLE, SKY, RED, GREY, "#7b3fa0", "#8a6d00", "#000000")  # orange and blue are the total's


def inputs_figure(inputs: Mapping[str, Thinned]) -> Figure:
    figure, (total, power, voltage, lost) = new_figure(4, size=(10, 8), sharex=True, height_ratios=(2, 2, 1.2, 1.2))
    longest = max(inputs.values(), key=lambda series: series.end_s)
    times = {name: time_axis(series, longest)[0] for name, series in inputs.items()}
    common = np.linspace(min(own[0] for own in times.values()), min(own[-1] for own in times.values()), SLICES)

    def summed(column: str) -> Floats:
        return np.asarray(sum(np.interp(common, times[name], series.mean(column)) for name, series in inputs.items()))

    total.fill_between(common, summed("pmp_W"), color=ORANGE, alpha=0.15, linewidth=0)
    total.plot(common, summed("pmp_W"), color=ORANGE, linewidth=1.8, label="On offer")
    total.plot(common, summed("drawn_W"), color=BLUE, linewidth=0.9, label="Drawn")
    total.set(ylabel="Total power (W)", ylim=(0, None))
    total.legend(**LEGEND_ABOVE)

    lines = []
    for index, (name, series) in enumerate(inputs.items()):
        time, colour = times[name], _COLOURS[index % len(_COLOURS)]
        power.fill_between(time, series.mean("pmp_W"), color=colour, alpha=0.15, linewidth=0)
        lines += power.plot(time, series.mean("drawn_W"), color=colour, linewidth=1.1)
        voltage.plot(time, series.mean("voltage_V"), color=colour, linewidth=1.1)
        lost.plot(time, np.cumsum(series.total("lost_Wh")), color=colour, linewidth=1.4)
    power.set(ylabel="Each input (W)", ylim=(0, None))
    power.legend(lines, [plain(name) for name in inputs], **LEGEND_ABOVE)
    voltage.set_ylabel("Voltage (V)")
    lost.set(xlabel=time_axis(longest)[1], ylabel="Lost so far (Wh)")
    span_whole_time(total, longest)
    for panel in figure.axes:
        panel.ticklabel_format(axis="y", useOffset=False)
    figure.align_ylabels()
    return figure
