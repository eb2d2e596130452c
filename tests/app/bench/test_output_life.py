"""The output always goes off: real programs, their guards and served twins, with a relay for a cable."""

import json
import os
import re
import select
import signal
import subprocess
import sys
import threading
from contextlib import ExitStack, suppress
from textwrap import dedent

import pytest
from relay import Relay

from pvemu.app import Bench, mppt_test
from pvemu.app.bench import connect as connecting
from pvemu.app.bench.run import Run
from pvemu.app.bench.signals import stop_all
from pvemu.app.bench.storage.folder import read_record
from pvemu.drivers import guard, lock
from pvemu.drivers.check import sample_curve
from pvemu.drivers.links import parse_address
from pvemu.emulator import InstrumentError, OutputNotOff, PvemuWarning, SafetyStop, WallClock
from pvemu.sim import create_instrument, serve_tcp

pytestmark = [
    pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals, terminals and fork"),
    pytest.mark.usefixtures("without_reports"),
]

MODULE = "en50530:c-si:30:17"
GUARDED, WATCHED = "rigol-dp800", "keysight-pv8900"
NO_WATCHDOG_IN_TIME = {"watchdog": 3600}  # so that only pvemu can have switched off
PRELUDE = f"""
import os, signal, sys, threading, time, warnings
from pvemu.app import Bench
from pvemu.emulator import PvemuWarning, SafetyStop
warnings.simplefilter("ignore", PvemuWarning)  # doubts about the scores of such short waits
signal.signal(signal.SIGINT, signal.default_int_handler)
Bench._view.write_report = lambda folder: None
def bench(index=1, **keywords):
    return Bench({MODULE!r}, sys.argv[index], **keywords)
def say(word):
    print(word, flush=True)
"""


@pytest.fixture
def wire(monkeypatch):
    """Gives a served twin that takes one connection, and the relay that leads to it."""
    monkeypatch.setattr("pvemu.emulator.control.output.RECONNECT_PAUSES_S", (0.0, 0.0, 0.0))
    monkeypatch.setattr("pvemu.emulator.control.failsafe._PAUSE_S", 0.0)

    def start(name, **arguments):
        twin = create_instrument(name, WallClock(), **arguments or {"load": "resistor:10"})
        server = stack.enter_context(serve_tcp(twin))
        return twin, stack.enter_context(Relay(server.resource, max_clients=1))

    with ExitStack() as stack:
        yield start


@pytest.fixture
def script(tmp_path):
    """Starts a user's program, and returns once it says "on"."""
    started = []

    def start(code, *relays):
        command = [sys.executable, "-c", PRELUDE + dedent(code), *(relay.resource for relay in relays)]
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        started.append(process := subprocess.Popen(command, cwd=tmp_path, text=True, start_new_session=True, **pipes))
        assert process.stdout.readline() == "on\n", process.stderr.read()
        return process

    yield start
    for process in started:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        with process:
            pass


def outcome(folder):
    return json.loads((folder / "run.json").read_text())["outcome"]


def read_until(terminal, pattern):
    shown = b""
    while not (found := re.search(pattern, shown)):
        assert select.select([terminal], [], [], 60)[0], shown
        shown += os.read(terminal, 4096)
    return found


