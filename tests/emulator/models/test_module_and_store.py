import json
import math

import pytest
from pvlib import pvsystem

from pvemu.emulator import Datasheet, InputError, Module, Parameters, fit_datasheet, load_model, save_model

SHEET = Datasheet(32.9, 8.21, 26.3, 7.61, name="Sölar", cells=54, alpha=0.04, beta=-0.37, gamma=-0.45, noct=47)
MODULE = fit_datasheet(SHEET)


@pytest.mark.parametrize("temperature", [-10, 50, 75])
def test_the_coefficients_hold_in_full_sun(temperature):
    curve, rise = MODULE.curve(1000, temperature), (temperature - 25) / 100
    assert (curve.voc, curve.isc) == pytest.approx((32.9 * (1 - 0.37 * rise), 8.21 * (1 + 0.04 * rise)), rel=1e-6)
    assert curve.pmp == pytest.approx(SHEET.pmp * (1 - 0.45 * rise), rel=0.0025)


def test_isc_follows_the_light_and_voc_its_logarithm():
    curve = MODULE.curve(400, 25)
    assert curve.isc == pytest.approx(0.4 * 8.21, rel=1e-6)
    assert curve.voc == pytest.approx(32.9 + 1.13 * 54 * 0.025693 * math.log(0.4), rel=0.002)


def test_there_is_no_step_at_stc():
    assert MODULE.parameters_at(1000 - 1e-9, 25 + 1e-9) == pytest.approx(MODULE.parameters, rel=1e-6, abs=0)


def test_translated_parameters_unpack_into_pvlib():
    assert MODULE.curve(300, 60).pmp == pytest.approx(pvsystem.singlediode(*MODULE.parameters_at(300, 60))["p_mp"])


@pytest.mark.parametrize("irradiance", [1.34e-17, 0, -2.6])
def test_night_is_a_zero_curve(irradiance):
    curve = MODULE.curve(irradiance, 10)
    assert (curve.voc, curve.isc, curve.pmp) == (0, 0, 0)


@pytest.mark.parametrize(
    ("irradiance", "temperature", "message"),
    [(math.nan, 25, "irradiance"), (1e6, 25, "irradiance"), (800, math.nan, "temperature"), (800, 318.15, "give 45")],
)
def test_impossible_conditions(irradiance, temperature, message):
    with pytest.raises(InputError, match=message):
        MODULE.curve(irradiance, temperature)


@pytest.mark.parametrize("conditions", [(1000, 25), (850, 51), (150, 5)])
def test_a_module_from_parameters_has_them_at_their_conditions(conditions):
    known = MODULE.parameters_at(*conditions)
    module = Module.from_parameters(known, *conditions, cells=54, alpha_isc=0.04, beta_voc=-0.37, gamma_pmp=-0.45)
    assert module.parameters_at(*conditions) == pytest.approx(known, rel=1e-8, abs=0)
    assert module.curve().pmp == pytest.approx(SHEET.pmp, rel=0.02)


def test_impossible_parameters():
    with pytest.raises(InputError, match="finite and positive"):
        Module.from_parameters(Parameters(8, 1e-9, -0.1, 300, 1.5))


@pytest.mark.parametrize("method", ["auto", "scan", "pso"])
def test_a_saved_model_reloads_to_identical_curves(tmp_path, method):
    module = fit_datasheet(SHEET, method)
    save_model(module, tmp_path / "model.json")
    assert load_model(tmp_path / "model.json") == module
    (tmp_path / "resaved.json").write_text((tmp_path / "model.json").read_text("utf-8"), "utf-16", newline="\r\n")
    assert load_model(tmp_path / "resaved.json").parameters_at(123, 61) == module.parameters_at(123, 61)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda stored: stored.update(format_version=2), "format version 2, newer than version 1.*Upgrade"),
        (lambda stored: stored.update(format_version="one"), "whole number"),
        (lambda stored: stored.update(kind="windmill"), "Unknown kind"),
        (lambda stored: stored.clear(), "not a pvemu model"),
        (lambda stored: stored["translation"].pop("beta_voc"), "damaged: 'beta_voc' is missing"),
        (lambda stored: stored["translation"].update(voc_slope=0), "damaged"),
        (lambda stored: stored["translation"].update(dim_leak=math.nan), "finite and positive"),
        (lambda stored: stored["parameters"].update(resistance_series=-1), "finite and positive"),
        (lambda stored: stored.update(noct_temperature=math.inf), "NOCT is impossible"),
        (lambda stored: stored.update(cells=None), "damaged"),
    ],
)
def test_a_newer_or_damaged_model_is_refused(tmp_path, damage, message):
    path = tmp_path / "model.json"
    save_model(MODULE, path)
    stored = json.loads(path.read_text("utf-8"))
    damage(stored)
    path.write_text(json.dumps(stored))
    with pytest.raises(InputError, match=f"model.json.*{message}"):
        load_model(path)
