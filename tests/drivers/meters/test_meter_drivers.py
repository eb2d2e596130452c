"""The drivers against replies in the manuals' own forms, and the twins against the manuals' rules."""

import pytest

from pvemu.app.bench.connect import connect
from pvemu.drivers import Channel, Options, all_drivers, find_driver
from pvemu.emulator import VirtualClock
from pvemu.emulator.errors import LinkError
from pvemu.sim import create_instrument
from pvemu.sim.meters import METERS

EVERY_MODEL = [f"sim:{name}:{model}" for name, twin in METERS.items() for model in twin.models]


class Script:
    """A link that answers a question by how it begins."""

    def __init__(self, replies):
        self.replies, self.due = replies, b""

    def write(self, data):
        self.due = next((f"{text}\r\n".encode() for start, text in self.replies.items() if start in data.decode()), b"")

    def read(self, timeout_s):
        data, self.due = self.due, b""
        return data


def read_channel(name, values, condition="0"):
    identity, replies = {
        "yokogawa-wt": (
            "YOKOGAWA,WT310,C2PH13047V,F1.03",
            {"STAT:ERR?": '0,"No error"', "INTEG:STAT?": "RES", "COND?": condition, "VAL?": values},
        ),
        "hioki-pw": ("HIOKI,PW3335", {"INTEG:STAT?": "RESET", "INTEG?": "0000,00;RESET", "MEAS?": values}),
    }[name]
    meter = find_driver(name).create(Channel(Script(replies), VirtualClock()), identity, Options())
    meter.configure([1], None)
    reading = meter.read()
    return (*reading.channels[1], reading.elapsed_s)


@pytest.mark.parametrize(
    ("name", "values", "expected"),
    [
        ("yokogawa-wt", "104.75E+00,-0.38E+00,-39.8E+00,12.3456E-03,61", (-39.8, 0.0123456, 1e-7, False, 61)),
        ("yokogawa-wt", "NAN,NAN,NAN,NAN,NAN", (None, None, 0, False, None)),
        ("yokogawa-wt", "104.75E+00,INF,INF,1.0E+00,5", (None, 1, 0.1, True, 5)),
        ("yokogawa-wt", "1.0E+00,9.9E+37,1.0E+00,9.91E+37,5", (1, None, 0, True, 5)),
        ("hioki-pw", "+110.14E+0;+0.0000E+0;+000.00E+0;+00.0000E+0;00001,02,03", (0, 0, 1e-4, False, 3723)),
        ("hioki-pw", "+110.14E+0,+10.000E+0,+1.1014E+3,+1.23456E+3,00000,00,09", (1101.4, 1234.56, 0.01, False, 9)),
        ("hioki-pw", "+110.14E+0;-999.99E+9;-999.99E+9;+01.0000E+0;00000,00,09", (None, 1, 1e-4, True, 9)),
        ("hioki-pw", "+777.77E+9;+777.77E+9;+777.77E+9;+7777.77E+9;00000,00,09", (None, None, 0, False, 9)),
        ("hioki-pw", "+888.88E+9;+888.88E+9;-888.88E+9;-8888.88E+9;00000,00,09", (None, None, 0, False, 9)),
    ],
)
def test_marks_are_never_numbers(name, values, expected):
    assert read_channel(name, values) == expected


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("yokogawa-wt", "1,1,1,nan,5"),
        ("yokogawa-wt", "1,1,1,1E+99,5"),
        ("yokogawa-wt", "1,1,1,1E-320,5"),
        ("yokogawa-wt", "1,1,1,1"),
        ("hioki-pw", "+1.0E+0;+1.0E+0;+1.0E+0;+9999.9E+99;00000,00,09"),
        ("hioki-pw", "+1.0E+0;+1.0E+0;+1.0E+0;+7777.77;00000,00,09"),
    ],
)
def test_anything_else_is_a_bad_reply(name, values):
    with pytest.raises(LinkError):
        read_channel(name, values)


@pytest.mark.parametrize(("bit", "is_over"), [(1, False), (6, True), (8, True), (9, False)])
def test_a_peak_over_the_range_counts_although_the_mean_is_a_number(bit, is_over):
    assert read_channel("yokogawa-wt", "1,1,1,1,1", str(1 << bit))[3] is is_over


@pytest.mark.parametrize(
    ("identity", "name", "channels"),
    [
        ("YOKOGAWA,WT310,C2PH13047V,F1.03", "yokogawa-wt", 1),
        ("YOKOGAWA,760304-40-MV,0,F5.01", "yokogawa-wt", 4),
        ("YOKOGAWA,WT3004E-2A0-30A4,0,F6.01", "yokogawa-wt", 4),
        ("YOKOGAWA,WT1806E-5A3-50A3,0,F1.01", "yokogawa-wt", 6),
        ("HIOKI,PW3336,01,V1.00,1", "hioki-pw", 2),
    ],
)
def test_identities(identity, name, channels):
    (driver,) = [driver for driver in all_drivers() if driver.matches(identity)]
    meter = driver.create(Channel(Script({}), VirtualClock()), identity, Options())
    assert (driver.name, meter.channel_count) == (name, channels)


@pytest.mark.parametrize("resource", EVERY_MODEL)
def test_150_watts_for_a_minute_are_2_5_watt_hours_whatever_was_left_running(resource):
    ranges = {"voltage_range": 60, "current_range": 10} if "yokogawa" in resource else {}
    with connect(resource, role="meter", options=ranges) as link:
        meter = link.instrument
        meter.start()
        link.clock.sleep(100)
        meter.configure([1], None)
        meter.start()
        link.clock.sleep(60)
        meter.stop()
        link.clock.sleep(2 * meter.update_s)
        assert meter.read().channels[1].energy_Wh == pytest.approx(2.5, rel=2e-4)
        assert not link.simulated.errors


def test_a_yokogawa_refuses_by_its_own_codes():
    twin = create_instrument("yokogawa-wt", clock := VirtualClock())

    def code(message):
        clock.sleep(1)
        twin.exchange(message.encode())
        return int(twin.exchange(b":STAT:ERR?").data.split(b",")[0])

    messages = ":INTEG:STOP", "SYST:ERR?", ":INTEG:STAR", ":INTEG:STAR", ":INTEG:RES", ":INTEG:STOP", ":RATE 1"
    assert [code(message) for message in messages] == [844, 113, 0, 842, 845, 0, 813]


def test_a_hioki_has_headers_and_refuses_as_its_manual_says():
    twin = create_instrument("hioki-pw", VirtualClock(), model="PW3335")
    assert twin.respond(":MEAS? U,WH") == "U +777.77E+9;WP +0.00000E+0"
    twin.respond("*CLS")
    words = "STOP", "START", "START", "RESET", "STOP", "STOP", "RESET"
    assert [twin.respond(f":INTEG:STAT {word};*ESR?") for word in words] == list("8088080")


@pytest.mark.parametrize("name", METERS)
def test_the_check_command(cli, name):
    assert "channel 2 14" in cli("instruments", "check", f"sim:{name}").stdout
    assert "--meter-set" in cli("instruments", "list", name).stdout
