"""What the Keysight PV8900 family takes for a table or a curve. It raises the instrument's error for the rest."""

from ...emulator.curves import Floats
from ..physics.characteristic import Characteristic
from ..physics.shapes import FourValues, space_shape, steepest_slope, terrestrial_shape
from ..physics.solar_output import Rating
from ..scpi import ScpiError

MAX_POINTS = 1024
OVER_RATING = 1.02
_FIRST_VOLTAGE_TOLERANCE = 0.01  # V
_LAST_CURRENT_TOLERANCE = 0.0003  # A


def check_table(voltages: Floats, currents: Floats, rating: Rating) -> Characteristic:
    """Only code 315 is documented; the others are guessed. Level currents, on which the guides differ, are refused."""
    volts, amps = voltages.tolist(), currents.tolist()
    if len(volts) != len(amps):
        raise ScpiError(-226)
    if len(volts) < 3:
        raise ScpiError(-221, "Settings conflict; a table needs 3 points")
    if abs(volts[0]) > _FIRST_VOLTAGE_TOLERANCE:
        raise ScpiError(-221, "Settings conflict; first voltage must be 0")
    if abs(amps[-1]) > _LAST_CURRENT_TOLERANCE:
        raise ScpiError(-221, "Settings conflict; last current must be 0")
    rise, fall = voltages[1:] - voltages[:-1], currents[:-1] - currents[1:]
    # argmin and argmax cost a fraction of min and max on arrays this small.
    if rise[rise.argmin()] < 1e-9 or volts[1] <= 0:
        raise ScpiError(-221, "Settings conflict; voltages must rise")
    if fall[fall.argmin()] <= 0 or amps[-2] < 0:
        raise ScpiError(-221, "Settings conflict; currents must fall")
    if volts[-1] > OVER_RATING * rating.voltage or amps[0] > OVER_RATING * rating.current:
        raise ScpiError(-222)
    slopes = fall / rise
    _check_slope(slopes[slopes.argmax()], rating)
    volts[0] = amps[-1] = 0.0
    curve = Characteristic(volts, amps)
    _check_power(curve, rating)
    return curve


def check_curve(values: FourValues, shape: str, rating: Rating) -> Characteristic:
    voc, isc, vmp, imp = values
    if shape == "SPAC":
        if vmp >= voc:
            raise ScpiError(335, "Vmp must be less than Voc")
        if imp > isc:
            raise ScpiError(337, "Imp must be less than or equal to Isc")
        curve = space_shape(values)
    else:
        if vmp >= 0.99 * voc:
            raise ScpiError(336, "Vmp must be less than 0.99 Voc")
        if imp >= 0.99 * isc:
            raise ScpiError(338, "Imp must be less than 0.99 Isc")
        curve = terrestrial_shape(values)
    if curve is None:
        raise ScpiError(339, "Vmp or Imp too small")
    if shape != "SPAC" and curve.volts[-1] > OVER_RATING * rating.voltage:
        raise ScpiError(340, "Computed Voc exceeds the maximum voltage")
    _check_slope(steepest_slope(curve), rating)
    _check_power(curve, rating)
    return curve


def _check_slope(slope: float, rating: Rating) -> None:
    if slope > rating.steepest * (1 + 1e-9):
        raise ScpiError(315, f"Settings conflict error; dI/dV of {slope:.4g} exceeds the limit of {rating.steepest:g}")


def _check_power(curve: Characteristic, rating: Rating) -> None:
    """Guessed: a real unit may instead fold back at its power limit."""
    most = OVER_RATING * rating.power
    if curve.volts[-1] * curve.amps[0] > most:
        voltage, current = curve.peak()
        if voltage * current > most:
            raise ScpiError(-221, "Settings conflict; power exceeds the rating")
