"""sim:ideal against a loop around pvlib, which knows nothing of our curves or converter."""

from pathlib import Path

import numpy as np
import pvlib
import pytest
from pytest import approx

from pvemu.app import Bench
from pvemu.emulator import Array, Conditions, InputError, Profile, fit_datasheet, read_datasheet
from pvemu.profiles import LoopedProfile, PointProfile
from pvemu.sim import Load, make_load

MODULE = fit_datasheet(read_datasheet(Path(__file__).parents[3] / "examples" / "module.toml"))
TIMES, LIGHT, HEAT = [0, 2, 9, 10, 17], [300, 300, 1000, 1000, 300], [25, 25, 45, 45, 30]
RAMPS = PointProfile(TIMES, LIGHT, HEAT)


class Climber:
    def __init__(self, step):
        self.move, self.volts, self.power = step, 26.0, 0.0

    def step(self, voltage, current):
        if voltage * current < self.power:
            self.move = -self.move
        self.power, self.volts = voltage * current, self.volts + self.move
        return self.volts


def parameters(times):
    pairs = zip(np.interp(times, TIMES, LIGHT), np.interp(times, TIMES, HEAT), strict=True)
    return np.array([MODULE.parameters_at(*pair) for pair in pairs])


def by_pvlib(rate, step):
    """The converter waits at open circuit for a step and a half, and then holds each voltage at once."""
    steps = np.arange(1.5, 17 * rate) / rate
    tracker, held, volts = Climber(step), [], None
    for five in parameters(steps):
        volts = pvlib.pvsystem.v_from_i(0, *five) if volts is None else volts
        held.append(volts := tracker.step(volts, max(float(pvlib.pvsystem.i_from_v(volts, *five)), 0)))
    spans = np.diff([*steps, 17])
    drawn = np.maximum(pvlib.pvsystem.i_from_v(np.array(held), *parameters(steps + spans / 2).T), 0) * held @ spans
    offered = pvlib.pvsystem.singlediode(*parameters(np.arange(0.05, 17, 0.1)).T)["p_mp"].sum() * 0.1
    return drawn / 3600, offered / 3600


@pytest.mark.parametrize(("rate", "step"), [(2, 0.5), (20, 0.1), (120, 0.02)])
def test_a_tracker_of_any_rate_scores_as_in_continuous_light(rate, step):
    load = make_load(Climber(step), rate=rate, noise=0, bits=32, capacitance=0)
    with Bench(MODULE, "sim:ideal", load=load) as bench:
        score = bench.play(RAMPS)
    drawn, offered = by_pvlib(rate, step)
    assert score.energy_available_Wh == approx(offered, rel=5e-5)
    assert score.mppt_efficiency == approx(drawn / offered, abs=1e-3)
    assert not score.doubts


class OwnLoad(Load):
    def draw(self, curve, terminals, seconds):
        terminals.reach(15, curve.current(15))
        terminals.energy_J += 15 * terminals.current * seconds


class Hidden(Profile):
    """Says nothing of where it bends."""

    def __init__(self, profile):
        self.profile, self.duration_s = profile, profile.duration_s

    def at(self, time_s):
        return self.profile.at(time_s)

    def corners(self, until_s=np.inf):
        return self.profile.corners(until_s)


@pytest.mark.parametrize(("load", "wrap"), [("cv:15", LoopedProfile), (OwnLoad(), LoopedProfile), ("cv:15", None)])
def test_a_shaded_array_with_a_jump_and_darkness(load, wrap):
    shade = [[1, 1, 0.3]] * 5 + [[1, 0.97, 0.3]]
    profile = PointProfile([0, 0.2, 0.2, 1.23, 1.23, 2], [0, 0, 300, 400, 900, 900], 25, shade)
    array = Array(MODULE)
    curves = [array.curve_at(profile.at(time_s)) for time_s in np.arange(0.005, 2, 0.01)]
    with Bench(array, "sim:ideal", load=load, rate=1.3) as bench:
        score = bench.play(wrap(profile, 2) if wrap else Hidden(profile))
    hours = score.duration_s / 3600
    assert score.energy_available_Wh == approx(np.mean([curve.pmp for curve in curves]) * hours, rel=1e-4)
    assert score.energy_drawn_Wh == approx(np.mean([15 * max(c.current(15), 0) for c in curves]) * hours, rel=1e-4)


def test_bench_sets_conditions_keeps_the_users_limits_and_reports(tmp_path):
    with Bench(MODULE, "sim:ideal", load="cv:26,pause=0.3,ripple=1e-6", max_current=9, out=tmp_path / "r") as bench:
        bench.set(irradiance=500)
        curve = MODULE.curve_at(Conditions(500, 25))
        assert bench.wait(20).mppt_efficiency == approx(0.97 * 26 * curve.current(26) / curve.pmp, abs=1e-4)
        with pytest.raises(InputError, match="max-current"):
            bench.set(irradiance=1400)
    assert "continuous light" in (tmp_path / "r" / "report.html").read_text()


def test_sensors_do_not_depend_on_the_light_that_came_before():
    def dim_score(*earlier):
        with Bench(MODULE, "sim:ideal", load=make_load(spy := Climber(0.0), bits=8, noise=0)) as bench:
            for irradiance in (*earlier, 50):
                bench.set(irradiance=irradiance)
                bench.wait(1)
        return spy.power

    volt, amp = 1.25 * MODULE.stc.voc / 256, 1.5 * MODULE.stc.isc / 256
    expected = round(26 / volt) * volt * round(MODULE.curve(50).current(26) / amp) * amp
    assert dim_score() == dim_score(1000) == approx(expected)


def test_the_temperature_is_logged_at_night_too(module_file):
    with Bench(module_file, "sim:ideal") as bench:
        bench.set(irradiance=0, temperature=-8)
        bench.wait(1)
        assert bench.reading.conditions[:2] == (0, -8)
