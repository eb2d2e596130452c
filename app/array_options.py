"""The flags that make an array of a module."""

import re
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import click

from ..emulator.errors import InputError
from ..emulator.interfaces import Model
from ..emulator.models.array import MAX_PARALLEL, MAX_SERIES, Array

_Command = TypeVar("_Command", bound=Callable[..., Any])

_OPTIONS = (
    click.option("--series", type=int, metavar="N", help="Modules in each string.  [default: 1]"),
    click.option("--parallel", type=int, metavar="N", help="Strings side by side.  [default: 1]"),
    click.option(
        "--shade",
        metavar="F,F,...",
        help="Fractions of the irradiance, 1 for full sun: one per module or one per bypass group. 0.3x4 repeats.",
    ),
    click.option("--bypass-diodes", type=int, metavar="N", help="In each module.  [default: usually 3]"),
)
_ITEM = re.compile(r"(?P<number>-?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?)(?P<percent>%?)([x*](?P<times>\d{1,7}))?")


def array_options(command: _Command) -> _Command:
    """Adds `series`, `parallel`, `shade` and `bypass_diodes`, each None when not given."""
    for option in reversed(_OPTIONS):
        command = option(command)
    return command


def build_array(
    model: Model,
    series: int | None = None,
    parallel: int | None = None,
    shade: str | Sequence[float] | None = None,
    bypass_diodes: int | None = None,
    force: bool = False,
) -> Model:
    """The model itself if nothing is asked and not `force`. Of a stored array, only what is asked changes."""
    asked = {
        "series": series,
        "parallel": parallel,
        "shade": parse_shade(shade) if isinstance(shade, str) else shade,
        "bypass_diodes": bypass_diodes,
    }
    wiring: dict[str, Any] = {key: value for key, value in asked.items() if value is not None}
    if not isinstance(model, Array):
        return Array(model, **wiring) if wiring or force else model
    kept = {key: value for key, value in model.to_dict().items() if key not in ("kind", "module")}
    return Array(model.module, **(kept | wiring)) if wiring else model


def parse_shade(text: str) -> list[float]:
    """Fractions from text such as "1,1,0.3", "100%,30%" or "1x28,0.3x2"."""
    fractions: list[float] = []
    for item in re.split(r"\s*[,;]\s*|\s+", re.sub(r"\s+%", "%", text.strip().strip("[]()").strip().rstrip(",;"))):
        match = _ITEM.fullmatch(item.lower())
        if match is None:
            raise InputError(f"Cannot read {item!r:.40} in the shade. Write fractions, such as 1,1,0.3.")
        fraction, times = float(match["number"]), int(match["times"] or 1)
        if len(fractions) + times > MAX_SERIES * MAX_PARALLEL:
            raise InputError(f"The shade has more than {MAX_SERIES * MAX_PARALLEL:,} fractions. Use a smaller array.")
        fractions += [fraction / 100 if match["percent"] else fraction] * times
    return fractions
