"""An instrument's ratings, from its model or from the user."""

import math
from typing import NamedTuple

from ..emulator.errors import InputError
from .driver import Options

RATING_OPTIONS = {
    "rated_voltage": "volts, for a model that the driver does not know",
    "rated_current": "amps, likewise",
    "rated_power": "watts, likewise",
}


class Ratings(NamedTuple):
    voltage: float  # V
    current: float  # A
    power: float = math.inf  # W

    def refuse_beyond(self, voltage: float, current: float, power: float = 0.0) -> None:
        for value, rating, unit in zip((voltage, current, power), self, "VAW", strict=True):
            if not 0 <= value <= rating * (1 + 1e-9):
                raise InputError(
                    f"{value:.5g} {unit} is outside the source's range of 0 to {rating:g} {unit}. "
                    "Emulate a smaller module or array, or use a larger source."
                )


def ratings_for(model: str, known: Ratings | None, options: Options) -> Ratings:
    """The known ratings of a model, with any that the user gave in their place."""
    if known is None:
        if not {"rated_voltage", "rated_current"} <= options.keys():
            raise InputError(
                f"The ratings of the {model} are not known. Give them from its label: "
                "--set rated_voltage=V --set rated_current=A, and --set rated_power=W if that is less than V x A."
            )
        known = Ratings(0.0, 0.0)
    voltage = options.number("rated_voltage", known.voltage, 0.1, 10_000)
    current = options.number("rated_current", known.current, 0.001, 10_000)
    return Ratings(voltage, current, min(options.number("rated_power", known.power, 0.001), voltage * current))


def model_field(identity: str) -> str:
    """The second field of an `*IDN?` reply."""
    return [*identity.split(","), identity][1].strip().upper()
