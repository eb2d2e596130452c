from dataclasses import fields
from pathlib import Path

import pvlib
import pytest

from pvemu.app.cli.options.profile import PROFILE_OPTION_NAMES, profile_from_options
from pvemu.profiles import open_profile
from pvemu.profiles.options import ProfileOptions

TMY3 = Path(pvlib.__file__).parent / "data" / "723170TYA.CSV"
SHADED = "time_s,irradiance_W_m2,cell_temperature_C,shade_1,shade_2\n0,800,25,1,1\n0.1,800,25,1,0.123456789\n"


def test_a_day_goes_to_standard_output_and_the_notes_do_not(cli):
    result = cli("profile", TMY3, "--day", "06-21")
    lines = result.stdout.splitlines()
    assert lines[0] == "time_s,irradiance_W_m2,cell_temperature_C"
    assert [line.split(",")[0] for line in (lines[1], lines[-1])] == ["0", "86400"]
    assert lines[13].startswith("41400,702,")
    assert "as TMY3" in result.stderr
    assert "5349 Wh/m2" in result.stderr


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (TMY3, {"day": "06-21", "window": "05:00-08:00", "clouds": True, "tilt": 30}),
        (TMY3, {"day": "06-21", "window": "00:00-02:00"}),
        (TMY3, {"day": "12-21", "window": "05:00-06:35"}),
        ("ramp:slope=7", {}),
        ("steps:levels=100/200/300/400/500/600/700/999,dwell=86400", {}),
        ("constant:irradiance=500,duration=30000", {}),
        ("en50530-low", {}),
        ("shaded.csv", {}),
    ],
)
def test_what_is_written_reads_back_the_same(cli, text, options):
    Path("shaded.csv").write_text(SHADED)
    flags = [f"--{name}" if value is True else f"--{name}={value}" for name, value in options.items()]
    assert cli("profile", text, *flags, "-o", "out.csv").stdout == ""
    first, second = open_profile(text, **options), open_profile("out.csv")
    assert second.duration_s == first.duration_s
    assert set(second.corners()) == set(first.corners())
    assert cli("profile", "out.csv").stdout == Path("out.csv").read_text()


def test_repeats_are_written_out_and_a_loop_once(cli):
    assert cli("profile", "steps:levels=5/9,dwell=2", "--repeat", 2).stdout.splitlines()[-1] == "8,9,25"
    assert "for ever" in cli("profile", "ramp", "--loop").stderr
    assert "over 3,000,000 rows" in cli("profile", "ramp", "--repeat", 10**8, status=2).stderr


def test_plot(cli):
    Path("$shaded$.csv").write_text(SHADED)
    assert cli("profile", "$shaded$.csv", "--plot", "plot.png").stdout == ""
    assert Path("plot.png").read_bytes().startswith(b"\x89PNG")


def test_live_lines_are_recorded(cli):
    result = cli("profile", "-", input="800 45\noops\n600\n")
    assert [line.partition(",")[2] for line in result.stdout.splitlines()[1:]] == ["800,45", "800,45", "600,45"]
    assert "Skipped line 2" in result.stderr


@pytest.mark.parametrize(
    "arguments", [["nothing.csv"], ["."], ["ramp", "--seed", "-1"], ["ramp", "--plot", "plot.doc"]]
)
def test_bad_input_is_a_message(cli, arguments):
    result = cli("profile", *arguments, status=2)
    assert result.stdout == ""
    assert "Error: " in result.stderr


def test_every_option_has_a_flag_and_noct_overrides_the_modules():
    assert {*PROFILE_OPTION_NAMES, "seed"} == {field.name for field in fields(ProfileOptions)}
    for options, noct in (({}, 50), ({"noct": 40, "other": 1}, 40)):
        assert f"({noct} degC)" in profile_from_options("clear-day", options, noct=50).notes[-1]
