import pytest

from pvemu.drivers.monitors.lines import MOST_LINE_BYTES, MOST_OWN_KEYS, LinesDecoder


def decoded(data):
    decoder = LinesDecoder()
    return [reading.values for reading in decoder.feed(b"\n" + data + b"\n")], decoder.garbled


@pytest.mark.parametrize(
    "line",
    [
        b"pv_voltage=18.25 state=float duty=0.5",
        b"pv_voltage_V = 18.25, STATE = Float, duty = .5\r",
        b"Vpv=18.25V;state='float';duty=5e-1;",
        b"panel_voltage_mV=18250\tcharge_state=FLOAT\tduty=0.5\tbattery_voltage=nan",
        b"\x1b[0;32mI (1200) mppt: vpv=18250 mV state=float duty=0.5\x1b[0m",
        b'{"pvVoltage": 18.25, "state": "float", "duty": 0.5, "ibat": null, "cells": [1, 2], "vbat": NaN}',
    ],
)
def test_ways_to_print_one_reading(line):
    assert decoded(line) == ([{"pv_voltage_V": 18.25, "state": "float", "duty": 0.5}], 0)


@pytest.mark.parametrize(
    "line",
    [
        b"vpv=18,25 state=float",
        b"vpv=18.25A",
        b"vpv_mV=18.25V",
        b"vpv=1e999",
        b"vpv=18.2vpv=18.3",
        b"vpv=18.2 state=bulk vpv=18.3",
        b"vpv=1\xff8.25",
        b"vpv=1\x008.25",
        b'{"vpv": 18.25',
        b'{"vpv": true}',
        b'{"a":' * 400,
        b"vpv=18.25" + b" " * MOST_LINE_BYTES,
    ],
)
def test_a_broken_line_gives_nothing_and_spares_the_next(line):
    assert decoded(line + b"\nvbat=12") == ([{"battery_voltage_V": 12}], 1)


def test_prose_is_passed_over_and_the_runs_time_column_is_safe():
    assert decoded(b"MPPT v2 starting\n\ntime_s=4") == ([{"device_time_s": 4}], 0)


def test_the_first_line_counts_only_after_a_silence():
    assert LinesDecoder().feed(b"state=float\n") == []  # perhaps the end of load_state=float
    decoder = LinesDecoder()
    assert [reading.state for data in (b"", b"sta", b"", b"te=float\n") for reading in decoder.feed(data)] == ["float"]


def test_the_end_of_an_overlong_line_is_no_line():
    decoder = LinesDecoder()
    assert decoder.feed(b"\n" + b"x" * (MOST_LINE_BYTES + 1)) + decoder.feed(b"") + decoder.feed(b"vpv=1\n") == []


def test_own_keys_are_bounded_and_never_crowd_out_the_common_ones():
    readings, _ = decoded(b"\n".join(b"k%d=1 vpv=2" % number for number in range(100)))
    assert len({name for reading in readings for name in reading}) == MOST_OWN_KEYS + 1
    assert readings[-1] == {"pv_voltage_V": 2}


@pytest.mark.parametrize(
    ("line", "limiting"),
    [(b"state=Absorption", True), (b"state=4", False), (b"state=4 limiting=1", True), (b"vpv=1", None)],
)
def test_limiting(line, limiting):
    assert LinesDecoder().feed(b"\n" + line + b"\n")[0].limiting is limiting
