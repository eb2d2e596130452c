import csv

import numpy as np
import pytest
from pvlib import pvsystem

from pvemu.emulator import Datasheet, InputError, PvemuWarning, fit_datasheet
from pvemu.emulator.fits.datasheet import fit_quietly
from pvemu.emulator.fits.datasheet.batch import fit_entries
from pvemu.emulator.readers.datasheets.table import library_entries

KEYS = ("v_oc", "i_sc", "v_mp", "i_mp")
TRINA = {"voc": 38, "isc": 8.79, "vmp": 30.3, "imp": 8.27, "cells": 60, "alpha": 0.05, "beta": -0.32, "gamma": -0.41}
TRINA_NOCT = {"temperature": 44, "voc": 35.3, "isc": 7.10, "vmp": 28.1, "imp": 6.63}


def by_pvlib(parameters):
    """Voc, Isc, Vmp and Imp, in the last axis."""
    solved = pvsystem.singlediode(*np.transpose(parameters), method="newton")
    return np.transpose([solved[key] for key in KEYS])


def low_light(module):
    return 500 * module.curve(200, 25).pmp / module.curve().pmp


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "sheet",
    [
        Datasheet(49.5, 13.847, 41.65, 12.965, cells=72, alpha_isc="5.262 mA/K", beta_voc="-139.6 mV/K"),
        Datasheet(46.2699, 5.9988, 39.0667, 5.6582, cells=72, alpha_isc="3 mA/K", beta_voc=-0.35),
        Datasheet(45.9, 18.57, 38.1, 17.48, cells=132),
        Datasheet(0.5727, 0.7605, 0.459, 0.6755, cells=1),
        Datasheet(221.1, 2.57, 186.8, 2.41, cells=264, technology="cdte", low_light=95),
        Datasheet(1500, 0.001, 1200, 0.00093),
    ],
    ids=["modern", "made-by-the-model", "18-amps", "one-cell", "cdte", "four-points-of-a-string"],
)
def test_exact_without_a_warning(sheet):
    module = fit_datasheet(sheet)
    assert by_pvlib(module.parameters) == pytest.approx(sheet.points, rel=1e-6)
    assert min(module.parameters) > 0
    assert max(module.mpdi, module.omdi) < 1e-9
    assert fit_datasheet(sheet, seed=7) == module


def test_the_whole_library_is_exact_and_follows_its_coefficients():
    entries = library_entries()
    modules = fit_entries(entries)
    stated = np.array([(*entry.sheet.points, entry.sheet.beta_voc, entry.sheet.gamma_pmp) for entry in entries])
    parameters = np.array([module.parameters for module in modules])
    assert len(modules) > 20_000
    assert (np.isfinite(parameters) & (parameters >= 0)).all()
    assert abs(by_pvlib(parameters) / stated[:, :4] - 1).max() < 1e-6

    voc, _, vmp, imp, beta, gamma = stated.T
    hot = by_pvlib([module.parameters_at(1000, 50) for module in modules]).T
    errors = abs(hot[0] / voc / (1 + beta / 4) - 1), abs(hot[2] * hot[3] / (vmp * imp) / (1 + gamma / 4) - 1)
    true = np.maximum(*errors) <= 0.0025
    assert true.mean() >= 0.99
    assert all(modules[index].warnings for index in np.flatnonzero(~true))

    for entry, module in list(zip(entries, modules, strict=True))[::200]:
        assert fit_quietly(entry.sheet).curve(300, 60).pmp == pytest.approx(module.curve(300, 60).pmp, rel=1e-6)


@pytest.mark.parametrize(("printed", "layout"), [(144, "half-cut"), (432, "shingled")])
def test_cut_cells_give_the_same_curves_and_a_note(printed, layout):
    cut, whole = (
        fit_datasheet(Datasheet(51.47, 14.37, 42.59, 13.62, cells=cells, alpha=0.045, beta=-0.25, gamma=-0.29))
        for cells in (printed, 72)
    )
    assert (cut.cells, cut.half_cut) == (72, layout == "half-cut")
    assert cut.parameters_at(300, 60) == whole.parameters_at(300, 60)
    assert layout in " ".join(cut.notes)


def test_a_nearly_impossible_datasheet_is_met_with_a_warning():
    sheet = Datasheet(49.8, 13.5, 41.2, 13.35)
    with pytest.warns(PvemuWarning) as caught:
        module = fit_datasheet(sheet)
    assert "Imp/Isc = 0.989 is implausible" in str(caught[0].message)
    assert min(module.parameters) >= 0
    assert by_pvlib(module.parameters) == pytest.approx(sheet.points, rel=1e-6)


