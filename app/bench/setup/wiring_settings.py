"""Turns the text of --wiring into settings."""

from contextlib import suppress
from typing import Literal, NamedTuple

from ....emulator.errors import InputError

_CHOICES = "direct, covered-module or resistor:OHMS"
_RANGES = {"drift": (0.0, 30.0, "K"), "ripple": (0.0, 0.2, "of the voltage"), "warmer": (-40.0, 40.0, "K")}


class WiringSettings(NamedTuple):
    kind: Literal["direct", "covered-module", "resistor"] = "direct"
    ohms: float = 0.0
    drift: float = 12.0  # K, by which the module may differ from its sweep, besides the heat of the run
    ripple: float = 0.05  # that the device may put on the voltage: its peak, as a fraction
    warmer: float = 0.0  # K, a simulated module over its sweep


def wiring_settings(text: object) -> WiringSettings:
    """None is direct."""
    kind, _, rest = (part.strip() for part in str("direct" if text is None else text).lower().partition(":"))
    kind = kind.replace("_", "-")
    if kind == "direct" and not rest:
        return WiringSettings()
    if kind == "resistor":
        return WiringSettings("resistor", _number("The resistor, as in resistor:4.7,", rest, 0.01, 1e5, "ohms"))
    if kind != "covered-module":
        raise InputError(f"Unknown wiring {text!r}. Choose {_CHOICES}.")
    values: dict[str, float] = {}
    for item in filter(str.strip, rest.split(",")):
        key, _, value = (part.strip() for part in item.partition("="))
        if key not in _RANGES or key in values:
            raise InputError(f"covered-module takes {', '.join(_RANGES)}, each once as in drift=5, and not {item!r}.")
        values[key] = _number(f"The wiring's {key}", value, *_RANGES[key])
    return WiringSettings("covered-module", **values)


def _number(what: str, text: str, low: float, high: float, unit: str) -> float:
    with suppress(ValueError):
        if low <= float(text) <= high:
            return float(text)
    raise InputError(f"{what} must be a number from {low:g} to {high:g} ({unit}), not {text!r}.")
