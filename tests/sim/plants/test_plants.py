import itertools
import math
import random

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from pvemu.emulator import InputError
from pvemu.sim import Drive, make_load
from pvemu.sim.physics.characteristic import rectangle
from pvemu.sim.physics.terminals import Terminals


def in_turn(commands):
    ahead = itertools.cycle(commands)
    return lambda sensors: next(ahead)


@pytest.mark.parametrize("rate", [1, 100, 20_000])
def test_a_buck_rests_where_its_load_line_meets_the_curve_at_any_rate(station, rate):
    rig = station(0.5, "buck:battery=12,battery_ohms=0.1,ohms=0.05,load=4", rate)
    rig.hold(max(2 / rate, 0.05))
    volts = brentq(lambda v: 0.5 * v - 12 - 0.1 * (2 * rig.amps(v) - 4) - 0.05 * 2 * rig.amps(v), 20, 33)
    amps = 2 * rig.amps(volts)
    assert rig.last[1:] == pytest.approx((volts, amps / 2, 12 + 0.1 * (amps - 4), amps, amps - 4, 4), abs=0.01)
    assert rig.hold(0.01) == pytest.approx((volts * amps / 2, volts * amps / 2 - 0.05 * amps**2), rel=1e-4)


@pytest.mark.parametrize("step", [0.002, 0.008, 0.05])
def test_a_duty_that_keeps_the_circuit_ringing_gives_the_energy_of_its_equations(station, step):
    duties = [round((0.47 + step * (call % 3 - 1)) * 65536) / 65536 for call in range(30)]
    rig = station(0.47, rate=1000)
    rig.hold(0.1004)
    rig.controller.command = in_turn(duties)
    rig.hold(0.0001 + 1e-9)
    state = [rig.plant.stage.voltage, rig.plant.stage.inductor_current, 0, 0]

    def slopes(time_s, state, duty):
        volts, amps, given = *state[:2], rig.amps(state[0])
        return (
            (given - duty * amps) / 470e-6,
            (duty * volts - 12.8 - 0.05 * amps) / 100e-6,
            volts * given,
            amps * (12.8 + 0.02 * amps),
        )

    for duty in duties:
        state = solve_ivp(slopes, (0, 0.001), state, args=(duty,), rtol=1e-8, atol=1e-9).y[:, -1]
    assert rig.hold(0.03) == pytest.approx(tuple(state[2:] / 0.03), rel=1e-4 + step / 25)


@pytest.mark.parametrize("plant", ["buck", "boost", "inverter:ripple=0"])
@pytest.mark.parametrize("rate", [10, 1000])
def test_inner_loops_hold_a_voltage_or_an_output_current(station, plant, rate):
    rig = station(Drive(voltage=27.0), plant, rate)
    rig.hold(0.3)
    drawn_W, delivered_W = rig.hold(0.1)
    assert drawn_W == pytest.approx(27 * rig.amps(27), rel=1e-4)
    assert delivered_W == pytest.approx(rig.last.output_voltage * rig.last.output_current, rel=2e-3)
    assert 0.95 < delivered_W / drawn_W < 0.995
    rig.controller.command = Drive(current=0.5)
    rig.hold(0.3)
    assert rig.last.output_current == pytest.approx(0.5, abs=0.01)


def test_asking_for_more_current_than_there_is_pulls_the_panel_down_to_the_duty_limit(station):
    rig = station(Drive(current=20), "buck:duty_max=0.9,ohms=0,battery_ohms=0")
    rig.hold(0.2)
    assert rig.last.pv_voltage == pytest.approx(12.8 / 0.9, abs=0.01)


def test_a_duty_is_rounded_to_the_pwm_and_held_under_its_limit(station):
    for duty, plant, applied in ((0.53, "pwm_bits=3", 0.5), (1.2, "duty_max=0.75", 0.75)):
        rig = station(duty, f"buck:ohms=0.001,battery_ohms=0,{plant}")
        rig.hold(2)
        assert rig.last.pv_voltage == pytest.approx(12.8 / applied, abs=0.05)


def test_an_inverter_ripples_at_twice_the_grid_and_loses_what_the_curve_says(station):
    rig = station(Drive(voltage=28.0), "inverter:ripple=0.05,grid=60", 2400)
    rig.hold(0.05)
    volts = 28 * (1 + 0.05 * np.sin(np.linspace(0, math.tau, 1000, endpoint=False)))
    assert rig.hold(0.05)[0] == pytest.approx((volts * rig.amps(volts)).mean(), rel=1e-4)
    spectrum = np.abs(np.fft.rfft([seen.pv_voltage for seen in rig.controller.seen[-120:]]))[1:] / 60
    assert (20 * (spectrum.argmax() + 1), spectrum.max()) == pytest.approx((120, 1.4), rel=0.01)


