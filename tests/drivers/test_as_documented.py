"""Behaviour that manuals and others' measurements show, and that a driver once missed together with its simulator."""

from contextlib import contextmanager

import pytest

from pvemu.app.bench.connect import connect
from pvemu.app.bench.run import Run
from pvemu.app.bench.setup.settings import Settings
from pvemu.drivers import Channel, Options, Protection, attach, find_driver
from pvemu.emulator import Array, Datasheet, InputError, InstrumentError, LinkError, SafetyStop, fit_datasheet
from pvemu.emulator.control.stage import Stage
from pvemu.emulator.curves import PointCurve
from pvemu.profiles import ConstantProfile
from pvemu.sim import SimLink


@pytest.fixture(scope="module")
def module():
    return fit_datasheet(Datasheet(voc=32.9, isc=8.21, vmp=26.3, imp=7.61, cells=54))


@contextmanager
def running(source, *stages, load="resistor:4", before=lambda twin: None, **options):
    """Gives a run that has played all but the last of the stages, and its simulator."""
    with Run(Settings(f"sim:{source}", options=options, load=load)) as run:
        before(run.connection.simulated)
        run.check(stages)
        run.begin(None)
        for stage in stages[:-1]:
            run.play(stage)
        yield run, run.connection.simulated


def steady(model, irradiance=1000, seconds=3, period_s=0.7):
    return Stage(model, ConstantProfile(irradiance), period_s, seconds)


def lacking(twin, header):
    """From now on it is a unit that does not know this header."""
    respond = twin.respond
    twin.respond = lambda message: respond(message.replace(header, "NO:SUCH"))


class TestKeysightPv8900:
    @pytest.mark.parametrize(
        ("cause", "words"),
        [
            ("under-voltage", "under-voltage"),
            ("applied voltage", "device under test"),
            ("internal current", "internal"),
        ],
    )
    def test_a_trip_in_the_second_register_stops_the_run(self, module, cause, words):
        stage = steady(module)
        with pytest.raises(SafetyStop, match=words), running("keysight-pv8900", stage, stage) as (run, twin):
            twin.outputs[0].trip(cause)
            run.play(stage)

    @pytest.mark.parametrize("model", ["PV8922A", "N8957APV"])
    def test_without_that_register_it_says_so_and_knows_a_dead_output_by_its_readings(self, module, model):
        stage = steady(module)
        with running(f"keysight-pv8900:{model}", stage, stage, before=lambda t: lacking(t, "QUES2")) as (run, twin):
            assert any("second status register" in note for note in run.record.notes)
            twin.outputs[0].trip("under-voltage")
            with pytest.raises(SafetyStop, match="neither voltage nor current"):
                run.play(stage)

    def test_an_unknown_header_silences_the_message_and_its_answers_stand_before_the_next(self):
        with connect("sim") as link:
            assert link.simulated.respond("OUTP?;:NO:SUCH?;:SYST:ERR?") is None
            assert link.simulated.respond("SYST:ERR?") == '0-113,"Undefined header"'

    @pytest.mark.parametrize("header", ["OUTP:PROT:WDOG", "SAS:TABL:ACT", "STAT:QUES:COND"])
    def test_an_unknown_header_is_named_and_is_no_cable_fault(self, module, header):
        stage = steady(module)
        with running("keysight-pv8900", stage, before=lambda twin: lacking(twin, header)) as (run, twin):
            with pytest.raises(InstrumentError, match=r"Undefined header \(error -113\)") as caught:
                run.play(stage)
            assert not isinstance(caught.value, LinkError) and "reconnect" not in str(caught.value)
            assert (run.loop.output.reconnects, twin.times_switched_on) == (0, 0)


@pytest.mark.parametrize("name", ["keysight-pv8900", "keysight-e4360"])
class TestSmallTables:
    def test_a_unit_that_refuses_them_is_off_from_dusk_to_dawn(self, module, name):
        stages = [steady(module, irradiance) for irradiance in (0, 1000, 3, 0, 2, 1000)]
        with running(f"{name}:+strict", *stages) as (run, twin):
            assert (twin.output_on, twin.times_switched_on) == (False, 1)
            assert run.loop.total.energy_too_dim_Wh > 0
            assert any("off at night" in note for note in run.record.notes)
            run.play(stages[-1])
            assert twin.operating_point()[0] == pytest.approx(28, abs=1)

    def test_a_unit_that_takes_them_stays_on(self, module, name):
        with running(name, *(steady(module, irradiance) for irradiance in (1000, 0, 1000, 0))) as (_, twin):
            assert (twin.output_on, twin.times_switched_on) == (True, 1)

    def test_too_low_a_voltage_in_full_light_is_not_taken_for_night(self, name):
        with connect(f"sim:{name}:+strict") as link, pytest.raises(InstrumentError, match="too small"):
            link.source.configure(Protection(5, 1))
            link.source.load(PointCurve([0, 0.3, 0.6], [0.5, 0.45, 0]))


