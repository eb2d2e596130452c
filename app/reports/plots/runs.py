"""Figures of a run: power over time, and operating points over the I-V curve."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ....emulator.curves import Curve, Floats
from ..thinning import Thinned
from .style import BLUE, GREY, ORANGE, PURPLE, RED, SERIES, Style, new_figure, plain

LEGEND_ABOVE: Style = {"loc": "lower left", "bbox_to_anchor": (0, 1), "ncols": 4, "frameon": False}


def timeline_figure(series: Thinned, with_weather: bool = True) -> Figure:
    """Power, the voltage held against the peak's, the energy lost so far and, if wanted, the conditions."""
    ratios = (2.4, 1.3, 1, 1)[: 3 + with_weather]
    figure, axes = new_figure(len(ratios), size=(10, 1.25 * sum(ratios)), sharex=True, height_ratios=ratios)
    power, voltage, lost = axes[:3]
    time, label = time_axis(series)

    power.fill_between(time, series.mean("pmp_W"), color=ORANGE, alpha=0.15, linewidth=0)
    power.plot(time, series.mean("pmp_W"), color=ORANGE, linewidth=1.8, label="On offer")
    band(power, time, series, "drawn_W", BLUE, "Drawn")
    power.set(ylabel="Power (W)", ylim=(0, 1.06 * max(series.high("pmp_W").max(), series.high("drawn_W").max()) or 1))
    power.legend(**LEGEND_ABOVE)

    voltage.plot(time, series.mean("vmp_V"), color=ORANGE, linewidth=1.4, label="At the peak")
    band(voltage, time, series, "voltage_V", BLUE, "Held by the load")
    voltage.set_ylabel("Voltage (V)")

    lost.plot(time, np.cumsum(series.total("lost_Wh")), color=RED, linewidth=1.4)
    lost.set_ylabel("Lost so far (Wh)")

    if with_weather:
        light, heat = axes[3], axes[3].twinx()
        band(light, time, series, "irradiance_W_m2", GREY, "Irradiance")
        heat.plot(time, series.mean("cell_temperature_C"), color=PURPLE, linewidth=1.2)
        light.set(ylabel="Light (W/m²)", ylim=(0, 1.1 * series.high("irradiance_W_m2").max() or 1))
        heat.set_ylabel("Cells (°C)", color=PURPLE)
        heat.spines[["top", "left"]].set_visible(False)
    axes[-1].set_xlabel(label)
    span_whole_time(power, series)
    for panel in figure.axes:
        panel.ticklabel_format(axis="y", useOffset=False)
    figure.align_ylabels(axes)
    return figure


def operating_points_figure(points: Mapping[str, Floats], curves: Mapping[str, Curve]) -> Figure:
    figure, (current, power) = new_figure(1, 2, size=(10, 4.2))
    volts, amps = points["voltage_V"], points["current_A"]
    share = np.clip(100 * volts * amps / points["pmp_W"], 0, 100)
    worst_on_top = np.argsort(-share)
    colours: Style = {"c": share[worst_on_top], "cmap": "viridis_r", "vmax": 100}
    colours["vmin"] = min(95.0, 5 * np.floor(np.percentile(share, 1) / 5))
    for panel, values in ((current, amps), (power, volts * amps)):
        dots = panel.scatter(volts[worst_on_top], values[worst_on_top], s=12, linewidths=0, zorder=3, **colours)
        dots.set_rasterized(True)
    for label, curve in curves.items():
        table = curve.table(200)
        current.plot(table.voltage, table.current, color=GREY, linewidth=1)
        current.annotate(label, (0, curve.isc), (5, 3), textcoords="offset points", color=GREY, fontsize=8)
        power.plot(table.voltage, table.voltage * table.current, color=GREY, linewidth=1)
        for panel, peak in ((current, curve.imp), (power, curve.pmp)):
            panel.plot(curve.vmp, peak, "o", color=ORANGE, markerfacecolor="none", markersize=9, mew=1.8, zorder=4)
    for panel, name in ((current, "Current (A)"), (power, "Power (W)")):
        panel.margins(y=0.08)
        panel.set(xlabel="Voltage (V)", ylabel=name, xlim=(0, None), ylim=(0, None))
    figure.colorbar(dots, ax=power, label="Share of the power on offer (%)")
    return figure


def compared_timelines_figure(runs: Sequence[tuple[str, Thinned]]) -> Figure:
    figure, (power, lost) = new_figure(2, size=(10, 5.5), sharex=True, height_ratios=(2, 1.2))
    longest = max((series for _, series in runs), key=lambda series: series.end_s)
    time, label = time_axis(longest)
    shown: list[Artist] = [power.fill_between(time, longest.mean("pmp_W"), color=GREY, alpha=0.2, linewidth=0)]
    for index, (_, series) in enumerate(runs):
        time, colour = time_axis(series, longest)[0], SERIES[index % len(SERIES)]
        shown.append(band(power, time, series, "drawn_W", colour))
        lost.plot(time, np.cumsum(series.total("lost_Wh")), color=colour, linewidth=1.4)
    power.set(ylabel="Power drawn (W)", ylim=(0, None))
    power.legend(shown, ["On offer", *(plain(name) for name, _ in runs)], **LEGEND_ABOVE)
    span_whole_time(power, longest)
    lost.set(xlabel=label, ylabel="Lost so far (Wh)")
    return figure


def band(panel: Axes, time: Floats, series: Thinned, name: str, colour: str, label: str | None = None) -> Artist:
    """The mean as a line, inside the range of the samples that it stands for."""
    if series.is_thinned:
        panel.fill_between(time, series.low(name), series.high(name), color=colour, alpha=0.35, linewidth=0.5)
    marker = "." if len(time) < 40 else ""
    return panel.plot(time, series.mean(name), color=colour, linewidth=0.9, label=label, marker=marker)[0]


def time_axis(series: Thinned, scale_of: Thinned | None = None) -> tuple[Floats, str]:
    unit_s, unit = _time_unit(scale_of or series)
    return (series.mean("time_s") - series.start_s) / unit_s, f"Time ({unit})"


def span_whole_time(panel: Axes, series: Thinned) -> None:
    panel.set_xlim(0, (series.end_s - series.start_s) / _time_unit(series)[0])
    panel.xaxis.set_major_locator(MaxNLocator(steps=[1, 2, 3, 5, 10]))


def _time_unit(series: Thinned) -> tuple[int, str]:
    units = ((86400, "days"), (3600, "h"), (60, "min"))
    return next((each for each in units if series.end_s - series.start_s >= 4 * each[0]), (1, "s"))
