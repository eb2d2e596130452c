"""Habits that Keysight's solar array simulators share."""

from ..physics.characteristic import Characteristic
from ..physics.solar_output import Rating, SolarOutput

# The E4360's, after its client. For the PV8900 they are guessed, and so are the operation bits for both.
_QUESTIONABLE_BITS = {None: 0, "voltage": 1, "current": 2, "watchdog": 2048}
_SECOND_QUESTIONABLE_BITS: dict[str | None, int] = {  # the RP7970's
    "primary/secondary": 16,
    "disconnect": 32,
    "under-voltage": 64,
    "internal current": 128,
    "internal voltage": 256,
    "applied voltage": 512,
}
_CONSTANT_VOLTAGE, _CONSTANT_CURRENT, _OFF = 1, 2, 4
_SMALLEST_ATTESTED = 0.008  # of a rating: Vmp and Imp of the table that a reset leaves

STRICT = "+strict"  # a model's ending: it refuses every table that its documents leave in doubt


def without_ending(model: str | None, ending: str) -> tuple[str | None, bool]:
    """A model's name, and whether it had this ending."""
    if model is None or ending not in model.lower():
        return model, False
    return model.lower().replace(ending, "").strip() or None, True


def is_smaller_than_attested(curve: Characteristic, rating: Rating) -> bool:
    voltage, current = curve.peak()
    return min(voltage / rating.voltage, current / rating.current) < _SMALLEST_ATTESTED * (1 - 1e-9)


def nr3(value: float) -> str:
    return f"{value:+.6E}"


def questionable_condition(output: SolarOutput) -> str:
    return f"+{_QUESTIONABLE_BITS.get(output.tripped, 0)}"


def second_questionable_condition(output: SolarOutput) -> str:
    return f"+{_SECOND_QUESTIONABLE_BITS.get(output.tripped, 0)}"


def operation_condition(output: SolarOutput) -> str:
    if output.on:
        return f"+{_CONSTANT_CURRENT if output.in_constant_current else _CONSTANT_VOLTAGE}"
    return f"+{0 if output.enabled else _OFF}"
