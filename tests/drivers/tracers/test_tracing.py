"""The drivers against the simulated tracers. True curves are pvlib's."""

from contextlib import suppress

import numpy as np
import pvlib
import pytest

from pvemu.app.bench.connect import connect
from pvemu.emulator import InputError, InstrumentError, OutputNotOff, PvemuError, SafetyStop
from pvemu.emulator.curves import Parameters, PointCurve
from pvemu.emulator.curves.single_diode import DiodeCurve
from pvemu.sim import FAULT_KINDS, Fault

CELL = (0.0382, 1e-11, 0.9, 2000.0, 0.029)
SMALL = (0.58, 1e-9, 0.9, 900.0, 0.545)
FULL = (8.22, 1e-9, 0.3, 230.0, 1.44)
LARGE = (13.9, 1e-10, 0.2, 400.0, 1.93)  # 540 W
FITTING = {"keithley-2400": SMALL, "keithley-2450": SMALL, "rigol-dl3000": FULL, "iv-swinger2": FULL}


def curve(parameters):
    return DiodeCurve(Parameters(*parameters))


def tracer_on(name, device, **arguments):
    device = curve(device) if isinstance(device, tuple) else device
    return connect(f"sim:{name}", role="tracer", device=device, **arguments)


@pytest.mark.parametrize(
    ("name", "parameters", "tolerance"),
    [
        ("keithley-2400", CELL, 0.002),
        ("keithley-2400", SMALL, 0.002),
        ("keithley-2400:2420", (0.9, *FULL[1:]), 0.002),
        ("keithley-2450", CELL, 0.002),
        ("keithley-2450:2460", (3.5, *SMALL[1:]), 0.002),
        ("rigol-dl3000", FULL, 0.005),
        ("iv-swinger2", FULL, 0.015),
        ("iv-swinger2:blank", FULL, 0.015),
    ],
)
def test_a_sweep_lies_on_the_curve_from_end_to_end(name, parameters, tolerance):
    truth = pvlib.pvsystem.singlediode(*parameters)
    with tracer_on(name, parameters) as link:
        sweep = link.instrument.sweep()
        assert link.simulated.input_open
        assert not link.simulated.misuse
    true_amps = pvlib.pvsystem.i_from_v(sweep.voltage, *parameters)
    assert sweep.current == pytest.approx(true_amps, abs=tolerance * truth["i_sc"])
    assert sweep.pmp == pytest.approx(truth["p_mp"], rel=0.003)
    assert sweep.voltage.max() == pytest.approx(truth["v_oc"], rel=0.003)
    assert sweep.voltage.min() < 0.05 * truth["v_oc"]
    assert not sweep.clipped.any()
    assert not sweep.warnings
    assert sweep.time.tzinfo and sweep.instrument == link.instrument.identity


def test_points_gather_at_the_knee():
    truth = pvlib.pvsystem.singlediode(*SMALL)
    with tracer_on("keithley-2450", SMALL) as link:
        sweep = link.instrument.sweep(50)
    assert len(sweep) == 50
    assert np.mean(np.abs(sweep.voltage - truth["v_mp"]) < 0.075 * truth["v_oc"]) > 0.3  # even steps give 0.15


def test_both_peaks_of_a_shaded_curve_are_traced():
    shaded = PointCurve([0, 18, 21, 30, 33], [8, 7.8, 3, 2.9, 0])
    with tracer_on("rigol-dl3000", shaded) as link:
        sweep = link.instrument.sweep()
    power = sweep.voltage * sweep.current
    assert power.max() == pytest.approx(18 * 7.8, rel=0.01)
    assert power[sweep.voltage > 25].max() == pytest.approx(30 * 2.9, rel=0.015)


@pytest.mark.parametrize(
    ("name", "parameters", "words"),
    [
        ("keithley-2400", FULL, r"limit of 0\.105 A before its maximum"),
        ("keithley-2450:2460", FULL, "limit of 1 A"),
        ("keithley-2400", (0.95, 1e-9, 0.9, 900.0, 0.92), r"limit of 0\.62\d A"),  # under 1.05 A, but not for sinking
        ("rigol-dl3000", LARGE, "350 W"),
        ("rigol-dl3000:DL3021", (9.0, *FULL[1:]), "200 W"),
        ("iv-swinger2", (5.0, 1e-9, 0.5, 500.0, 3.0), "above the IV Swinger's 60 V"),
    ],
)
def test_too_large_a_device_is_refused_without_harm(name, parameters, words):
    with tracer_on(name, parameters) as link:
        with pytest.raises(SafetyStop, match=words):
            link.instrument.sweep()
        assert link.simulated.input_open
        assert not link.simulated.misuse


@pytest.mark.parametrize(
    ("name", "voc", "words"),
    [("keithley-2400:2401", 22, "21 V"), ("rigol-dl3000", 155, "150 V"), ("iv-swinger2", 120, "measure")],
)
def test_a_voc_beyond_the_instrument_is_named(name, voc, words):
    with tracer_on(name, PointCurve([0, 0.8 * voc, voc], [0.5, 0.45, 0])) as link:
        with pytest.raises(SafetyStop, match=words):
            link.instrument.sweep()
        assert link.simulated.input_open


