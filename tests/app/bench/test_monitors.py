import csv
import json
import os
import socket
import sys
import threading
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest

from pvemu.app import Bench, mppt_test
from pvemu.app.bench.bench import BareBench
from pvemu.app.bench.monitoring.device_log import DeviceLog
from pvemu.app.bench.monitoring.follower import Follower
from pvemu.app.bench.monitoring.summary import MonitorSummary
from pvemu.app.bench.setup.markers import allowed_keywords
from pvemu.app.reports.device import digest_device
from pvemu.drivers.monitors import DeviceReading, Listener, parse_monitor
from pvemu.emulator import InputError, PvemuWarning, WallClock
from pvemu.emulator.control.stage import Sample
from pvemu.emulator.interfaces import STC
from pvemu.sim import Drive, serve_pty
from pvemu.sim.monitors import ChargerStatus, RenogyRover

MODULE = Path(__file__).parents[3] / "examples" / "module.toml"
FLOAT, BULK = DeviceReading({"state": "float"}, True), DeviceReading({"state": "bulk"}, False)


class Charger:
    """Holds the panel near its peak for five seconds, and then limits the current."""

    def control(self, sensors):
        if sensors.time_s < 5:
            return Drive(voltage=26.3, telemetry={"step": 1, "vpv": sensors.pv_voltage})
        return Drive(current=2.0, limiting=True, telemetry={"step": 2})


@contextmanager
def talking_device(message, repeat=True):
    """Gives its address, and a list of all that it is sent."""
    received, stop = [], threading.Event()

    def talk(listener):
        with suppress(OSError), listener.accept()[0] as client:
            client.settimeout(0.02)
            client.sendall(message)
            while not stop.is_set():
                with suppress(TimeoutError):
                    received.append(client.recv(100))
                    stop.wait(0.02)
                client.sendall(message if repeat else b"")

    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=talk, args=(listener,), daemon=True).start()
        yield f"127.0.0.1:{listener.getsockname()[1]}", received
        stop.set()


def until(condition):
    deadline = time.monotonic() + 30
    while not (result := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.005)
    return result


def rows_of(folder):
    with (folder / "device.csv").open(newline="") as file:
        return list(csv.DictReader(file))


@pytest.mark.filterwarnings("ignore::pvemu.emulator.PvemuWarning")
@pytest.mark.parametrize(
    ("kind", "source", "states"),
    [
        ("vedirect", "sim", ("bulk", "absorption")),
        ("epever", "sim", ("boost", "boost")),
        ("renogy", "sim:ideal", ("bulk", "absorption")),
        ("lines", "sim:ideal", ("bulk", "absorption")),
    ],
)
def test_a_simulated_monitor_tells_of_the_plant_and_leaves_the_score_alone(tmp_path, kind, source, states):
    plant = "buck:battery=12.4,battery_ohms=0.05"
    with BareBench(MODULE, source, load=Charger(), plant=plant, monitor=f"{kind}:sim", out=tmp_path) as bench:
        assert bench.device is None
        bench.wait(4)
        tracking = bench.device
        bench.wait(6)
    assert (tracking.state, bench.device.state) == states
    assert (tracking.pv_voltage, tracking.pv_power) == pytest.approx((26.3, 200.1), rel=0.01)
    assert (bench.device.battery_voltage, bench.device.battery_current) == pytest.approx((12.5, 2.0), abs=0.02)
    assert kind != "lines" or bench.device["step"] == 2
    last = rows_of(tmp_path)[-1]
    assert (float(last["time_s"]), float(last["battery_current_A"]), last["state"]) == (10, pytest.approx(2), states[1])
    with BareBench(MODULE, source, load=Charger(), plant=plant) as plain:
        plain.wait(4)
        plain.wait(6)
    assert plain.score.to_dict() == bench.score.to_dict()


