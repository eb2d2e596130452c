"""The two ways in which an EA source can draw a run's curves, and the choice between them. Nothing here talks to it."""

import math
from collections.abc import Sequence

import numpy as np

from ...emulator.curves import Curve, DiodeCurve, Floats, Parameters
from ...emulator.errors import InputError
from ...emulator.interfaces import Held
from ..ratings import Ratings

MODES = ("auto", "function", "table")
DARK = Held(0.0, 0.0, dark=True)
_CELLS_IN_RATING = 4096 / 1.25
_STEPS_IN_RATING = 0.8 * 32768  # of a cell's current
_FEWEST_CELLS = 20  # up to the peak
_SHARES = np.linspace(0.0, 1.0, 101)
_SAME_SHAPE = 0.04  # of Isc: the mean distance of two curves, each drawn over its own Voc and Isc
_SAME_PEAK = 0.12  # of Voc; light and heat move the highest peak by less
_SHAPELESS = 0.1  # of the table's power; so dim a curve has a shape of its own, and little weight
_OTHER_SOURCE = "or use a source that swaps tables with its output on"


class Function:
    """The exponential of EN 50530 through each curve's maximum power point. Its fill factors cannot move."""

    note = (
        "This source draws the exponential of EN 50530 through the model's maximum power point, with Voc and Isc at "
        "fixed ratios to that point. Available power is the peak of those equations."
    )

    def __init__(self, ratings: Ratings, curves: Sequence[Curve]) -> None:
        self._ratings = ratings
        # So that the highest Voc and Isc that it draws are no higher than the model's.
        self.voltage_fill = _fill(max(curve.vmp for curve in curves), max(curve.voc for curve in curves))
        self.current_fill = _fill(max(curve.imp for curve in curves), max(curve.isc for curve in curves))

    def peak_to_send(self, curve: Curve) -> tuple[float, float]:
        return math.floor(curve.vmp * 1e3 + 1e-6) / 1e3, math.floor(curve.imp * 1e4 + 1e-6) / 1e4

    def hold(self, curve: Curve, most_amps: float) -> Held:
        _refuse_peaks(curve)
        _refuse_coarse(curve, self._ratings)
        (vmp, imp), ffu, ffi = self.peak_to_send(curve), self.voltage_fill, self.current_fill
        voc, isc = vmp / ffu, imp / ffi
        saturation, width = isc * (1 - ffi) ** (1 / (1 - ffu)), voc * (ffu - 1) / math.log1p(-ffi)
        shape = DiodeCurve(Parameters(isc, saturation, 0.0, math.inf, width))
        self._ratings.refuse_beyond(voc, isc, shape.pmp)
        if isc > most_amps * (1 + 1e-9):
            raise InputError(
                f"This source's own shape would have an Isc of {isc:.4g} A, above the {most_amps:.4g} A that the "
                "run's protection leaves. Use a little less irradiance, or raise --max-current."
            )
        volts = curve.voc * _SHARES
        deviation = _deviation(curve, volts, np.maximum(isc - saturation * np.expm1(volts / width), 0.0))
        return Held(shape.pmp, shape.vmp, deviation, pmp_tolerance=_tolerance(shape.vmp, shape.imp, self._ratings))


