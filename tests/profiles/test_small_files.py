"""One made-up file for each kind that is easily misread. The answers come from the numbers in the files."""

from pathlib import Path

import numpy as np
import pytest

from pvemu.emulator import InputError
from pvemu.profiles import open_profile

SMALL = Path(__file__).parent / "small"
JUNE = {"day": "06-10"}

# The options, the irradiation [Wh/m2], and the time of the peak [s].
DAYS = {
    "of-is-fahrenheit.csv": (JUNE, 7100, 43200),
    "legend-from-is-start.txt": (JUNE, 7106, 45000),
    "utc-and-local-columns.csv": (JUNE, 7100, 43200),
    "dst-autumn-hour-once.csv": ({"day": "03-26"}, 3798, 43200),
    "pvsyst-zero-at-night.csv": ({"day": "06-20"}, 7100, 45000),
    "two-row-blank-header.txt": ({"day": "06-20"}, 7100, 43200),
    "lat-lon-on-one-line.csv": (JUNE, 7100, 45000),
    "longwave-taken.dat": (JUNE, 7100, 45000),
    "epw-minutes-0-30.epw": (JUNE, 7123, 44100),
    "epw-location-extra-field.epw": (JUNE, 7100, 45000),
    "epw-hours-from-0.epw": (JUNE, 7100, 45000),
    "toa5-saved-by-excel.dat": (JUNE, 7100, 45000),
    "doy-decimal-hour.txt": (JUNE, 7123, 45000),
    "clear-sky-only.csv": (JUNE | {"irradiance_column": 2}, 7100, 43200),
    "site-line-not-read.csv": ({"day": "06-20"}, 7100, 45000),
    "dates-without-year.csv": (JUNE, 7100, 43200),
}


@pytest.mark.parametrize("name", DAYS)
def test_the_day_has_its_energy_and_its_noon(name):
    options, irradiation, peak_s = DAYS[name]
    profile = open_profile(SMALL / name, **options)
    peak = profile.irradiance.argmax()
    assert (profile.irradiation, profile.time_s[peak]) == (pytest.approx(irradiation, abs=1), peak_s)
    assert (np.diff(profile.irradiance[:peak]) >= 0).all()
    assert not profile.warnings


@pytest.mark.parametrize(
    ("name", "coldest", "warmest"),
    [("of-is-fahrenheit.csv", 15, 55), ("pvsyst-zero-at-night.csv", 26, 51), ("two-row-blank-header.txt", 14, 47)],
)
def test_the_cells_have_their_temperature(name, coldest, warmest):
    cells = open_profile(SMALL / name, thermal_lag=0).temperature
    assert (cells.min(), cells.max()) == (coldest, warmest)


@pytest.mark.parametrize("name", ["sam-beam-diffuse.csv", "place.wea"])
def test_global_light_is_computed_from_beam_and_diffuse(name):
    profile = open_profile(SMALL / name, day="12-10")
    assert profile.irradiation == pytest.approx(1994, rel=0.005)  # that figure is without refraction
    assert not profile.warnings


def test_adding_a_beam_that_faces_the_sun_is_warned_of(log):
    assert "too much" in open_profile(log("Time,DNI,DHI", "{t},{g},{g}"), irradiance_column="2+3").warnings[0]


def test_a_clear_sky_is_offered_and_not_added_up():
    with pytest.raises(InputError, match=r"--irradiance-column 2\.$"):
        open_profile(SMALL / "clear-sky-only.csv")


def test_the_site_is_read_from_its_lines(write):
    assert "UTC-7" in " ".join(open_profile(SMALL / "lat-lon-on-one-line.csv").notes)
    west = (SMALL / "lat-lon-on-one-line.csv").read_text().split("\n", 1)[1]
    assert "latitude 38.5, longitude -100.2" in " ".join(open_profile(write(west), tilt=30).notes)
    assert "latitude 45, longitude 7.5" in " ".join(open_profile(SMALL / "site-line-not-read.csv", tilt=30).notes)


def test_each_step_of_a_list_is_held_for_its_dwell():
    profile = open_profile(SMALL / "dwell-list.csv")
    assert [profile.at(time_s).irradiance for time_s in (0, 9, 11, 29, 31, 59, 61, 120)] == [
        *(200, 200, 600, 600, 1000, 1000, 400, 400)
    ]
    assert (profile.duration_s, profile.irradiation) == (120, pytest.approx(68000 / 3600))


@pytest.mark.parametrize(
    "text",
    [
        "Duration (min);G;T\n1;200;30\n0,5;800;30",
        "G,T,Dwell time (s)\n-,-,s\n200,30,60 s\n800,30,30 s",
        "Irradiance,Temp,Hold time\n200,30,00:01:00\n800,30,00:00:30",
        "Time (s),Irradiance,Temp,Dwell (s)\n0,200,30,60\n60,800,30,30",
    ],
)
def test_other_ways_to_write_a_dwell(write, text):
    profile = open_profile(write(text))
    assert (profile.duration_s, profile.at(59)[:2], profile.at(61)[:2]) == (90, (200, 30), (800, 30))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Ramp time,Irradiance,Dwell time\n5,200,10\n5,800,10", "ramps or loops"),
        ("Irradiance\tDwell (s)\n970\t10\n1.000\t10\n800\t10", "sets off thousands"),
        ("Irradiance,Dwell (s)\n200,10\n800,-10", "no step can last"),
        ("Irradiance,Temp,Dwell (s)\n200,25,10\n500,25,\n800,25,10\n900,25,10", "line 3"),
        ("time_s,irradiance_W_m2,cell_temperature_C\n0,,25\n10,500,25\n20,800,25\n30,800,25", "Line 2 has no value"),
        ("time_s,irradiance_W_m2,cell_temperature_C\n0,100,\n10,500,25\n20,800,25\n30,800,25", "Line 2 has no value"),
    ],
)
def test_a_list_that_cannot_be_played_as_written_is_refused(write, text, cause):
    with pytest.raises(InputError, match=cause):
        open_profile(write(text))


def test_a_list_with_no_time_needs_a_step():
    with pytest.raises(InputError, match="--step"):
        open_profile(SMALL / "one-row-a-second.txt")
    profile = open_profile(SMALL / "one-row-a-second.txt", step=1)
    assert (profile.at(0)[:2], profile.at(1)[:2], profile.irradiance.max()) == ((100, 25), (130, 25), 1000)


@pytest.mark.parametrize(
    "text",
    [
        "100\n200\n300\n400",
        "100;25;\n200;25;\n300;25;\n400;25;",
        "Irradiance\n100\n200\n\nNaN\n400",
        "T,G\n25,100\n25,200\n25,\n25,400",
    ],
)
def test_a_step_counts_rows_whose_reading_is_missing(write, text):
    profile = open_profile(write(text), step=0.5)
    assert (profile.duration_s, profile.at(1).irradiance) == (1.5, 300)


@pytest.mark.parametrize(("mark", "given"), [("~", "~"), ("\t", "\t"), (";", "semicolon")])
def test_the_separator_can_be_given(write, mark, given):
    assert open_profile(write("time_s,G\n0,100\n10,300".replace(",", mark)), separator=given).at(5).irradiance == 200