@pytest.mark.filterwarnings("ignore::pvemu.emulator.PvemuWarning")
def test_absorption_is_set_apart_and_put_in_doubt_and_the_devices_power_is_never_scored(tmp_path):
    with talking_device(b"\nvpv=33 ppv=999 state=absorption\n") as (address, received):
        with BareBench(MODULE, "sim", load="cv:32", monitor=f"lines:{address}", out=tmp_path) as bench:
            bench.set(irradiance=1000)
            assert until(lambda: bench.device).state == "absorption"
            bench.wait(0.1)  # the first reading falls somewhere in this
            with pytest.warns(PvemuWarning, match="little is left to score"):
                score = bench.wait(0.5)
        assert not any(received)
    assert score.limited_s == pytest.approx(0.5)
    assert score.energy_drawn_Wh < 0.5 * score.energy_available_Wh
    assert rows_of(tmp_path)[0]["pv_power_W"] == "999.0"


def test_a_device_that_said_float_once_does_not_pass_a_test(tmp_path, without_reports):
    with talking_device(b"\nstate=float\n", repeat=False) as (address, _):
        result = mppt_test(
            "static", MODULE, "sim", quick=True, levels=[100], load="cv:32", min_efficiency=0.9, out=tmp_path,
            monitor=f"lines:{address}",
        )  # fmt: skip
    assert result.verdict != "pass"
    assert result.mppt_efficiency < 0.5
    assert any("is silent" in warning for warning in result.warnings)


@pytest.mark.parametrize(("kind", "message"), [("vedirect", b""), ("vedirect", b"\xfe" * 3000), ("epever", b"\1\4\7")])
def test_a_silent_or_garbled_monitor_is_only_a_warning(kind, message):
    with (
        talking_device(message) as (address, _),
        pytest.warns(PvemuWarning) as said,
        Bench(MODULE, "sim", monitor=f"{kind}:{address}") as bench,
    ):
        assert bench.wait(12).mppt_efficiency > 0.95
        assert bench.device is None
    assert any("gave no reading" in str(warning.message) for warning in said)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no pseudo-terminals")
def test_a_serial_port_that_appears_late_is_found(tmp_path):
    rover = RenogyRover(WallClock(), lambda: ChargerStatus(18.2, 1.0, 13.6, 1.3, 0.0, "float"))
    listener = Listener(parse_monitor(f"renogy:{tmp_path / 'port'},unit=1"))
    try:
        assert "no such port" in until(lambda: listener.problem)
        with serve_pty(rover) as server:
            os.symlink(server.resource, tmp_path / "port")
            reading = until(lambda: listener.latest)
    finally:
        listener.close()
    assert (reading.pv_voltage, reading.battery_voltage, reading.state) == (18.2, 13.6, "float")


@pytest.mark.parametrize(
    ("readings", "set_apart", "silent_s"),
    [
        ({0.5: FLOAT}, [1, 2], 6.5),  # only whole samples, and only while it is fresh
        ({0.0: FLOAT, 1.5: BULK, 1.6: FLOAT}, [0, 2, 3], 5.4),
        ({0.0: FLOAT, 6.5: FLOAT}, [0, 1, 2, 7, 8], 4.0),  # a silence is not filled in afterwards
        ({0.0: FLOAT, **dict.fromkeys(range(1, 10), DeviceReading({"pv_voltage_V": 1.0}))}, [0, 1, 2], 0),
        ({-60.0: FLOAT}, [], 7.0),
    ],
)
def test_only_a_fresh_state_sets_a_sample_apart(readings, set_apart, silent_s):
    follower = Follower(MonitorSummary(kind="lines"), 3.0, 0.0)
    found = [
        start
        for start in range(10)
        if follower.follow(
            Sample(start, 1.0, STC, 30.0, 1.0, 200.0, 26.0),
            [(time_s, reading) for time_s, reading in readings.items() if start <= max(time_s, 0) < start + 1],
        )
    ]
    assert found == set_apart
    assert follower.summary.silent_s == pytest.approx(silent_s)


def test_the_log_gains_columns_keeps_text_as_text_and_survives_a_cut_line(tmp_path):
    (tmp_path / "device.csv").write_text("time_s,pv_voltage_V\n1.0,18.0\n2.0,1")
    log = DeviceLog(tmp_path / "device.csv")
    log.append(3.0, DeviceReading({"note": "=1+1, or so", "state": "float"}))
    log.close()
    assert rows_of(tmp_path) == [
        {"time_s": "1.0", "pv_voltage_V": "18.0", "state": "", "note": ""},
        {"time_s": "3.0", "pv_voltage_V": "", "state": "float", "note": "'=1+1, or so"},
    ]


