import numpy as np
import pytest
from pvlib.pvsystem import singlediode, v_from_i

from pvemu.emulator import InputError, PvemuWarning, fit_sweep, read_sweep

pytestmark = pytest.mark.filterwarnings("ignore::pvemu.emulator.PvemuWarning")


def said(fit):
    return " ".join((*fit.notes, *fit.warnings))


def test_what_was_assumed_is_said_and_does_not_change_the_curve(sweep_of, truth):
    bare, told = fit_sweep(*sweep_of(truth)), fit_sweep(*sweep_of(truth), cells=60, temperature=45)
    assert bare.parameters == told.parameters
    assert "assumed 25 degC" in said(bare)
    assert f"assumed {bare.cells} in series" in said(bare)
    assert not said(told)
    assert told.ideality == pytest.approx([1.6 / (60 * 8.617333e-5 * 318.15)], rel=1e-5)
    assert "half-cut" in said(fit_sweep(*sweep_of(truth), cells=120))


def test_standard_errors_match_the_scatter_of_repeated_sweeps(sweep_of, truth):
    fits = [fit_sweep(*sweep_of(truth, 100, noise=5e-4, seed=seed)) for seed in range(120)]
    scatter = np.std([fit.parameters for fit in fits], axis=0, ddof=1)
    stated = np.mean([list(fit.standard_errors.values()) for fit in fits], axis=0)
    assert stated == pytest.approx(scatter, rel=0.25, abs=0)


def test_a_shunt_hidden_by_noise_is_named_as_not_determined(sweep_of):
    with pytest.warns(PvemuWarning, match="does not determine resistance_shunt"):
        fit = fit_sweep(*sweep_of((8.0, 1e-9, 0.3, 1e6, 1.6), noise=2e-3))
    assert fit.undetermined == ("resistance_shunt",)
    assert np.isfinite(fit.parameters).all()


@pytest.mark.parametrize(("span", "words"), [((0, 0.75), "short of open circuit"), ((0.7, 1), "far from short")])
def test_a_partial_sweep_says_what_is_extrapolated(sweep_of, truth, span, words):
    assert words in said(fit_sweep(*sweep_of(truth, span=span)))


@pytest.mark.parametrize("noise", [1e-3, 0.02])
def test_noise_alone_is_no_outlier_no_step_and_no_poor_fit(sweep_of, truth, noise):
    for seed in range(25):
        fit = fit_sweep(*sweep_of(truth, 100, (0, 1.05), noise, seed))
        assert not (fit.outliers or fit.steps or "poorly" in said(fit))
        assert fit.used.all()


def test_outliers_are_named_and_left_out_on_request(sweep_of, truth):
    volts, amps = sweep_of(truth, noise=5e-4)
    amps[[10, 50]] += 0.3, -0.4
    kept, dropped = fit_sweep(volts, amps), fit_sweep(volts, amps, drop_outliers=True)
    assert kept.outliers == dropped.outliers == (10, 50)
    assert "point 11" in said(kept)
    assert kept.used.all()
    assert dropped.parameters == pytest.approx(fit_sweep(*np.delete([volts, amps], [10, 50], 1)).parameters, rel=1e-4)


def test_outliers_that_would_falsify_the_power_are_left_out_unasked(sweep_of, truth):
    volts, amps = sweep_of(truth, 30, noise=5e-4)
    amps[[18, 22]] = 0.5
    fit = fit_sweep(volts, amps)
    assert fit.curve.pmp == pytest.approx(singlediode(*truth)["p_mp"], rel=1e-3)
    assert "leaves them out" in said(fit)
    assert fit_sweep(volts, amps, all_points=True).used.all()


def test_the_typos_in_a_retyped_benchmark_are_named(shared_data):
    sweep = read_sweep(shared_data / "sweeps" / "pvmsim-pwp201-with-typos.txt")
    fit = fit_sweep(sweep.voltage, sweep.current)
    assert sweep.voltage[list(fit.outliers)].tolist() == [12.1231, 15.5311]


def test_breakdown_in_reverse_bias_does_not_spoil_the_fit(sweep_of, truth):
    volts, amps = sweep_of(truth, 100, (-1, 1))
    amps += 6 * np.maximum(-volts / 36 - 0.5, 0) ** 2
    fit = fit_sweep(volts, amps)
    assert fit.parameters == pytest.approx(truth, rel=1e-6, abs=0)
    assert "--all-points" in said(fit)
    assert fit_sweep(volts, amps, all_points=True).used.all()


@pytest.mark.parametrize("light", [0.9, 0.5, 0.15])
def test_the_step_of_a_shaded_string_is_found(truth, light):
    amps = np.linspace(8, 0, 4000)
    volts = sum(np.maximum(v_from_i(amps, share * truth[0], *truth[1:]), -0.5) for share in (1, 1, light))
    grid = np.linspace(0, volts[-1], 80)
    fit = fit_sweep(grid, np.interp(grid, volts, amps) + np.random.default_rng(0).normal(0, 0.01, 80))
    [step] = fit.steps
    assert step.voltage == pytest.approx(2 * v_from_i(8 * light, *truth), abs=4)
    assert "--model measured" in said(fit)


def test_a_sweep_that_determines_no_parameter_is_refused():
    noise = np.random.default_rng(1).normal
    volts = np.r_[19.8 + noise(0, 0.02, 40), 13, 9, 6 + noise(0, 0.02, 200)]
    amps = np.r_[noise(0, 0.005, 40), 1, 1.7, 2 + noise(0, 0.002, 200)]
    with pytest.raises(InputError, match="determines none of the five"):
        fit_sweep(volts, amps)


def test_five_points_are_fitted_only_if_one_is_near_the_peak(truth):
    known = singlediode(*truth)
    amps = np.array([1, 0.998, 0.995, known["i_mp"] / known["i_sc"], 0]) * known["i_sc"]
    assert fit_sweep(v_from_i(amps, *truth), amps).curve.pmp == pytest.approx(known["p_mp"], rel=0.01)
    amps[3] = 0.99 * known["i_sc"]
    with pytest.raises(InputError, match="determines none of the five"):
        fit_sweep(v_from_i(amps, *truth), amps)
