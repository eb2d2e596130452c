"""A plant's state and its controller's telemetry over time."""

from collections.abc import Sequence

from matplotlib.figure import Figure

from ..channels import Channel
from .runs import band, span_whole_time, time_axis
from .style import BLUE, GREEN, new_figure, plain

_MOST_PANELS = 14
_PLANTS_OWN = {
    "plant_duty": "Duty cycle",
    "plant_pv_voltage_V": "Panel voltage (V)",
    "plant_output_voltage_V": "Output voltage (V)",
    "plant_output_current_A": "Output current (A)",
    "plant_load_current_A": "DC load (A)",
    "plant_charge": "Battery's charge (share of its capacity)",
    "plant_limiting": "Set apart as limiting",
    "plant_restarts": "Restarts so far",
}
_ALWAYS_SHOWN, _NEVER_SHOWN = ("plant_output_current_A",), ("plant_delivered_W",)


def telemetry_figure(channels: Sequence[Channel]) -> Figure | None:
    """The plant's own columns are left out while they are constant."""
    shown = [
        channel
        for channel in channels
        if channel.name not in _NEVER_SHOWN
        and (channel.varies or channel.name in _ALWAYS_SHOWN or channel.name not in _PLANTS_OWN)
    ][:_MOST_PANELS]
    if not shown:
        return None
    figure, axes = new_figure(len(shown), size=(10, 0.5 + 1.15 * len(shown)), sharex=True)
    for panel, channel in zip(axes, shown, strict=True):
        time, label = time_axis(channel.series)
        band(panel, time, channel.series, "value", BLUE if channel.name in _PLANTS_OWN else GREEN)
        panel.set_title(_PLANTS_OWN.get(channel.name, plain(channel.name)), loc="left", fontsize=9, pad=3, y=1.0)
        panel.ticklabel_format(axis="y", useOffset=False)
        if channel.words:
            panel.set_yticks(range(len(channel.words)), [plain(word[:16]) for word in channel.words], fontsize=8)
    axes[-1].set_xlabel(label)
    span_whole_time(axes[0], shown[0].series)
    return figure
