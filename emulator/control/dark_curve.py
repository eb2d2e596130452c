"""The current that a covered module takes at each voltage, from a sweep; and whether a sweep can be a module's."""

import math
from dataclasses import dataclass

import numpy as np

from ..curves import Curve, Floats
from ..curves.dark import dark_voltages
from ..curves.diode import voltage_at
from ..errors import InputError

FEWEST_POINTS = 8

_CURRENTS = np.geomspace(1e-4, 2.0, 200)  # of the module's Isc
_KNEE = (4.0, 45.0)  # junction voltage over nNsVth: about 10 for amorphous silicon, and 30 for the best cells
_LEAST_RISE = 0.015  # of the voltage, for each e-fold of current
_WORST_MISFIT = 0.04  # of the highest voltage; a real module's second diode leaves some
_LEAK_AT, _MOST_LEAK = 0.6, 0.01  # shares of the highest voltage, and of Isc beyond twice the model's own leak
_MOST_RESISTIVE = 0.3  # of the highest voltage


@dataclass(frozen=True)
class DarkSweep:
    """As the supply read them, with nothing but the covered module on it."""

    voltage_V: tuple[float, ...]
    current_A: tuple[float, ...]  # rising
    current_step_A: float


@dataclass(frozen=True)
class DarkCurve:
    """Straight lines from the origin, so dense that they stand in for the curve."""

    volts: Floats
    amps: Floats
    current_step_A: float = 0.0  # of the sweep behind it

    @staticmethod
    def foreseen(rated: Curve) -> "DarkCurve":
        """From the module's curve at STC."""
        amps = _CURRENTS * rated.isc
        return DarkCurve(np.append(0.0, dark_voltages(rated, amps)), np.append(0.0, amps))

    @staticmethod
    def swept(sweep: DarkSweep, rated: Curve) -> "DarkCurve":
        """A diode's law, bent to pass through the points. InputError, with the symptom, if it is no diode's."""
        volts, amps = np.array(sweep.voltage_V), np.array(sweep.current_A)
        if len(volts) < FEWEST_POINTS or amps[0] <= 0 or (np.diff(amps) <= 0).any():
            raise InputError("Too few of its currents could be told apart")
        if volts[-1] <= 0 or (np.diff(volts) < -0.002 * volts[-1]).any():
            raise InputError("The voltage did not rise with the current")
        rise_V = volts[2:] - volts[:-2]  # over two steps, which noise and a warming diode disturb less
        if (held := rise_V < _LEAST_RISE * volts[2:] * np.log(amps[2:] / amps[:-2])).any():
            raise InputError(f"Something held the voltage at {volts[2:][held][0]:.3g} V")
        own_leak = DarkCurve.foreseen(rated).current(_LEAK_AT * rated.voc)
        leak = float(np.interp(_LEAK_AT * volts[-1], np.append(0.0, volts), np.append(0.0, amps)))
        if leak > 2 * own_leak + _MOST_LEAK * rated.isc + 2 * sweep.current_step_A:
            raise InputError(f"{leak:.3g} A flowed at only {_LEAK_AT * volts[-1]:.3g} V")
        law = _fitted_law(volts, amps, sweep.current_step_A)
        dense = _CURRENTS * rated.isc
        bend = np.interp(np.log(dense), np.log(amps), volts / _by_law(law, amps))
        dense_V = np.maximum.accumulate(_by_law(law, dense) * bend) * (1 + 1e-9 * np.arange(len(dense)))
        return DarkCurve(np.append(0.0, dense_V), np.append(0.0, dense), sweep.current_step_A)

    def current(self, voltage: float) -> float:
        return float(np.interp(voltage, self.volts, self.amps))

    def voltage(self, current: float) -> float:
        return float(np.interp(current, self.amps, self.volts))


def _by_law(law: Floats, amps: Floats) -> Floats:
    """`law` is the knee, nNsVth [V], the series resistance [ohm], the shunt's conductance [S], and the knee's amps."""
    knee, slope_V, ohms, siemens, knee_A = law
    return voltage_at(-amps, 0.0, knee_A * math.exp(-knee), ohms, 1 / siemens, slope_V)


def _fitted_law(volts: Floats, amps: Floats, step_A: float) -> Floats:
    from scipy.optimize import least_squares

    top_V, top_A = volts[-1], amps[-1]
    ohms = top_V / top_A
    # At the lowest currents one step of the ammeter is worth many volts.
    allowed_V = _WORST_MISFIT * top_V + 2 * step_A * np.abs(np.gradient(volts, amps))

    def law_of(guess: Floats) -> Floats:
        knee, junction, series, log_leak = guess
        return np.array([knee, junction * top_V / knee, series * ohms, math.exp(log_leak) / ohms, top_A])

    def misfits(guess: Floats) -> Floats:
        return np.asarray((_by_law(law_of(guess), amps) - volts) / allowed_V)

    fit = least_squares(
        misfits,
        [22.0, 0.92, 0.08, -5.0],
        bounds=([2.0, 0.1, 0.0, -14.0], [200.0, 1.5, 1.0, 0.0]),
        x_scale=[10.0, 0.1, 0.1, 1.0],
    )
    knee, _, series, _ = fit.x
    if np.abs(fit.fun).max() > 1 or not _KNEE[0] <= knee <= _KNEE[1] or series > _MOST_RESISTIVE:
        raise InputError("The curve does not have the shape of a diode's")
    return law_of(fit.x)
