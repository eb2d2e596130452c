"""Irradiance, cell temperature and any shade over time."""

from pathlib import Path

import numpy as np
from matplotlib.ticker import MaxNLocator

from ....profiles.points import Floats, PointProfile
from .style import ORANGE, RED, new_figure, plain, save_figure

_MOST_POINTS = 4000
_MOST_NAMED_SHADES = 7


def plot_profile(profile: PointProfile, path: str | Path) -> None:
    has_shade = profile.shade is not None
    heights = [2, 1, 1] if has_shade else [2, 1]
    figure, panels = new_figure(len(heights), size=(10, 1.8 * sum(heights)), sharex=True, height_ratios=heights)
    unit, unit_s = next(
        (unit, unit_s)
        for unit, unit_s, longest_s in (("s", 1, 600), ("min", 60, 10800), ("h", 3600, 259200), ("days", 86400, np.inf))
        if profile.duration_s <= longest_s
    )
    time = profile.time_s / unit_s
    light = _outline(time, profile.irradiance)
    width = 1.4 if time.size < 500 else 0.7
    panels[0].fill_between(*light, color=ORANGE, alpha=0.18, linewidth=0)
    panels[0].plot(*light, color=ORANGE, linewidth=width)
    panels[0].set(ylabel="Irradiance (W/m²)", ylim=(0, None))
    panels[0].set_title(plain(profile.name), loc="left")
    panels[0].set_title(f"{profile.irradiation:,.{0 if profile.irradiation >= 100 else 1}f} Wh/m²", loc="right")
    panels[1].plot(*_outline(time, profile.temperature), color=RED, linewidth=1.4 if unit != "days" else width)
    panels[1].set_ylabel("Cell temperature (°C)")
    if profile.shade is not None:
        for number, fractions in enumerate(profile.shade.T, start=1):
            panels[2].plot(*_outline(time, fractions), linewidth=1.4, label=f"shade_{number}")
        panels[2].set(ylabel="Light left by shade", ylim=(0, 1.05))
        if profile.shade_count <= _MOST_NAMED_SHADES:
            panels[2].legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)
    panels[-1].set(xlabel=f"Time ({unit})", xlim=(0, time[-1]))
    if unit == "h":
        panels[-1].xaxis.set_major_locator(MaxNLocator(12, steps=[1, 2, 3, 6, 10]))
    figure.align_ylabels()
    save_figure(figure, path)


def _outline(time: Floats, values: Floats) -> tuple[Floats, Floats]:
    """Few enough points to draw, keeping the highest and lowest of each stretch."""
    if time.size <= _MOST_POINTS:
        return time, values
    starts = np.searchsorted(time, np.linspace(time[0], time[-1], _MOST_POINTS // 2, endpoint=False))
    stretches = np.split(np.arange(time.size), np.unique(starts)[1:])
    extremes = [rows[pick(values[rows])] for rows in stretches for pick in (np.argmin, np.argmax)]
    kept = np.unique([0, time.size - 1, *extremes])
    return time[kept], values[kept]
