"""The figure of `pvemu fit --plot`."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes

from ....emulator.models.module import Module
from .style import SERIES, Style, new_figure, plain, save_figure

_DASHES = ("-", (0, (5, 2)), (0, (3, 2, 1, 2)), (0, (1, 1.5)))  # the fits lie on top of one another


def plot_fits(modules: Sequence[Module], path: str | Path) -> None:
    """I-V and P-V at STC and efficiency in dim light for fits of one module, then convergence or power with heat."""
    figure, (current, power, dim, last) = new_figure(2, 2, size=(10, 7.4))
    searched = any(module.history for module in modules)
    irradiances, temperatures = np.linspace(50, 1100, 106), np.linspace(-10, 80, 46)
    for module, colour, dashes in zip(modules, SERIES, _DASHES, strict=False):
        line: Style = {"color": colour, "linestyle": dashes, "label": module.method}
        volts = np.linspace(0, module.stc.voc, 400)
        amps = module.stc.current(volts)
        current.plot(volts, amps, **line)
        power.plot(volts, volts * amps, **line)
        dim.plot(irradiances, [1e5 * module.curve(g, 25).pmp / (g * module.stc.pmp) for g in irradiances], **line)
        if module.history:
            last.semilogy(np.maximum(module.history, 1e-32), **line)
        elif not searched:
            last.plot(temperatures, [module.curve(1000, t).pmp for t in temperatures], **line)
    _mark_datasheet(modules[0], current, power, dim, None if searched else last)

    current.set(title="I-V at STC", xlabel="Voltage (V)", ylabel="Current (A)", xlim=(0, None), ylim=(0, None))
    power.set(title="P-V at STC", xlabel="Voltage (V)", ylabel="Power (W)", xlim=(0, None), ylim=(0, None))
    dim.set(title="Dim light, at 25 °C", xlabel="Irradiance (W/m²)", ylabel="Efficiency (% of that at STC)")
    if searched:
        last.set(title="Convergence", xlabel="Iteration, or row of the scan", ylabel="Lowest objective (A²)")
    else:
        last.set(title="Heat, at 1000 W/m²", xlabel="Cell temperature (°C)", ylabel="Peak power (W)")
    current.legend(frameon=False, loc="lower left")
    figure.suptitle(plain(modules[0].name))
    save_figure(figure, path)


def _mark_datasheet(module: Module, current: Axes, power: Axes, dim: Axes, heat: Axes | None) -> None:
    sheet = module.datasheet
    if sheet is None:
        return
    marks: Style = {
        "color": "black",
        "marker": "o",
        "linestyle": "",
        "fillstyle": "none",
        "clip_on": False,
        "zorder": 5,
    }
    current.plot([0, sheet.vmp, sheet.voc], [sheet.isc, sheet.imp, 0], label="datasheet", **marks)
    power.plot([sheet.vmp], [sheet.pmp], **marks)
    if sheet.low_light is not None:
        dim.plot([200], [sheet.low_light], **marks)
    if heat and sheet.gamma_pmp is not None:
        heat.plot([0, 25, 50, 75], sheet.pmp * (1 + 0.01 * sheet.gamma_pmp * np.array([-25, 0, 25, 50])), **marks)
