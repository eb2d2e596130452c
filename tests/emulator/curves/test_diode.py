import csv
import json
import math
from decimal import Decimal, localcontext

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pvlib import pvsystem
from scipy.constants import Boltzmann, elementary_charge

from pvemu.emulator.curves import DiodeCurve, Parameters
from pvemu.emulator.curves.diode import current_at, voltage_at

MODULE = Parameters(8.2256, 7.94e-10, 0.3255, 171.6, 1.428)


def decades(low, high):
    return st.floats(low, high).map(lambda exponent: 10.0**exponent)


@st.composite
def parameters(draw):
    """From one cell to a long string, from daylight to next to nothing, with and without either resistance."""
    amps, nnsvth, u_oc = draw(decades(-3, 2.5)), draw(decades(-1.7, 2.3)), draw(st.floats(3, 70))
    suns = draw(st.just(1.0) | decades(-3, 0.2) | decades(-22, 0))
    ohms = nnsvth * u_oc / amps
    series = draw(st.just(0.0) | decades(-6, 0)) * ohms
    shunt = draw(st.just(math.inf) | decades(-0.5, 8)) * ohms / draw(st.sampled_from([1.0, suns]))
    return Parameters(amps * suns, amps * math.exp(-u_oc), series, shunt, nnsvth)


def off_curve(p, volts, amps):
    """How far a point is from the curve in A and in V, and the curve's -dI/dV there, worked to 60 digits."""
    with localcontext(prec=60):
        il, i0, rs, rsh, a = map(Decimal, p)
        u = (Decimal(volts) + Decimal(amps) * rs) / a
        miss = il - i0 * (u.exp() - 1 if abs(u) > 1e-20 else u) - a * u / rsh - Decimal(amps)
        conductance = i0 * u.exp() / a + 1 / rsh
        series = 1 + rs * conductance
        return abs(float(miss / series)), abs(float(miss / conductance)), float(conductance / series)


@pytest.mark.parametrize("case", ["case1", "case2"])
def test_matches_the_exact_curves_of_ivcurves(shared_data, case):
    folder = shared_data / "ivcurves"
    truths = {row["Index"]: row for row in csv.DictReader((folder / f"{case}.csv").read_text("ascii").splitlines())}
    exact_curves = json.loads((folder / f"{case}.json").read_text("ascii"))["IV Curves"]
    assert len(exact_curves) == 32
    for exact in exact_curves:
        *four, ideality, cells = map(float, list(truths[str(exact["Index"])].values())[1:])
        thermal_volts = Boltzmann * float(exact["Temperature"]) / elementary_charge
        curve = DiodeCurve(Parameters(*four, ideality * cells * thermal_volts))
        volts, amps = np.array(exact["Voltages"], float), np.array(exact["Currents"], float)
        expected = [float(exact[key]) for key in ("v_oc", "i_sc", "v_mp", "i_mp", "p_mp")]
        assert [curve.voc, curve.isc, curve.vmp, curve.imp, curve.pmp] == pytest.approx(expected, rel=1e-13, abs=0)
        assert np.abs(curve.current(volts) - amps).max() < 1e-13 * curve.isc
        assert np.abs(curve.voltage(amps) - volts).max() < 1e-12 * curve.voc


@pytest.mark.parametrize("irradiance", [1, 200, 1500])
@pytest.mark.parametrize("temperature", [-40, 25, 100])
@pytest.mark.parametrize("modules", [1 / 54, 1, 45])
def test_matches_pvlib_from_one_cell_to_a_1500_volt_string(irradiance, temperature, modules):
    il, i0, rs, rsh, a = MODULE
    p = pvsystem.calcparams_desoto(irradiance, temperature, 0.003, a * modules, il, i0, rsh * modules, rs * modules)
    curve, theirs = DiodeCurve(Parameters(*map(float, p))), pvsystem.singlediode(*p, method="newton")
    expected = [theirs[key] for key in ("v_oc", "i_sc", "v_mp", "i_mp")]
    assert [curve.voc, curve.isc, curve.vmp, curve.imp] == pytest.approx(expected, rel=1e-7)
    volts = np.linspace(-0.1, 1.1, 25) * curve.voc
    assert curve.current(volts) == pytest.approx(pvsystem.i_from_v(volts, *p), abs=1e-10 * curve.isc)


@settings(max_examples=200)
@given(parameters(), st.floats(-0.5, 0.95))
def test_every_answer_satisfies_the_equation_to_rounding(p, share):
    curve = DiodeCurve(p)
    assert off_curve(p, 0.0, curve.isc)[0] < 1e-14 * curve.isc
    assert off_curve(p, curve.voc, 0.0)[1] < 1e-14 * curve.voc
    miss, _, slope = off_curve(p, curve.vmp, curve.imp)
    assert miss < 1e-14 * curve.isc
    assert slope * curve.vmp / curve.imp == pytest.approx(1, rel=1e-12)  # dP/dV = 0
    assert off_curve(p, share * curve.voc, curve.current(share * curve.voc))[0] < 1e-13 * curve.isc
    assert off_curve(p, curve.voltage(share * curve.isc), share * curve.isc)[1] < 1e-13 * curve.voc


@given(parameters())
def test_stays_finite_and_falling_far_past_both_ends(p):
    far = np.array([-1e9, -1e3, 0, 1e3, 1e6, 1e9])
    for answers in (DiodeCurve(p).current(far), DiodeCurve(p).voltage(far)):
        assert np.isfinite(answers).all()
        assert (np.diff(answers) <= 0).all()


def test_the_module_that_overflows_the_lambert_w_form():
    p = Parameters(5.136695, 1.8739e-9, 1.065, 381.68, 2.681528)
    curve = DiodeCurve(p)
    assert off_curve(p, curve.voltage(0.0), 0.0)[1] < 1e-13
    assert curve.current(1e6) == pytest.approx(-1e6 / 1.065, rel=1e-3)


@pytest.mark.parametrize("photocurrent", [0.0, -0.02])
def test_darkness_is_all_zeros(photocurrent):
    curve = DiodeCurve(MODULE._replace(photocurrent=photocurrent, resistance_shunt=math.inf))
    assert (curve.voc, curve.isc, curve.vmp, curve.imp, curve.pmp) == (0, 0, 0, 0, 0)


def test_scalars_give_floats_and_arrays_keep_their_shape():
    curve = DiodeCurve(MODULE)
    assert type(curve.current(20)) is type(curve.voltage(np.float32(4))) is float
    assert curve.current([[1, 2, 3], [4, 5, 6]]).shape == (2, 3)
    assert curve.voltage([]).shape == (0,)


def test_a_missing_value_spoils_no_other():
    amps = DiodeCurve(MODULE).current([10, math.nan, 30])
    assert math.isnan(amps[1])
    assert amps[::2] == pytest.approx(pvsystem.i_from_v(np.array([10, 30]), *MODULE))


def test_one_call_serves_many_curves():
    photocurrents, volts = np.array([[1.0], [8.0]]), np.array([0.0, 15.0, 28.0])
    amps = current_at(volts, photocurrents, *MODULE[1:])
    assert amps == pytest.approx(pvsystem.i_from_v(volts, photocurrents, *MODULE[1:]))
    assert voltage_at(amps, photocurrents, *MODULE[1:]) == pytest.approx(np.array([volts, volts]), abs=1e-11)
