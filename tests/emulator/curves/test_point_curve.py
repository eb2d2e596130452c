import math

import numpy as np
import pytest

from pvemu.emulator import InputError
from pvemu.emulator.curves import PointCurve


def test_the_peak_may_lie_between_two_points():
    line = PointCurve([0, 10], [4, 0])
    assert (line.voc, line.isc, line.vmp, line.imp, line.pmp) == (10, 4, 5, 2, 10)
    assert line.peaks == ((5, 2, 10),)


def test_finds_every_peak_and_no_shoulder():
    curve = PointCurve([0, 10, 12, 20, 21, 30, 33], [8, 8, 4, 4, 3.9, 3.9, 0])
    assert np.array(curve.peaks) == pytest.approx(np.array([(10, 8, 80), (30, 3.9, 117)]))
    assert (curve.vmp, curve.imp) == (30, 3.9)


def test_goes_on_past_both_ends():
    curve = PointCurve([0, 10, 12], [5, 4, 0])
    assert curve.current([-10, 5, 11, 13]) == pytest.approx([6, 4.5, 2, -2])
    assert curve.voltage([6, 4.5, 2, -2]) == pytest.approx([-10, 5, 11, 13])


@pytest.mark.parametrize(
    ("volts", "amps"),
    [
        ([2, 10, 11], [4, 4, 2]),
        ([-3, 10, 13], [4, 4, -2]),
        ([0, 10, 12, 15, 16], [4, 4, 0, 0, 0]),
        ([0, 10, 12, 13], [4, 4, 0, -5]),
    ],
)
def test_is_extended_or_cut_to_the_axes(volts, amps):
    curve = PointCurve(volts, amps)
    assert (curve.isc, curve.voc, curve.pmp) == pytest.approx((4, 12, 40))


@pytest.mark.parametrize(("volts", "amps"), [([0, 0, 0], [0, 0, 0]), ([0, 5], [0, -1]), ([-2, 1], [1, -1])])
def test_nothing_in_the_first_quadrant_is_darkness(volts, amps):
    curve = PointCurve(volts, amps)
    assert (curve.voc, curve.isc, curve.pmp, curve.current(3.0), curve.voltage(1.0)) == (0, 0, 0, 0, 0)


@pytest.mark.parametrize(
    ("volts", "amps", "cause"),
    [
        ([0, 1], [1], "same length"),
        ([], [], "same length"),
        ([0, math.inf], [1, -math.inf], "finite"),
        ([0, 2, 1], [3, 2, 0], "must rise"),
        ([0, 1, 2], [1, 2, 0], "must not"),
        ([0, 1, 2], [2, 1, 1], "never reaches"),
        ([3], [1], "never reaches"),
    ],
)
def test_refuses_what_is_no_curve(volts, amps, cause):
    with pytest.raises(InputError, match=cause):
        PointCurve(volts, amps)
