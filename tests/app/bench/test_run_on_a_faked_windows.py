"""A run and its guard make Windows' system calls. Here those are fakes."""

from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest

from pvemu.app import Bench
from pvemu.drivers.check import sample_curve
from pvemu.drivers.guard_voice import Voice
from pvemu.emulator import WallClock, windows
from pvemu.sim import create_instrument, serve_tcp

CTRL_CLOSE_EVENT = 2


@pytest.fixture
def system(monkeypatch):
    fake = SimpleNamespace(handlers=[], states=[], messages=[])
    fake.SetConsoleCtrlHandler = lambda handler, add: (fake.handlers.append if add else fake.handlers.remove)(handler)
    fake.SetThreadExecutionState = lambda flags: fake.states.append(flags.value)
    fake.WTSSendMessageW = lambda *arguments: fake.messages.append(arguments[4])
    monkeypatch.setattr(windows, "IS_WINDOWS", True)
    monkeypatch.setattr(windows, "_library", lambda name: fake)
    return fake


@pytest.mark.usefixtures("without_reports")
def test_all_is_off_and_recorded_when_the_console_handler_returns(system, module_file, tmp_path, read_run, wait_until):
    twin = create_instrument("keysight-pv8900", WallClock(), load="cv:26.3")
    with (
        serve_tcp(twin) as server,
        pytest.raises(KeyboardInterrupt),
        Bench(module_file, server.resource, out=tmp_path / "r") as bench,
    ):
        bench.wait(0.2)
        wait_until(lambda: system.states == [0x80000001])
        was_on = twin.output_on
        with ThreadPoolExecutor() as thread:
            thread.submit(system.handlers[0], CTRL_CLOSE_EVENT).result(60)
        is_on, outcome = twin.output_on, read_run(tmp_path / "r")[0]["outcome"]  # Windows would end the process here
    assert (was_on, is_on, outcome["output_off"]) == (True, False, True)
    assert "closing of the console" in outcome["reason"] and not system.handlers
    wait_until(lambda: system.states == [0x80000001, 0x80000000])


def test_a_tracers_input_is_open_when_the_console_handler_returns(system, cli, wait_until):
    twin = create_instrument("rigol-dl3000", WallClock(), device=sample_curve(12.0, 1.0))

    def close_the_console():
        wait_until(lambda: twin.output_on and system.states == [0x80000001])
        system.handlers[0](CTRL_CLOSE_EVENT)
        return twin.output_on

    with serve_tcp(twin) as server, ThreadPoolExecutor() as thread:
        is_on = thread.submit(close_the_console)
        cli("trace", "--tracer", server.resource, "--points", 200, status=143)
    assert is_on.result() is False and not system.handlers
    wait_until(lambda: system.states == [0x80000001, 0x80000000])


def test_the_guard_speaks_in_a_message_box(system):
    voice = Voice(SimpleNamespace(places=(), log=None, terminal=None))
    voice.say("THE OUTPUT MAY STILL BE ON.")
    voice.finish()
    assert len(system.messages) == 1 and system.messages[0].endswith("THE OUTPUT MAY STILL BE ON.")