class ScaledTable:
    """The brightest curve as a table, whose currents are scaled in whole per cent to give each curve's power."""

    note = (
        "This source holds one table, the run's brightest curve, and scales its currents in steps of 1 %. Its "
        "voltages follow neither light nor heat. Available power is the peak of the scaled table."
    )

    def __init__(self, ratings: Ratings, curves: Sequence[Curve]) -> None:
        self._ratings = ratings
        self._curve = curve = max(curves, key=lambda each: each.pmp)
        _refuse_coarse(curve, ratings)
        step = ratings.voltage / _CELLS_IN_RATING
        # The cells of an older table may stay, so zeros reach past the set voltage, which is just past Voc.
        self.voltage = (math.floor(curve.voc / step) + 1) * step
        self._volts: Floats = np.arange(math.ceil(1.01 * self.voltage / step) + 2, dtype=np.float64) * step
        self.cells: Floats = _current(curve, self._volts).round(4)
        self._peak = int(np.argmax(self._volts * self.cells))
        self._shape = _shape(curve)

    def percent(self, curve: Curve) -> int:
        return round(100 * curve.pmp / self._curve.pmp)

    def hold(self, curve: Curve, most_amps: float) -> Held:
        share = self.percent(curve) / 100
        if share >= _SHAPELESS and not self._has_the_shape_of(curve):
            raise InputError(
                "The curve changes its shape, and this source cannot change its table with the output on; its "
                f"EN 50530 function moves, but has one peak only. Keep one shade for the whole run, {_OTHER_SOURCE}."
            )
        if share > 1:
            raise InputError(
                f"This source's table can only be dimmed, and it holds {self._curve.pmp:.4g} W. "
                "Begin with the brightest conditions."
            )
        if not share:
            return DARK
        vmp, imp = float(self._volts[self._peak]), share * float(self.cells[self._peak])
        some = slice(None, None, len(self.cells) // len(_SHARES) + 1)
        deviation = _deviation(curve, self._volts[some], share * self.cells[some])
        return Held(vmp * imp, vmp, deviation, pmp_tolerance=_tolerance(vmp, imp, self._ratings))

    def _has_the_shape_of(self, curve: Curve) -> bool:
        """A slight shade hardly moves a curve, but its peaks are what a tracker is tested on."""
        own = self._curve
        return (
            len(curve.peaks) == len(own.peaks)
            and abs(curve.vmp / curve.voc - own.vmp / own.voc) <= _SAME_PEAK
            and bool(np.abs(_shape(curve) - self._shape).mean() <= _SAME_SHAPE)
        )


Drawing = Function | ScaledTable


def drawing_for(curves: Sequence[Curve], mode: str, ratings: Ratings, more_may_come: bool) -> Drawing:
    """The way to draw all of these curves, of which none is dark. InputError if they need several tables."""
    if mode == "auto":
        stands_still = not more_may_come and len({(curve.voc, curve.isc, curve.pmp) for curve in curves}) == 1
        mode = "table" if stands_still or any(len(curve.peaks) > 1 for curve in curves) else "function"
    if mode == "function":
        return Function(ratings, curves)
    table = ScaledTable(ratings, curves)
    for curve in curves:
        table.hold(curve, ratings.current)
    return table


def _fill(at_peak: float, at_end: float) -> float:
    """Rounded up to the digits that are sent, and kept where the equations give a sound curve."""
    return min(max(math.ceil(at_peak / at_end * 1e4 - 1e-6) / 1e4, 0.5), 0.98)


def _refuse_peaks(curve: Curve) -> None:
    if len(curve.peaks) > 1:
        raise InputError(
            f"The curve has {len(curve.peaks)} peaks, and this source's EN 50530 function can draw only one. Its "
            f"table can hold one shade for a whole run: begin with that shade and keep it, {_OTHER_SOURCE}."
        )


def _refuse_coarse(curve: Curve, ratings: Ratings) -> None:
    least = _FEWEST_CELLS * ratings.voltage / _CELLS_IN_RATING
    if curve.vmp < least:
        raise InputError(
            f"Vmp is {curve.vmp:.3g} V, and below {least:.3g} V this source has fewer than {_FEWEST_CELLS} steps of "
            "voltage for a curve. Put more modules in series, or use a source of lower voltage."
        )


def _current(curve: Curve, volts: Floats) -> Floats:
    return np.where(volts < curve.voc, np.maximum(curve.current(np.minimum(volts, curve.voc)), 0.0), 0.0)


def _shape(curve: Curve) -> Floats:
    return _current(curve, curve.voc * _SHARES) / curve.isc


def _deviation(curve: Curve, volts: Floats, amps: Floats) -> float:
    return float(np.abs(_current(curve, volts) - amps).max()) / curve.isc


def _tolerance(vmp: float, imp: float, ratings: Ratings) -> float:
    """One step of each: no document says whether the cells are drawn as stairs, nor how they are rounded."""
    return ratings.voltage / _CELLS_IN_RATING / vmp + ratings.current / _STEPS_IN_RATING / imp