class TestAnOutage:
    @pytest.mark.parametrize(("name", "options"), [(GUARDED, {}), (WATCHED, NO_WATCHDOG_IN_TIME)])
    def test_passes_to_the_guard_which_holds_the_lock_and_leaves_word(
        self, wire, wait_until, tmp_path, monkeypatch, name, options
    ):
        twin, relay = wire(name)
        with (
            pytest.raises(OutputNotOff, match="keeps trying for 15 minutes") as caught,
            Bench(MODULE, relay.resource, options=options, out=tmp_path) as bench,
        ):
            bench.wait(0.1)
            relay.drop()
            with suppress(OutputNotOff):
                bench.wait(60)
            raise ZeroDivisionError("the user's own")  # must not hide the danger
        assert isinstance(caught.value.__cause__, InstrumentError)
        assert twin.output_on and outcome(tmp_path)["output_off"] is False
        with monkeypatch.context() as patch, pytest.raises(InstrumentError, match="guard, which is still switching"):
            patch.setattr(lock, "_GUARD_WAIT_S", 0)
            connecting.connect(relay.resource)

        relay.restore()
        wait_until(lambda: not twin.output_on and (tmp_path / "guard.txt").exists())
        with pytest.warns(PvemuWarning, match="guard switched the output"), Bench(MODULE, relay.resource):
            assert "guard switched the output" in read_record(tmp_path).warnings[-1]
        with connecting.connect(relay.resource) as later:
            assert not later.warnings  # it is said once

    def test_gets_a_new_guard_if_the_first_has_died(self, wire, wait_until):
        twin, relay = wire(GUARDED)
        with pytest.raises(OutputNotOff, match="keeps trying"), Bench(MODULE, relay.resource) as bench:
            bench.wait(0.1)
            first = bench._run.life.guard._process
            with bench._run.life.guard._speaking:  # both happen before pvemu can act on either
                relay.drop()
                first.kill()
                first.wait()
        assert twin.output_on
        relay.restore()
        wait_until(lambda: not twin.output_on)

    def test_of_a_tracer_in_mid_sweep_passes_to_the_guard(self, wire, cli, wait_until):
        twin, relay = wire("rigol-dl3000", device=sample_curve(12.0, 1.0))
        cutter = threading.Thread(target=lambda: (wait_until(lambda: twin.output_on), relay.drop()))
        cutter.start()
        assert "keeps trying" in cli("trace", "--tracer", relay.resource, "--points", 2000, status=3).stderr
        cutter.join()
        assert twin.output_on
        relay.restore()
        wait_until(lambda: not twin.output_on)

    def test_inside_pytest_kills_nothing_and_reaches_the_terminal(self, wire, wait_until, tmp_path):
        twin, relay = wire(GUARDED)
        (tmp_path / "bench.toml").write_text(f"source = {relay.resource!r}\nmodule = {MODULE!r}\n")
        (tmp_path / "test_it.py").write_text("def test_it(pv_bench):\n    pv_bench.wait(600)\n")
        window, terminal = os.openpty()
        # A shell keeps the terminal alive after pytest has gone.
        shell = (
            "import os, subprocess, sys; os.login_tty(int(sys.argv[1])); "
            "print('status', subprocess.call([sys.executable, '-m', 'pytest', '--pvemu-bench=bench.toml'])); input()"
        )
        with subprocess.Popen([sys.executable, "-c", shell, str(terminal)], cwd=tmp_path, pass_fds=[terminal]) as user:
            try:
                wait_until(lambda: twin.output_on)
                relay.drop()
                status = read_until(window, rb"status (-?\d+)\s")[1]
                assert status in (b"1", b"2") and twin.output_on
                relay.restore()
                read_until(window, rb"guard switched the output")
                assert not twin.output_on
            finally:
                os.killpg(user.pid, signal.SIGKILL)
        os.close(window)
        os.close(terminal)


class TestOnASerialAdapterThatIsUnplugged:
    def test_the_lock_and_the_guards_word_follow_it_to_another_port(self, wire, wait_until, tmp_path, monkeypatch):
        from serial_cable import SerialCable  # it cannot be imported on Windows

        twin, relay = wire(GUARDED)
        name, driver = str(tmp_path / "by-id"), {"driver": GUARDED}
        with SerialCable(relay.resource, name) as cable:
            with pytest.raises(OutputNotOff, match="keeps trying"), Bench(MODULE, name, **driver) as bench:
                bench.set(500)
                wait_until(lambda: twin.output_on)
                cable.unplug()
            its_guard = bench._run.life.guard._process
            with monkeypatch.context() as patch, ExitStack() as between_two_tries:
                patch.setattr(lock, "_GUARD_WAIT_S", 0)
                its_guard.send_signal(signal.SIGSTOP)
                between_two_tries.callback(its_guard.send_signal, signal.SIGCONT)
                cable.plug_in()
                with pytest.raises(InstrumentError, match="guard, which is still switching"):
                    connecting.connect(name, **driver).close()
            wait_until(lambda: not twin.output_on and its_guard.returncode is not None)
            with connecting.connect(name, **driver) as later:
                assert "guard switched the output" in later.guards_word


