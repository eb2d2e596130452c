import json

import numpy as np
import pytest
from pvlib import pvsystem

from pvemu.emulator import Array, Conditions, Datasheet, InputError, StandardGenerator, fit_datasheet
from pvemu.emulator.models.store import model_from_dict
from pvemu.emulator.readers.measured_model import MeasuredModel

MODULE = fit_datasheet(Datasheet(32.9, 8.21, 26.3, 7.61, cells=54))
HALF_CUT = fit_datasheet(Datasheet(51.47, 14.37, 42.59, 13.62, cells=144))
THIN_FILM = fit_datasheet(Datasheet(221.1, 2.57, 186.8, 2.41, cells=264, technology="cdte"))


def brute_force(module, halves, irradiance=1000, temperature=25):
    """Volts and amps, summed on fine grids with pvlib's solver. halves[string][group] is two fractions."""
    groups = 1 if module is THIN_FILM else 3
    top = module.curve(irradiance, temperature)
    group_volts = np.linspace(-0.5, 1.25 * top.voc / groups, 3000)
    tiny = np.geomspace(1e-15, 1e-3, 200)  # a dark group's voltage swings within these
    amps = np.unique([*np.linspace(-len(halves), 1.05, 20_000), *-tiny, *tiny]) * top.isc
    volts = np.linspace(0, top.voc * len(halves[0]) / groups, 20_000)
    total = np.zeros(len(volts))
    for string in halves:
        string_volts = np.zeros(len(amps))
        for group in string:
            group_amps = 0
            for light in group:
                il, i0, rs, rsh, a = module.parameters_at(irradiance * light, temperature)
                half = (il / 2, i0 / 2, 2 * rs / groups, 2 * rsh / groups, a / groups)
                group_amps = group_amps + pvsystem.i_from_v(group_volts, *half)
            string_volts += np.interp(-amps, -group_amps, group_volts)
        total += np.interp(volts, string_volts[::-1], amps[::-1])
    return volts[total >= 0], total[total >= 0]


