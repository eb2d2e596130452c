import math
from contextlib import contextmanager

import numpy as np
import pytest

from pvemu.app import Bench
from pvemu.app.bench.run import Run
from pvemu.app.bench.setup.settings import Settings
from pvemu.drivers import Protection
from pvemu.drivers.sources.ea_replies import measurement
from pvemu.emulator import Array, Datasheet, InputError, InstrumentError, LinkError, SafetyStop, fit_datasheet
from pvemu.emulator.control.stage import Stage
from pvemu.emulator.models.en50530 import StandardGenerator
from pvemu.profiles import ConstantProfile, PointProfile

MODULE = fit_datasheet(Datasheet(voc=32.9, isc=8.21, vmp=26.3, imp=7.61, cells=54))
STRING = Array(MODULE, series=2)
SHADED = Array(MODULE, series=2, shade=(1, 0.4))
FADING = PointProfile([0, 6], [1000, 300])
STEADY = ConstantProfile(duration_s=2)


@contextmanager
def checked(model, profile, source="sim:ea", **settings):
    with Run(Settings(source, **{"load": "open", **settings})) as run:
        stage = Stage(model, profile, run.period_s())
        run.check([stage])
        run.begin(None)
        yield run, stage


def true_peak(twin):
    volts, amps = twin.outputs[0].curve
    fine = np.linspace(0, volts[-1], 20_000)
    return (fine * np.interp(fine, volts, amps)).max()


def test_ratings_and_digits_are_read_in_the_guides_forms(script):
    identity = b"EA Elektro-Automatik GmbH&Co.KG, PSI 9080-60, 1240210002, V2.29 V2.18 V1.6.6, my bench\n"
    ea = script.attach(
        "ea",
        (b"*IDN?\n", identity),
        (b"SYST:NOM:VOLT?\n", b"80.00 V\n"),
        (b"SYST:NOM:CURR?\n", b"60.0A\n"),
        (b"SYST:NOM:POW?\n", b"1.50 kW\n"),
        (b"MEAS:ARR?\n", b"12.5V, 33.3A, 420W\n"),
    )
    assert (ea.spec.max_voltage, ea.spec.max_current, ea.spec.max_power) == (80, 60, 1500)
    assert ea.spec.current_resolution == pytest.approx(0.1)
    with pytest.raises(InstrumentError, match="no curve"):
        ea.set_output(True)


@pytest.mark.parametrize("reply", ["12.5V, 33.3A", "33.3A, 12.5V, 420W", "12.5, 33.3, 420", "nan V, 1 A, 1 W"])
def test_a_reading_in_another_form_is_refused(reply):
    with pytest.raises(LinkError):
        measurement(reply)


@pytest.mark.parametrize(("technology", "surplus"), [("c-si", 1.00004), ("thin-film", 1.00406)])
def test_the_function_is_scored_by_the_peak_of_the_standards_equations(technology, surplus):
    ffu, ffi = (0.8, 0.9) if technology == "c-si" else (0.72, 0.8)

    class Nominal:  # a curve whose stated peak is at the standard's fill factors
        voc, isc, vmp, imp, pmp, peaks = 50, 5, 50 * ffu, 5 * ffi, 250 * ffu * ffi, (None,)
        current = staticmethod(StandardGenerator(pmp, vmp, technology).curve().current)

    with Run(Settings("sim:ea")) as run:
        assert run.source.plan(Nominal).pmp == pytest.approx(surplus * Nominal.pmp, rel=1e-5)


@pytest.mark.parametrize("unit_model", ["PSB 10200-25", "PSI 9080-60"])
@pytest.mark.parametrize(
    ("model", "profile", "kind"), [(STRING, FADING, "parameters"), (SHADED, FADING, "table"), (STRING, STEADY, "table")]
)
def test_what_is_held_is_what_the_unit_draws(model, profile, kind, unit_model):
    with checked(model, profile, f"sim:ea:{unit_model}") as (run, stage):
        twin, samples = run.connection.simulated, []
        run.watchers.append(lambda sample: samples.append((sample, true_peak(twin))))
        run.play(stage)
        assert run.source.spec.kind == kind
        for sample, peak in samples[:-1]:
            assert sample.pmp == pytest.approx(peak, rel=1e-3)
            assert sample.pmp == pytest.approx(model.curve_at(sample.conditions).pmp, rel=0.02)
        assert twin.peak_voltage <= run.envelope.voc + 0.07 and twin.times_switched_on == 1
    assert twin.respond("SYST:LOCK:OWNER?;:SYST:COMM:MON:ACT?;:FUNC:GEN:SEL?;:VOLT?") == "NONE;OFF;NONE;0.00 V"


def test_the_functions_delay_does_not_flatter_a_load_in_fading_light():
    with checked(MODULE, FADING, load="cv:20") as (run, stage):
        score = run.play(stage)
    assert score.as_measured.mppt_efficiency == pytest.approx(score.mppt_efficiency, abs=0.01)


