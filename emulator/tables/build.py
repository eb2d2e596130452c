"""From a curve to the table that an instrument accepts."""

import math
import operator

import numpy as np

from ..errors import InputError
from ..floats import Floats
from .diode_placement import place_on_diode_curve
from .easing import eased
from .peak import highest_peak
from .placement import place_on_curve
from .rounding import filled_up, in_strict_order
from .shape import Shape
from .table import CurveTooDim, Points, Table, TableRules

MIN_POINTS, MAX_POINTS = 3, 100_000
_FINEST_DIGITS = 12  # significant digits where the rules give no decimals
_SLOPE_MARGIN = 1 - 1e-6  # the instrument's own arithmetic must not find a line at the limit to be past it


def build_table(curve: Shape, points: int = 128, rules: TableRules | None = None) -> Table:
    """A table from (0, Isc) to (Voc, 0) with every peak in it, as far as the points go.

    Without rules it has exactly `points` points, all zero in darkness. With rules it is rounded, and has fewer points
    where rounding or the slope limit leaves no use for them. Raises CurveTooDim when there is no room for a table, and
    InputError when the slope limit would move the maximum power point.
    """
    count = _checked_count(points)
    if rules is None:
        if not curve.pmp > 0:
            return Table(np.zeros(count), np.zeros(count), 0.0, 0.0)
        voltage, current, _ = _place(curve, count)
        return Table(voltage, current, curve.vmp, curve.pmp) if curve.single_diode else _table(voltage, current)

    if not curve.pmp > 0:
        raise _too_dim(curve)
    per_volt, per_amp = (
        _steps_per_unit(rules.voltage_decimals, curve.voc),
        _steps_per_unit(rules.current_decimals, curve.isc),
    )
    least_fall, max_slope = int(rules.strictly_falling), rules.max_slope * _SLOPE_MARGIN * per_amp / per_volt
    voltage, current, peaks = _place(curve, min(max(count, rules.min_points), rules.max_points))
    rounded = in_strict_order(Points(np.rint(voltage * per_volt), np.rint(current * per_amp), peaks), least_fall)
    if rounded is None:
        raise _too_dim(curve)
    within_limit = eased(rounded, max_slope) if max_slope < math.inf else (rounded.voltage, rounded.current, 0.0)
    if within_limit is None:
        raise _too_steep(curve, rules)
    voltage, current, change = within_limit
    if (full := filled_up(voltage, current, rules.min_points, least_fall, max_slope)) is None:
        raise _too_dim(curve)
    table = _table(full[0] / per_volt, full[1] / per_amp, change / per_amp / curve.isc)
    if change and table.pmp > (curve.vmp + 1 / per_volt) * (curve.imp + 1 / per_amp) * 1.001:
        raise _too_steep(curve, rules)  # a line over a valley has made a higher peak of its own
    return table


def _checked_count(points: int) -> int:
    try:
        count = operator.index(points)
    except TypeError:
        count = 0
    if not MIN_POINTS <= count <= MAX_POINTS:
        raise InputError(f"A table has a whole number of points from {MIN_POINTS} to {MAX_POINTS:,}, not {points!r}.")
    return count


def _place(curve: Shape, count: int) -> Points:
    if curve.single_diode:
        return place_on_diode_curve(curve, curve.single_diode, count)
    return place_on_curve(curve, count)


def _steps_per_unit(decimals: int | None, largest: float) -> float:
    return 10.0 ** (_FINEST_DIGITS - math.ceil(math.log10(largest)) if decimals is None else decimals)


def _table(voltage: Floats, current: Floats, deviation: float = 0.0) -> Table:
    vmp, imp = highest_peak(voltage, current)
    return Table(voltage, current, vmp, vmp * imp, deviation)


def _too_dim(curve: Shape) -> CurveTooDim:
    return CurveTooDim(f"A curve of {curve.voc:.3g} V and {curve.isc:.3g} A is too dim for this instrument's tables.")


def _too_steep(curve: Shape, rules: TableRules) -> InputError:
    return InputError(
        f"The curve is too steep for this instrument: it must fall {curve.imp:.4g} A in the "
        f"{curve.voc - curve.vmp:.4g} V after its maximum power point, and a limit of {rules.max_slope:.4g} A/V would "
        "move that point. Use more modules in series, fewer in parallel, or less irradiance."
    )
