"""Sources that take Voc, Isc, Vmp and Imp and draw a shape of their own through them."""

import math
from abc import abstractmethod

import numpy as np

from ...emulator.curves import Curve, Floats
from ...emulator.errors import InputError
from ...emulator.interfaces import Held, Source, SourceSpec
from ..driver import Options
from ..ratings import Ratings

FLOOR_OPTIONS = {
    "min_voltage": "four-parameter sources: the lowest Vmp to send; default 0.2 % of the rating",
    "min_current": "four-parameter sources: below this Imp it is night; default 0.2 % of the rating",
}
_FLOOR = 0.002  # of a rating; the instruments refuse "too small" values, and no document says how small
_STEPS = np.linspace(0.0, 1.0, 201)
_KNOWN_SHAPE_TOLERANCE = 1e-4  # of the peak; guessed, for an instrument that draws the shape in straight pieces
_SHAPE_MARGIN = 1.25  # guessed: an unknown shape may lie this much further off than any that is published


def shape_voltage(voc: float, isc: float, vmp: float, imp: float, amps: Floats) -> Floats:
    """The "space" shape of Keysight's guides (Model Equations), which passes through all three points."""
    resistance = (voc - vmp) / imp
    stretch = 1 + resistance * isc / voc
    exponent = math.log(2 - 2 ** ((vmp * stretch + resistance * (imp - isc)) / voc)) / math.log(imp / isc)
    knee: Floats = voc * np.log2(2 - (amps / isc) ** exponent)
    return (knee + resistance * (isc - amps)) / stretch


def exponential_peak(voc: float, isc: float, vmp: float, imp: float) -> float:
    """The highest power of the other published shape: the exponential of EN 50530, Keysight's "terrestrial" [W]."""
    width = (vmp - voc) / math.log1p(-imp / isc)
    volts = voc * _STEPS
    return float((volts * isc * (1 + math.exp(-voc / width) - np.exp((volts - voc) / width))).max())


class FourParameterSource(Source):
    _ratings: Ratings
    _max_slope = math.inf  # A/V
    _shape_is_known = False  # the instrument has agreed to draw the shape of `shape_voltage`

    def plan(self, curve: Curve) -> Held:
        self._ratings.refuse_beyond(curve.voc, curve.isc, curve.pmp)
        if curve.imp < self._least_imp:
            return Held(0.0, 0.0, dark=True)
        self._refuse_undrawable(curve)
        voc, isc, vmp, imp = values = _rounded(curve)
        amps = isc * _STEPS
        volts = shape_voltage(*values, amps)
        best = int(np.argmax(volts * amps))
        near = amps[best - 1] + (amps[best + 1] - amps[best - 1]) * _STEPS
        near_volts = shape_voltage(voc, isc, vmp, imp, near)
        peak = int(np.argmax(near_volts * near))
        pmp = float(near_volts[peak] * near[peak])
        self._ratings.refuse_beyond(voc, isc, pmp)
        deviation = float(np.abs(curve.current(volts) - amps).max()) / isc
        tolerance = _KNOWN_SHAPE_TOLERANCE
        if not self._shape_is_known:  # it may as well peak at the very point that it was given, or be the exponential
            tolerance += _SHAPE_MARGIN * max(abs(other / pmp - 1) for other in (vmp * imp, exponential_peak(*values)))
        return Held(pmp, float(near_volts[peak]), deviation, pmp_tolerance=tolerance)

    def load(self, curve: Curve) -> Held:
        held = self.plan(curve)
        if not held.dark:
            self._send_curve(*_rounded(curve))
        return held

    @abstractmethod
    def _send_curve(self, voc: float, isc: float, vmp: float, imp: float) -> None: ...

    def _describe(self, options: Options, min_period_s: float, notes: tuple[str, ...]) -> None:
        ratings = self._ratings
        self._least_vmp = options.number("min_voltage", _FLOOR * ratings.voltage, 0.01, ratings.voltage)
        self._least_imp = options.number("min_current", _FLOOR * ratings.current, 0.001, ratings.current)
        own_shape = (
            "This source draws its own shape through Voc, Isc and the maximum power point, not the model's curve. "
            "Available power is the peak of that shape, computed from Keysight's published equations."
        )
        night = f"It cannot draw a dark curve: its output is off while Imp is below {self._least_imp:.3g} A."
        self.spec = SourceSpec(
            "parameters",
            *ratings,
            min_period_s=min_period_s,
            voltage_resolution=ratings.voltage * 2e-5,
            current_resolution=ratings.current * 2e-5,
            notes=(own_shape, night, *notes),
        )

    def _refuse_undrawable(self, curve: Curve) -> None:
        if len(curve.peaks) > 1:
            raise InputError(
                f"The curve has {len(curve.peaks)} peaks, and a four-parameter source can draw only one. "
                "Leave out the shade, or use a source that takes tables."
            )
        voc, isc, vmp, imp = _rounded(curve)
        if vmp < self._least_vmp:
            raise InputError(
                f"Vmp is {vmp:.3g} V, below the {self._least_vmp:.3g} V that this source is trusted to draw. "
                "Put more modules in series, or lower the limit with --set min_voltage=V."
            )
        if not (vmp < voc and imp < isc and vmp > voc * (1 - imp / isc)):
            raise InputError(
                f"This source cannot draw Voc {voc:g} V, Isc {isc:g} A, Vmp {vmp:g} V, Imp {imp:g} A: the maximum "
                "power point must lie above the line from Isc to Voc, and below both. Use a source that takes tables."
            )
        if (slope := imp / (voc - vmp) + isc / voc) > self._max_slope:  # the shape is steepest at Voc
            raise InputError(
                f"The curve is too steep for this source: {slope:.3g} A/V, and it takes {self._max_slope:g} A/V. "
                "Use more modules in series, fewer in parallel, or less irradiance."
            )


def _rounded(curve: Curve) -> tuple[float, float, float, float]:
    return round(curve.voc, 3), round(curve.isc, 4), round(curve.vmp, 3), round(curve.imp, 4)