@pytest.mark.parametrize("name", ["keithley-2400", "keithley-2450", "rigol-dl3000"])
def test_a_limit_between_imp_and_isc_flags_its_point(name):
    truth = pvlib.pvsystem.singlediode(*FITTING[name])
    limit = 0.99 * truth["i_sc"]
    with tracer_on(name, FITTING[name], options={"max_current": limit}) as link:
        sweep = link.instrument.sweep()
    assert sweep.clipped.tolist() == [False] * (len(sweep) - 1) + [True]
    assert sweep.current.max() < 1.002 * limit
    assert sweep.pmp == pytest.approx(truth["p_mp"], rel=0.003)
    assert "clipped" in sweep.warnings[0]


def test_a_saturated_swinger_flags_its_points():
    with tracer_on("iv-swinger2:blank", LARGE) as link:
        sweep = link.instrument.sweep()
    true_amps = pvlib.pvsystem.i_from_v(sweep.voltage, *LARGE)
    assert sweep.clipped[true_amps > 13.3].all() and sweep.clipped.any()
    assert not sweep.clipped[true_amps < 13].any()


@pytest.mark.parametrize("name", FITTING)
def test_darkness_is_named(name):
    with tracer_on(name, PointCurve([0], [0])) as link:
        with pytest.raises(InstrumentError, match="Check that the device is lit"):
            link.instrument.sweep()
        assert link.simulated.input_open


def test_a_change_of_light_is_warned_of(monkeypatch):
    with tracer_on("rigol-dl3000", FULL) as link:
        sleep_until = link.clock.sleep_until

        def cloud_at_20_s(deadline_s):
            sleep_until(deadline_s)
            if deadline_s > 20:
                link.simulated.device = dimmer

        dimmer = curve((0.95 * FULL[0], *FULL[1:]))
        monkeypatch.setattr(link.clock, "sleep_until", cloud_at_20_s)
        assert "changed by -5.0%" in link.instrument.sweep().warnings[0]


def test_a_swinger_rests_between_sweeps_and_its_threshold_does_not_creep():
    with tracer_on("iv-swinger2", (0.42, *FULL[1:])) as link:  # 130 counts, against a threshold of 100
        powers = [link.instrument.sweep(20).pmp for _ in range(25)]
        assert not link.simulated.misuse
    assert powers[-1] == pytest.approx(powers[0], rel=0.05)


def test_a_number_of_points_out_of_range_is_refused():
    with tracer_on("iv-swinger2", FULL) as link, pytest.raises(InputError, match="from 10 to 2500"):
        link.instrument.sweep(3)


@pytest.fixture
def short_survey(monkeypatch):
    """Fewer repeats of the same few exchanges."""
    monkeypatch.setattr("pvemu.drivers.tracers.placement._SURVEY_POINTS", 5)


def exchanges_of(name, device):
    with tracer_on(name, device) as link:
        first = link.channel.link.exchanges
        link.instrument.sweep(10)
        return range(first, link.channel.link.exchanges)


@pytest.mark.parametrize("kind", FAULT_KINDS)
@pytest.mark.parametrize("name", FITTING)
def test_a_fault_at_any_exchange_gives_a_true_sweep_or_an_error_and_an_open_input(name, kind, short_survey):
    true = curve(FITTING[name])
    device = PointCurve(volts := np.linspace(0, true.voc, 60), true.current(volts))  # quicker to evaluate
    for exchange in exchanges_of(name, device):
        with tracer_on(name, device, faults=[Fault(kind, exchange)]) as link:
            try:
                sweep = link.instrument.sweep(10)
            except OutputNotOff:
                pytest.fail(f"one fault at exchange {exchange} kept it from switching off")
            except PvemuError:
                pass
            else:
                assert sweep.current == pytest.approx(device.current(sweep.voltage), abs=0.02 * true.isc), exchange
                assert sweep.current.max() == pytest.approx(true.isc, rel=0.02), exchange
            assert link.simulated.input_open, exchange
            assert not link.simulated.misuse, exchange


@pytest.mark.parametrize("name", FITTING)
def test_an_interrupt_at_any_exchange_leaves_the_input_open(name, monkeypatch, short_survey):
    device = curve(FITTING[name])
    for exchange in exchanges_of(name, device):
        with tracer_on(name, device) as link:
            wire = link.channel.link

            def write(data, wire=wire, write=wire.write, exchange=exchange):
                write(data)
                if wire.exchanges == exchange + 1:
                    raise KeyboardInterrupt

            monkeypatch.setattr(wire, "write", write)
            with pytest.raises(KeyboardInterrupt):
                link.instrument.sweep(10)
            assert link.simulated.input_open, exchange


@pytest.mark.parametrize("name", ["keithley-2400", "keithley-2450", "rigol-dl3000"])
def test_a_link_lost_for_good_says_that_the_input_may_be_closed(name):
    faults = [Fault("disconnect", exchange) for exchange in range(90, 200)]
    with tracer_on(name, FITTING[name], faults=faults) as link:
        with pytest.raises(OutputNotOff, match="MAY STILL BE ON"):
            link.instrument.sweep()
        assert not link.simulated.input_open


@pytest.mark.parametrize("name", FITTING)
def test_it_traces_again_after_a_failure(name):
    with tracer_on(name, FITTING[name], faults=[Fault("garbled", 4)]) as link:
        with suppress(InstrumentError):
            link.instrument.sweep(10)
        truth = pvlib.pvsystem.singlediode(*FITTING[name])["p_mp"]
        assert link.instrument.sweep(50).pmp == pytest.approx(truth, rel=0.01)
