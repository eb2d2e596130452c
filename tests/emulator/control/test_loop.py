"""The run loop against a source that does exactly as each test says."""

from itertools import pairwise

import pytest

from pvemu.emulator import (
    InputError,
    InstrumentError,
    LinkError,
    OutputNotOff,
    SafetyStop,
    Source,
    StandardGenerator,
    VirtualClock,
)
from pvemu.emulator.control.failsafe import switch_off
from pvemu.emulator.control.life import Guard
from pvemu.emulator.control.limits import Limits
from pvemu.emulator.control.loop import Loop
from pvemu.emulator.control.output import Output
from pvemu.emulator.control.stage import Stage
from pvemu.emulator.control.survey import survey
from pvemu.emulator.interfaces import Held, PowerReading, Reading, SourceSpec
from pvemu.profiles import ConstantProfile, LiveProfile, PointProfile

MODEL = StandardGenerator(200, 30)
RAMP = PointProfile([0, 10], [100, 1000])


class IdealSource(Source):
    """Its load always stands at the peak. `before` maps a call's name and number to something that happens first."""

    identity = "ideal source"
    spec = SourceSpec("table", 60, 10, 500, 0.01, 1e-3, 1e-4)

    def __init__(self, load_time_s=0.0, dark_below_W=0.0, **before):
        self.clock, self.on, self.calls, self.reading_changes = VirtualClock(), False, [], {}
        self._load_time_s, self._dark_below_W, self._before, self._curve = load_time_s, dark_below_W, before, None

    def _call(self, name):
        self.calls.append((name, self.clock.now()))
        if happening := self._before.get(name, {}).get(len(self.times(name))):
            if isinstance(happening, BaseException):
                raise happening
            happening(self)

    def times(self, name):
        return [time for called, time in self.calls if called == name]

    def plan(self, curve):
        return Held(0.0, 0.0, dark=True) if curve.pmp < self._dark_below_W else Held(curve.pmp, curve.vmp)

    def configure(self, protection):
        self._call("configure")

    def load(self, curve):
        self._call("load")
        self.clock.sleep(self._load_time_s)
        self._curve = curve
        return self.plan(curve)

    def read(self):
        self._call("read")
        return Reading(self._curve.vmp * self.on, self._curve.imp * self.on, self.on)._replace(**self.reading_changes)

    def read_power(self):
        return PowerReading(self._curve.pmp * self.on)

    def set_output(self, on):
        self._call("on" if on else "off")
        self.on = on

    def output_is_on(self):
        self._call("ask")
        return self.on

    def recover(self):
        self._call("recover")

    def close(self):
        pass


def make_loop(source, stage, max_voltage=60.0, guard=None, **options):
    limits, samples = Limits(source.spec, max_voltage), []
    limits = limits.protecting(survey([stage], source, limits))
    return Loop(Output(source, source.clock, limits, guard), samples.append, **options), samples


def play(source, profile=RAMP, period_s=0.1, duration_s=float("inf"), **options):
    stage = Stage(MODEL, profile, period_s, duration_s)
    loop, samples = make_loop(source, stage, **options)
    return loop.play(stage), samples


def test_a_load_at_the_peak_scores_exactly_one():
    score, _ = play(IdealSource(), ConstantProfile(), duration_s=36)
    assert score.mppt_efficiency == pytest.approx(1, abs=1e-12)
    assert score.energy_available_Wh == pytest.approx(MODEL.curve().pmp / 100)


def test_deadlines_do_not_drift_with_the_time_that_an_update_takes():
    source = IdealSource(load_time_s=0.037)
    score, samples = play(source)
    delays = [time - 0.037 - 0.1 * slot for slot, time in enumerate(source.times("load"))][1:]
    assert len(delays) == 99 and -1e-9 < min(delays) <= max(delays) < 0.04  # an update may wait for a reading
    assert (score.updates, score.late_updates) == (100, 0)
    assert [sample.time_s for sample in samples] == pytest.approx([0.1 * slot for slot in range(100)])


def test_a_stall_is_counted_and_leaves_no_backlog():
    source = IdealSource(load={11: lambda source: source.clock.sleep(0.55)})
    score, samples = play(source)
    assert (score.updates, score.late_updates, score.skipped_updates) == (96, 1, 4)
    assert [sample.time_s for sample in samples[10:13]] == pytest.approx([1.0, 1.5, 1.6])
    assert score.duration_s == pytest.approx(10)


def test_an_unchanged_curve_is_not_sent_again_nor_is_night():
    source = IdealSource()
    play(source, PointProfile([0, 5, 5, 10], [800, 800, 0, 0], [25, 25, 20, 10]))
    assert len(source.times("load")) == 2
    assert source.on


def test_speed_compresses_the_clock_but_not_the_energy():
    slow, fast = IdealSource(), IdealSource()
    assert play(fast, period_s=0.01, speed=10)[0].energy_drawn_Wh == pytest.approx(play(slow)[0].energy_drawn_Wh)
    assert fast.clock.now() == pytest.approx(1)


def test_the_last_update_is_cut_to_the_duration():
    score, samples = play(IdealSource(), period_s=1, duration_s=2.25)
    assert [sample.duration_s for sample in samples] == [1, 1, 0.25]
    assert score.duration_s == 2.25


def test_slow_updates_still_read_every_second():
    source = IdealSource()
    play(source, period_s=5)
    reads = source.times("read")
    assert max(later - earlier for earlier, later in pairwise(reads)) <= 1.11


