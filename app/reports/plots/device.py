"""The figure of what the device said of itself, beside what the bench measured."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ....drivers.monitors.reading import BATTERY_CURRENT, BATTERY_VOLTAGE, PV_POWER, PV_VOLTAGE
from ..device import DeviceDigest
from ..thinning import Thinned
from .runs import LEGEND_ABOVE, span_whole_time, time_axis
from .style import BLUE, GREEN, new_figure, plain

_PANELS = {  # by column: the label, and the bench's series of the same quantity
    PV_POWER: ("PV power (W)", "drawn_W"),
    PV_VOLTAGE: ("PV voltage (V)", "voltage_V"),
    BATTERY_VOLTAGE: ("Battery (V)", None),
    BATTERY_CURRENT: ("Battery (A)", None),
}


def device_figure(device: DeviceDigest, bench: Thinned) -> Figure:
    """The device's readings are dots, so that a silence shows as a gap."""
    names = [name for name in _PANELS if name in device.numbers]
    heights = [1.7 if _PANELS[name][1] else 1.1 for name in names]
    heights += [0.3 + 0.22 * len(device.states)] if device.states else []
    figure, axes = new_figure(len(heights), size=(10, 0.8 + sum(heights)), sharex=True, height_ratios=heights)
    for panel, name in zip(axes, names, strict=False):
        label, beside = _PANELS[name]
        if beside:
            panel.plot(time_axis(bench)[0], bench.mean(beside), color=BLUE, linewidth=0.9, label="The bench")
        series = device.numbers[name]
        time = time_axis(series)[0]
        size = 5 if len(time) < 150 else 2
        panel.plot(time, series.mean("value"), ".", color=GREEN, markersize=size, label="The device")
        panel.set_ylabel(label)
        panel.ticklabel_format(axis="y", useOffset=False)
    if names:
        axes[0].legend(**LEGEND_ABOVE)
    if device.states:
        _draw_states(axes[-1], device.states)
    axes[-1].set_xlabel(time_axis(bench)[1])
    span_whole_time(axes[0], bench)
    figure.align_ylabels(axes)
    return figure


def _draw_states(panel: Axes, states: dict[str, Thinned]) -> None:
    for level, series in enumerate(states.values()):
        time = time_axis(series)[0]
        panel.plot(time, [level] * len(time), "|", color=GREEN, markersize=8, markeredgewidth=1.2)
    panel.set_yticks(range(len(states)), [plain(state[:16]) for state in states])
    panel.set_ylim(-0.6, len(states) - 0.4)
