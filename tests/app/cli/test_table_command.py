import io
from pathlib import Path

import numpy as np
import pytest

from pvemu.emulator import Array, Conditions, StandardGenerator, save_model
from pvemu.emulator.readers.measured_model import MeasuredModel
from pvemu.emulator.readers.shade import parse_shade

SHEET = "name = 'A $5 module$'\nvoc = 32.9\nisc = 8.21\nvmp = 26.3\nimp = 7.61\ncells = 54\n"


@pytest.fixture
def table(cli):
    Path("module.toml").write_text(SHEET)
    return lambda *args, **keywords: cli("table", "module.toml", *args, **keywords)


def columns(text):
    return np.loadtxt(io.StringIO(text), delimiter=",", skiprows=1).T


def test_prints_the_datasheets_curve(table):
    text = table().stdout
    volts, amps = columns(text)
    peak = (volts * amps).argmax()
    assert text.startswith("voltage_V,current_A\n")
    assert len(volts) == 128
    assert [volts[0], amps[0], volts[peak], amps[peak], volts[-1], amps[-1]] == pytest.approx(
        [0, 8.21, 26.3, 7.61, 32.9, 0]
    )


def test_writes_the_same_to_a_file(table):
    assert table("-G", 500, "--points", 20, "-o", "out.csv").stdout == ""
    assert Path("out.csv").read_text() == table("-G", 500, "--points", 20).stdout


def test_a_family_says_which_curve_each_row_is_on(table):
    volts, amps, light, heat = columns(table("-G", "200,1000", "-T", 25, "-T", 60, "--points", 5).stdout)
    assert list(zip(light[::5], heat[::5], strict=True)) == [(200, 25), (200, 60), (1000, 25), (1000, 60)]
    assert amps[::10] == pytest.approx([8.21 / 5, 8.21], rel=0.01)
    assert volts[19] < 0.9 * volts[14]


def test_wires_an_array(table):
    volts, amps = columns(table("--series", 4, "--parallel", 2).stdout)
    assert (volts[-1], amps[0]) == pytest.approx((4 * 32.9, 2 * 8.21))
    volts, amps = columns(table("--series", 3, "--shade", "1,60%,0.3").stdout)
    assert np.count_nonzero(np.diff(np.sign(np.diff(volts * amps))) < 0) == 3


def test_changes_only_what_is_asked_of_a_stored_array(cli):
    save_model(Array(StandardGenerator(200, 26), series=3), "array.json")
    volts, amps = columns(cli("table", "array.json", "--parallel", 2).stdout)
    assert (volts[-1], amps[0]) == pytest.approx((3 * 26 / 0.8, 2 * 200 / 26 / 0.9), rel=1e-3)


@pytest.mark.parametrize("series", [(), ("--series", 1)])
def test_a_sweep_is_tabled_as_it_was_measured(cli, series):
    save_model(MeasuredModel(np.array([0.0, 15, 20]), np.array([3.0, 2.8, 0]), Conditions(640, 48)), "sweep.json")
    assert cli("table", "sweep.json", "--points", 3, *series).stdout.split()[1:] == ["0,3", "15,2.8", "20,0"]
    assert columns(cli("table", "sweep.json", "-G", 320, *series).stdout)[1, 0] == pytest.approx(1.5)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--shade", "1,0.6,0.3"], ["A $5 module$, shaded", "The table's 128 points"]),
        (["-G", "0,1000", "-T", "25,60"], ["1000 W/m², 25 °C: 200.1 W at 26.3 V", "0 W/m², 60 °C: 0 W"]),
    ],
)
def test_plots_with_the_name_as_plain_text(table, arguments, words):
    table(*arguments, "--plot", "curves.svg")
    picture = Path("curves.svg").read_text("utf-8").replace("\\$", "$")
    assert all(word in picture for word in [*words, "Current [A]", "Power [W]"])


@pytest.mark.parametrize(
    ("arguments", "words"),
    [(["-G", 0.8], "give 800"), (["-G", 0], "all zeros"), (["--shade", "1,.6,.3", "--points", 4], "3 peaks")],
)
def test_warns_of_a_doubtful_request(table, arguments, words):
    assert words in table(*arguments).stderr


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["-G", "bright"], "not a number"),
        (["-T", "inf"], "not a number"),
        (["-T", 298], "kelvin"),
        (["--points", 2], "from 3"),
        (["--shade", "1,1"], "one per bypass group"),
        (["--shade", "half"], "Write fractions"),
        (["--shade", "1x9999999"], "smaller array"),
        (["-G", "1,2,3,4,5,6,7,8", "-T", "1,2,3,4,5,6,7,8"], "64 curves"),
        (["--plot", "curves.txt"], ".png"),
        (["--plot", "same.png", "-o", "same.png"], "different names"),
        (["-o", "module.toml"], "would be lost"),
    ],
)
def test_refuses_bad_input_and_writes_nothing(table, arguments, words):
    assert words in table(*arguments, status=2).stderr
    assert [path.read_text() for path in Path().iterdir()] == [SHEET]


@pytest.mark.parametrize("text", ["1,1,0.3", "[1, 1, .3]", "1x2;30 %", "100% 1 3e-1,"])
def test_shade_may_be_written_in_several_ways(text):
    assert parse_shade(text) == [1, 1, 0.3]
