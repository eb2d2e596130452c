"""A load's integrals against a general solver of differential equations, and against closed forms."""

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp

from pvemu.emulator import InputError
from pvemu.sim import make_load
from pvemu.sim.physics.characteristic import rectangle


class Script:
    def __init__(self, *targets):
        self.targets, self.steps = targets, 0

    def step(self, voltage, current):
        self.steps += 1
        return self.targets[(self.steps - 1) % len(self.targets)]


def totals(terminals):
    return np.array([terminals.volt_seconds, terminals.charge_C, terminals.energy_J])


def cut_up(bench, curve, seconds, pieces):
    before = totals(bench.terminals)
    for span_s in np.random.default_rng(1).dirichlet(np.ones(pieces)) * seconds:
        bench.load.draw(curve, bench.terminals, float(span_s))
    return totals(bench.terminals) - before


def solved(curve, targets, rate, farads, ripple):
    volts, amps = np.array(curve)
    state = [curve.volts[-1], 0, 0, 0]
    for step, target in enumerate(targets):

        def slopes(t, y, target=target):
            v = min(y[0] * (1 + ripple * np.sin(2 * np.pi * 100 * t)), curve.volts[-1])
            i = np.interp(v, volts, amps)
            return [min((target - y[0]) / 4, np.interp(y[0], volts, amps)) / farads, v, i, v * i]

        state = solve_ivp(slopes, (step / rate, (step + 1) / rate), state, rtol=1e-8, atol=1e-9, max_step=1e-3).y[:, -1]
    return state[1:]


@pytest.mark.parametrize(
    ("irradiance", "rate", "farads", "ripple"),
    [
        (1000, 20, 220e-6, 0),
        (1000, 1000, 220e-6, 0),
        (30, 50, 2e-3, 0),
        (1000, 37, 220e-6, 0.05),
        (200, 500, 1e-3, 0.2),
    ],
)
def test_a_converter_keeps_the_true_integrals_however_time_is_cut(rig, irradiance, rate, farads, ripple):
    curve, targets = rig.diode(irradiance), (27, 28, 12, 40, 26, 26.3)
    expected = solved(curve, targets, rate, farads, ripple)
    for pieces in (1, 300):
        bench = rig(script := Script(*targets), rate=rate, capacitance=farads, ripple=ripple)
        bench.terminals.voltage = 33.0
        bench.load.draw(curve, bench.terminals, 1.5 / rate + 1e-12)
        assert script.steps == 1
        assert cut_up(bench, curve, len(targets) / rate, pieces) == approx(expected, rel=5e-5)


@pytest.mark.parametrize("pieces", [1, 7, 500])
@pytest.mark.parametrize("shape", ["diode", "supply"])
def test_ripple_on_a_constant_voltage(rig, shape, pieces):
    curve = rig.diode(1000) if shape == "diode" else rectangle(28.5, 8)
    volts = np.minimum(28 * (1 + 0.05 * np.sin(2 * np.pi * 120 * np.linspace(0, 0.107, 10**6))), curve.volts[-1])
    amps = np.interp(volts, *curve)
    expected = 0.107 * np.mean([volts, amps, volts * amps], axis=1)
    assert cut_up(rig("cv:28,ripple=0.05,ripple_hz=120"), curve, 0.107, pieces) == approx(expected, rel=2e-5)


@pytest.mark.parametrize("pieces", [1, 100])
def test_pauses_cost_their_share_of_the_time(rig, pieces):
    bench = rig("cv:20,pause=0.3,pause_every=10,pause_at=2")
    assert cut_up(bench, rectangle(30, 2), 22.1, pieces) == approx([21.4 * 20 + 0.7 * 30, 21.4 * 2, 21.4 * 40])


def test_a_tracker_goes_on_after_a_pause_where_it_left_off(rig):
    benches = rig("perturb-observe"), rig("perturb-observe:pause=0.3")
    for bench in benches:
        bench.hold(rig.diode(1000), 5)
    steady, paused = (bench.hold(rig.diode(1000), 100) for bench in benches)
    assert paused == approx(0.97 * steady, abs=1e-5)


@pytest.mark.parametrize("text", ["cv:20,pause=10", "perturb-observe:pause_every=3", "cc:1,ripple=0.1"])
def test_settings_that_make_no_sense_are_refused(text):
    with pytest.raises(InputError, match="pause"):
        make_load(text)


def test_a_users_constructor_keeps_the_settings_that_it_names(tmp_path, rig):
    (tmp_path / "own.py").write_text(
        "class Own:\n def __init__(self, ripple): self.volts = ripple\n def step(self, v, i): return self.volts\n"
    )
    bench = rig(f"{tmp_path / 'own.py'}:Own:ripple=20,pause=5")
    bench.hold(rectangle(30, 2), 10)
    assert bench.hold(rectangle(30, 2), 10) == approx(0.5 * 20 / 30, rel=1e-4)


def test_many_steps_in_one_draw_give_the_same_integrals(rig):
    curve, targets = rig.diode(1000), (27, 28, 29, 28, 26.8, 26.3)
    bench = rig(Script(*targets), rate=20, voltage_range=40, current_range=10)
    bench.load.draw(curve, bench.terminals, 1.5 / 20 + 1e-12)
    assert cut_up(bench, curve, len(targets) / 20, 2) == approx(solved(curve, targets, 20, 220e-6, 0), rel=1e-5)


def test_without_a_module_the_sensors_take_the_sources_protection_and_saturate_there(rig):
    class Spy:
        def step(self, voltage, current):
            self.seen = voltage, current
            return 10.2

    bench = rig(spy := Spy(), bits=6, noise=0, current_range=1)
    bench.terminals.trip_voltage = 64
    bench.hold(rectangle(32, 2), 1)
    assert spy.seen == (10, 63 / 64)
