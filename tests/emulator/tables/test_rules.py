import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pvemu.emulator import InputError
from pvemu.emulator.curves import DiodeCurve, Parameters, PointCurve
from pvemu.emulator.models.array import Array
from pvemu.emulator.models.en50530 import StandardGenerator
from pvemu.emulator.tables import CurveTooDim, TableRules

MODULE = Parameters(8.2256, 7.94e-10, 0.3255, 171.6, 1.428)
MILLI = TableRules(voltage_decimals=3, current_decimals=3)


def dimmed(suns, shunt=MODULE.resistance_shunt):
    return DiodeCurve(MODULE._replace(photocurrent=MODULE.photocurrent * suns, resistance_shunt=shunt / suns))


def as_received(values, decimals):
    return values if decimals is None else np.array([float(f"{value:.{decimals}f}") for value in values])


def assert_obeys(table, rules, curve):
    """As an instrument would check it, from the digits that it is sent."""
    volts, amps = as_received(table.voltage, rules.voltage_decimals), as_received(table.current, rules.current_decimals)
    assert (volts == table.voltage).all()
    assert (amps == table.current).all()
    assert rules.min_points <= len(volts) == len(amps) <= rules.max_points
    assert volts[0] == amps[-1] == 0
    assert not np.signbit([volts, amps]).any()
    assert (np.diff(volts) > 0).all()
    assert (np.diff(amps) < 0).all() if rules.strictly_falling else (np.diff(amps) <= 0).all()
    assert (-np.diff(amps) / np.diff(volts)).max() <= rules.max_slope
    volt_step, amp_step = (10.0 ** -(9 if n is None else n) for n in (rules.voltage_decimals, rules.current_decimals))
    assert volts[-1] == pytest.approx(curve.voc, abs=volt_step)
    dense = np.union1d(volts, np.linspace(0, volts[-1], 5001))
    assert table.pmp == pytest.approx((dense * np.interp(dense, volts, amps)).max(), rel=1e-5)
    assert table.pmp == pytest.approx(table.vmp * np.interp(table.vmp, volts, amps))
    slack = volt_step * curve.isc + 2 * amp_step * curve.voc
    assert curve.pmp - slack <= table.pmp <= curve.pmp * 1.001 + slack


diode_curves = st.builds(
    dimmed, st.floats(-5, 0.3).map(lambda exponent: 10**exponent), st.sampled_from([10.0, 171.6, 1e9, math.inf])
)
shaded_curves = st.lists(st.sampled_from([0, 0.02, 0.3, 0.35, 0.6, 0.9]), min_size=5, max_size=5).map(
    lambda shade: Array(StandardGenerator(200, 26), series=2).curve(shade=[1, *shade])
)
any_rules = st.builds(
    TableRules,
    min_points=st.sampled_from([3, 3, 20]),
    max_points=st.sampled_from([20, 100, 1024]),
    voltage_decimals=st.sampled_from([None, 1, 2, 4]),
    current_decimals=st.sampled_from([None, 2, 3, 5]),
    strictly_falling=st.booleans(),
    max_slope=st.sampled_from([math.inf, 0.3, 0.7, 1.0, 1.5, 1.947, 4.0]),
)


@settings(max_examples=400)
@given(diode_curves | shaded_curves, any_rules, st.sampled_from([3, 9, 128, 1024]))
def test_obeys_any_rules_or_refuses_with_good_reason(curve, rules, points):
    try:
        table = curve.table(max(points, 3 * len(curve.peaks)), rules)
    except CurveTooDim:
        assert curve.imp < rules.min_points * 10.0**-rules.current_decimals
    except InputError:
        assert max(curve.imp / (curve.voc - curve.vmp), curve.imp / curve.vmp) > 0.95 * rules.max_slope
    else:
        assert_obeys(table, rules, curve)


@pytest.mark.parametrize("curve", [dimmed(1), dimmed(1, math.inf), dimmed(0.01), dimmed(0.002, math.inf)])
def test_rounding_costs_about_one_last_digit(largest_error, curve):
    table = curve.table(1024, MILLI)
    assert_obeys(table, MILLI, curve)
    assert largest_error(curve, table.voltage, table.current) < 0.002
    assert table.deviation == 0