class TestKeysightE4360:
    def updates_a_second(self, link, module):
        link.source.configure(Protection(1.1 * module.curve().voc, 1.1 * module.curve().isc))
        began_s = link.clock.now()
        for irradiance in range(990, 1000):
            link.source.load(module.curve(irradiance))
            link.source.read()
        rate = 10 / (link.clock.now() - began_s)
        assert rate >= 1 / link.source.spec.min_period_s
        return rate

    def test_it_uses_the_30_ms_mode_even_if_found_in_table_mode(self, module):
        with connect("sim:keysight-e4360") as link:
            link.simulated.respond("CURR:MODE TABL,(@1)")
            assert self.updates_a_second(link, module) > 12
            assert link.source.plan(module.curve()).pmp_tolerance == pytest.approx(8.5 / 256 / 2 / 7.61, rel=0.05)

    def test_a_small_module_gets_the_fine_steps_even_after_a_fast_run(self, module, small_module):
        with connect("sim:keysight-e4360") as link:
            self.updates_a_second(link, module)
            assert self.updates_a_second(link, small_module) < 3
            assert link.simulated.outputs[0].resolution == 4096

    def test_a_unit_without_that_mode_is_slower_and_says_so(self, module):
        with connect("sim:keysight-e4360") as link:
            lacking(link.simulated, "MODE:DTAB")
            assert self.updates_a_second(link, module) < 3
            assert any("did not accept a resolution" in note for note in link.source.spec.notes)

    def test_a_refused_shaded_table_is_explained_before_the_output_goes_on(self, module):
        stages = steady(module), steady(Array(module, shade=(1, 0.2, 0.2)))
        with running("keysight-e4360:+strict", *stages[1:]) as (run, twin):
            with pytest.raises(InputError, match="line from Isc to Voc"):
                run.play(stages[0])
            assert twin.times_switched_on == 0

    def test_unforeseen_shade_is_refused_unsent(self, module):
        with running("keysight-e4360:+strict", steady(module), steady(module)) as (run, _):
            shaded = Array(module, shade=(1, 0.2, 0.2)).curve()
            with pytest.raises(InputError, match="line from Isc to Voc"):
                run.source.plan(shaded)


class TestKorad:
    @pytest.mark.parametrize("model", ["KD3005P", "KA3005P+LF", "KA3005P+NUL"])
    def test_replies_may_have_an_ending(self, small_module, model):
        stage = steady(small_module)
        with running(f"korad:{model}", stage, stage) as (run, twin):
            assert twin.operating_point()[1] == pytest.approx(0.91, abs=0.03)
        assert run.life.output_off

    def test_the_guard_ends_its_off_with_a_line_feed_even_if_nothing_answers(self, small_module):
        stage = steady(small_module)
        with running("korad:KD3005P", stage, stage) as (run, twin):
            channel, driver = Channel(SimLink(twin, twin.clock), twin.clock), find_driver("korad")
            attach.use_framing(channel, driver, Options())
            attach.send_off(channel, driver, run.source.identity, Options(), run.connection.channel.answers_at_creation)
            assert not twin.output_on

    @pytest.mark.parametrize(
        ("model", "isc", "runs"), [("KA3003P", 4, False), ("KA3003P", 2.9, True), ("KA3005P", 4, True)]
    )
    def test_a_3_a_unit_that_calls_itself_ka3005p_is_found_out_with_the_output_off(self, model, isc, runs):
        module = fit_datasheet(Datasheet(voc=7.2, isc=isc, vmp=5.8, imp=0.92 * isc, cells=12))
        stages = steady(module, 100), steady(module)
        with Run(Settings(f"sim:korad:{model}", load="resistor:1")) as run:
            run.check(stages)
            run.begin(None)
            if runs:
                run.play(stages[1])
                assert run.connection.simulated.operating_point()[1] == pytest.approx(isc, rel=0.02)
            else:
                with pytest.raises(InputError, match="rated_current=3"):
                    run.play(stages[0])
                assert run.connection.simulated.times_switched_on == 0

    @pytest.mark.parametrize(
        ("names", "ratings"),
        [
            (("KORAD KA3003P V2.0", "TENMA 72-2705 V2.1"), (30, 3)),
            (("TENMA 72-2710 V2.5", "S-LS-31 V2.0"), (30, 5)),
            (("KORAD KA3010P V4.2", "TENMA 72-2930 V2.1"), (30, 10)),
            (("KORAD KA6002P V4.2", "TENMA 72-2545 V2.1"), (60, 2)),
            (("KORAD KA6003P V4.2",), (60, 3)),
            (("TENMA 72-2940 V2.1",), (60, 5)),
        ],
    )
    def test_ratings(self, script, names, ratings):
        for name in names:
            spec = script.attach("korad", *[(b"*IDN?", name.encode())] * 2).spec
            assert (spec.max_voltage, spec.max_current) == ratings


