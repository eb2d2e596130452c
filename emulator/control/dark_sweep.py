"""Measuring a covered module's dark curve with the supply that will drive it."""

from dataclasses import replace

import numpy as np

from ..curves import Curve, PointCurve
from ..errors import InputError, SafetyStop
from ..interfaces import Held, Reading, SourceSpec
from .dark_curve import FEWEST_POINTS, DarkCurve, DarkSweep
from .output import Output
from .software_loop import SupplySource

Point = tuple[float, float]  # V, A

_POINTS = 16
_LOWEST_SHARE, _LOWEST_STEPS = 0.001, 5  # the first current: of the highest, and in steps of the supply
_MOST_READINGS = 10  # at one current, while the supply's capacitor charges
_AT_REST = 0.001  # of the voltage, between two readings
_REPEATS_WITHIN = 0.015  # of the voltage
_PEAK_SHARE = 0.06  # of the photocurrent, which the diodes take at the peak
_AT_CEILING = 0.995
_REMEDY = "Disconnect the device under test, cover the whole module, and see that its plus goes to the supply's plus."


class PlainSupply(SupplySource):
    """Its limits are a curve's Voc and Isc, and its readings are the supply's own."""

    def plan(self, curve: Curve) -> Held:
        return Held(0.0, 0.0)

    def load(self, curve: Curve) -> Held:
        self._levels = curve.voc, curve.isc
        self.supply.set_levels(*self._levels)
        return self.plan(curve)

    def read(self) -> Reading:
        measured = self.supply.measure()
        self.supply.set_levels(*self._levels)  # sent only if the supply has missed them
        return Reading(measured.voltage, measured.current, measured.output_on, measured.fault)

    def _described(self, spec: SourceSpec) -> SourceSpec:
        return replace(spec, wiring="covered-module")


def take_dark_sweep(output: Output, ceiling_V: float, highest_A: float) -> tuple[DarkSweep, Point]:
    """With it comes a point that was measured once more at the end. Leaves the output on."""
    step_A = output.source.spec.current_resolution
    wanted = np.geomspace(max(_LOWEST_SHARE * highest_A, _LOWEST_STEPS * step_A), highest_A, _POINTS)
    points: list[Point] = []
    levels = np.unique(np.minimum(np.floor(wanted / step_A + 1e-6) * step_A, highest_A)).tolist()
    if len(levels) < FEWEST_POINTS or _PEAK_SHARE * highest_A < levels[0]:
        raise InputError(
            f"Steps of {step_A:g} A are too coarse to sweep a module of {highest_A:.3g} A. Use a larger one."
        )
    output.prepare()
    for level in levels:
        volts, amps = _at_rest(output, ceiling_V, level)
        if volts >= _AT_CEILING * ceiling_V:
            if len(points) >= FEWEST_POINTS and level > 2 * _PEAK_SHARE * highest_A:
                break  # the peak's part of the curve is known, and the diode's law gives the rest
            raise InputError(
                f"The dark sweep reached its limit of {ceiling_V:.3g} V with only {amps:.3g} A. Is the covered module "
                "connected, without a blocking diode, and has it no more cells than MODULE?"
            )
        if not points or amps > points[-1][1]:
            points.append((volts, amps))
    volts_seen, amps_seen = zip(*points, strict=True)
    return DarkSweep(volts_seen, amps_seen, step_A), _at_rest(output, ceiling_V, _PEAK_SHARE * highest_A)


def check_dark_sweep(sweep: DarkSweep, again: Point, rated: Curve) -> None:
    """InputError if it is not of a covered module alone. Switch off first: the fit may outlast a guard's patience."""
    try:
        curve = DarkCurve.swept(sweep, rated)
    except InputError as symptom:
        raise _not_alone(str(symptom)) from None
    volts, amps = again
    if abs(volts - curve.voltage(amps)) > _REPEATS_WITHIN * sweep.voltage_V[-1]:
        raise _not_alone(f"{amps:.3g} A gave {curve.voltage(amps):.3g} V at first, and then {volts:.3g} V")


def _at_rest(output: Output, ceiling_V: float, level_A: float) -> Point:
    spec, before = output.source.spec, None
    output.hold(PointCurve([0.0, ceiling_V], [level_A, 0.0]))
    for _ in range(_MOST_READINGS):
        began = output.clock.now()
        output.beat()
        if output.stop_requested:
            raise output.life.cause or SafetyStop("The dark sweep was stopped.")
        output.verify(reading := output.read())
        flicker_V = 2 * spec.voltage_resolution + _AT_REST * reading.voltage
        if before and abs(reading.voltage - before.voltage) <= flicker_V:
            return reading.voltage, (reading.current + before.current) / 2
        before = reading
        output.clock.sleep_until(began + min(spec.min_period_s, 0.3))  # a capacitor that still charges must show it
    raise _not_alone(f"The voltage kept moving at {level_A:.3g} A")


def _not_alone(symptom: str) -> InputError:
    return InputError(f"The dark sweep did not find a covered module alone. {symptom}. {_REMEDY}")
