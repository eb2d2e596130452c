import json

import numpy as np
import pytest
from pvlib.pvsystem import i_from_v, singlediode
from scipy.optimize import brentq, least_squares

from pvemu.emulator import InputError, fit_sweep

pytestmark = pytest.mark.filterwarnings("ignore::pvemu.emulator.PvemuWarning")

# The lowest RMSE [A] known from local and global searches, of the residual and of the current.
LOWEST = {
    "pwp201": (2.425075e-3, 2.052961e-3),
    "stm6-40-36": (1.729814e-3, 1.721922e-3),
    "stp6-120-36": (1.660060e-2, 1.425106e-2),
    "rtc-france": (9.860219e-4, 7.730063e-4),
}
DEVICES = {
    "microamp cell": (4e-5, 1e-13, 400.0, 2e6, 0.045),
    "milliamp cell": (0.0138, 3e-7, 2.0, 900.0, 0.075),
    "wafer": (18.0, 2e-11, 0.001, 20.0, 0.0265),
    "module": (8.0, 1e-9, 0.3, 300.0, 1.6),
    "damaged module": (5.0, 1e-5, 2.5, 25.0, 3.0),
    "string": (11.0, 2e-10, 9.0, 2e4, 58.0),
}


def misses(parameters, volts, amps, objective):
    il, i0, rs, rsh, a = parameters
    if objective == "current":
        return i_from_v(volts, *parameters) - amps
    junction = volts + amps * rs
    return il - i0 * np.expm1(junction / a) - junction / rsh - amps


def rms(values):
    return np.sqrt(np.mean(np.square(values)))


def published(shared_data, name):
    return np.loadtxt(shared_data / "curves" / f"{name}.csv", delimiter=",", skiprows=1).T


@pytest.mark.parametrize("name", LOWEST)
def test_the_literatures_sweeps_reach_their_lowest_known_rmse(shared_data, name):
    volts, amps = published(shared_data, name)
    for objective, lowest in zip(("residual", "current"), LOWEST[name], strict=True):
        fit = fit_sweep(volts, amps, objective=objective)
        assert fit.rmse == pytest.approx(lowest, rel=1e-5)
        assert rms(misses(fit.parameters, volts, amps, objective)) == pytest.approx(lowest, rel=1e-5)
        assert not fit.outliers
        assert not fit.steps
        assert fit_sweep(volts, amps, objective=objective, model="double").rmse <= fit.rmse * (1 + 1e-12)


@pytest.mark.parametrize("case", ["case1", "case2"])
def test_sandias_exact_curves_give_their_parameters(shared_data, case):
    stored = json.loads((shared_data / "ivcurves" / f"{case}.json").read_text())
    truths = np.loadtxt(shared_data / "ivcurves" / f"{case}.csv", delimiter=",", skiprows=1)
    for curve, truth in zip(stored["IV Curves"], truths, strict=True):
        celsius = float(curve["Temperature"]) - 273.15
        fit = fit_sweep(curve["Voltages"], curve["Currents"], stored["cells_in_series"], celsius)
        assert [*fit.parameters[:4], *fit.ideality] == pytest.approx(truth[1:6], rel=1e-6, abs=0)


@pytest.mark.parametrize("objective", ["current", "residual"])
@pytest.mark.parametrize("device", DEVICES)
def test_exact_points_give_the_parameters_at_any_scale(sweep_of, device, objective):
    fit = fit_sweep(*sweep_of(DEVICES[device]), objective=objective)
    assert fit.parameters == pytest.approx(DEVICES[device], rel=1e-6, abs=0)
    assert fit.curve.pmp == pytest.approx(singlediode(*fit.parameters)["p_mp"], rel=1e-6)
    assert not fit.warnings


@pytest.mark.parametrize("objective", ["current", "residual"])
@pytest.mark.parametrize(
    ("points", "span", "noise"),
    [(8, (0, 1), 1e-3), (40, (0, 0.9), 2e-3), (40, (0.6, 1), 2e-3), (100, (-0.2, 1.03), 0.02), (1500, (0, 1), 5e-3)],
)
@pytest.mark.parametrize("device", DEVICES)
def test_scipy_started_at_the_truth_does_no_better(sweep_of, device, points, span, noise, objective):
    truth = np.array(DEVICES[device])
    volts, amps = sweep_of(truth, points, span, noise)
    theirs = least_squares(
        lambda x: misses(truth * np.exp(x), volts, amps, objective) / truth[0], np.zeros(5), bounds=(-1, 1), max_nfev=25
    )
    fit = fit_sweep(volts, amps, objective=objective)
    assert fit.used.all()
    assert rms(misses(fit.parameters, volts, amps, objective)) <= rms(theirs.fun) * truth[0] * (1 + 1e-6)


