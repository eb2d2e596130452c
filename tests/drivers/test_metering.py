"""What drivers read from twins, against closed forms, under loads that move while they are being read."""

import math

import numpy as np
import pytest

from pvemu.app.bench.connect import connect
from pvemu.drivers import Protection
from pvemu.emulator import Datasheet, fit_datasheet
from pvemu.emulator.curves import PointCurve
from pvemu.sim import SOURCE_NAMES, Load

# On its first side, I = 5 - V / 10. That side peaks at 25 V and 62.5 W, between the points.
CURVE = PointCurve([0, 40, 45], [5, 1, 0])
PEAK_W = 62.5


class Ripple(Load):
    """V = 25 + 10 sin(2 pi 100 t) on that side, so P = 62.5 - 10 sin^2, and its energy has a closed form."""

    OMEGA = 2 * math.pi * 100

    def __init__(self):
        self.time_s = 0.0

    def energy_J(self, time_s):
        return 57.5 * time_s + 2.5 * math.sin(2 * self.OMEGA * time_s) / self.OMEGA

    def draw(self, curve, terminals, seconds):
        terminals.energy_J += self.energy_J(self.time_s + seconds) - self.energy_J(self.time_s)
        self.time_s += seconds
        voltage = 25 + 10 * math.sin(self.OMEGA * self.time_s)
        terminals.reach(voltage, 5 - voltage / 10)


@pytest.fixture
def running():
    links = []

    def start(name, load, curve=CURVE, **options):
        links.append(link := connect(f"sim:{name}", load=load, options=options))
        link.instrument.configure(Protection(1.2 * curve.voc, 1.2 * curve.isc))
        held = link.instrument.load(curve)
        link.instrument.set_output(True)
        return link, held

    yield start
    for link in links:
        link.close()


def test_power_over_whole_ripples_is_the_mean_of_the_product_and_not_the_product_of_the_means(running):
    link, _ = running("keysight-pv8900", Ripple(), nplc=1)
    reading = link.instrument.read()
    assert (reading.voltage, reading.current) == pytest.approx((25, 2.5), rel=1e-3)
    assert reading.power == pytest.approx(57.5, rel=1e-3)
    assert link.instrument.read_power().power == pytest.approx(57.5, rel=1e-3)


def test_voltage_and_current_are_means_over_one_and_the_same_aperture(running):
    link, _ = running("keysight-pv8900", load := Ripple())
    for _ in range(10):
        reading = link.instrument.read()
        end, start = load.OMEGA * load.time_s, load.OMEGA * (load.time_s - link.instrument.spec.aperture_s)
        voltage = 25 + 10 * (math.cos(start) - math.cos(end)) / (end - start)
        assert reading.voltage == pytest.approx(voltage, abs=0.03)
        assert reading.current == pytest.approx(5 - voltage / 10, abs=0.003)