class TestRigol:
    @pytest.mark.parametrize("model", ["DP811", "DP813", "DP711", "DP932E"])
    def test_a_model_without_the_channel_commands_runs_and_names_its_trip(self, small_module, model):
        stage = steady(small_module)
        with running(f"rigol-dp800:{model}", stage, stage) as (run, twin):
            twin.trip()
            with pytest.raises(SafetyStop, match="over-voltage"):
                run.play(stage)

    def test_status_0_with_the_output_on_is_unregulated_and_3_is_a_failure(self, small_module):
        stage = steady(small_module)
        with running("rigol-dp800", stage, stage) as (run, twin):
            twin.outputs[0].shown_state = 0
            run.play(stage)
            twin.outputs[0].shown_state = 3
            with pytest.raises(SafetyStop, match="failure"):
                run.play(stage)

    @pytest.mark.parametrize(
        ("model", "setting", "words"),
        [
            ("DP832", ":OUTP:TRAC CH1,ON", "tracking"),
            ("DP832", ":OUTP:TRAC CH2,ON", "tracking"),
            ("DP832", ":SYST:ONOFFS ON", "synchronised"),
            ("DP832", ":TIME ON;:INST:NSEL 2", "timer"),
            ("DP811", ":TIME ON", "timer"),
            ("DP821", ":DELAY ON", "delayer"),
        ],
    )
    def test_what_would_change_the_output_is_refused_before_anything_is_set(self, model, setting, words):
        with connect(f"sim:rigol-dp800:{model}") as link:
            link.simulated.respond(f":APPL 4,1;{setting}")
            with pytest.raises(InstrumentError, match=words):
                link.source.configure(Protection(10, 1))
            assert link.simulated.outputs[0].setting == (4, 1)

    def test_a_lost_answer_is_not_taken_for_a_unit_without_a_timer(self):
        with connect("sim:rigol-dp800") as link, pytest.raises(LinkError):
            respond = link.simulated.respond
            link.simulated.respond = lambda message: None if message == ":TIME?" else respond(message)
            link.source.configure(Protection(10, 1))

    @pytest.mark.parametrize(
        ("model", "channel", "amps", "set_to"), [("DP821", 1, 0.004, 0.01), ("DP822", 2, 17.5, 16.8)]
    )
    def test_the_current_protection_keeps_to_its_range(self, model, channel, amps, set_to):
        with connect(f"sim:rigol-dp800:{model}", options={"channel": channel}) as link:
            link.source.configure(Protection(4, amps))
            assert link.simulated.outputs[channel - 1].terminals.trip_current == set_to


@pytest.mark.parametrize("channel", [1, 2])
def test_the_timer_of_an_spd3303x_is_refused_on_its_own_channel(channel):
    with connect("sim:siglent-spd:SPD3303X", options={"channel": channel}) as link:
        link.simulated.timers[2 - channel] = True
        link.source.configure(Protection(10, 1))
        link.simulated.timers[channel - 1] = True
        with pytest.raises(InstrumentError, match="timer"):
            link.source.configure(Protection(10, 1))


@pytest.mark.parametrize(("cause", "words"), [("fan", "fan"), ("mains", "mains"), ("foldback to CV", "CC to CV")])
def test_a_chromas_alarm_is_named(cause, words):
    with connect("sim:chroma-62000h-s") as link:
        link.simulated.outputs[0].trip(cause)
        assert words in link.source.read().fault


class TestSourceMeters:
    def tracer(self, name, volts, **options):
        device = PointCurve([0, 0.8 * volts, volts], [0.09, 0.08, 0])
        return connect(f"sim:{name}", role="tracer", device=device, options=options)

    def test_a_voc_beyond_the_range_is_not_held_by_the_limit_and_is_let_go_at_once(self):
        with self.tracer("keithley-2400:2401", 38, dwell=30) as link:
            with pytest.raises(SafetyStop, match=r"above the 21 V.*may have been harmed"):
                link.tracer.sweep()
            assert link.simulated.misuse and link.simulated.input_open
            assert link.clock.now() < 2

    def test_a_stated_voc_beyond_the_range_never_closes_the_relay(self):
        with self.tracer("keithley-2400:2401", 38, voc=38) as link:
            with pytest.raises(InputError, match="above the 21 V"):
                link.tracer.sweep()
            assert not link.simulated.misuse

    @pytest.mark.parametrize("model", ["2450", "2460"])
    def test_with_the_interlock_open_the_lower_range_works_and_more_names_the_interlock(self, model):
        with self.tracer(f"keithley-2450:{model}", 12) as link:
            link.simulated.interlock_closed = False
            assert link.tracer.sweep(10).voltage.max() == pytest.approx(12, rel=0.01)
            link.simulated.device = PointCurve([0, 24, 30], [0.09, 0.08, 0])
            with pytest.raises(SafetyStop, match="interlock"):
                link.tracer.sweep(10)
