"""I-V and P-V figures of one curve or a family."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure
from matplotlib.typing import ColorType

from ....emulator.curves import Curve
from ....emulator.tables import Table
from .style import SERIES, new_figure, plain

_MOST_DOTS = 300  # more table points than this would hide the line
_DASHES = ("-", "--", ":", "-.")


class Member(NamedTuple):
    irradiance: float  # W/m2
    temperature: float  # degC
    curve: Curve
    table: Table


def curves_figure(name: str, family: Sequence[Member]) -> Figure:
    """Current and power against voltage. The highest peak is a filled dot, and lower ones are rings."""
    figure, (current_axes, power_axes) = new_figure(1, 2, size=(11, 4.4), sharex=True)
    for (irradiance, temperature, curve, table), (colour, dashes) in zip(family, _styles(family), strict=True):
        fine = curve.table(1024)
        volts = np.union1d(fine.voltage, np.linspace(0, curve.voc, 400))
        amps = np.interp(volts, fine.voltage, fine.current)
        label = f"{irradiance:g} W/m², {temperature:g} °C: {_watts(curve.pmp)} at {curve.vmp:.4g} V"
        current_axes.plot(volts, amps, color=colour, linestyle=dashes, linewidth=1.4)
        power_axes.plot(volts, volts * amps, color=colour, linestyle=dashes, linewidth=1.4, label=label)
        for peak in curve.peaks:
            fill = colour if peak.voltage == curve.vmp else "white"
            for axes, height in ((current_axes, peak.current), (power_axes, peak.power)):
                axes.plot(peak.voltage, height, "o", color=colour, markerfacecolor=fill, markersize=6.5, zorder=4)
        if len(family) == 1 and len(table.voltage) <= _MOST_DOTS:
            label = f"The table's {len(table.voltage)} points"
            current_axes.plot(table.voltage, table.current, ".", color=SERIES[1], markersize=4, label=label, zorder=3)

    for axes, quantity in ((current_axes, "Current [A]"), (power_axes, "Power [W]")):
        axes.set(xlabel="Voltage [V]", ylabel=quantity)
        axes.set_xlim(left=0)
        axes.set_ylim(bottom=0)
    figure.suptitle(plain(name), x=0.01, horizontalalignment="left", fontweight="bold")
    columns = min(len(family) + 1, 3)
    figure.set_figheight(4.4 + 0.22 * np.ceil(len(family) / columns))
    figure.legend(loc="outside lower center", ncols=columns, frameon=False)
    result: Figure = figure
    return result


def _styles(family: Sequence[Member]) -> list[tuple[ColorType, str]]:
    """A colour and dashes for each member. Where both conditions vary, colour is irradiance and dashes temperature."""
    lights = list(dict.fromkeys(member.irradiance for member in family))
    heats = list(dict.fromkeys(member.temperature for member in family))
    if len(lights) > 1 and len(heats) <= len(_DASHES):
        styles = [(lights.index(member.irradiance), heats.index(member.temperature)) for member in family]
    else:
        styles = [(index, 0) for index in range(len(family))]
    count = max(styles)[0] + 1
    colours = SERIES if count <= len(SERIES) else colormaps["viridis"](np.linspace(0, 0.9, count))
    return [(colours[colour], _DASHES[dashes]) for colour, dashes in styles]


def _watts(power: float) -> str:
    return f"{power / 1000:.4g} kW" if power >= 1000 else f"{power:.4g} W"
