import math

import numpy as np
import pytest
from pytest import approx

from pvemu.sim.physics.characteristic import Characteristic
from pvemu.sim.physics.shapes import FourValues, space_shape, terrestrial_shape

VALUES = FourValues(voc=40.0, isc=9.0, vmp=32.0, imp=8.1)


def test_a_straight_line_is_a_source_behind_a_resistance():
    line = Characteristic([0.0, 20.0], [4.0, 0.0])  # 20 V behind 5 ohms
    assert line.peak() == approx((10, 2))
    assert line.meet(15) == approx((15, 1))
    assert line.meet(3, from_voltage=4) == approx((10, 2))
    assert (line.current(5), line.voltage(3), line.current(21), line.voltage(5)) == approx((3, 5, 0, 0))


def test_the_terrestrial_shape_is_the_exponential_of_en_50530():
    curve, volts = terrestrial_shape(VALUES), np.linspace(0, 39.9, 300)
    expected = 9 - 9 * 0.1**5 * np.expm1(volts / (40 * (0.8 - 1) / math.log(1 - 0.9)))
    assert [curve.current(voltage) for voltage in volts] == approx(expected, abs=2e-3)


def test_the_space_shape_passes_through_its_four_values_but_peaks_elsewhere():
    values = VALUES._replace(imp=6.0)
    curve = space_shape(values)
    assert (curve.volts[-1], curve.amps[0], curve.current(32)) == approx((40, 9, 6), rel=1e-3)
    assert math.prod(curve.peak()) > 1.02 * 32 * 6


@pytest.mark.parametrize("shape", [space_shape, terrestrial_shape])
@pytest.mark.parametrize("change", [{"vmp": 40}, {"imp": 9.1}, {"imp": 0}, {"isc": 0}, {"voc": 0}])
def test_impossible_values_give_no_shape(shape, change):
    assert shape(VALUES._replace(**change)) is None