def test_a_hundred_thousand_noisy_points_pin_the_parameters(sweep_of, truth):
    fit = fit_sweep(*sweep_of(truth, 100_000, noise=2e-3))
    for (name, value), true in zip(fit.parameters._asdict().items(), truth, strict=True):
        assert abs(value - true) < 4 * fit.standard_errors[name] < 0.1 * true
    assert not fit.warnings


def test_order_sign_and_missing_readings_change_nothing(sweep_of, truth):
    volts, amps = sweep_of(truth, noise=1e-3)
    order = np.random.default_rng(0).permutation(len(volts))
    fit = fit_sweep([*volts[order], 3.0, np.nan], [*-amps[order], 9.9e37, 1.0])
    assert fit.parameters == fit_sweep(volts, amps).parameters
    assert "Left out 2 of 62" in fit.notes[0]
    assert "sign was reversed" in fit.notes[1]


@pytest.mark.parametrize(("name", "paper"), [("pwp201", 2.4251e-3), ("stm6-40-36", 1.772e-3)])
def test_the_opposition_swarm_matches_its_paper(shared_data, name, paper):
    sweep = published(shared_data, name)
    rmses = [fit_sweep(*sweep, objective="residual", method="iob-pso", seed=seed).rmse for seed in range(10)]
    assert np.median(rmses) <= paper


@pytest.mark.parametrize("method", ["pso", "iob-pso"])
def test_a_swarm_is_seeded_and_finds_the_minimum(sweep_of, truth, method):
    sweep = sweep_of(truth, 25, noise=2e-3)
    first, again, other = (fit_sweep(*sweep, objective="residual", method=method, seed=seed) for seed in (1, 1, 2))
    assert first.parameters == again.parameters != other.parameters
    assert first.history[0] > 2 * first.history[-1]
    assert first.rmse == pytest.approx(fit_sweep(*sweep, objective="residual").rmse, rel=0.01)
    assert fit_sweep(*sweep, objective="residual", method=method, seed=1, model="double").rmse <= first.rmse * 1.000001


def test_two_diodes_are_recovered():
    truth = il, i01, rs, rsh, a1, i02, a2 = (8.0, 2e-10, 0.3, 400.0, 1.54, 5e-6, 3.08)

    def balance(amps, volts):
        junction = volts + amps * rs
        return il - i01 * np.expm1(junction / a1) - i02 * np.expm1(junction / a2) - junction / rsh - amps

    volts = np.linspace(0, 37.5, 80)
    amps = np.array([brentq(balance, -20, 9, args=(v,), xtol=1e-14) for v in volts])
    fit = fit_sweep(volts, amps, model="double")
    assert fit.parameters == pytest.approx(truth, rel=1e-5, abs=0)
    assert fit.curve.current(volts) == pytest.approx(amps, abs=1e-8)
    assert fit.curve.voltage(amps[1:]) == pytest.approx(volts[1:], rel=1e-6)
    fine = np.linspace(28, 33, 501)
    assert fit.curve.pmp == pytest.approx(max(v * brentq(balance, 0, 9, args=(v,)) for v in fine), rel=1e-6)
    assert fit_sweep(volts, amps).rmse > 1e-3


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"voltage": [0, 1, 2], "current": [1, 1, 0]}, "at least 5 points"),
        ({"current": [1, 2]}, "one current for each voltage"),
        ({"current": ["a"] * 60}, "must be numbers"),
        ({"current": np.linspace(0, 1, 60)}, "dark curve"),
        ({"current": -np.expm1(np.linspace(0, 9, 60))}, "dark curve"),
        ({"temperature": 298.15}, "not kelvin"),
        ({"cells": 1.5}, "whole number"),
        ({"objective": "power"}, "choose from current, residual"),
        ({"drop_outliers": True, "all_points": True}, "contradict"),
    ],
)
def test_what_cannot_be_fitted_is_refused_with_its_cause(sweep_of, truth, change, words):
    volts, amps = sweep_of(truth)
    with pytest.raises(InputError, match=words):
        fit_sweep(**{"voltage": volts, "current": amps} | change)


def test_points_that_no_diode_comes_near_are_refused():
    volts = [0, 2.8, 5.6, 7.7, -8e-3, -1e-2, -1.3e-2, -1.5e-2, 1.6e-3, 1.8e-3, 2e-3, 2.2e-3]
    with pytest.raises(InputError, match="No diode's curve"):
        fit_sweep(volts, [8, 7.99, 7.97, 0.1, 2.25, -3.84, -3.83, -3.82, -3.78, -3.61, -2.76, 1.76])
