"""That the guard switches off. How soon is measured by benchmarks/guard_time.py."""

import signal
import subprocess
import sys
import time
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import Mock

import pytest

from pvemu.app.bench.connect import connect
from pvemu.drivers import Channel, guard_process
from pvemu.drivers.guard import BEAT, LET_GO, GuardProcess, Orders
from pvemu.drivers.guard_voice import Voice
from pvemu.drivers.links import parse_address
from pvemu.drivers.registry import find_driver
from pvemu.emulator import InstrumentError, VirtualClock
from pvemu.sim import Fault

CONTROLLER = Path(__file__).with_name("guarded_controller.py")
SUPPLY_FILE = Path(__file__).resolve().parents[2] / "examples" / "supply-dp832.toml"


@pytest.fixture
def control():
    """Starts a controller, and returns it once it has the output on."""
    started = []

    def start(resource, driver):
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        started.append(subprocess.Popen([sys.executable, CONTROLLER, resource, driver], text=True, **pipes))
        assert started[0].stdout.readline() == "on\n", started[0].stderr.read()
        return started[0]

    yield start
    for process in started:
        process.kill()
        process.communicate()


def wait_for_off(source):
    deadline = time.monotonic() + 30
    while source.output_on:
        assert time.monotonic() < deadline, "the output is still on"
        time.sleep(0.02)


@pytest.mark.parametrize(
    ("name", "transport"), [("keysight-e4360", "tcp"), ("siglent-spd", "tcp"), ("korad", "pty"), ("tdk-genesys", "pty")]
)
def test_a_killed_controller(serve, control, name, transport):
    source, resource = serve(name, transport)
    controller = control(resource, name)
    assert source.output_on
    controller.kill()
    assert "its guard switched the output" in controller.communicate(timeout=60)[1]
    assert (source.output_on, source.times_switched_on) == (False, 1)
    connect(resource, driver=name).close()  # its lock went with it


def test_a_supply_file_need_not_outlive_the_controller(serve, control, tmp_path):
    source, resource = serve("rigol-dp800")
    (copy := tmp_path / "supply.toml").write_bytes(SUPPLY_FILE.read_bytes())
    controller = control(resource, str(copy))
    copy.unlink()
    controller.kill()
    wait_for_off(source)


@pytest.mark.parametrize(("name", "transport"), [("chroma-62000h-s", "tcp"), ("korad", "pty")])
def test_a_controller_whose_loop_hangs(serve, control, name, transport):
    source, resource = serve(name, transport)
    output, errors = control(resource, name).communicate("hang\n", timeout=60)
    assert "its guard switched the output" in errors and not source.output_on
    assert output == "fired\n"


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGSTOP")
def test_a_frozen_controller_that_holds_the_only_connection_is_ended(serve, control):
    source, resource = serve("rigol-dp800")
    source.max_clients = 1
    controller = control(resource, "rigol-dp800")
    controller.send_signal(signal.SIGSTOP)
    assert "was ended to free the instrument" in controller.communicate(timeout=60)[1]
    assert not source.output_on


def test_a_dismissed_guard_goes_quietly_and_leaves_nothing_running(serve, control):
    source, resource = serve("rigol-dp800")
    controller = control(resource, "rigol-dp800")
    assert controller.communicate("stop\n", timeout=60) == ("stopped\n", "")  # the guard shares this pipe
    assert source.output_on  # switching off is the controller's job


def test_a_guard_that_cannot_start_stops_the_run(script, capfd):
    with pytest.raises(InstrumentError, match="did not start"):
        GuardProcess(Orders("COM1", "no-such-driver", "", {}, 0), Channel(script, script.clock)).start()
    assert "Traceback" not in capfd.readouterr().err


@pytest.mark.parametrize("lets_go", [True, False])
def test_a_silent_controller_is_ended_only_if_it_keeps_the_link(monkeypatch, lets_go):
    controller, kill = guard_process.Controller(pid=1234), Mock()
    controller.last_word = BEAT
    monkeypatch.setattr(guard_process, "os", SimpleNamespace(kill=kill))
    monkeypatch.setattr(guard_process, "_SILENCE_S", -1)
    monkeypatch.setattr(guard_process, "_ANSWER_S", 0)
    monkeypatch.setattr(
        guard_process, "_tell_controller", lambda news: setattr(controller, "last_word", LET_GO if lets_go else BEAT)
    )
    controller.free_the_link()
    assert [call.args[0] for call in kill.call_args_list] == ([] if lets_go else [1234])


