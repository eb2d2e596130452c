"""The figures of `pvemu refit --plot`."""

from pathlib import Path

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure

from ....emulator.curves import Curve, Floats
from ....emulator.fits.sweep import SweepFit
from ...bench.refits import Outcome
from .style import BLUE, GREY, ORANGE, RED, Style, new_figure, plain, save_figure

_MOST_POINTS = 3000  # of one sweep; more only make a larger file
_MOST_CURVES = 12
_BEFORE = {"color": ORANGE, "linestyle": "--", "label": "before"}


def plot_outcome(outcome: Outcome, path: str | Path) -> None:
    figure = _one(outcome) if len(outcome.observations) == 1 else _several(outcome)
    figure.suptitle(plain(outcome.name))
    save_figure(figure, path)


def _one(outcome: Outcome) -> Figure:
    """I-V and P-V above their residuals; a swarm's convergence takes the place of the second."""
    figure: Figure
    figure, (current, power, residual, last) = new_figure(2, 2, size=(10, 7.2), height_ratios=(4, 3))
    seen, curve, fit = outcome.observations[0], outcome.curve, outcome.fit
    volts, amps = _thinned(seen.voltage), _thinned(seen.current)
    dots = _dots(len(volts))
    current.plot(volts, amps, label="measured", **dots)
    power.plot(volts, volts * amps, **dots)
    lines: list[tuple[Curve, Style]] = [(curve, {"color": BLUE, "label": "model"})]
    if outcome.before:
        lines.append((outcome.before.curves[0], _BEFORE))
    for drawn, style in lines:
        fine = np.linspace(min(volts.min(), 0), max(volts.max() if drawn is curve else 0, drawn.voc), 600)
        current.plot(fine, drawn.current(fine), **style)
        power.plot(fine, fine * drawn.current(fine), **style)
    power.plot([curve.vmp], [curve.pmp], "D", color=BLUE, label=f"{curve.pmp:.4g} W at {curve.vmp:.4g} V")

    misses = curve.current(volts) - amps
    residual.plot(volts, misses, **dots)
    residual.axhline(0, color=BLUE, linewidth=1)
    residual.sharex(current)
    if seen.fit:
        _mark_doubtful(seen.fit, curve, current, residual)
    if fit and fit.method != "auto":
        last.semilogy(fit.history, color=BLUE)
        last.set(title=f"Convergence of {fit.method}", xlabel="Iteration", ylabel=f"Lowest {fit.objective} RMSE (A)")
    else:
        last.plot(volts, 100 * volts * misses / curve.pmp, **dots)
        last.axhline(0, color=BLUE, linewidth=1)
        last.sharex(power)
        last.set(title="Residuals of power", xlabel="Voltage (V)", ylabel="Model - measured (% of Pmp)")
    current.set(title="I-V", xlabel="Voltage (V)", ylabel="Current (A)")
    power.set(title="P-V", xlabel="Voltage (V)", ylabel="Power (W)")
    power.set_ylim(bottom=max(power.get_ylim()[0], -0.2 * curve.pmp))
    residual.set(
        title=f"Residuals: RMS {outcome.after.rmse:.3g} A", xlabel="Voltage (V)", ylabel="Model - measured (A)"
    )
    current.legend(frameon=False, loc="lower left")
    power.legend(handles=power.lines[-1:], frameon=False, loc="upper left")
    return figure


def _mark_doubtful(fit: SweepFit, curve: Curve, current: Axes, residual: Axes) -> None:
    stray = np.isin(np.arange(len(fit.used)), fit.outliers)
    if stray.any():
        volts, amps = fit.voltage[stray], fit.current[stray]
        ring: Style = {"color": RED, "marker": "o", "markersize": 10, "fillstyle": "none", "linestyle": ""}
        current.plot(volts, amps, label="outlier", **ring)
        residual.plot(volts, curve.current(volts) - amps, **ring)
    near = (np.abs(fit.current) < 1.5 * curve.isc) & (np.abs(fit.voltage) < 1.5 * curve.voc)
    if (left_out := ~fit.used & near).any():
        crosses: Style = {"color": GREY, "marker": "x", "linestyle": "", "label": "left out"}
        current.plot(_thinned(fit.voltage[left_out]), _thinned(fit.current[left_out]), **crosses)
    for number, step in enumerate(fit.steps):
        current.axvline(step.voltage, color=RED, linestyle=":", linewidth=1, label=None if number else "step")


def _several(outcome: Outcome) -> Figure:
    """Curves and residuals, then the error of Pmp against light and against heat. Colour is temperature."""
    figure: Figure
    figure, panels = new_figure(2, 2, size=(10.5, 7.4))
    current, residual, by_light, by_heat = panels
    light, heat = np.array([seen.conditions[:2] for seen in outcome.observations]).T
    colours = ListedColormap(colormaps["plasma"](np.linspace(0, 0.85, 256)))  # its yellow end is too faint on white
    scale = ScalarMappable(Normalize(heat.min() - 1, heat.max() + 1), colours)
    shown = set(np.lexsort((heat, light))[np.linspace(0, len(light) - 1, _MOST_CURVES).round().astype(int)].tolist())
    for row, (seen, curve) in enumerate(zip(outcome.observations, outcome.after.curves, strict=True)):
        volts, amps, colour = _thinned(seen.voltage), _thinned(seen.current), scale.to_rgba(heat[row])
        dots: Style = {**_dots(len(volts)), "color": colour}
        residual.plot(volts, 100 * (curve.current(volts) - amps) / curve.isc, **dots)
        if row in shown:
            fine = np.linspace(0, curve.voc, 300)
            current.plot(fine, curve.current(fine), color=colour, linewidth=1)
            current.plot(volts, amps, **dots)
    for panel, across in ((by_light, light), (by_heat, heat)):
        if outcome.before:
            hollow: Style = {"color": GREY, "marker": "o", "fillstyle": "none", "linestyle": "", "label": "before"}
            panel.plot(across, 100 * np.array(outcome.before.pmp_errors), **hollow)
        panel.scatter(across, 100 * np.array(outcome.after.pmp_errors), c=scale.to_rgba(heat), label="after", zorder=3)
        panel.set(ylabel="Model - measured (%)")
    for panel in panels[1:]:
        panel.axhline(0, color="black", linewidth=0.8)
    some = f", {len(shown)} of {len(light)} shown" * (len(shown) < len(light))
    current.set(title=f"Model and measurements{some}", xlabel="Voltage (V)", ylabel="Current (A)")
    residual.set(title="Residuals", xlabel="Voltage (V)", ylabel="Model - measured (% of Isc)")
    by_light.set(title=f"Error of Pmp: RMS {100 * outcome.after.pmp_error:.2f} %", xlabel="Irradiance (W/m²)")
    by_heat.set(title="The same, against heat", xlabel="Cell temperature (°C)")
    if outcome.before:
        by_light.legend()
    figure.colorbar(scale, ax=panels, label="Cell temperature (°C)", shrink=0.6, aspect=30)
    return figure


def _thinned(values: Floats) -> Floats:
    return values[:: len(values) // _MOST_POINTS + 1]


def _dots(count: int) -> Style:
    return {"color": "black", "marker": "o", "linestyle": "", "markersize": 3.5 if count < 150 else 1.5}