def test_only_a_rectifying_buck_feeds_a_dark_panel(station):
    blocking, rectifying = station(0.4), station(Drive(0.4, rectify=True))
    for rig in (blocking, rectifying):
        rig.hold(0.1, irradiance=0)
    assert blocking.hold(1, irradiance=0) == (0, 0)
    assert blocking.plant.backfed_J == 0
    before_J = rectifying.plant.backfed_J
    drawn_W, delivered_W = rectifying.hold(1, irradiance=0)
    seen = rectifying.last
    assert drawn_W == 0
    assert seen.pv_voltage > 30, "it boosts backwards"
    assert seen.pv_current == pytest.approx(0.4 * seen.battery_current, abs=0.01)
    assert seen.pv_current < -0.5
    assert rectifying.plant.backfed_J - before_J == pytest.approx(-delivered_W)
    assert delivered_W == pytest.approx(seen.output_voltage * seen.output_current, rel=0.01)


def test_a_battery_fills_by_the_charge_that_the_dc_load_leaves(station):
    rig = station(Drive(current=5), "buck:capacity=0.01,load=10,load_at=1,load_for=0.2,load_every=1", 10)
    rig.hold(4)
    assert rig.plant.battery.charge == pytest.approx(0.5 + (5 * 3.95 - 10 * 0.6) / 36, abs=0.002)
    assert [round(seen.time_s, 1) for seen in rig.controller.seen if seen.load_current > 9][:3] == [1.0, 1.1, 2.0]
    rig.hold(3)
    assert rig.plant.battery.voltage > 13.3


def test_sensors_have_range_counts_offset_and_filter(station):
    rig = station(Drive(voltage=26.0), "buck:voltage_range=20,current_range=16,bits=6,noise=0,offset=0.0625")
    rig.hold(0.2)
    assert rig.last[1:3] == (20 * 63 / 64, round(2 * (rig.amps(26) + 1)) / 2)
    rig = station(None, "buck:filter=0.05,load=10,load_at=1,output_current_range=20")
    rig.hold(1.056)
    assert rig.last.load_current == pytest.approx(10 * (1 - math.exp(-0.055 / 0.05)), rel=0.01)


def test_a_controller_that_the_panel_powers_browns_out_and_starts_afresh():
    class Greedy:
        calls = 0

        def control(self, sensors):
            self.calls += 1
            assert sensors.time_s == pytest.approx((self.calls - 1) / 10)
            return 0.95 if self.calls > 3 else None

    plant = make_load(Greedy(), plant="buck:powered=panel,brownout=15")
    plant.draw(rectangle(30, 2), Terminals(), 5.0)
    assert plant.restarts == 9  # four calls, and a period with no power


def test_any_plant_stays_finite_and_makes_no_energy(station):
    for seed in range(12):
        choose = random.Random(seed)
        kind, rate = choose.choice(["buck", "boost"]), choose.choice([1, 30, 1000, 20_000])
        parts = (
            f"{key}={10 ** choose.uniform(*ends)}"
            for key, *ends in [("inductance", -5, -3), ("capacitance", -5, -2), ("ohms", -2, 0)]
        )
        commands = [
            None,
            Drive(voltage=choose.uniform(0, 40)),
            Drive(current=choose.uniform(0, 20)),
            choose.random(),
            Drive(choose.random(), rectify=True),
        ]
        rig = station(
            in_turn(choose.sample(commands * 2, 10)),
            f"{kind}:{','.join(parts)}",
            rate,
        )
        for irradiance in (1000, 20, 0, 600):
            drawn_W = rig.hold(10 / rate, irradiance)[0]
            assert 0 <= drawn_W <= np.multiply(*rig.curve(irradiance)).max() * (1 + 1e-6), seed
        assert rig.plant.delivered_J <= rig.plant.drawn_J * 1.001, seed


@pytest.mark.parametrize(
    ("result", "reason"),
    [
        (math.nan, "finite number"),
        ("0.5", "finite number"),
        (True, "finite number"),
        (620, "runs from 0 to 1"),
        (Drive(0.5, voltage=20), "only one of"),
        (Drive(0.5, telemetry=[1]), "dict of names"),
    ],
)
def test_a_command_that_cannot_be_obeyed_names_the_controller(station, result, reason):
    rig = station(lambda sensors: 0.5 if sensors.time_s < 0.05 else result, rate=1000)
    with pytest.raises(InputError, match=rf"conftest.py, line \d+: Scripted.control at 0.05 s.*{reason}"):
        rig.hold(0.1)


@pytest.mark.parametrize(
    ("load", "plant", "message"),
    [
        (None, "flyback", "Unknown plant"),
        (None, "buck:batery=12", "Did you mean battery"),
        (None, "inverter:battery=12", "no setting 'battery'"),
        (None, "buck:battery=-1", "battery must be a number"),
        (None, "buck:brownout=5", "powered=panel"),
        (None, "buck:load_at=5", "without its load"),
        ("perturb-observe:bits=10", "buck:bits=12", "Both the load and the plant"),
        ("perturb-observe:pause=1", "buck", "no setting pause"),
        ("cv:26", "buck", "takes no plant"),
    ],
)
def test_a_plant_that_makes_no_sense_is_refused(load, plant, message):
    with pytest.raises(InputError, match=message):
        make_load(load, plant=plant)
