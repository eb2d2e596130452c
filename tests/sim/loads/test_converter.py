import numpy as np
import pytest
from pytest import approx

from pvemu.sim.physics.characteristic import DARK, Characteristic, rectangle


class Spy:
    def __init__(self, target):
        self.target, self.seen, self.resets = target, [], 0

    def reset(self):
        self.resets += 1

    def step(self, voltage, current):
        self.seen.append((voltage, current))
        return self.target


def test_the_source_alone_charges_the_input_capacitor(rig):
    bench = rig(Spy(30), capacitance=0.1, startup=25)
    _, volts = bench.play([rectangle(30, 2)] * 4, 0.25)
    assert volts == approx([5, 10, 15, 20])  # V = I t / C
    assert bench.terminals.energy_J == approx(0.1 * 20**2 / 2)


def test_through_a_resistance_it_charges_exponentially(rig):
    _, volts = rig(Spy(20), capacitance=0.2, startup=19).play(
        [Characteristic([0.0, 10.0, 20.0], [4.0, 2.0, 0.0])] * 200, 0.01
    )
    assert volts == approx(20 * -np.expm1(-np.arange(1, 201) * 0.01 / (5 * 0.2)), rel=0.01)


def test_it_draws_nothing_under_its_start_up_voltage_and_starts_anew_after_darkness(rig):
    bench = rig(spy := Spy(18), startup=25)
    assert bench.hold(rig.diode(1000, voc=24), 10) == 0 and spy.resets == 0
    assert bench.hold(rig.diode(1000, voc=26), 10) > 0.9 and spy.resets == 1
    assert spy.seen[0] == approx((26, 0), abs=0.01)
    assert bench.hold(rig.diode(1000, voc=24), 10) > 0.9  # once running, it goes on down to 80 %
    assert bench.terminals.voltage == approx(20)
    bench.load.draw(DARK, bench.terminals, 10)
    bench.hold(rig.diode(1000), 10)
    assert spy.resets == 2


def test_it_stops_on_the_tiny_table_that_stands_for_night(rig):
    bench = rig(spy := Spy(18))
    bench.hold(rig.diode(1000), 1)
    steps = len(spy.seen)
    bench.load.draw(Characteristic([0.0, 0.05, 0.1], [0.002, 0.001, 0.0]), bench.terminals, 10)
    assert len(spy.seen) == steps
    assert bench.hold(rig.diode(1000), 10) > 0.5 and spy.resets == 2


def test_the_algorithm_sees_readings_in_steps_of_its_converter(rig):
    rig(spy := Spy(10), bits=6, noise=0).hold(rectangle(32, 2), 1)
    assert spy.seen[-1] == approx((10, 2), rel=0.01) and spy.seen[-1][1] == approx(51 * 2.5 / 64)


def test_the_noise_is_a_share_of_each_sensors_range_and_seeded(rig):
    spies = [Spy(10) for _ in range(3)]
    for spy, seed in zip(spies, (1, 1, 2), strict=True):
        rig(spy, noise=0.002, rate=100, seed=seed).hold(rectangle(32, 2), 20)
    seen = np.array(spies[0].seen[1:])
    assert len(seen) == approx(2000, abs=5)
    assert seen.mean(axis=0) == approx([10, 2], rel=1e-3)
    assert seen.std(axis=0) == approx([0.002 * 40, 0.002 * 2.5], rel=0.06)
    assert spies[0].seen == spies[1].seen != spies[2].seen


def test_the_result_does_not_depend_on_how_often_it_is_looked_at(rig):
    seldom, often = rig("perturb-observe"), rig("perturb-observe")
    assert seldom.hold(rig.diode(800), 30) == approx(often.play([rig.diode(800)] * 1000, 0.03)[0], abs=1e-3)
    assert seldom.terminals.voltage == approx(often.terminals.voltage)


@pytest.mark.parametrize("target", [-5, 1e9])
def test_a_target_off_the_curve_ends_at_one_of_its_ends(rig, target):
    bench = rig(Spy(target))
    bench.hold(rig.diode(1000), 5)
    assert bench.terminals.voltage == approx(33 if target > 0 else 0.08)