class TestWithOneConnection:
    def test_a_script_that_catches_a_trip_and_has_a_slow_disk_lives(self, wire, script):
        twin, relay = wire(GUARDED)
        code = """
            with bench(out="r") as b:
                b.wait(0.1)
                os.fsync = lambda descriptor: time.sleep(2.5)
                say("on")
                try:
                    b.wait(60)
                except SafetyStop:
                    say("carried on")
        """
        process = script(code, relay)
        twin.trip()
        output, errors = process.communicate(timeout=60)
        assert (output, process.returncode) == ("carried on\n", 1) and "guard" not in errors

    def test_a_loop_that_hangs_lets_go_of_the_link_and_blames_no_trip(self, wire, script, wait_until, tmp_path):
        twin, relay = wire(GUARDED)
        code = """
            with bench(out="r") as b:
                b.wait(0.1)
                say("on")
                b._run.watchers.append(lambda sample: sys.stdin.read())
                b.wait(60)
        """
        process = script(code, relay)
        wait_until(lambda: not twin.output_on and (tmp_path / "r" / "guard.txt").exists())
        process.communicate("", timeout=60)
        assert process.returncode == 1
        assert "guard process took over" in outcome(tmp_path / "r")["reason"] and outcome(tmp_path / "r")["output_off"]

    def test_a_forked_child_keeps_neither_link_nor_lock(self, wire, script, wait_until):
        twin, relay = wire(GUARDED)
        code = """
            from concurrent.futures import ProcessPoolExecutor
            from multiprocessing import get_context
            with bench() as b, ProcessPoolExecutor(1, get_context("fork")) as pool:
                b.wait(0.1)
                if not os.fork():
                    sys.exit()  # through the block and the exit handlers, none of which may switch off
                os.wait()
                os.kill(pool.submit(os.getpid).result(), 0)
                b.wait(0.1)
                say("on")
                time.sleep(600)
        """
        process = script(code, relay)
        assert twin.output_on
        process.kill()
        wait_until(lambda: not twin.output_on)
        os.killpg(process.pid, 0)  # the child is still there
        with connecting.connect(relay.resource) as later:
            assert "ended without switching off" in later.guards_word


class TestSignals:
    def test_one_that_the_script_catches_still_stops_and_the_next_is_raised(self, wire, script, wait_until):
        twin, relay = wire(WATCHED)
        code = """
            with bench() as b:
                b.wait(0.1)
                try:
                    say("on")
                    time.sleep(600)
                except KeyboardInterrupt:
                    say("caught")
                time.sleep(600)
        """
        process = script(code, relay)
        process.send_signal(signal.SIGINT)
        assert process.stdout.readline() == "caught\n"
        wait_until(lambda: not twin.output_on)
        process.send_signal(signal.SIGTERM)
        assert "Interrupted by SIGTERM" in process.communicate(timeout=60)[1]

    def test_ctrl_c_stops_the_benches_of_all_threads(self, wire, script, wait_until, tmp_path):
        twins, relays = zip(wire(WATCHED), wire(WATCHED), strict=True)
        code = """
            all_on = threading.Barrier(3)
            def work(index):
                with bench(index, out=str(index)) as b:
                    b.wait(0.1)
                    all_on.wait()
                    b.wait(600) if index == 1 else time.sleep(600)
            for index in (1, 2):
                threading.Thread(target=work, args=(index,)).start()
            all_on.wait()
            try:
                say("on")
                time.sleep(600)
            except KeyboardInterrupt:
                time.sleep(600)
        """
        process = script(code, *relays)
        assert all(twin.output_on for twin in twins)
        process.send_signal(signal.SIGINT)
        wait_until(lambda: all(outcome(tmp_path / name)["status"] == "interrupted" for name in "12"))
        assert not any(twin.output_on for twin in twins) and process.poll() is None

    def test_ctrl_c_while_the_guard_starts_reads_the_output_back(self, wire, tmp_path, monkeypatch):
        twin, relay = wire(GUARDED)
        twin.exchange(b":OUTP CH1,ON")  # as somebody left it
        monkeypatch.setattr(guard, "_start_process", lambda terminal: signal.raise_signal(signal.SIGINT))
        with pytest.raises(KeyboardInterrupt), Bench(MODULE, relay.resource, out=tmp_path) as bench:
            bench.wait(60)
        assert (outcome(tmp_path)["status"], outcome(tmp_path)["output_off"]) == ("interrupted", True)
        assert not twin.output_on


