"""`pvemu instruments check --live`. The simulator's own state is the judge."""

import math
import signal
from contextlib import ExitStack
from pathlib import Path

import pytest
from replay import replay

from pvemu.emulator import WallClock
from pvemu.sim import SOURCE_NAMES, create_instrument, serve_tcp


@pytest.fixture
def live(cli, monkeypatch):
    """Checks a simulator in this process, after `spoil` has had it. Gives the findings that failed, and it."""

    def run(name, load, *arguments, spoil=lambda twin: None, status=0):
        twins = []

        def spoilt(*given, **options):
            twins.append(create_instrument(*given, **options))
            spoil(twins[0])
            return twins[0]

        monkeypatch.setattr("pvemu.sim.create_instrument", spoilt)
        result = cli("instruments", "check", f"sim:{name}", "--live", load, "--json", *arguments, status=status)
        assert not twins[0].output_on
        findings = result.json["findings"] if result.stdout else []
        assert not findings or result.json["passed"] == (status == 0)
        return {each["title"]: each["found"] for each in findings if each["verdict"] == "failed"}, twins[0]

    return run


def wired_to(load):
    return lambda twin: setattr(twin, "load", load)


@pytest.mark.parametrize("load", ["open", 22])
@pytest.mark.parametrize("name", SOURCE_NAMES)
def test_every_simulator_passes_within_the_users_limits(live, name, load):
    failed, twin = live(name, load, "--max-voltage", 11, "--max-current", 0.9)
    assert not failed
    assert 5 < twin.peak_voltage < 11 and twin.peak_current < 0.9
    assert twin.clock.now() < 100


@pytest.mark.parametrize("name", ["keysight-pv8900", "chroma-62000h-s", "korad"])
@pytest.mark.parametrize(
    ("told", "true", "found"), [(10, "resistor:11", 11), (10, "open", math.inf), ("open", "resistor:100", 100)]
)
def test_a_wrong_load_fails_and_is_measured(live, name, told, true, found):
    failed, _ = live(name, told, spoil=wired_to(true), status=3)
    assert float(failed["The load"].split()[0].replace("open", "inf")) == pytest.approx(found, rel=0.04)


@pytest.mark.parametrize(
    "arguments", [("keysight-pv8900:+strict", "open"), ("keysight-e4360:+strict", 10, "--set", "resolution=256")]
)
def test_a_unit_that_refuses_small_tables_passes_with_its_output_off_at_night(live, arguments):
    failed, twin = live(*arguments)
    assert (failed, twin.times_switched_on) == ({}, 2)


def test_a_dead_watchdog_fails_alone(live):
    def disarm(twin):
        respond = twin.respond
        twin.respond = lambda message: respond(message.replace("WDOG ON", "WDOG OFF"))

    assert list(live("keysight-pv8900", 10, spoil=disarm, status=3)[0]) == ["The watchdog switches off"]


def test_a_source_that_keeps_its_curve_while_on_fails(live):
    def ignore_swaps(twin):
        respond = twin.respond
        twin.respond = lambda message: None if message == "TRIG" else respond(message)

    assert len(live("chroma-62000h-s", "open", spoil=ignore_swaps, status=3)[0]) >= 2


def test_a_source_far_slower_than_its_driver_says_fails(live):
    failed, _ = live("keysight-pv8900", 10, spoil=lambda twin: setattr(twin, "byte_time_s", 1e-4), status=3)
    assert "Update rate" in failed


def test_a_trip_ends_the_check_and_the_output_stays_off(live):
    def trip_soon(twin):
        respond = twin.respond
        twin.respond = lambda message: (twin.now > 6 and twin.output_on and twin.trip()) or respond(message)

    failed, twin = live("keysight-pv8900", 10, spoil=trip_soon, status=3)
    assert ["over-voltage" in found for found in failed.values()] == [True]
    assert twin.times_switched_on == 1


def test_ctrl_c_switches_off_and_leaves_a_transcript(live):
    def interrupt_soon(twin):
        respond = twin.respond

        def interrupted(message):
            if twin.now > 6:
                twin.respond = respond
                signal.raise_signal(signal.SIGINT)
            return respond(message)

        twin.respond = interrupted

    live("keysight-pv8900", 10, "-o", "t.txt", spoil=interrupt_soon, status=130)
    assert "OUTP:STAT 1" in Path("t.txt").read_text()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("sim", "--live", "0.1"), "Use about 36 ohms"),
        (("sim", "--live", "1e6"), "Use about 36 ohms"),
        (("sim", "--live", "0"), "open, or a resistance"),
        (("sim", "--live", "nan"), "open, or a resistance"),
        (("sim", "--live", "open", "--max-voltage", 1), "too small"),
        (("sim", "--max-voltage", 10), "--live"),
        (("sim:keithley-2400", "--live", "open"), "no simulated source"),
        (("sim:ideal", "--live", "open"), "no instrument"),
    ],
)
def test_what_cannot_be_checked_is_refused(cli, arguments, words):
    assert words in cli("instruments", "check", *arguments, status=2).stderr


class TestServed:
    @pytest.fixture
    def served(self, monkeypatch):
        monkeypatch.setattr("pvemu.app.bench.proving.live_check._LEAST_HOLD_S", 0.2)
        monkeypatch.setattr("pvemu.app.bench.proving.live_check._SPARE_S", 5)  # a busy machine is not a slow source
        twin = create_instrument("keysight-pv8900", WallClock(), load="resistor:10")
        with ExitStack() as stack:
            yield twin, stack.enter_context(serve_tcp(twin)).resource

    def test_it_asks_first(self, cli, served):
        twin, resource = served
        assert "Add --yes" in cli("instruments", "check", resource, "--live", 10, status=2).stderr
        assert twin.times_switched_on == 0

    def test_a_source_in_use_is_left_alone(self, cli, served):
        twin, resource = served
        twin.exchange(b"OUTP ON")
        assert "The output is on" in cli("instruments", "check", resource, "--live", 10, "--yes", status=3).stderr
        assert twin.output_on

    def test_the_guard_really_switches_off_and_leaves_no_warning_for_the_next_run(self, cli, served):
        twin, resource = served
        result = cli("instruments", "check", resource, "--live", 10, "--yes", "--set", "watchdog=0", "-o", "t.txt")
        assert "The guard switches off" in result.stdout and not twin.output_on
        transcript = Path("t.txt").read_text()
        before_off = transcript.rpartition("check: The guard")[2].partition("> OUTP:STAT 0")[0]
        assert ";0;+0;" in before_off  # it was read as off before this program sent off
        assert replay(transcript) > 50
        assert "guard" not in cli("instruments", "check", resource).stderr
