from datetime import UTC, datetime

import numpy as np
import pytest

from pvemu.emulator import InputError, Sweep, read_sweep, write_sweep

FIELDS = ("irradiance", "temperature", "cells", "time", "instrument", "name", "notes", "warnings")
VERSION_1 = """\
# pvemu_sweep_format,1
# name,roof
# irradiance_W_m2,812.5
# cell_temperature_C,47.0
# cells,54
# time,2025-06-01T12:00:00+02:00
# instrument,"MAKER,MODEL 1,0,1.0"
# note,A note.
voltage_V,current_A,clipped
32.0,0.0,0
30.0,4.0,0
26.0,7.5,0
20.0,7.9,0
0.0,8.0,1
"""


@pytest.fixture
def sweep(points):
    volts, amps = points("module")
    when = datetime(2025, 6, 1, 12, tzinfo=UTC)
    return Sweep(volts, amps, 812.5, 47.0, 54, when, 'A,B "2",  3', amps > 8.18, "=1+1", ("a; b", "é"), ("-doubt",))


def test_a_sweep_comes_back_whole(sweep, tmp_path):
    write_sweep(sweep, tmp_path / "s.csv")
    again = read_sweep(tmp_path / "s.csv")
    assert [getattr(again, name) for name in FIELDS] == [getattr(sweep, name) for name in FIELDS]
    for name in ("voltage", "current", "clipped"):
        assert np.array_equal(getattr(again, name), getattr(sweep, name))


def test_other_programs_can_read_it_and_no_text_becomes_a_formula(sweep, tmp_path):
    write_sweep(sweep, tmp_path / "s.csv")
    lines = (tmp_path / "s.csv").read_text("utf-8").splitlines()
    table = np.genfromtxt([line for line in lines if line[0] != "#"], delimiter=",", names=True)
    assert np.array_equal(table["current_A"], sweep.current)
    assert "# name,'=1+1" in lines


@pytest.mark.parametrize(
    "change",
    [
        lambda text: text,
        lambda text: text.replace("\n", ",,\r\n"),
        lambda text: text.replace(",", ";").replace(".5", ",5").replace(".0", ",0").replace("7.9", "7,9"),
        lambda text: "".join(line if line[0] == "#" else line.replace(",", "\t") for line in text.splitlines(True)),
        lambda text: "Roof, west\n\n" + text.replace("voltage_V,current_A", "Voltage (V),Current (A)"),
        lambda text: text + "\nchecked on Monday\n",
    ],
)
def test_format_1_opens_however_it_was_saved_again(tmp_path, change):
    (tmp_path / "s.csv").write_text(change(VERSION_1))
    sweep = read_sweep(tmp_path / "s.csv")
    assert (sweep.pmp, sweep.irradiance, sweep.temperature, sweep.cells) == (26 * 7.5, 812.5, 47, 54)
    assert sweep.time == datetime(2025, 6, 1, 10, tzinfo=UTC)
    assert sweep.clipped.tolist() == [False] * 4 + [True]


def test_a_flag_is_not_passed_over(tmp_path):
    (tmp_path / "s.csv").write_text(VERSION_1)
    assert read_sweep(tmp_path / "s.csv", current_unit="mA").pmp == pytest.approx(26 * 7.5e-3)


@pytest.mark.parametrize(
    ("old", "new", "words"), [("format,1", "format,2", "sweep format 2.*Upgrade"), ("812.5", "bright", "no number")]
)
def test_a_newer_or_spoilt_file_is_refused(tmp_path, old, new, words):
    (tmp_path / "s.csv").write_text(VERSION_1.replace(old, new))
    with pytest.raises(InputError, match=words):
        read_sweep(tmp_path / "s.csv")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (([1, 2], [1]), "2 voltages but 1"),
        (([], []), "not empty"),
        (([1, np.nan], [1, 2]), "finite"),
        ((["a"], [1]), "list of numbers"),
        (([1], [1], 0), "irradiance"),
        (([1], [1], 1000, 298), "degC"),
        (([1], [1], 1000, 25, 1.5), "whole number"),
    ],
)
def test_an_impossible_sweep_is_refused(arguments, words):
    with pytest.raises(InputError, match=words):
        Sweep(*arguments)
