"""Drivers and simulators were written apart, from the same documents. Here they meet."""

import json
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import brentq

from pvemu.app.bench.connect import connect
from pvemu.drivers import Protection
from pvemu.emulator import Array, Datasheet, InputError, LinkError, fit_datasheet, save_model
from pvemu.emulator.control.failsafe import switch_off
from pvemu.sim import SOURCE_NAMES, Fault
from pvemu.sim.registry import instrument_class

OHMS = 8
SUPPLY_FILE = Path(__file__).resolve().parents[2] / "examples" / "supply-dp832.toml"
MODELS = [f"{name}:{model}" for name in SOURCE_NAMES for model in instrument_class(name).models]
UNRATED = {"keysight-pv8900:RP7972A": {"rated_voltage": 1000, "rated_current": 60}}
SOLAR = ["keysight-pv8900", "keysight-pv8900:N8957APV", "keysight-e4360", "chroma-62000h-s"]


def on_load_line(curve):
    return brentq(lambda volts: curve.current(volts) - volts / OHMS, 0, curve.voc)


def switch_on(link, curve):
    switch_off(link.instrument, link.clock)
    link.instrument.configure(Protection(1.2 * curve.voc, 1.2 * curve.isc))
    held = link.instrument.load(curve)
    link.instrument.set_output(True)
    return held


def settled(link):
    for _ in range(12):
        link.clock.sleep(link.instrument.spec.min_period_s)
        reading = link.instrument.read()
    return reading


def follow_two_curves(link, module):
    source, simulated = link.instrument, link.simulated
    switch_on(link, module.curve())
    for curve in (module.curve(), module.curve(500)):
        source.load(curve)
        reading = settled(link)
        if link.driver == "ea":  # only the peak moves with the model; Voc and Isc keep their ratios to it
            assert np.interp(curve.vmp, *simulated.outputs[0].curve) == pytest.approx(curve.imp, abs=0.002)
        elif source.spec.kind == "parameters":  # between its three points the shape is the source's own
            drawn = np.interp([0, curve.vmp, curve.voc], *simulated.outputs[0].curve)
            assert drawn == pytest.approx([curve.isc, curve.imp, 0], abs=0.002)
        else:
            assert reading.voltage == pytest.approx(on_load_line(curve), rel=0.025)
        assert reading[:2] == pytest.approx(
            simulated.operating_point(), rel=0.02, abs=2 * source.spec.current_resolution
        )
        assert reading.output_on and reading.fault is None
    assert simulated.times_switched_on == 1
    switch_off(source, link.clock)
    source.release()
    assert not simulated.output_on


@pytest.mark.parametrize("model", MODELS)
def test_every_model_follows_a_curve_and_its_change(small_module, model):
    with connect(f"sim:{model}", load=f"resistor:{OHMS}", options=UNRATED.get(model)) as link:
        assert not link.warnings
        follow_two_curves(link, small_module)


@pytest.mark.parametrize(
    ("model", "driver"),
    [("keysight-e4360", None), ("rigol-dp800", None), ("siglent-spd:SPD3303X", None), ("rigol-dp800", SUPPLY_FILE)],
)
def test_channel_2_leaves_channel_1_alone(small_module, model, driver):
    with connect(f"sim:{model}", driver=driver, load=f"resistor:{OHMS}", options={"channel": 2}) as link:
        follow_two_curves(link, small_module)
        assert [output.times_switched_on for output in link.simulated.outputs[:2]] == [0, 1]


@pytest.mark.parametrize("name", SOURCE_NAMES)
def test_a_trip_is_seen_and_the_next_run_starts_afresh(small_module, name):
    with connect(f"sim:{name}", load=f"resistor:{OHMS}") as link:
        switch_on(link, small_module.curve())
        link.simulated.trip()
        assert not link.instrument.read().output_on
        switch_off(link.instrument, link.clock)
        if name != "chroma-62000h-s":  # no way to clear its trips is documented
            switch_on(link, small_module.curve())
            assert settled(link).output_on


@pytest.mark.parametrize("name", SOURCE_NAMES)
def test_the_declared_period_is_enough_for_an_update(small_module, name):
    with connect(f"sim:{name}", load=f"resistor:{OHMS}") as link:
        source, curve = link.instrument, small_module.curve()
        switch_on(link, curve)
        source.read()
        start_s = link.clock.now()
        for step in range(10):
            if source.spec.kind == "software":
                source.supply.set_levels(5 + step / 10, 0.5 + step / 100)
                source.supply.measure()
            else:
                source.load(curve)
                source.read()
        assert link.clock.now() - start_s <= 10 * source.spec.min_period_s


