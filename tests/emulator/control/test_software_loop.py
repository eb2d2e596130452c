"""Through the real drivers and the run loop, judged at the simulated supplies' own terminals."""

import math

import numpy as np
import pytest

from pvemu.app.bench.connect import connect
from pvemu.app.bench.words.remarks import remarks_on
from pvemu.emulator import Array, Datasheet, InputError, StandardGenerator, fit_datasheet
from pvemu.emulator.control.limits import Limits
from pvemu.emulator.control.loop import Loop
from pvemu.emulator.control.output import Output
from pvemu.emulator.control.stage import Stage
from pvemu.profiles import ConstantProfile, PointProfile

SUPPLIES = ("rigol-dp800", "siglent-spd", "korad", "tdk-genesys")
SILICON = fit_datasheet(Datasheet(21.8, 2.9, 17.6, 2.7, cells=36))
THIN_FILM = StandardGenerator(30, 18, "thin-film")
SHADED = Array(SILICON, shade=[1, 0.4])

# In units of Voc and Isc at 1000 W/m2. At 200 W/m2 the knee is at about 5 for resistors and 0.19 for currents.
LOADS = {
    "resistor": (0, 0.5, 0.85, 1.05, 2, 8, 1e6),
    "cv": (0.3, 0.8, 0.93, 0.995, 1.1),
    "cc": (0.05, 0.195, 0.5, 0.95, 0.997, 1.05),
}


class Rig:
    def __init__(self, supply, load, model=SILICON, seed=0):
        connection = connect(f"sim:{supply}", load=load, seed=seed)
        self.model, self.source, self.simulated = model, connection.instrument, connection.simulated
        self.loop = Loop(Output(self.source, connection.clock, Limits(self.source.spec)), self._record)
        self.period_s = self.source.spec.min_period_s

    def _record(self, sample):
        self.points.append(self.simulated.operating_point())
        self.settings.append(self.simulated.outputs[0].setting)

    def play(self, light, cycles):
        self.points, self.settings = [], []
        profile = light if isinstance(light, PointProfile) else ConstantProfile(light, 25)
        return self.loop.play(Stage(self.model, profile, self.period_s, cycles * self.period_s))

    def assert_settles(self, irradiance):
        """On the curve by the tenth cycle and at rest there, with no setpoint ever above Voc or Isc."""
        score = self.play(irradiance, 14.9)  # the loop stretches its cycles at random, by less than 0.9 in 14
        assert (score.updates, score.late_updates) == (14, 0)
        curve = self.model.curve(irradiance, 25)
        full = np.array([curve.voc, curve.isc])
        volts = np.union1d(np.linspace(0, curve.voc, 1000), curve.voltage(np.linspace(0, curve.isc, 1000)))
        settled = np.array(self.points[9:]) / full
        away = settled[:, None] - np.column_stack((volts, curve.current(volts))) / full
        assert np.linalg.norm(away, axis=2).min(axis=1).max() < 0.01
        assert np.ptp(settled, axis=0).max() < 0.02
        own_rounding = np.array(self.simulated.outputs[0].traits.setting_step) / 2
        assert (np.array(self.settings) <= full + own_rounding).all()


def loads_for(model, kind):
    stc = model.curve()
    unit = {"resistor": stc.voc / stc.isc, "cv": stc.voc, "cc": stc.isc}[kind]
    return [f"{kind}:{share * unit}" for share in LOADS[kind]]


def assert_settles_through_steps(rig):
    for irradiance in (1000, 200, 1000):
        rig.assert_settles(irradiance)
    assert "too fast" not in str(remarks_on(rig.loop))


@pytest.mark.parametrize("kind", LOADS)
@pytest.mark.parametrize(
    ("supply", "model"), [*((name, SILICON) for name in SUPPLIES), ("korad", SHADED), ("rigol-dp800", THIN_FILM)]
)
def test_settles_on_both_sides_of_the_knee_and_after_steps_of_light(supply, model, kind):
    for seed, load in enumerate(loads_for(model, kind)):
        assert_settles_through_steps(Rig(supply, load, model, seed))


