"""One look for every figure."""

from pathlib import Path
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ....emulator.errors import InputError
from ....emulator.writers.atomic import atomic_file

# Okabe and Ito's palette, which stays distinct with the common kinds of colour blindness.
SERIES = ("#0072b2", "#e69f00", "#009e73", "#d55e00", "#cc79a7", "#56b4e9", "#6b7280")
BLUE, ORANGE, GREEN, RED, PURPLE, SKY, GREY = SERIES

Style = dict[str, Any]  # keywords for matplotlib


def new_figure(
    rows: int = 1, columns: int = 1, size: tuple[float, float] = (10, 4.2), **layout: Any
) -> tuple[Figure, list[Axes]]:
    """A figure of `size` inches and the flat list of its axes. `layout` goes to `Figure.subplots`."""
    figure = Figure(figsize=size, layout="constrained")
    axes = list(figure.subplots(rows, columns, squeeze=False, **layout).flat)
    for panel in axes:
        panel.set_prop_cycle(color=SERIES)
        panel.spines[["top", "right"]].set_visible(False)
        panel.grid(color="#e5e7eb", linewidth=0.8)
        panel.set_axisbelow(True)
    return figure, axes


def plain(text: str) -> str:
    """A user's text for a title or label: matplotlib would read what stands between dollar signs as mathematics."""
    return text.replace("$", r"\$")


def save_figure(figure: Figure, path: str | Path) -> None:
    kind = Path(path).suffix.lower().lstrip(".")
    if kind not in ("png", "svg", "pdf", "jpg", "jpeg"):
        raise InputError(f"Cannot tell the picture format of {path}: end the name in .png, .svg, .pdf or .jpg.")
    with atomic_file(path) as file:
        figure.savefig(file, format=kind, dpi=130)