def test_benches_that_were_entered_by_hand_go_off_at_exit(wire, script, tmp_path):
    twins, relays = zip(wire(WATCHED), wire(GUARDED), strict=True)
    code = """
        for index in (1, 2):
            bench(index, out=str(index)).__enter__().wait(0.1)
        say("on")
    """
    process = script(code, *relays)
    assert process.communicate(timeout=60) == ("", "") and process.returncode == 0
    assert not any(twin.output_on for twin in twins)
    assert [(outcome(tmp_path / name)["status"], outcome(tmp_path / name)["output_off"]) for name in "12"] == [
        ("stopped", True)
    ] * 2


def test_a_row_that_pythons_exit_cuts_short_is_not_judged(wire, tmp_path, monkeypatch):
    twin, relay = wire(WATCHED, load="cv:17")
    publish = Run._publish

    def exit_in_mid_row(run, sample):  # as the exit handler begins, for a test in a daemon thread
        publish(run, sample)
        if sample.time_s > 0.5:
            stop_all()

    monkeypatch.setattr(Run, "_publish", exit_in_mid_row)
    with pytest.raises(SafetyStop, match="stopped in the row"):
        mppt_test("static", MODULE, relay.resource, levels=[100], settle=0, min_efficiency=0.5, out=tmp_path)
    test = read_record(tmp_path).test
    assert not test.rows and test.verdict != "pass" and not twin.output_on


def test_mppt_test_passes_an_earlier_guards_word_on(wire, tmp_path):
    _, relay = wire(WATCHED, load="cv:17")
    lock.Place.of(parse_address(relay.resource).place()).write_note("It gave up.")
    with pytest.warns(PvemuWarning, match="guard of an earlier run: It gave up"):
        mppt_test("static", MODULE, relay.resource, levels=[100], settle=0, measure=0.1, out=tmp_path)


def test_a_trace_that_was_paused_blames_no_trip(spawn, wait_until):
    twin = create_instrument("rigol-dl3000", WallClock(), device=sample_curve(12.0, 1.0))
    twin.max_clients = 2
    with serve_tcp(twin) as server:
        process = spawn("trace", "--tracer", server.resource, "--points", 2000)
        wait_until(lambda: twin.output_on)
        process.send_signal(signal.SIGSTOP)
        wait_until(lambda: not twin.output_on)
        process.send_signal(signal.SIGCONT)
        errors = process.communicate(timeout=60)[1]
    assert process.returncode == 3 and "Was this program paused" in errors and "trip" not in errors


def test_a_test_goes_on_while_the_disk_is_stuck(wire, tmp_path, monkeypatch, wait_until):
    twin, relay = wire(WATCHED, load="cv:17")

    def stuck_until_the_end(descriptor):
        wait_until(lambda: not twin.output_on)

    monkeypatch.setattr(os, "fsync", stuck_until_the_end)
    result = mppt_test("static", MODULE, relay.resource, levels=[50, 100], quick=True, speed=200, out=tmp_path)
    assert len(result.rows) == len(read_record(tmp_path).test.rows) > 1
    assert outcome(tmp_path)["status"] == "completed"


def test_a_source_that_may_have_restarted_is_armed_again_before_it_goes_on(wire, monkeypatch):
    twin, relay = wire(WATCHED)
    with Bench(MODULE, relay.resource) as bench:
        source = bench._run.source
        load = source.load

        def restart_first(curve):
            monkeypatch.setattr(source, "load", load)
            twin.exchange(b"OUTP:PROT:WDOG OFF")
            relay.drop()
            relay.restore()
            return load(curve)

        monkeypatch.setattr(source, "load", restart_first)
        bench.wait(0.1)
        assert twin.output_on and twin.exchange(b"OUTP:PROT:WDOG?").data == b"1\n"
