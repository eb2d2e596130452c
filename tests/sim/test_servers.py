import os
import signal
import socket
import subprocess
import sys
import threading
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pytest
import serial

from pvemu.emulator.clock import WallClock
from pvemu.emulator.errors import InputError
from pvemu.sim import SOURCE_NAMES, TRACER_NAMES, Fault, create_instrument, serve_pty, serve_tcp

MODULE = Path(__file__).resolve().parents[2] / "examples" / "module.toml"
PATIENCE_S = 60
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs pseudo-terminals and POSIX signals")


def made(name="keysight-pv8900", load="open"):
    return create_instrument(name, WallClock(), load=load)


@contextmanager
def client(resource):
    kind, host, port, end = resource.split("::")
    assert (kind, host, end) == ("TCPIP", "127.0.0.1", "SOCKET")
    with socket.create_connection((host, int(port)), PATIENCE_S) as connection, connection.makefile("rwb", 0) as stream:
        yield stream


def ask(stream, message):
    stream.write(message + b"\n")
    return stream.readline()


@contextmanager
def command(*arguments):
    """`pvemu sim serve` in a process of its own, with the first line that it prints into a pipe."""
    line = [sys.executable, "-m", "pvemu.app", "sim", "serve", *map(str, arguments)]
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONUNBUFFERED"}
    with subprocess.Popen(line, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, env=environment) as process:
        try:
            yield process, process.stdout.readline().strip()
        finally:
            process.kill()


def test_clients_share_the_instrument_but_not_their_messages_or_replies():
    with serve_tcp(made()) as server, client(server.resource) as first, client(server.resource) as second:
        first.write(b"VOLT 1")
        assert ask(second, b"VOLT 7;*OPC?") == b"1\n"
        assert ask(first, b"2;*TST?") == b"0\n"
        assert ask(second, b"VOLT?") == b"+1.200000E+01\n"
        assert server._listener.getsockname()[0] == "127.0.0.1"


def test_a_client_that_never_reads_holds_up_nobody():
    with serve_tcp(made()) as server, client(server.resource) as deaf, client(server.resource) as other:
        deaf.write(b"SAS:MODE TABL;TABL:VOLT " + b"1," * 1023 + b"1\n" + b"SAS:TABL:VOLT?\n" * 400 + b"OUTP 1\n")
        assert any(ask(other, b"OUTP?") == b"1\n" for _ in range(1000))


def test_a_last_command_is_obeyed_though_its_client_has_left():
    switched = threading.Event()
    with serve_tcp(made(), on_switch=lambda on: switched.set()) as server:
        with client(server.resource) as stream:
            stream.write(b"*IDN?\nOUTP 1\n")
        assert switched.wait(PATIENCE_S)


def test_an_e4360_takes_four_connections():
    with serve_tcp(made("keysight-e4360")) as server, ExitStack() as stack:
        streams = [stack.enter_context(client(server.resource)) for _ in range(5)]
        assert streams.pop().readline() == b""
        assert [ask(stream, b"*OPC?") for stream in streams] == [b"1\n"] * 4


def test_the_watchdog_fires_with_no_client_there():
    went_off = threading.Event()
    with serve_tcp(made(), on_switch=lambda on: on or went_off.set()) as server:
        with client(server.resource) as stream:
            assert ask(stream, b"OUTP:PROT:WDOG:DEL 1;STAT 1;:OUTP 1;*OPC?") == b"1\n"
        assert went_off.wait(PATIENCE_S)


def test_faults_are_counted_over_all_connections():
    with serve_tcp(made(), faults=[Fault("disconnect", 0), Fault("late", 1)]) as server:
        with client(server.resource) as stream:
            assert ask(stream, b"OUTP 1") == b""
        with client(server.resource) as stream:
            stream.write(b"OUTP?\n")
            assert (ask(stream, b"*OPC?"), stream.readline()) == (b"0\n", b"1\n")