class TestTakingOver:
    IDENTITY = "RIGOL TECHNOLOGIES,DP832,DP8CSIM000001,00.01.14"

    def take_over(self, serve, monkeypatch, identity, faults=()):
        monkeypatch.setattr(guard_process, "KEEP_TRYING_S", 0)
        source, resource = serve("rigol-dp800", faults=faults)
        source.exchange(b":OUTP CH1,ON")
        assert source.output_on
        orders = Orders(resource, "rigol-dp800", identity, {}, 0)
        driver, voice = find_driver("rigol-dp800"), Voice(orders)
        is_off = guard_process._take_over(orders, driver, parse_address(resource), guard_process.Controller(0), voice)
        voice.finish()
        return source, is_off

    def test_a_supply_that_cannot_answer_is_still_told_off_and_the_user_is_warned(self, serve, monkeypatch, capfd):
        source, is_off = self.take_over(serve, monkeypatch, self.IDENTITY, [Fault("timeout", n) for n in range(9)])
        wait_for_off(source)
        assert not is_off and "MAY STILL BE ON" in capfd.readouterr().err

    def test_one_channel_that_stays_on_is_not_reported_off(self, serve, monkeypatch):
        monkeypatch.setattr(guard_process, "KEEP_TRYING_S", 0)
        monkeypatch.setattr(guard_process, "_FIRST_TIMEOUT_S", 10)
        source, resource = serve("rigol-dp800")
        source.exchange(b":OUTP CH2,ON")
        respond, voice = source.respond, Mock()
        monkeypatch.setattr(source, "respond", lambda text: None if text == ":OUTP CH2,OFF" else respond(text))
        orders = Orders(resource, "rigol-dp800", self.IDENTITY, {}, 0, more_outputs=[({"channel": "2"}, {})])
        driver, address = find_driver(orders.driver), parse_address(resource)
        assert not guard_process._take_over(orders, driver, address, guard_process.Controller(0), voice)
        assert "still reports the output on" in voice.say.call_args.args[0]

    def test_another_instrument_at_the_address_is_left_alone(self, serve, monkeypatch, capfd):
        monkeypatch.setattr(guard_process, "_FIRST_TIMEOUT_S", 10)
        source, is_off = self.take_over(serve, monkeypatch, self.IDENTITY.replace("001", "002"))
        assert source.output_on and not is_off and "Another instrument" in capfd.readouterr().err

    @pytest.mark.parametrize(("options", "delay_s"), [({}, 3), ({"watchdog": "20"}, 20)])
    def test_a_source_that_ignores_off_is_left_to_its_watchdog(self, serve, monkeypatch, options, delay_s):
        """The twin's clock moves only with the guard's pauses."""
        source, resource = serve("keysight-pv8900", clock=(clock := VirtualClock()))
        for message in (f"OUTP:PROT:WDOG:DEL {delay_s}", "OUTP:PROT:WDOG ON", "OUTP ON"):
            source.exchange(message.encode())
        identity, respond = source.respond("*IDN?"), source.respond
        monkeypatch.setattr(source, "respond", lambda text: None if text == "OUTP:STAT 0" else respond(text))
        monkeypatch.setattr(guard_process, "time", SimpleNamespace(monotonic=clock.now, sleep=clock.sleep))
        monkeypatch.setattr(guard_process, "KEEP_TRYING_S", delay_s + 3)
        monkeypatch.setattr(guard_process, "_WARN_AFTER_S", 0)
        monkeypatch.setattr(guard_process, "_FIRST_TIMEOUT_S", 10)
        orders, voice = Orders(resource, "keysight-pv8900", identity, options, 0), Mock()
        driver, address = find_driver(orders.driver), parse_address(resource)
        assert source.output_on
        guard_process._take_over(orders, driver, address, guard_process.Controller(0), voice)
        assert not source.output_on and "still reports the output on" in voice.say.call_args_list[0].args[0]
