"""The conditions that a profile may hold. Anything outside is a wrong unit or a logger's code, not weather."""

from collections.abc import Sequence

from ..emulator.errors import InputError
from ..emulator.interfaces import Conditions

DAY_S = 86400.0
LOWEST_IRRADIANCE = -50.0  # W/m2: a thermopile reads a little below zero at night
HIGHEST_IRRADIANCE = 2000.0  # W/m2: above the brightest cloud edge
LIKELY_SUNS = 2.0  # W/m2: light that never exceeds this was more likely meant in kW/m2
LOWEST_TEMPERATURE = -90.0  # degC
HIGHEST_TEMPERATURE = 150.0  # degC


def checked_conditions(irradiance: float, temperature: float, shade: Sequence[float] | None = None) -> Conditions:
    """Plain floats within the bounds, with a slightly negative irradiance read as darkness."""
    try:
        irradiance, temperature = float(irradiance), float(temperature)
        fractions = None if shade is None else tuple(float(fraction) for fraction in shade)
    except (TypeError, ValueError, OverflowError):
        raise InputError("Irradiance and temperature must be numbers, and shade a list of numbers.") from None
    if not LOWEST_IRRADIANCE <= irradiance <= HIGHEST_IRRADIANCE:
        raise InputError(f"An irradiance of {irradiance:g} W/m2 is not possible: give 0 to {HIGHEST_IRRADIANCE:g}.")
    if not LOWEST_TEMPERATURE <= temperature <= HIGHEST_TEMPERATURE:
        hint = " If it is in kelvin, subtract 273.15." if 200 < temperature < 400 else ""
        raise InputError(
            f"A cell temperature of {temperature:g} degC is not possible: "
            f"give {LOWEST_TEMPERATURE:g} to {HIGHEST_TEMPERATURE:g}.{hint}"
        )
    for fraction in fractions or ():
        if not 0 <= fraction <= 1:
            raise InputError(f"A shade of {fraction:g} is not possible: give the fraction of light left, from 0 to 1.")
    return Conditions(irradiance if irradiance > 0 else 0.0, temperature, fractions or None)
