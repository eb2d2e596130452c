"""Several inputs on served twins, judged by what the twins really did."""

import json
import threading
import time
from contextlib import ExitStack

import pytest
from relay import Relay

from pvemu.app import Bench
from pvemu.emulator import InputError, InstrumentError, SafetyStop, WallClock
from pvemu.emulator.errors import OutputNotOff
from pvemu.sim import create_instrument, serve_tcp

MODULE = "en50530:c-si:30:17"

pytestmark = [
    pytest.mark.filterwarnings("ignore::pvemu.emulator.PvemuWarning"),
    pytest.mark.usefixtures("without_reports"),
]


@pytest.fixture
def serve():
    """Gives a twin, the relay in front of it, and the keys of an input on it."""
    with ExitStack() as stack:

        def start(name):
            twin = create_instrument(name, WallClock(), load="resistor:10")
            relay = stack.enter_context(Relay(stack.enter_context(serve_tcp(twin)).resource, max_clients=1))
            return twin, relay, {"source": relay.resource, "driver": name, "options": {"timeout": 10}}

        yield start


def bench_of(east, west, **keywords):
    inputs = [{"name": "east", **east}, {"name": "west", **west}]
    return Bench(MODULE, max_voltage=25, max_current=2.5, inputs=inputs, **keywords)


def channels(keys):
    return keys | {"channel": 1}, keys | {"channel": 2}


def test_two_channels_share_one_connection_and_have_a_load_each(serve):
    twin, _, keys = serve("keysight-e4360")
    twin.wire_load(2, "resistor:5")
    with bench_of(*channels(keys)) as bench:
        bench.inputs["west"].set(irradiance=500)
        bench.wait(0.9)
        readings = [each.reading for each in bench.inputs.values()]
        assert [each.voltage / each.current for each in readings] == pytest.approx([10, 5], rel=0.05)
        assert readings[1].pmp == pytest.approx(readings[0].pmp / 2, rel=0.05)
        with pytest.raises(InstrumentError, match="in use"), Bench(MODULE, **keys, channel=2):
            pass
    assert [(output.on, output.times_switched_on) for output in twin.outputs] == [(False, 1)] * 2


def test_one_output_cannot_be_two_inputs(serve):
    _, _, keys = serve("keysight-e4360")
    with pytest.raises(InputError, match=r"Input west: .*same output"), bench_of(keys, keys | {"channel": 1}):
        pass


def test_none_goes_on_if_the_last_cannot_be_prepared(serve):
    (east, _, east_keys), (_, _, west_keys) = serve("keysight-pv8900"), serve("keysight-pv8900")

    def refuse(protection):
        time.sleep(0.5)
        raise InstrumentError("Refused.")

    with pytest.raises(InstrumentError, match="Input west: Refused"), bench_of(east_keys, west_keys) as bench:
        bench._rig.runs["west"].source.configure = refuse
        bench.wait(1)
    assert east.times_switched_on == 0


def test_a_stalled_source_delays_no_other_and_a_trip_switches_all_off(serve, wait_until, tmp_path):
    (east, _, east_keys), (west, west_relay, west_keys) = serve("keysight-pv8900"), serve("keysight-pv8900")
    west_keys["options"]["watchdog"] = 0
    with pytest.raises(SafetyStop, match="Input west"), bench_of(east_keys, west_keys, out=tmp_path) as bench:
        bench.wait(0.2)
        west_relay.freeze()
        stalled_s = bench.inputs["east"].reading.time_s
        wait_until(lambda: bench.inputs["east"].reading.time_s > stalled_s + 0.8)
        assert bench.inputs["west"].reading.time_s < stalled_s + 0.5
        west_relay.restore()
        west.trip()
        wait_until(lambda: not east.output_on)  # while the script is busy elsewhere
    assert json.loads((tmp_path / "run.json").read_text())["outcome"]["output_off"] is True


def test_a_lost_input_is_named_and_the_other_is_confirmed_off(serve, tmp_path):
    (east, _, east_keys), (_, west_relay, west_keys) = serve("keysight-pv8900"), serve("keysight-pv8900")
    bench = bench_of(east_keys, west_keys, out=tmp_path)
    with pytest.raises(OutputNotOff, match="Input west: THE OUTPUT"), bench:
        bench.wait(0.1)
        west_relay.drop()
        bench.wait(60)
    stored = json.loads((tmp_path / "run.json").read_text())
    assert [each["output_off"] for each in (*stored["inputs"], stored["outcome"])] == [True, False, False]
    assert not east.output_on


def test_a_hang_behind_a_watchdog_switches_the_other_input_off(serve, wait_until, monkeypatch):
    (east, _, east_keys), (_, _, west_keys) = serve("keysight-pv8900"), serve("keysight-pv8900")
    released = threading.Event()
    with pytest.raises(SafetyStop, match=r"Input west: .*not been updated"), bench_of(east_keys, west_keys) as bench:
        bench.wait(0.1)
        bench._rig.runs["west"].watchers.append(lambda sample: released.wait(90))
        time.sleep(1)
        monkeypatch.setattr("pvemu.app.bench.several._HANGS_AFTER_S", 0.7)
        try:
            wait_until(lambda: not east.output_on)
        finally:
            released.set()


def test_the_guard_acts_when_the_loop_of_one_channel_hangs(serve, wait_until):
    twin, _, keys = serve("keysight-e4360")
    released = threading.Event()
    with pytest.raises(SafetyStop, match="guard"), bench_of(*channels(keys)) as bench:
        bench.wait(0.1)
        bench._rig.runs["west"].watchers.append(lambda sample: released.wait(90))
        try:
            wait_until(lambda: not twin.output_on)
        finally:
            released.set()
        bench.wait(1)
