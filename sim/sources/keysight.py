"""Habits that Keysight's solar array simulators share."""

from ..physics.solar_output import SolarOutput

# The E4360's, after its client. For the PV8900 they are guessed, and so are the operation bits for both.
_QUESTIONABLE_BITS = {None: 0, "voltage": 1, "current": 2, "watchdog": 2048}
_CONSTANT_VOLTAGE, _CONSTANT_CURRENT, _OFF = 1, 2, 4


def nr3(value: float) -> str:
    return f"{value:+.6E}"


def questionable_condition(output: SolarOutput) -> str:
    return f"+{_QUESTIONABLE_BITS[output.tripped]}"


def operation_condition(output: SolarOutput) -> str:
    if output.on:
        return f"+{_CONSTANT_CURRENT if output.in_constant_current else _CONSTANT_VOLTAGE}"
    return f"+{0 if output.enabled else _OFF}"