def test_keeps_every_point_where_there_is_room():
    assert len(dimmed(1).table(128, TableRules(voltage_decimals=4, current_decimals=4, max_slope=4)).voltage) == 128
    assert len(dimmed(1).table(128, TableRules(max_points=50)).voltage) == 50
    assert len(dimmed(0.02, math.inf).table(8, TableRules(100, 100, 3, 3)).voltage) == 100


def test_a_level_top_gives_up_one_digit_only_where_currents_must_fall():
    square = PointCurve([0, 30, 33], [8, 8, 0])
    assert square.table(3, MILLI).current.tolist() == [8, 7.999, 0]
    assert square.table(3, TableRules(3, 3, 3, 3, strictly_falling=False)).current.tolist() == [8, 8, 0]


@pytest.mark.parametrize("strict", [True, False])
@pytest.mark.parametrize("curve", [dimmed(1e-5), dimmed(1.34e-20), DiodeCurve(MODULE._replace(photocurrent=0.0))])
def test_says_when_a_curve_is_too_dim(curve, strict):
    with pytest.raises(CurveTooDim, match="too dim"):
        curve.table(128, TableRules(3, 1024, 3, 3, strict))


@pytest.mark.parametrize("points", [16, 128])
@pytest.mark.parametrize("limit", [1.2, 1.5, 1.947])
def test_eases_the_tail_no_more_than_it_must(points, limit):
    curve, rules = dimmed(1), TableRules(voltage_decimals=4, current_decimals=4, max_slope=limit)
    table = curve.table(points, rules)
    assert_obeys(table, rules, curve)
    assert table.vmp == pytest.approx(curve.vmp, abs=0.02)

    # Whatever reaches Voc within the limit lies under this line.
    volts = np.linspace(0, curve.voc, 20001)
    best = np.minimum(curve.current(volts), limit * (curve.voc - volts))
    tolerance = 1.5 * curve.isc / points**2
    assert np.abs(np.interp(volts, table.voltage, table.current) - best).max() < tolerance
    assert table.deviation * curve.isc == pytest.approx((curve.current(volts) - best).max(), abs=tolerance)


def test_refuses_only_when_the_peak_would_move():
    curve = dimmed(1)
    needed = curve.imp / (curve.voc - curve.vmp)
    assert curve.table(128, TableRules(max_slope=needed * 1.001)).pmp == pytest.approx(curve.pmp)
    with pytest.raises(InputError, match=r"too steep.*more modules in series") as refusal:
        curve.table(128, TableRules(max_slope=needed * 0.999))
    assert not isinstance(refusal.value, CurveTooDim)


@pytest.mark.parametrize("limit", [1.0, 1.5, 2.5])
def test_eases_steep_steps_and_keeps_their_peaks(limit):
    curve = Array(StandardGenerator(200, 26), shade=[1, 0.6, 0.3]).curve()
    rules = TableRules(voltage_decimals=4, current_decimals=4, max_slope=limit)
    table = curve.table(128, rules)
    assert_obeys(table, rules, curve)
    assert len(curve.peaks) == 3
    for peak in curve.peaks:
        assert np.interp(peak.voltage, table.voltage, table.current) == pytest.approx(peak.current, abs=2e-4)
    volts = np.linspace(0, curve.voc, 20001)
    worst = np.abs(np.interp(volts, table.voltage, table.current) - curve.current(volts)).max() / curve.isc
    assert table.deviation == pytest.approx(worst, abs=1e-3)
    assert table.deviation > 0


def test_a_line_from_a_peak_passes_over_the_valley_behind_it():
    curve = PointCurve([0, 19, 20, 21, 30, 33], [8, 7.99, 7.9, 2, 1.9, 0])
    table = curve.table(6, TableRules(3, 6, 2, 2, max_slope=1.0))
    assert table.voltage == pytest.approx([0, 19, 20, 25.96, 30, 33], abs=0.02)
    assert table.pmp == pytest.approx(158)


def test_refuses_a_line_over_a_valley_that_would_be_the_new_peak():
    with pytest.raises(InputError, match="too steep"):
        PointCurve([0, 5, 6, 50, 60], [8, 7.9, 0.5, 0.4, 0]).table(16, TableRules(max_slope=0.5))