@pytest.mark.parametrize("kind", LOADS)
def test_settles_on_a_supply_that_does_not_say_what_it_regulates(kind):
    for load in loads_for(SILICON, kind):
        rig = Rig("rigol-dp800", load)
        rig.source.supply.measure = lambda measure=rig.source.supply.measure: measure()._replace(regulation=None)
        rig.assert_settles(1000)
        rig.assert_settles(200)


@pytest.mark.parametrize("supply", SUPPLIES)
def test_leaves_open_circuit_for_each_load_that_is_plugged_in(supply):
    rig = Rig(supply, "open")
    for load in ("open", "cv:17", "open", "cc:2.5", "resistor:7.6", "cc:1", "resistor:3", "cv:21", "resistor:40"):
        rig.simulated.load = load
        rig.assert_settles(1000)


def test_a_resistor_is_never_thrown_past_its_place():
    rig = Rig("rigol-dp800", "resistor:7.6")  # at Voc it draws nearly Isc, which the curve has only near 0 V
    rig.assert_settles(1000)
    assert min(volts for volts, _ in rig.points) > 0.98 * rig.points[-1][0]


def test_corrects_the_supplys_own_offset():
    rig = Rig("rigol-dp800", "cv:12")
    send = rig.source.supply.set_levels
    rig.source.supply.set_levels = lambda volts, amps: send(volts, amps and amps + 0.015)
    rig.play(200, 10)
    assert rig.points[-1][1] == pytest.approx(SILICON.curve(200).current(12), abs=0.003)


@pytest.mark.parametrize("supply", SUPPLIES)
def test_is_dark_at_night_and_comes_back(supply):
    rig = Rig(supply, "cc:1")
    rig.assert_settles(1000)
    for night in (0, 1.34e-17):
        rig.play(night, 4)
        assert rig.settings[-1] == rig.points[-1] == (0, 0)
    rig.assert_settles(1000)
    assert rig.simulated.times_switched_on == 1


@pytest.mark.parametrize("supply", SUPPLIES)
def test_keeps_time_and_the_curve_while_the_light_changes(supply):
    rig = Rig(supply, "resistor:8")
    rig.play(500, 10)
    score = rig.play(PointProfile([0, 20], [500, 1000], [25, 45]), math.inf)
    assert score.late_updates == score.off_curve_readings == 0


@pytest.mark.parametrize("supply", SUPPLIES)
@pytest.mark.parametrize("irradiance", [1000, 200])
def test_a_slow_tracker_reaches_98_percent(supply, irradiance):
    rig = Rig(supply, "perturb-observe:rate=0.5")
    rig.play(irradiance, round(20 / rig.period_s))
    before_J = rig.simulated.energy_J
    score = rig.play(irradiance, round(40 / rig.period_s))
    truth = (rig.simulated.energy_J - before_J) / (score.duration_s * SILICON.curve(irradiance).pmp)
    assert 0.98 < truth < 1.01
    assert score.mppt_efficiency == pytest.approx(truth, abs=0.01)
    assert remarks_on(rig.loop)[1] == []


@pytest.mark.parametrize("supply", SUPPLIES)
@pytest.mark.parametrize("rate", [4, 8, 10, 20])
def test_warns_of_a_tracker_that_is_as_fast_as_the_loop_or_faster(supply, rate):
    rig = Rig(supply, f"perturb-observe:rate={rate}")
    rig.play(1000, 60)
    assert "too fast" in remarks_on(rig.loop)[1][0]


def test_settling_alone_earns_no_warning():
    rig = Rig("korad", "cv:20")
    assert rig.play(1000, 5).off_curve_readings >= 2
    assert remarks_on(rig.loop)[1] == []


def test_refuses_a_curve_beyond_the_supply():
    with pytest.raises(InputError, match=r"Isc is 5\.8 A.*at most 3 A"):
        Rig("rigol-dp800", "open").source.plan(Array(SILICON, parallel=2).curve())