def test_another_programs_device_file_is_left_alone(tmp_path):
    (tmp_path / "device.csv").write_text("mine")
    with (
        pytest.raises(InputError, match="already holds"),
        BareBench(MODULE, monitor="lines:sim", out=tmp_path) as bench,
    ):
        bench.wait(1)
    assert (tmp_path / "device.csv").read_text() == "mine"


def test_a_resumed_test_adds_to_the_log(tmp_path, without_reports):
    rows = {"levels": "50,100", "settle": 0, "measure": 2, "out": tmp_path}
    mppt_test("static", MODULE, "sim", monitor="lines:sim", **rows)
    record = json.loads((tmp_path / "run.json").read_text())
    del record["test"]["rows"][1:]  # as if it had been broken off
    (tmp_path / "run.json").write_text(json.dumps(record))
    mppt_test("static", MODULE, "sim", resume=True, **rows)
    times = [float(row["time_s"]) for row in rows_of(tmp_path)]
    assert times == sorted(times)
    assert times[-1] == pytest.approx(6)
    assert json.loads((tmp_path / "run.json").read_text())["monitor"]["readings"] == len(times)


def test_a_log_that_cannot_be_written_says_so(tmp_path):
    log = DeviceLog(tmp_path / "gone" / "device.csv")
    log.close()
    assert "could not be written" in log.problem


def test_the_bench_file_names_a_monitor(cli, tmp_path):
    (tmp_path / "bench.toml").write_text('source = "sim"\nmonitor = "renogy:sim"\n')
    cli("run", MODULE, "--bench", "bench.toml", "--duration", 3, "--out", "out")
    monitor = json.loads((tmp_path / "out" / "run.json").read_text())["monitor"]
    assert monitor["readings"] == len(rows_of(tmp_path / "out")) == 4
    assert monitor["compared"]["pv_voltage_V"]["device"] == pytest.approx(
        monitor["compared"]["pv_voltage_V"]["bench"], abs=0.1
    )
    report = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert "What the device said of itself" in report
    assert "<td>PV voltage</td>" in report


@pytest.mark.parametrize(("address", "words"), [("sim", "needs a simulated source"), (None, "the source's address")])
def test_a_monitor_that_does_not_suit_the_source_is_refused_before_anything_is_opened(tmp_path, address, words):
    port = f"./{tmp_path.name}-port"
    with pytest.raises(InputError, match=words):
        Bench(MODULE, port, monitor=f"epever:{address or port}")


def test_a_markers_monitor_gives_way_to_that_of_a_real_bench():
    marker = {"monitor": "vedirect:sim"}
    assert allowed_keywords([marker], {"source": "sim"})["monitor"] == "vedirect:sim"
    assert "monitor" not in allowed_keywords([marker], {"source": "COM3", "monitor": "vedirect:COM4"})


@pytest.mark.parametrize(
    "saved",
    [
        b"time_s,pv_voltage_V,state\n1.5,18.25,float\n2.5,,bulk\n",
        b"time_s, pv_voltage_V, state\n1.5, 18.25, float\n2.5, , bulk\n",
        "time_s;pv_voltage_V;state\r\n1,5;18,25;float\r\n2,5;;bulk\r\n".encode("utf-16"),
    ],
)
def test_the_report_reads_the_log_however_it_was_saved(tmp_path, saved):
    (tmp_path / "device.csv").write_bytes(saved)
    device = digest_device(tmp_path, 10.0)
    assert device.numbers["pv_voltage_V"].mean("value").tolist() == [18.25]
    assert {state: each.mean("time_s").tolist() for state, each in device.states.items()} == {
        "float": [1.5],
        "bulk": [2.5],
    }


def test_with_several_inputs_the_monitor_is_on_the_first(tmp_path):
    (tmp_path / "bench.toml").write_text(
        'source = "sim"\nmonitor = "lines:sim"\n[[inputs]]\nname = "east"\nload = "cv:20"\n[[inputs]]\nname = "west"\n'
    )
    with BareBench(MODULE, bench_file=tmp_path / "bench.toml") as bench:
        bench.wait(2)
        assert bench.device.pv_voltage == pytest.approx(20, abs=0.05)
