import math

import numpy as np
import pytest
from pvlib import pvsystem

from pvemu.emulator import Curve, InputError
from pvemu.emulator.curves import DiodeCurve, Parameters, PointCurve

MODULE = Parameters(8.2256, 7.94e-10, 0.3255, 171.6, 1.428)
SHAPES = {
    "module": MODULE,
    "no resistances": MODULE._replace(resistance_series=0.0, resistance_shunt=math.inf),
    "one cell": Parameters(0.7608, 3.2e-7, 0.0364, 53.7, 0.039),
    "1500 V": Parameters(8.2256, 7.94e-10, 14.6, 7722.0, 64.3),
    "dim": MODULE._replace(photocurrent=0.008, resistance_shunt=171600.0),
}
NEARLY_STRAIGHT = {
    "dawn": MODULE._replace(photocurrent=1.1e-19, resistance_shunt=1.3e22),
    "shorted": MODULE._replace(resistance_shunt=0.5),
    "no diode": MODULE._replace(saturation_current=0.0),
    "bad contacts": MODULE._replace(resistance_series=40.0),
}


class Opaque(Curve):
    """A curve about which the table builder knows nothing."""

    def __init__(self, parameters):
        self.inner = inner = DiodeCurve(parameters)
        self.voc, self.isc, self.vmp, self.imp = inner.voc, inner.isc, inner.vmp, inner.imp

    def _current(self, volts):
        return self.inner._current(volts)

    def _voltage(self, amps):
        return self.inner._voltage(amps)


@pytest.fixture
def gain(largest_error):
    def over_even_spacing(curve, points):
        table, even = curve.table(points), np.linspace(0, curve.voc, points)
        return largest_error(curve, even, curve.current(even)) / largest_error(curve, table.voltage, table.current)

    return over_even_spacing


@pytest.mark.parametrize("kind", [DiodeCurve, Opaque])
@pytest.mark.parametrize("shape", SHAPES | NEARLY_STRAIGHT)
def test_has_the_points_asked_for_all_on_the_curve_with_both_ends_and_the_peak(kind, shape):
    curve = kind((SHAPES | NEARLY_STRAIGHT)[shape])
    for points in (3, 4, 5, 17, 128, 4000):
        table = curve.table(points)
        pairs = list(zip(table.voltage, table.current, strict=True))
        assert len(pairs) == points
        assert (pairs[0], pairs[-1]) == ((0, curve.isc), (curve.voc, 0))
        assert (curve.vmp, curve.imp) in pairs
        assert (np.diff(table.voltage) > 0).all()
        assert (np.diff(table.current) < 0).all()
        assert np.abs(curve.current(table.voltage) - table.current).max() < 1e-11 * curve.isc
        assert table.pmp == pytest.approx(curve.pmp, rel=1e-12, abs=0)


@pytest.mark.parametrize("kind", [DiodeCurve, Opaque])
@pytest.mark.parametrize("shape", SHAPES)
def test_errs_eight_times_less_than_even_spacing(gain, kind, shape):
    curve = kind(SHAPES[shape])
    assert min(gain(curve, points) for points in (8, 11, 16, 33, 128, 1024, 4000)) > 8


@pytest.mark.parametrize("irradiance", [1000, 200, 10])
def test_errs_eight_times_less_over_a_sample_of_the_cec_library(gain, irradiance):
    sample = pvsystem.retrieve_sam("CECMod").T.iloc[::211]
    columns = ("alpha_sc", "a_ref", "I_L_ref", "I_o_ref", "R_sh_ref", "R_s", "Adjust")
    five = pvsystem.calcparams_cec(irradiance, 45, *(sample[name].to_numpy(float) for name in columns))
    curves = [DiodeCurve(Parameters(*row)) for row in np.transpose(np.broadcast_arrays(*five)).tolist()]
    assert min(gain(curve, points) for curve in curves for points in (32, 128)) > 8


def test_a_curve_of_many_points_is_thinned_as_well(gain):
    volts = np.linspace(0, DiodeCurve(MODULE).voc, 3000)
    assert gain(PointCurve(volts, DiodeCurve(MODULE).current(volts)), 64) > 12


@pytest.mark.parametrize("points", [5, 6, 50])
def test_a_curve_of_few_points_is_kept_exactly(largest_error, points):
    curve = PointCurve([0, 10, 12, 30, 33], [8, 8, 4, 3.9, 0])
    table = curve.table(points)
    assert len(table.voltage) == points
    assert largest_error(curve, table.voltage, table.current) < 1e-14


def test_with_too_few_points_for_all_peaks_the_highest_stays():
    assert PointCurve([0, 10, 12, 30, 33], [8, 8, 4, 3.9, 0]).table(3).voltage.tolist() == [0, 30, 33]


def test_darkness_is_a_table_of_zeros():
    table = DiodeCurve(MODULE._replace(photocurrent=0.0)).table(16)
    assert table.voltage.tolist() == table.current.tolist() == [0] * 16
    assert table.pmp == 0


@pytest.mark.parametrize("points", [2, 0, -5, 100_001, 12.5, math.nan, "128", None])
def test_refuses_a_count_that_makes_no_table(points):
    with pytest.raises(InputError, match="whole number of points from 3"):
        DiodeCurve(MODULE).table(points)


@pytest.mark.parametrize("points", [16, 32, 128, 1024])
def test_a_very_soft_curve_is_straddled_and_keeps_its_ends_and_peak(gain, largest_error, points):
    curve = DiodeCurve(Parameters(1.3, 2e-9, 17.0, 260.0, 4.0))
    table = curve.table(points)
    above = table.current - curve.current(table.voltage)
    assert gain(curve, points) > 8
    assert 0 < above.max() < 1.1 * largest_error(curve, table.voltage, table.current)
    assert np.count_nonzero(np.abs(above) < 1e-12) == 3
    assert PointCurve(table.voltage, table.current).pmp == pytest.approx(curve.pmp, rel=1e-12)
