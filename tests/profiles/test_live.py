import io
import os
import subprocess
import sys
import time

import pytest

from pvemu.emulator import InputError, SafetyStop
from pvemu.profiles import LiveProfile, StreamProfile, live
from pvemu.profiles.live_lines import read_conditions


def wait_until(condition):
    deadline = time.monotonic() + 20
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.002)


@pytest.fixture
def wall(monkeypatch):
    """The clock of live profiles, which moves when `now` is set."""

    class Wall:
        now = 100.0

        def monotonic(self):
            return self.now

    monkeypatch.setattr(live, "time", Wall())
    return live.time


def test_python_sets_values_and_a_refused_one_changes_nothing():
    profile = LiveProfile(500, 30)
    profile.set(irradiance=800, shade=[1, 0.5])
    with pytest.raises(InputError):
        profile.set(irradiance=100, temperature=float("nan"))
    assert (profile.at(0), profile.shade_count, profile.corners()) == ((800, 30, (1, 0.5)), 2, None)
    profile.set(shade=())
    assert (profile.at(1e9).shade, profile.finished(1e9)) == (None, False)


def test_silence_counts_from_the_first_use_and_from_each_value(wall):
    profile = LiveProfile(500, 30, timeout_s=5)
    wall.now += 60
    profile.at(0)
    wall.now += 4
    profile.set(600)
    wall.now += 4
    assert profile.at(0).irradiance == 600
    wall.now += 2
    with pytest.raises(SafetyStop, match="no valid value for 5 s"):
        profile.at(0)


def test_a_pipe_is_followed_line_by_line_and_bad_lines_do_not_count_as_life(wall):
    reader, writer = os.pipe()
    reports = []
    with os.fdopen(reader) as stream, os.fdopen(writer, "wb", buffering=0) as feed:
        profile = StreamProfile(stream, timeout_s=5, report=reports.append)
        assert profile.at(0).irradiance == 0
        feed.write(b"800 45\r\n7")
        wait_until(lambda: profile.at(0)[:2] == (800, 45))
        wall.now += 4
        feed.write(b"00 \xff\n")
        wait_until(lambda: reports)
        assert "line 2" in reports[0]
        assert profile.at(0).irradiance == 800
        wall.now += 2
        with pytest.raises(SafetyStop):
            profile.at(0)
        feed.write(b"300")
        feed.close()
        wait_until(lambda: profile._ended)
        assert not profile.finished(0)
        assert profile.at(0)[:2] == (300, 45)
        assert profile.finished(0)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("800", (800, 25, None)),
        ("\ufeff800.5, 45 # noon", (800.5, 45, None)),
        ("800,5;45,5", (800.5, 45.5, None)),
        ("800,5\t45", (800.5, 45, None)),
        ("-2.6 10", (0, 10, None)),
        ("800 45 1 0.4\n500", (500, 45, (1, 0.4))),
        ('{"irradiance": 800, "shade": [1, 0.4], "unit": "x"}\n{"temperature": 9}', (800, 9, (1, 0.4))),
        ("time_s,irradiance_W_m2,cell_temperature_C,shade_1\n60,100,30,0.5", (100, 30, (0.5,))),
        ("seconds,humidity,T,G\n60,55,30,100", (100, 30, None)),
        ("G=800 T=45", (800, 45, None)),
    ],
)
def test_ways_to_write_a_line(text, expected):
    assert list(read_conditions(io.BytesIO(text.encode()), pytest.fail))[-1] == expected


@pytest.mark.parametrize(
    "line",
    [
        "nan",
        "inf 25",
        "9999 25",
        "-999",
        "800 298",
        "800 25 50",
        "800 25 1",
        "sun",
        "{",
        "{}",
        '{"g": null}',
        "1" * 99999,
    ],
    ids=lambda line: line[:12],
)
def test_a_bad_line_is_reported_and_skipped(line):
    reports = []
    values = list(read_conditions(io.StringIO(f"100 20 1 1\n{line}\n200\n"), reports.append))
    assert [conditions.irradiance for conditions in values] == [100, 200]
    assert len(reports) == 1


def test_python_exits_cleanly_while_standard_input_stays_open():
    code = "import time; from pvemu.profiles import open_profile; open_profile('-').at(0); time.sleep(0.1)"
    with subprocess.Popen([sys.executable, "-c", code], stdin=subprocess.PIPE, stderr=subprocess.PIPE) as child:
        assert child.wait(60) == 0
        assert child.stderr.read() == b""
