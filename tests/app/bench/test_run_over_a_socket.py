"""`pvemu run` as a process of its own, against a simulator on loopback."""

import json
import os
import signal
import socket
import subprocess
import sys

import pvlib
import pytest
from scipy.optimize import brentq

from pvemu.emulator import WallClock
from pvemu.sim import create_instrument, serve_tcp

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and terminals")


@pytest.fixture(autouse=True)
def hang_up(request):
    """What a started process inherits for SIGHUP, also where the tests themselves run under nohup."""
    if sys.platform == "win32":
        yield
        return
    previous = signal.signal(signal.SIGHUP, getattr(request, "param", signal.SIG_DFL))
    yield
    signal.signal(signal.SIGHUP, previous)


@pytest.fixture
def served(request):
    """A simulated source, with the address at which it is served."""
    source = create_instrument(getattr(request, "param", "keysight-pv8900"), WallClock(), load="resistor:10")
    with serve_tcp(source) as server:
        yield source, server.resource


@pytest.fixture
def running(request, served, spawn, small_module_file, wait_until, tmp_path):
    """An endless run that has logged some samples."""
    process = spawn(
        "run", small_module_file, "--source", served[1], "--yes", "--out", "r", report=hasattr(request, "param")
    )
    log = tmp_path / "r" / "samples.csv"
    wait_until(lambda: process.poll() is not None or (log.exists() and log.read_text().count("\n") > 3))
    assert served[0].output_on
    return process


def test_two_terminals_settle_on_the_load_line(cli, spawn, read_run, module_file, tmp_path):
    resource = spawn("sim", "serve", "keysight-pv8900", "--tcp", 0, "--load", "resistor:3.5").stdout.readline().strip()
    run = spawn("run", module_file, "--source", resource, "--duration", 3, "--yes", "--json", "--out", "r", report=True)
    output, errors = run.communicate(timeout=120)
    assert run.returncode == 0, errors
    assert "Voc 32.9 V, Isc 8.21 A" in errors
    assert json.loads(output)["duration_s"] == pytest.approx(3)
    parameters = cli("fit", module_file, "--json").json["parameters"]
    volts = brentq(lambda v: pvlib.pvsystem.i_from_v(v, **parameters) - v / 3.5, 0, 33)
    _, samples = read_run(tmp_path / "r")
    assert samples["voltage_V"][-1] == pytest.approx(volts, rel=0.005)
    assert samples["current_A"][-1] == pytest.approx(volts / 3.5, rel=0.005)
    assert (tmp_path / "r" / "report.html").exists()


def test_without_a_terminal_or_yes_the_output_stays_off(cli, served, module_file):
    assert "--yes" in cli("run", module_file, "--source", served[1], "--duration", 1, input="y\n", status=2).stderr
    assert served[0].times_switched_on == 0


@posix_only
@pytest.mark.parametrize(("answer", "status"), [(b"\n", 2), (b"y\n", 0)])
def test_a_terminal_is_asked(served, spawn, module_file, answer, status):
    keyboard, terminal = os.openpty()
    os.write(keyboard, answer)
    process = spawn("run", module_file, "--source", served[1], "--duration", 0.2, stdin=terminal)
    assert "Switch the output on?" in process.communicate(timeout=120)[1]
    assert (process.returncode, served[0].times_switched_on) == (status, status == 0)
    os.close(keyboard)
    os.close(terminal)


def test_an_unreachable_instrument_gets_a_short_message(cli, module_file):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        resource = f"TCPIP::127.0.0.1::{closed.getsockname()[1]}::SOCKET"
        message = cli("run", module_file, "--source", resource, "--yes", status=3).stderr.splitlines()[-1]
    assert "127.0.0.1" in message and len(message) < 300


@posix_only
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP"])
@pytest.mark.parametrize("running", ["with its report"], indirect=True)
def test_a_signal_ends_with_the_output_off_and_the_folder_whole(served, running, read_run, tmp_path, name):
    running.send_signal(getattr(signal, name))
    running.send_signal(getattr(signal, name))
    assert "Traceback" not in running.communicate(timeout=120)[1]
    assert running.returncode == 128 + getattr(signal, name)
    record, samples = read_run(tmp_path / "r")
    assert record["outcome"] == {"status": "interrupted", "reason": f"Interrupted by {name}.", "output_off": True}
    assert len(samples["time_s"]) >= 3 and (tmp_path / "r" / "report.html").exists()
    assert not served[0].output_on


@posix_only
@pytest.mark.parametrize("hang_up", [signal.SIG_IGN], indirect=True, ids=["nohup"])
def test_a_run_under_nohup_outlives_a_hang_up(running):
    running.send_signal(signal.SIGHUP)
    running.send_signal(signal.SIGTERM)
    running.communicate(timeout=120)
    assert running.returncode == 128 + signal.SIGTERM


@posix_only
def test_a_closed_terminal_ends_like_any_hang_up(served, spawn, module_file, read_run, tmp_path, monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    window, terminal = os.openpty()
    process = spawn(
        "run", module_file, "--source", served[1], "--yes", "--out", "r", stdout=terminal, stderr=terminal, report=True
    )
    os.close(terminal)
    shown = b""
    while b"W/m2, " not in shown:  # the progress display
        shown += os.read(window, 4096)
    os.close(window)
    process.send_signal(signal.SIGHUP)
    assert process.wait(120) == 128 + signal.SIGHUP
    assert read_run(tmp_path / "r")[0]["outcome"]["output_off"] and not served[0].output_on
    assert (tmp_path / "r" / "report.html").exists()


@pytest.mark.parametrize("served", ["keysight-pv8900", "rigol-dp800"], indirect=True, ids=["watchdog", "guard"])
def test_a_killed_run_ends_off_and_still_gets_a_report(cli, served, running, wait_until, small_module_file, tmp_path):
    second = ("run", small_module_file, "--source", served[1], "--yes", "--duration", 0.5)
    assert "another" in cli(*second, status=3).stderr.lower()
    running.kill()
    wait_until(lambda: not served[0].output_on, timeout_s=20)
    cli("report", "r")
    assert "was killed" in (tmp_path / "r" / "report.html").read_text(encoding="utf-8")


def test_a_trip_is_a_safety_stop(served, running, read_run, tmp_path):
    served[0].trip()
    assert "fault" in running.communicate(timeout=120)[1]
    assert running.returncode == 3
    assert read_run(tmp_path / "r")[0]["outcome"]["status"] == "fault"
    assert (served[0].output_on, served[0].times_switched_on) == (False, 1)


def test_silent_live_input_is_a_safety_stop(served, spawn, module_file):
    live = ("--profile", "-", "--live-timeout", 1)
    process = spawn("run", module_file, "--source", served[1], "--yes", *live, stdin=subprocess.PIPE)
    print("800 25", file=process.stdin, flush=True)
    assert process.wait(120) == 3
    assert "no valid value" in process.stderr.read()
    assert (served[0].output_on, served[0].times_switched_on) == (False, 1)