@pytest.mark.parametrize("name", SOLAR)
def test_every_curve_that_a_driver_lets_through_is_accepted_and_scored_by_its_true_peak(name):
    module = fit_datasheet(Datasheet(voc=32.9, isc=8.21, vmp=26.3, imp=7.61, cells=54))
    tolerance = 0.02 if "chroma" in name else 0.001  # Chroma's shape is a guess on both sides, as the run's note says
    step_a = 8.5 / 256 if "e4360" in name else 0  # its guide gives its fast mode 8 bits of current
    with connect(f"sim:{name}", load="open") as link:
        switch_on(link, module.curve(1000, -20))
        for irradiance in (1e-17, 1e-3, 0.1, 1, 7, 50, 400, 1000, 0):
            held = link.instrument.load(module.curve(irradiance, 40))
            link.clock.sleep(0.5)
            link.simulated.catch_up()
            volts, amps = link.simulated.outputs[0].curve
            fine = np.linspace(0, volts[-1], 20_000)
            peak = (fine * np.interp(fine, volts, amps)).max()
            assert held.dark or held.pmp == pytest.approx(peak, rel=tolerance, abs=volts[-1] * step_a / 2 + 1e-4)


@pytest.mark.parametrize("name", SOLAR)
def test_only_tables_take_a_shaded_string(small_module, name):
    curve = Array(small_module, series=2, shade=(1, 0.4)).curve()
    with connect(f"sim:{name}") as link:
        if link.instrument.spec.kind == "table":
            assert switch_on(link, curve).pmp == pytest.approx(curve.pmp, rel=1e-3)
        else:
            with pytest.raises(InputError, match="2 peaks"):
                switch_on(link, curve)
            assert link.simulated.times_switched_on == 0


def test_the_watchdog_switches_off_after_three_silent_seconds(small_module):
    with connect("sim") as link:
        switch_on(link, small_module.curve())
        for silence_s, still_on in ((2.9, True), (0.2, False)):
            link.clock.sleep(silence_s)
            link.simulated.catch_up()
            assert link.simulated.output_on == still_on
        assert link.instrument.read().fault == "the watchdog"


@pytest.mark.parametrize(
    ("model", "transport", "driver"),
    [
        *((name, "tcp", name) for name in SOURCE_NAMES),
        *((name, "pty", name) for name in ("korad", "tdk-genesys", "rigol-dp800", "chroma-62000h-s")),
        ("keysight-pv8900:N8937APV", "tcp", "keysight-pv8900"),
        ("rigol-dp800", "tcp", str(SUPPLY_FILE)),
    ],
    ids=lambda value: Path(value).name,
)
def test_the_same_run_over_a_real_link(cli, serve, small_module, monkeypatch, model, transport, driver):
    monkeypatch.setattr("pvemu.app.reports.write_report", lambda folders: None)
    monkeypatch.setattr("pvemu.drivers.guard._BEAT_LASTS_S", 30)  # a busy machine is not a hang
    source, resource = serve(model, transport, load="cv:6.5")
    save_model(small_module, "module.json")
    named = ("--driver", driver) if driver.endswith(".toml") else ()
    cli("run", "module.json", "--source", resource, *named, "--duration", 1, "--yes", "--out", "r", "--wire-log", "w")
    record = json.loads(Path("r/run.json").read_text())
    assert (record["instrument"]["driver"], record["outcome"]["output_off"]) == (driver, True)
    assert (source.times_switched_on, source.output_on) == (1, False)
    assert source.peak_voltage == pytest.approx(6.5, abs=0.75) and 0.3 < source.peak_current < 0.95
    assert record["instrument"]["identity"] in Path("w").read_text()


@pytest.mark.parametrize(
    ("name", "transport", "kind"),
    [("rigol-dp800", "tcp", "partial"), ("tdk-genesys", "pty", "late"), ("korad", "pty", "late")],
)
def test_a_late_reply_on_a_real_link_is_not_the_next_answer(serve, name, transport, kind):
    with connect(f"sim:{name}") as rehearsal:
        first_question = rehearsal.channel.link.exchanges
    _, resource = serve(name, transport, [Fault(kind, first_question)])
    with connect(resource, driver=name, options={"timeout": 0.7}) as link:
        supply = link.instrument.supply
        with pytest.raises(LinkError):
            supply.measure()
        assert not supply.output_is_on()
        assert supply.measure().voltage == pytest.approx(0, abs=0.02)
