"""The curves of a Chroma 62000H-S. Only the rules for the four values are documented; shapes and codes are guessed."""

import math
from collections.abc import Mapping

from ...emulator.models.en50530 import StandardGenerator
from ..physics.characteristic import DARK, Characteristic
from ..physics.shapes import FourValues, terrestrial_shape
from ..physics.solar_output import Rating
from ..scpi import ScpiError

_SMALLEST = 1e-3  # V or W


def four_value_curve(values: FourValues) -> Characteristic:
    voc, isc, vmp, imp = values
    curve = terrestrial_shape(values)
    if curve is None or vmp <= voc * (1 - imp / isc):
        raise ScpiError(-221)
    return curve.scaled(voc / curve.volts[-1], 1.0)


def standard_curve(pmp: float, vmp: float, technology: str, irradiance: float) -> Characteristic:
    if min(pmp, vmp) < _SMALLEST:
        raise ScpiError(-221)
    if not irradiance:
        return DARK
    # A generator of unit size is scaled, so that no setting can be outside the model's own limits.
    table = StandardGenerator(100, 100, "c-si" if technology == "CSI" else "thin-film").curve(irradiance).table(128)
    return Characteristic(table.voltage.tolist(), table.current.tolist()).scaled(vmp / 100, pmp / vmp)


def sandia_curve(settings: Mapping[str, float]) -> Characteristic:
    """Power goes with irradiance and voltage with its logarithm; the fill factor is shared evenly by V and I."""
    irradiance, reference = settings["IRR"], settings["IRRREF"]
    warmth = 1 + settings["BETA"] / 100 * (settings["TMP"] - settings["TMPREF"])
    if min(settings["PMP"], settings["VMP"], warmth) < _SMALLEST:
        raise ScpiError(-221)
    if irradiance < 2:
        return DARK
    vmp = settings["VMP"] * warmth * math.log(irradiance) / math.log(reference)
    imp = settings["PMP"] * warmth * irradiance / reference / vmp
    share = math.sqrt(settings["FF"])
    return four_value_curve(FourValues(vmp / share, imp / share, vmp, imp))


def table_curve(volts: list[float], amps: list[float]) -> Characteristic:
    """From short circuit to open circuit, or the other way round."""
    if len(volts) != len(amps) or len(volts) < 2:
        raise ScpiError(-221)
    if volts[0] > volts[-1]:
        volts, amps = volts[::-1], amps[::-1]
    steps = zip(volts, volts[1:], amps, amps[1:], strict=False)
    if volts[0] or amps[-1] or any(v1 - v0 < 1e-9 or i1 > i0 for v0, v1, i0, i1 in steps):
        raise ScpiError(-221)
    return Characteristic(volts, amps)


def within(rating: Rating, curve: Characteristic) -> Characteristic:
    highest = (curve.volts[-1], curve.amps[0], math.prod(curve.peak()))
    if any(value > most * 1.001 for value, most in zip(highest, rating, strict=False)):
        raise ScpiError(-222)
    return curve