def assert_same(curve, volts, amps):
    power = volts * amps
    assert curve.pmp == pytest.approx(power.max(), rel=1e-4)
    assert (curve.isc, curve.voc) == pytest.approx((amps[0], volts[-1]), rel=1e-3)
    assert np.abs(curve.current(volts) - amps).max() < 1e-3 * curve.isc


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    ("module", "series", "parallel", "per_module"),
    [
        (MODULE, 1, 1, 3),
        (MODULE, 6, 1, 1),
        (MODULE, 3, 3, 3),
        (HALF_CUT, 1, 1, 6),
        (HALF_CUT, 2, 2, 6),
        (HALF_CUT, 2, 1, 3),
        (THIN_FILM, 4, 2, 1),
    ],
)
def test_matches_a_brute_force_sum(module, series, parallel, per_module, seed):
    random = np.random.default_rng(seed)
    shade = random.choice([1, 1, 0.9, 0.55, 0.3, 0.05, 0], series * parallel * per_module)
    shade[0] = 1
    conditions = random.uniform((150, -20), (1200, 75))
    groups = series * (1 if module is THIN_FILM else 3)
    halves = np.repeat(shade, 2 * groups * parallel // len(shade)).reshape(parallel, groups, 2)
    assert_same(Array(module, series, parallel, shade).curve(*conditions), *brute_force(module, halves, *conditions))


def test_the_table_of_a_long_string_keeps_every_peak_and_step():
    shade = [1] * 15 + [0.6] * 10 + [0.3] * 5
    curve = Array(MODULE, 30, shade=shade).curve()
    volts, amps = brute_force(MODULE, np.repeat(shade, 6).reshape(1, 90, 2))
    assert_same(curve, volts, amps)
    power = volts * amps
    tops = power[1:-1][(power[1:-1] > power[:-2]) & (power[1:-1] > power[2:])]
    assert [peak.power for peak in curve.peaks] == pytest.approx(tops, rel=1e-4)
    assert len(tops) == 3
    table = curve.table(128)
    assert {peak.voltage for peak in curve.peaks} <= set(table.voltage)
    assert table.pmp == pytest.approx(power.max(), rel=1e-4)
    assert np.abs(np.interp(volts, table.voltage, table.current) - amps).max() < 1e-3 * curve.isc


def test_a_half_cut_module_keeps_half_its_power_with_one_half_dark():
    whole = HALF_CUT.curve().pmp
    assert Array(HALF_CUT, shade=[1, 0] * 3).curve().pmp == pytest.approx(whole / 2, rel=0.03)
    assert Array(HALF_CUT, shade=[1, 1, 1, 1, 0, 0]).curve().pmp == pytest.approx(whole * 2 / 3, rel=0.03)


@pytest.mark.parametrize("shade", [None, [0.5] * 8, [0.5] * 7 + [0.5 - 1e-9]])
def test_even_light_multiplies_the_module(shade):
    one = MODULE.curve(400 if shade else 800, 40)
    curve = Array(MODULE, 4, 2, shade).curve(800, 40)
    assert (curve.voc, curve.isc, curve.pmp) == pytest.approx((4 * one.voc, 2 * one.isc, 8 * one.pmp), rel=1e-6)
    assert len(curve.peaks) == 1


def test_any_kind_of_module_will_do():
    table = MODULE.curve().table(400)
    measured = MeasuredModel(table.voltage, table.current, Conditions(1000, 25))
    assert Array(measured, 3, 2).curve().pmp == pytest.approx(6 * MODULE.curve().pmp, rel=1e-4)
    assert Array(measured, 3, 2).curve().table(64).voltage[-1] == pytest.approx(3 * 32.9)
    for module in (measured, StandardGenerator(200, 26)):  # one dark module of two costs its three diodes' drop
        one, curve = module.curve(), Array(module, 2, shade=[1, 0]).curve()
        assert curve.pmp == pytest.approx(one.pmp - 1.5 * one.imp, rel=0.003)


@pytest.mark.parametrize("irradiance", [-2.6, 0, 1.34e-17, 1e-8, 1e-3])
def test_dawn_under_shade_is_finite(irradiance):
    curve = Array(HALF_CUT, 1, 2, [1, 0, 0.5, 0.5, 0, 0] + [0.2] * 6).curve(irradiance)
    table = curve.table(16)
    assert 0 <= curve.pmp < 1e-3
    assert np.isfinite([table.voltage, table.current]).all()


def test_shade_in_the_conditions_replaces_the_arrays_own():
    array = Array(MODULE, shade=[1, 1, 0.2])
    assert array.curve_at(Conditions(1000, 25, (1, 1, 1))).pmp == pytest.approx(26.3 * 7.61)
    assert array.curve_at(Conditions(1000, 25)).pmp < 0.7 * 26.3 * 7.61


def test_is_stored_whole():
    array = Array(MODULE, 2, 1, [1, 0.4, 1, 1, 0.7, 0.7, 0.2, 1], bypass_diodes=2, bypass_drop=0.3, half_cut=True)
    assert model_from_dict(json.loads(json.dumps(array.to_dict()))).curve(700, 50).peaks == array.curve(700, 50).peaks


@pytest.mark.parametrize(
    ("wiring", "words"),
    [
        ({"series": 0}, "in series"),
        ({"parallel": 1.5}, "in parallel"),
        ({"bypass_diodes": 55}, "from 1 to 54"),
        ({"bypass_drop": -0.5}, "usually 0.5"),
        ({"shade": "1,1,1"}, "list of numbers"),
        ({"shade": [1, 1, 30]}, "write 0.3"),
        ({"shade": [1, 1, float("nan")]}, "from 0 to 1"),
        ({"series": 2, "shade": [1, 1, 1]}, r"2 \(one per module\) or 6 \(one per bypass group\)"),
        ({"series": 600, "shade": np.linspace(0, 1, 600)}, "fewer levels"),
    ],
)
def test_refuses_what_cannot_be_wired(wiring, words):
    with pytest.raises(InputError, match=words):
        Array(MODULE, **wiring).curve()
