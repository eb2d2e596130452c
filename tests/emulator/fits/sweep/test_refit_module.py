import csv
from dataclasses import replace

import numpy as np
import pytest
from pvlib.pvsystem import calcparams_desoto, singlediode

from pvemu.emulator import Array, Datasheet, InputError, Sweep, fit_datasheet
from pvemu.emulator.fits.sweep import refit_module
from pvemu.emulator.matrix import Matrix
from pvemu.emulator.readers.matrix import read_matrix

pytestmark = pytest.mark.filterwarnings("ignore::pvemu.emulator.PvemuWarning")


@pytest.fixture(scope="module")
def new():
    return fit_datasheet(Datasheet(32.9, 8.21, 26.3, 7.61, cells=54, name="KC"))


@pytest.fixture(scope="module")
def aged(new):
    il, _, rs, _, _ = new.parameters
    return replace(new, parameters=new.parameters._replace(photocurrent=0.92 * il, resistance_series=2 * rs))


def de_soto(irradiance, temperature):
    """A module whose laws of light and heat are pvlib's, not ours."""
    return [float(x) for x in calcparams_desoto(irradiance, temperature, 0.004, 1.39, 7.6, 4.2e-10, 160.0, 0.6)]


@pytest.mark.parametrize("at", [(1000, 25), (800, 47), (500, 10)])
def test_one_sweep_recovers_an_aged_module(new, aged, sweep_of, at):
    refit = refit_module(new, Sweep(*sweep_of(aged.parameters_at(*at), 100, noise=5e-4), *at))
    for conditions in (at, (1000, 25), (200, 60)):
        true = singlediode(*aged.parameters_at(*conditions))["p_mp"]
        assert refit.model.curve(*conditions).pmp == pytest.approx(true, rel=3e-3)
    assert refit.model.parameters_at(*at) == pytest.approx(refit.fit.parameters, rel=1e-9, abs=0)
    assert refit.before.pmp_errors[0] == pytest.approx(new.curve(*at).pmp / aged.curve(*at).pmp - 1, abs=2e-3)
    assert refit.before.rmse > 30 * refit.after.rmse
    assert (refit.model.name, refit.warnings) == ("KC (refitted)", ())


def test_a_dim_sweep_leans_on_the_module_and_says_so(new, sweep_of):
    for seed in range(5):
        refit = refit_module(new, Sweep(*sweep_of(new.parameters_at(20, 10), 100, noise=5e-3, seed=seed), 20, 10))
        assert refit.model.curve().pmp == pytest.approx(new.curve().pmp, rel=0.03)
        assert "brighter light" in refit.warnings[-1]


@pytest.mark.parametrize("with_module", [True, False])
def test_several_sweeps_predict_conditions_between_them(new, sweep_of, with_module):
    measured = [(150, 15), (400, 50), (700, 20), (1000, 60)]
    sweeps = [Sweep(*sweep_of(de_soto(*at), noise=5e-4), *at) for at in measured]
    refit = refit_module(new if with_module else None, *sweeps)
    for at in [(1000, 25), (250, 35), (850, 45)]:
        assert refit.model.curve(*at).pmp == pytest.approx(singlediode(*de_soto(*at))["p_mp"], rel=3e-3)


def test_a_matrix_renews_the_response_to_light_and_heat(new):
    light, heat = (grid.ravel() for grid in np.meshgrid([100, 400, 800, 1100], [15, 50, 75]))
    points = singlediode(*np.transpose([de_soto(*at) for at in zip(light, heat, strict=True)]))
    refit = refit_module(new, Matrix(light, heat, *(points[key] for key in ("i_sc", "v_oc", "i_mp", "v_mp"))))
    assert refit.after.pmp_error < 2e-3 < 0.1 < refit.before.pmp_error
    assert refit.model.curve(600, 30).pmp == pytest.approx(singlediode(*de_soto(600, 30))["p_mp"], rel=2e-3)


def test_measured_silicon_matrices_are_met_within_half_a_percent(shared_data):
    errors = []
    for facts in csv.DictReader((shared_data / "matrices" / "index.csv").read_text().splitlines()):
        if facts["name"].startswith(("CIGS", "CdTe", "aSi")):
            continue
        path = shared_data / "matrices" / f"{facts['name']}.csv"
        rows = np.loadtxt(path, delimiter=",", skiprows=1)
        _, _, isc, voc, imp, vmp = next(row for row in rows if (row[0], row[1]) == (1000, 25))
        module = fit_datasheet(Datasheet(voc, isc, vmp, imp, cells=int(facts["cells_in_series"])))
        model = refit_module(module, read_matrix(path)).model
        errors.append(np.sqrt(np.mean([(model.curve(g, t).pmp / (i * v) - 1) ** 2 for g, t, _, _, i, v in rows])))
    assert len(errors) == 11
    assert np.mean(errors) <= 0.005


def test_clipped_points_are_left_out(new, aged, sweep_of):
    volts, amps = sweep_of(aged.parameters)
    refit = refit_module(new, Sweep(volts, np.minimum(amps, 7.5), 1000, 25, clipped=amps > 7.5))
    assert refit.model.parameters == pytest.approx(aged.parameters, rel=1e-5, abs=0)


def test_doubtful_conditions_are_warned_of(new, sweep_of):
    points = sweep_of(new.parameters_at(500, 25))
    assumed, wrong = refit_module(new, Sweep(*points)).warnings
    assert "1000 W/m2 (-G sets it) and 25 degC" in assumed
    assert "more than ageing explains" in wrong
    clash = refit_module(new, Sweep(*points, 500, 25), Sweep(*points, 600, 25))
    assert "No one module fits" in clash.warnings[-1]


def test_what_cannot_be_refitted_is_refused(new, sweep_of):
    bright, dim = (Sweep(*sweep_of(new.parameters_at(light))) for light in (1000, 500))
    for arguments, options, words in [
        ((new,), {}, "at least one"),
        ((new, bright, dim), {}, "does not say its irradiance"),
        ((new, bright, bright), {"model": "double"}, "for one sweep"),
        ((new, replace(bright, irradiance=0.8)), {}, "not suns"),
        ((Array(new, 2), bright), {}, "not a single module"),
    ]:
        with pytest.raises(InputError, match=words):
            refit_module(*arguments, **options)