class Chopper(Load):
    """At 10 V for 0.1 ms in each 2 ms, and else at 30 V: too brief for any sampling. It keeps all its integrals."""

    time_s = 0.0

    def draw(self, curve, terminals, seconds):
        before_s, after_s = (t // 0.002 * 1e-4 + min(t % 0.002, 1e-4) for t in (self.time_s, self.time_s + seconds))
        self.time_s += seconds
        for voltage, current, span_s in ((10, 4, after_s - before_s), (30, 2, seconds - after_s + before_s)):
            terminals.reach(voltage, current)
            terminals.integrate(span_s, voltage * span_s, current * span_s, voltage * current * span_s)


def test_the_means_are_exact_for_a_load_that_keeps_its_integrals(running):
    link, _ = running("keysight-pv8900", Chopper())
    for _ in range(5):
        reading = link.instrument.read()
        assert (reading.voltage, reading.current, reading.power) == pytest.approx((29, 2.1, 59), rel=1e-3)


def test_a_source_with_no_power_reading_still_averages_voltage_and_current(running):
    link, _ = running("keysight-e4360", Ripple())
    assert link.instrument.spec.metering == "product"
    assert link.instrument.read_power().power == pytest.approx(25 * 2.5, rel=1e-3)


@pytest.mark.parametrize(("cycles", "milliseconds"), [(1, 32), (0.1, 4)])
def test_a_reading_takes_as_long_as_was_measured_on_the_sister_unit(running, cycles, milliseconds):
    link, _ = running("keysight-pv8900", "open", nplc=cycles)
    start_s = link.clock.now()
    link.instrument.read()
    assert 1000 * (link.clock.now() - start_s) == pytest.approx(milliseconds, abs=0.2)


def test_the_counter_holds_what_was_drawn_between_readings(running):
    link, _ = running("keysight-pv8900:+counter", load := Ripple())
    assert link.instrument.spec.metering == "counter"
    assert not any("counter" in note for note in link.instrument.spec.notes)
    link.clock.sleep(2.5)
    assert link.instrument.read_power().energy_Wh == pytest.approx(load.energy_J(load.time_s) / 3600, rel=1e-6)
    assert link.instrument.read().energy_Wh == pytest.approx(load.energy_J(load.time_s) / 3600, rel=1e-6)


@pytest.mark.parametrize("name", ["keysight-pv8900", "keysight-pv8900:N8957APV"])
def test_probing_for_what_is_not_there_leaves_a_note_and_no_error(running, name):
    link, _ = running(name, "resistor:10")
    assert link.instrument.read_power().energy_Wh is None
    assert any("No energy counter" in note for note in link.instrument.spec.notes)
    assert not link.simulated.errors


@pytest.mark.parametrize("name", [*SOURCE_NAMES, "keysight-pv8900:N8957APV"])
def test_a_reading_for_the_score_is_right_and_no_dearer_than_a_whole_one(running, small_module, name):
    link, _ = running(name, "resistor:8", small_module.curve())
    meter = getattr(link.instrument, "supply", link.instrument)
    for _ in range(12):
        link.clock.sleep(link.instrument.spec.min_period_s)
        link.instrument.read()
    link.clock.sleep(1)
    start_s = link.clock.now()
    power = meter.read_power().power
    between_s = link.clock.now()
    assert power == pytest.approx(math.prod(link.simulated.operating_point()), rel=0.03)
    link.instrument.read()
    assert between_s - start_s < link.clock.now() - between_s + 1e-9


def test_the_truth_counts_each_curve_for_as_long_as_it_was_held_with_the_output_on(running):
    link, _ = running("keysight-pv8900", "resistor:5", watchdog=0, points=3)
    twin = link.simulated
    for curve, peak_W, drawn_W in (
        (CURVE, PEAK_W, (50 / 3) ** 2 / 5),
        (PointCurve([0, 40, 45], [2.5, 0.5, 0]), 31.25, 20),
    ):
        link.instrument.load(curve)
        before = twin.truth()
        link.clock.sleep(7)
        assert np.subtract(twin.truth(), before) == pytest.approx([7, 7 * drawn_W, 7 * peak_W], rel=1e-9)
    link.instrument.set_output(False)
    before = twin.truth()
    link.clock.sleep(7)
    assert twin.truth()[1:] == before[1:]


def test_an_ordinary_supply_has_no_peak_of_its_own_to_offer(running, small_module):
    link, _ = running("rigol-dp800", "resistor:8", small_module.curve())
    link.clock.sleep(2)
    truth = link.simulated.truth()
    assert truth.offered_J is None and truth.drawn_J > 0


@pytest.mark.parametrize(("name", "widest"), [("chroma-62000h-s", 0.03), ("keysight-pv8900:N8957APV", 0.0002)])
@pytest.mark.parametrize(("vmp", "imp"), [(31.5, 8.6), (33.5, 8.8), (29, 7.9)])
@pytest.mark.parametrize("irradiance", [100, 1000])
def test_the_true_peak_of_a_four_parameter_source_is_within_its_tolerance(running, name, widest, vmp, imp, irradiance):
    curve = fit_datasheet(Datasheet(voc=39, isc=9.1, vmp=vmp, imp=imp, cells=60)).curve(irradiance)
    link, held = running(name, "open", curve)
    volts = np.linspace(0, curve.voc, 20_001)
    true_W = (volts * np.interp(volts, *link.simulated.outputs[0].curve)).max()
    assert abs(true_W / held.pmp - 1) <= held.pmp_tolerance <= widest


def test_accuracy_is_stated_only_where_a_manual_gives_it():
    with connect("sim:rigol-dp800:DP832") as link:
        # The guide: 0.05 % + 10 mV, and 0.15 % + 5 mA.
        assert link.instrument.spec.accuracy.power_error(20, 2) == pytest.approx(20.02 * 2.008 - 40, rel=0.002)
    for resource, options in (("sim:rigol-dp800:DP832", {"channel": 3}), ("sim:rigol-dp800:DP811", {}), ("sim", {})):
        with connect(resource, options=options) as link:
            assert link.instrument.spec.accuracy is None