def test_an_unphysical_knee_does_not_decide_how_voc_and_power_move():
    sharp, usual = (fit_quietly(Datasheet(49.8, 13.5, 41.2, imp, cells=72, beta=-0.27)) for imp in (13.35, 12.8))
    assert sharp.ideality < 0.3 < 1 < usual.ideality
    assert sharp.curve(200, 60).voc == pytest.approx(usual.curve(200, 60).voc, rel=0.003)
    assert low_light(sharp) == pytest.approx(low_light(usual), abs=4)


def test_points_that_no_diode_can_have_are_refused():
    with pytest.raises(InputError, match="No diode curve"):
        fit_datasheet(Datasheet(40, 10, 39.9, 9))


def test_whatever_is_assumed_is_told():
    module = fit_datasheet(Datasheet(32.9, 8.21, 26.3, 7.61))
    assert all(word in " ".join(module.notes) for word in ("c-si", "54 cells", "alpha_isc", "beta_voc", "gamma_pmp"))
    assert not fit_datasheet(Datasheet(**TRINA, technology="poly", low_light=96)).notes


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"cells": 7}, "7 cells"),
        ({"alpha": 0.0044}, '"0.0044 A/K"'),
        ({"beta": -0.41, "gamma": -0.32}, "fill factor rise"),
        ({"beta": -0.55, "gamma": -0.13}, "does not suit"),
    ],
)
def test_doubts_say_what_is_doubtful(change, message):
    assert message in " ".join(fit_quietly(Datasheet(**TRINA | change)).warnings)


@pytest.mark.parametrize("stated", [80, 93, 98.5, 101])
def test_low_light_is_met_and_leaves_full_sun_alone(stated):
    module, plain = fit_datasheet(Datasheet(**TRINA, low_light=stated)), fit_datasheet(Datasheet(**TRINA))
    assert low_light(module) == pytest.approx(stated, abs=0.01)
    assert module.parameters == plain.parameters
    assert module.curve(1000, 50).pmp == pytest.approx(plain.curve(1000, 50).pmp, rel=1e-3)


def test_low_light_out_of_reach_is_told():
    assert "out of this curve's reach" in fit_quietly(Datasheet(**TRINA, low_light=120)).warnings[0]


def test_the_noct_row_is_approached():
    def errors(module):
        curve = module.curve(800, 44)
        return abs(np.array([curve.voc / 35.3, curve.isc / 7.10, curve.pmp / (28.1 * 6.63)]) - 1)

    with_row = errors(fit_datasheet(Datasheet(**TRINA, noct=TRINA_NOCT)))
    assert with_row.max() < 0.001 < errors(fit_datasheet(Datasheet(**TRINA))).max()


def test_the_last_digit_of_the_noct_row_hardly_moves_dim_light():
    figures = [low_light(fit_datasheet(Datasheet(**TRINA, noct=TRINA_NOCT | {"vmp": vmp}))) for vmp in (28.0, 28.1)]
    assert 0 < figures[1] - figures[0] < 2


def test_a_wrong_noct_row_is_doubted_not_followed():
    module = fit_quietly(Datasheet(**TRINA, noct=TRINA_NOCT | {"vmp": 25.1}))
    assert "NOCT row disagrees" in module.warnings[0]
    assert low_light(module) > 85


def test_measured_matrices(shared_data):
    """The limits are 0.6 of SAM's 3.6 % and 27 % on these modules, and 1 % for silicon with low_light."""
    errors = {"silicon": [], "low_light": [], "thin film": []}
    for facts in csv.DictReader((shared_data / "matrices" / "index.csv").read_text(encoding="utf-8").splitlines()):
        rows = np.loadtxt(shared_data / "matrices" / f"{facts['name']}.csv", delimiter=",", skiprows=1).tolist()
        power = {(g, t): imp * vmp for g, t, _, _, imp, vmp in rows}
        isc, voc, imp, vmp = next(row[2:] for row in rows if row[:2] == [1000, 25])
        for extra in ({}, {"low_light": round(500 * power[200, 25] / power[1000, 25])}):
            module = fit_quietly(Datasheet(voc, isc, vmp, imp, **facts, **extra))
            error = np.sqrt(np.mean([(module.curve(*at).pmp / pmp - 1) ** 2 for at, pmp in power.items()]))
            if module.technology == "c-si":
                errors["low_light" if extra else "silicon"].append(error)
            elif not extra:
                errors["thin film"].append(error)
    assert np.mean(errors["silicon"]) < 0.6 * 0.036
    assert np.mean(errors["thin film"]) < 0.6 * 0.27
    assert np.mean(errors["low_light"]) < 0.01