@pytest.mark.parametrize("shade", [(1, 0.4), (1,) * 5 + (0.8,)])
def test_moving_shade_is_refused_before_anything_is_set(shade):
    shaded = Array(MODULE, series=2, shade=shade)
    assert len(shaded.curve().peaks) == 2
    with Run(Settings("sim:ea")) as run:
        with pytest.raises(InputError, match="changes its shape"):
            run.check([Stage(model, STEADY, 1.0) for model in (STRING, shaded)])
        assert run.connection.simulated.respond("SYST:LOCK:OWNER?") == "NONE"


def test_a_curve_of_too_few_cells_is_refused():
    with (
        pytest.raises(InputError, match="fewer than 20 steps"),
        checked(StandardGenerator(10, 4), STEADY, "sim:ea:PSB 9750-20"),
    ):
        pass


def test_the_tail_of_another_programs_table_is_never_drawn():
    with checked(MODULE, STEADY) as (run, stage):
        twin = run.connection.simulated
        twin._written[:] = 20.0
        run.play(stage)
        twin.respond("VOLT 33.2")  # a setting error of 1 %
        assert twin.outputs[0].curve.volts[-1] < 33


def test_a_unit_that_takes_no_joined_commands_gets_them_one_by_one():
    with checked(MODULE, STEADY) as (run, stage):
        twin = run.connection.simulated
        respond = twin.respond
        twin.respond = lambda message: respond("NOTHING" if ";" in message else message)
        run.play(stage)
        assert true_peak(twin) == pytest.approx(MODULE.curve().pmp, rel=1e-3)


def test_a_unit_that_drops_cells_in_silence_stays_off():
    with pytest.raises(InstrumentError, match="of the table reads"), checked(MODULE, STEADY) as (run, stage):
        twin = run.connection.simulated
        respond = twin.respond
        twin.respond = lambda message: respond(";".join(message.split(";")[:2]))
        run.play(stage)
    assert twin.times_switched_on == 0


def test_a_unit_with_other_equations_stops_the_run():
    with pytest.raises(InstrumentError, match="puts its peak at"), checked(MODULE, FADING) as (run, stage):
        twin = run.connection.simulated
        respond = twin.respond
        twin.respond = lambda message: respond(message.replace("CU 0.085996", "CU 0.08"))
        run.play(stage)
    assert not twin.output_on


@pytest.mark.parametrize(
    ("message", "words"), [("FUNC:PHOT:STAT STOP", "function has ended"), ("SYST:LOCK OFF", "remote control")]
)
def test_what_is_done_at_the_unit_stops_the_run(message, words):
    with pytest.raises(SafetyStop, match=words), checked(MODULE, STEADY, options={"mode": "function"}) as (run, stage):
        twin = run.connection.simulated
        run.watchers.append(lambda sample: twin.respond(message))
        run.play(stage)
    assert not twin.output_on


def test_a_user_who_is_slow_to_answer_costs_no_fault():
    with checked(MODULE, FADING) as (run, stage):
        run.connection.clock.sleep(600)
        run.connection.channel.recover = lambda: pytest.fail("it was taken for a fault")
        assert run.play(stage).updates > 5
    assert not any("link" in warning for warning in run.record.warnings)


def test_the_watchdog_switches_off_and_off_still_arrives_on_the_closed_socket():
    with Run(Settings("sim:ea", load="open")) as run:
        ea, twin, clock = run.source, run.connection.simulated, run.connection.clock
        ea.configure(Protection(40, 10))
        ea.load(MODULE.curve())
        ea.set_output(True)
        for silence_s, still_on in ((2.9, True), (0.2, False), (60, False)):
            clock.sleep(silence_s)
            assert twin.output_on == still_on
        assert "watchdog" in ea.read().fault
        twin.respond("SYST:LOCK ON;:POW:STAG:AFT:REM AUTO;:OUTP ON;:SYST:LOCK OFF")
        clock.sleep(60)
        assert twin.output_on
        ea.set_output(False)
        assert not twin.output_on


@pytest.mark.filterwarnings("ignore::pvemu.emulator.PvemuWarning")
def test_a_bench_keeps_the_way_that_it_began_with():
    with Bench(STRING, source="sim:ea", load="cv:25") as bench:
        bench.set(shade=[1, 0.4])
        bench.set(irradiance=500)
        bench.wait(2)
        assert bench.reading.pmp == pytest.approx(SHADED.curve(500).pmp, rel=0.02)
        for change, words in (({"shade": ()}, "changes its shape"), ({"irradiance": 1100}, "only be dimmed")):
            with pytest.raises(InputError, match=words):
                bench.set(**change)
        assert math.isfinite(bench.wait(1).mppt_efficiency)
    with Bench(STRING, source="sim:ea", load="cv:50") as bench:
        bench.wait(1)
        bench.set(irradiance=1200, temperature=60)
        bench.wait(2)
        assert bench.reading.pmp == pytest.approx(STRING.curve(1200, 60).pmp, rel=0.01)
        with pytest.raises(InputError, match="2 peaks"):
            bench.set(shade=[1, 0.4])