def test_a_failed_algorithm_is_reported_and_a_client_can_still_switch_off():
    class Broken:
        def step(self, voltage, current):
            return None

    serving = serve_tcp(made(load=Broken()))
    with pytest.raises(InputError, match="finite number"), serving as server, client(server.resource) as stream:
        stream.write(b"VOLT 30;CURR 1;OUTP 1\n")
        assert server.wait(PATIENCE_S)
        reply = ask(stream, b"OUTP 0;OUTP?")
    assert reply == b"0\n"


def test_a_port_that_is_taken_is_refused_and_is_free_again_afterwards():
    with serve_tcp(made()) as server:
        port = int(server.resource.split("::")[2])
        with pytest.raises(InputError, match="Port 0 picks"), serve_tcp(made(), port):
            pass
    with serve_tcp(made(), port) as again:
        assert again.resource == server.resource


@posix_only
def test_a_pseudo_terminal_can_be_opened_again_and_the_instrument_remembers():
    with serve_pty(made("tdk-genesys")) as server:
        for message, reply in ((b"ADR 6", b"OK"), (b"PV 3.0", b"OK"), (b"PV?", b"3.0")):
            with serial.Serial(server.resource, timeout=PATIENCE_S) as port:
                port.write(message + b"\r")
                assert port.read_until(b"\r") == reply + b"\r"


@posix_only
def test_the_command_prints_its_resource_first_and_ends_cleanly_on_ctrl_c():
    with command("keysight-pv8900", "--tcp", 0, "--load", "resistor:3.5", "--model", "N8900APV") as (process, resource):
        with client(resource) as stream:
            assert b"N8957APV" in ask(stream, b"*IDN?")
            assert float(ask(stream, b"VOLT 7;CURR 9;OUTP 1;MEAS:CURR?")) == pytest.approx(2, rel=1e-3)
            process.send_signal(signal.SIGINT)
            output, errors = process.communicate(timeout=PATIENCE_S)
        assert (process.returncode, output) == (130, "")
        assert "output on" in errors and "Traceback" not in errors


@pytest.mark.parametrize("name", ["keithley-2400", "keithley-2450", "rigol-dl3000"])
def test_the_command_serves_tracers(name):
    with command(name, "--tcp", 0, "--module", MODULE, "-G", 100) as (_, resource), client(resource) as stream:
        assert name.split("-")[0] in ask(stream, b"*IDN?").decode().lower()


@posix_only
def test_the_command_serves_the_swinger_on_a_pseudo_terminal_and_it_greets_whoever_opens_it():
    served = command("iv-swinger2", "--pty", "--module", MODULE)
    with served as (_, path), serial.Serial(path, timeout=PATIENCE_S) as port:
        assert port.read_until(b"Ready").endswith(b"Ready")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("keysight --tcp 0", "Choose from keysight-pv8900"),
        ("korad", "either --tcp"),
        ("korad --tcp 0 --pty", "either --tcp"),
        ("korad --tcp 0 --model X", "Choose from KA6005P"),
        ("korad --tcp 0 --load cv", "cv:26"),
        ("korad --tcp 0 --fault late", "KIND:EXCHANGE"),
        ("korad --tcp 0 -G 500", "for tracers"),
        ("rigol-dl3000 --tcp 0", "Add --module"),
        ("rigol-dl3000 --tcp 0 --module en50530:c-si:200:30 --load open", "not a load"),
    ],
)
def test_the_command_refuses_bad_arguments(cli, arguments, words):
    result = cli("sim", "serve", *arguments.split(), status=2)
    assert words in result.stderr and not result.stdout


def test_on_windows_a_pseudo_terminal_is_refused_with_the_remedy(monkeypatch):
    instrument = made("korad")
    with monkeypatch.context() as patch, pytest.raises(InputError, match="Use --tcp"):
        patch.setattr(sys, "platform", "win32")
        with serve_pty(instrument):
            pass


def test_the_list_names_every_instrument(cli):
    listed = tuple(line.split()[0] for line in cli("sim", "list").stdout.splitlines()[2:])
    assert listed == (*SOURCE_NAMES, *TRACER_NAMES, "yokogawa-wt", "hioki-pw")