def test_a_source_that_cannot_draw_darkness_is_off_for_the_night():
    source = IdealSource(dark_below_W=1)
    _, samples = play(source, PointProfile([0, 2, 2, 4, 4, 6], [500, 500, 0, 0, 500, 500]))
    assert source.times("on") == pytest.approx([0, 4])
    assert source.times("off")[-1] == pytest.approx(2)
    assert samples[-1].current > 1


def test_a_link_that_fails_at_dusk_has_protection_set_again_at_dawn():
    source = IdealSource(dark_below_W=5, off={2: LinkError()})
    play(source, PointProfile([0, 1, 1, 2, 2, 3], [800, 800, 0, 0, 800, 800]))
    (_, again), (_, dawn) = source.times("configure"), source.times("on")
    assert source.times("recover")[0] < again <= dawn


def test_an_output_that_comes_on_at_night_stops_the_run():
    source = IdealSource(dark_below_W=1, read={25: lambda source: setattr(source, "on", True)})
    with pytest.raises(SafetyStop, match="came on by itself"):
        play(source, PointProfile([0, 2, 2, 4], [500, 500, 0, 0]))


def test_a_fault_during_the_night_keeps_the_output_off_at_dawn():
    source = IdealSource(dark_below_W=1, read={25: lambda source: source.reading_changes.update(fault="overheated")})
    with pytest.raises(SafetyStop, match="overheated"):
        play(source, PointProfile([0, 2, 2, 4, 4, 6], [500, 500, 0, 0, 500, 500]))
    assert len(source.times("on")) == 1


@pytest.mark.parametrize(
    ("changes", "words"),
    [({"output_on": False}, "went off by itself"), ({"voltage": 50.0}, "50 V, beyond"), ({"current": -9.0}, "-9 A")],
)
def test_a_bad_reading_is_logged_and_stops_the_run(changes, words):
    source = IdealSource(read={5: lambda source: source.reading_changes.update(changes)})
    stage = Stage(MODEL, RAMP, 0.1)
    loop, samples = make_loop(source, stage)
    with pytest.raises(SafetyStop, match=words):
        loop.play(stage)
    assert len(samples) == loop.total.updates == 4
    assert len(source.times("on")) == 1


def test_a_lost_link_is_retried_a_bounded_number_of_times():
    assert play(IdealSource(read={5: LinkError("lost"), 6: LinkError("lost")}))[0].duration_s == pytest.approx(10)
    source = IdealSource(read={number: LinkError("lost") for number in range(5, 99)})
    with pytest.raises(InstrumentError, match="3 tries"):
        play(source)
    assert len(source.times("recover")) == 3


def test_switching_on_is_never_repeated():
    source = IdealSource(on={1: LinkError("lost")})
    with pytest.raises(SafetyStop, match="did not come on"):
        play(source)
    assert len(source.times("on")) == 1


def test_a_live_value_beyond_the_limit_never_reaches_the_source():
    live = LiveProfile(1000, 25)
    source = IdealSource(read={5: lambda _: live.set(temperature=-30)})
    with pytest.raises(SafetyStop, match="above --max-voltage 40"):
        play(source, live, duration_s=5, max_voltage=40)
    assert len(source.times("load")) == 1


def test_a_guard_that_fired_stops_the_run():
    class FiringGuard(Guard):
        fired = False

        def beat(self):
            self.fired = source.clock.now() > 1

    source = IdealSource()
    with pytest.raises(SafetyStop, match="guard"):
        play(source, guard=FiringGuard())


def test_a_loop_that_was_shut_down_never_switches_on_again():
    source, stage = IdealSource(), Stage(MODEL, RAMP, 1)
    loop, _ = make_loop(source, stage)
    loop.play(stage)
    loop.output.shut_down()
    with pytest.raises(SafetyStop):
        loop.play(stage)
    assert not source.on


def test_switching_off_survives_errors_and_ctrl_c():
    source = IdealSource(off={1: KeyboardInterrupt(), 2: RuntimeError()}, recover={1: LinkError(), 2: LinkError()})
    source.on = True
    with pytest.raises(KeyboardInterrupt):
        switch_off(source, source.clock)
    assert not source.on


def test_off_that_is_not_confirmed_is_an_error():
    source = IdealSource(ask={number: lambda source: setattr(source, "on", True) for number in range(99)})
    with pytest.raises(OutputNotOff, match="MAY STILL BE ON"):
        switch_off(source, source.clock)


def test_the_survey_finds_a_voc_that_peaks_between_two_corners():
    morning, source = PointProfile([0, 3600], [0, 1000], [-10, 60]), IdealSource()
    curves = [MODEL.curve_at(morning.at(second)) for second in range(3601)]
    highest = max(curve.voc for curve in curves)
    assert highest > 1.1 * max(curves[0].voc, curves[-1].voc)
    envelope = survey([Stage(MODEL, morning, 1)], source, Limits(source.spec))
    assert envelope.voc == pytest.approx(highest, rel=1e-3)
    assert envelope.isc == pytest.approx(curves[-1].isc)


def test_the_survey_looks_only_as_far_as_the_duration():
    source = IdealSource()
    limits = Limits(source.spec, max_current=5)
    assert survey([Stage(MODEL, RAMP, 1, duration_s=4)], source, limits).isc < 5
    with pytest.raises(InputError, match="--max-current"):
        survey([Stage(MODEL, RAMP, 1)], source, limits)
