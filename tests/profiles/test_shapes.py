"""Profiles through points, the built-ins, clouds and the native format."""

import math

import numpy as np
import pvlib
import pytest

from pvemu.emulator import InputError
from pvemu.profiles import ConstantProfile, LoopedProfile, PointProfile, open_profile


def hourly_energy(profile):
    seconds = np.arange(0.5, profile.duration_s)
    return np.interp(seconds, profile.time_s, profile.irradiance).reshape(-1, 3600).mean(axis=1)


def test_points_are_joined_by_lines_and_a_repeated_time_is_a_step():
    profile = PointProfile([0, 10, 10, 20], [0, 100, 500, 700], [20, 30, 30, 30], [[1, 1], [1, 0], [1, 0], [1, 0]])
    assert profile.at(2.5) == (25, 22.5, (1, 0.75))
    assert [profile.at(time_s).irradiance for time_s in (-1, 10, 15, 20, 99)] == [0, 500, 600, 700, 700]
    assert [corner.irradiance for corner in profile.corners(15)] == [0, 100, 500, 600]
    assert (profile.finished(19.9), profile.finished(20), profile.shade_count) == (False, True, 2)
    with pytest.raises(ValueError, match="read-only"):
        profile.irradiance[0] = 5000


@pytest.mark.parametrize("irradiance", [0, -2.6, -0.0])
def test_night_readings_are_darkness(irradiance):
    assert ConstantProfile(irradiance).at(0).irradiance == 0
    assert PointProfile([0, 1], irradiance).at(0.5).irradiance == 0


def test_a_constant_in_suns_is_doubted():
    assert "kW/m2" in ConstantProfile(0.8).warnings[0]
    assert not ConstantProfile(800).warnings


@pytest.mark.parametrize(
    "points",
    [
        ([0], [1]),
        ([0, 0], [1, 1]),
        ([0, 2, 1], 5),
        ([0, math.inf], 5),
        ([0, 1], [1, 2, 3]),
        ([0, 1], [1, math.nan]),
        ([0, 1], 5000),
        ([0, 1], "bright"),
        ([0, 1], 800, 298.15),
        ([0, 1], 800, 25, [[1], [50]]),
        ([0, 1], 800, 25, [1, 1]),
    ],
)
def test_impossible_points_are_refused(points):
    with pytest.raises(InputError):
        PointProfile(*points)


def test_loops_share_their_points():
    once = PointProfile([0, 10], [100, 200])
    thrice, endless = LoopedProfile(once, 3), LoopedProfile(once)
    assert [thrice.at(time_s).irradiance for time_s in (5, 25, 30)] == [150, 150, 200]
    assert (thrice.finished(29), thrice.finished(30), endless.finished(1e12)) == (False, True, False)
    assert endless.profile is once
    assert list(endless.corners()) == list(once.corners())
    assert open_profile("steps:levels=5/9,dwell=2", repeat=4).duration_s == 16
    assert open_profile("ramp", loop=True).duration_s == math.inf


def test_steps_ramps_and_constants():
    steps = open_profile("steps:levels=200/800,dwell=5,temperature=40")
    assert [steps.at(time_s)[:2] for time_s in (4.99, 5)] == [(200, 40), (800, 40)]
    ramp = open_profile("ramp:low=100,high=1000,slope=10,dwell=5,cycles=2")
    assert [ramp.at(time_s).irradiance for time_s in (5, 50, 100, 145, 195, 240)] == [100, 550, 1000, 550, 100, 550]
    assert ramp.duration_s == 5 + 2 * 190
    assert open_profile("constant:irradiance=700, temp=30").at(1e9)[:2] == (700, 30)
    assert open_profile("en50530-high").irradiance.max() == 1000
    assert "no use for --tilt" in open_profile("ramp", tilt=0).warnings[0]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("rump", "The built-ins: constant, steps, ramp"),
        ("", "no file or built-in"),
        ("missing.csv", "no file"),
        ("ramp:speed=3", "low, high, slope"),
        ("ramp:low", "NAME=VALUE"),
        ("ramp:slope=0", "above 0"),
        ("ramp:low=900,high=100", "above its low"),
        ("ramp:cycles=1e9", "whole number"),
        ("steps:levels=1/x", "must be a number"),
        ("constant:irradiance=nan", "must be a number"),
        ("constant:irradiance=9000", "not possible"),
        ("clouds:duration=1e9", "at most 31 days"),
        ("clear-day:latitude=100", "from -90 to 90"),
        ("clear-day:date=02-30", "no date"),
        ("en50530-low:slope=1", "takes none"),
    ],
)
def test_wrong_built_ins_name_the_remedy(text, cause):
    with pytest.raises(InputError, match=cause):
        open_profile(text)


def test_a_clear_day_is_pvlibs_for_that_place_and_date(noon_h):
    import pandas as pd

    profile = open_profile("clear-day:latitude=39.7,longitude=-105.2,date=2024-11-03")
    times = pd.date_range("2024-11-03", periods=1441, freq="min", tz="Etc/GMT+7")
    assert profile.irradiance == pytest.approx(
        pvlib.location.Location(39.7, -105.2).get_clearsky(times)["ghi"].to_numpy(), abs=1.5
    )
    assert noon_h(profile) == pytest.approx(11 + 44 / 60, abs=0.02)
    assert open_profile("clear-day:lat=80,date=12-21").warnings == ("The profile is dark throughout.",)


@pytest.mark.parametrize("day", ["01-15", "06-21", "07-10"])
def test_clouds_keep_each_of_the_files_hours(pvlib_data, day):
    data, _ = pvlib.iotools.read_tmy3(pvlib_data / "723170TYA.CSV", coerce_year=2001)
    hours = data.loc[f"2001-{day} 01:00" :, "ghi"].to_numpy()[:24]
    profile = open_profile(pvlib_data / "723170TYA.CSV", day=day, clouds=True)
    assert hourly_energy(profile) == pytest.approx(hours, abs=0.01)
    assert 20 < np.abs(np.diff(profile.irradiance)).max() < 250
    assert profile.irradiance.max() <= 1400
    assert np.abs(np.diff(profile.temperature) / np.diff(profile.time_s)).max() < 0.1


def test_clouds_follow_their_seed_and_a_window_is_part_of_the_day(log):
    path = log("Time,GHI", "{t},{g}")
    day, again, other = (open_profile(path, day="06-21", clouds=True, seed=seed) for seed in (1, 1, 2))
    assert day.irradiance.tolist() == again.irradiance.tolist() != other.irradiance.tolist()
    assert hourly_energy(other) == pytest.approx(hourly_energy(open_profile(path, day="06-21")), abs=0.05)
    window = open_profile(path, day="06-21", window="11:20-11:50", clouds=True, seed=1)
    assert window.at(77)[:2] == pytest.approx(day.at(11 * 3600 + 1277)[:2], abs=0.01)


def test_several_cloudy_days_are_each_of_them_in_turn(log):
    path = log("Time,GHI", lambda t, g: f"{t},{g * (t.day - 19) / 3}", minutes=60)
    days, last = open_profile(path, day="06-20", days=3, clouds=True), open_profile(path, day="06-22", clouds=True)
    whole = days.whole()
    assert days.at(2 * 86400 + 40000.5) == last.at(40000.5) == pytest.approx(whole.at(2 * 86400 + 40000.5))
    assert days.at(40000.5) == whole.at(40000.5)
    assert whole.duration_s == days.duration_s == 3 * 86400
    assert max(days.corners()) == max(whole.corners()) > max(days.corners(86400))


def test_built_in_clouds():
    assert hourly_energy(open_profile("clouds:irradiance=500,duration=7200")) == pytest.approx([500, 500], abs=0.05)
    clear, cloudy = open_profile("clear-day"), open_profile("cloudy-day:clearness=0.6")
    assert hourly_energy(cloudy) == pytest.approx(0.6 * hourly_energy(clear), abs=0.05)


def test_cloud_ramps_are_like_measured_ones(shared_data):
    measured = np.loadtxt(shared_data / "weather/converted/hope-melpitz-1s.csv", delimiter=",", skiprows=1, usecols=1)
    drawn = open_profile(f"clouds:irradiance={measured.mean()},duration=72000").irradiance
    for lag in (1, 10, 60):
        ours, theirs = (np.percentile(np.abs(light[lag:] - light[:-lag]), [90, 99]) for light in (drawn, measured))
        assert ours == pytest.approx(theirs, rel=0.4)


def test_a_native_file_with_steps_and_shade(write):
    text = "time_s,irradiance_W_m2,cell_temperature_C,shade_2,shade_1\n0,200,25,1,1\n5,200,25,1,1\n5,999,50,1,1\n"
    profile = open_profile(write(text + "90005,999,50,0.2,1\n"))
    assert (profile.at(4.9), profile.at(5)) == ((200, 25, (1, 1)), (999, 50, (1, 1)))
    assert profile.at(45005).shade == pytest.approx((1, 0.6))
    assert (profile.shade_count, profile.warnings) == (2, ())


@pytest.mark.parametrize(
    ("header", "scale"), [("t (ms),G,T", 1e-3), ("Time [min],irradiance,temperature", 60), ("time_h,G,Tc", 3600)]
)
def test_other_drawn_profiles(write, header, scale):
    profile = open_profile(write(f"{header}\n0,100,30\n2,500,40\n"))
    assert (profile.duration_s, profile.at(scale)[:2]) == (2 * scale, (300, 35))


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("0,800,25,1\n10,8000,25,1\n20,800,25,1", "Line 3 has '8000'"),
        ("0,800,25,1\n10,8OO,25,1\n20,800,25,1", "Line 3 has '8OO'"),
        ("0,800,25,1\n10,800,250,1\n20,800,25,1", "Line 3 has '250'"),
        ("0,800,25,1\n1O,500,25,1\n20,800,25,1", "line 3"),
        ("#REF!,500,25,1\n5,800,25,1\n20,800,25,1", "line 2"),
        ("0,800,298,1\n10,800,298,1", "cell_temperature_C.*kelvin"),
        ("0,800,25,1\n30,800,25,1\n20,800,25,1\n40,800,25,1", "goes back on line 4"),
        ("0,800,25,1\n10,800,25,50", "Line 3 needs the fraction"),
        ("0,0.8,25,1\n10,0.8,25,1", "kW/m2 or suns"),
        ("0,800,25,1", "fewer than two rows"),
        ("", "no table"),
    ],
)
def test_slips_in_a_native_file_name_their_line(write, rows, cause):
    with pytest.raises(InputError, match=cause):
        open_profile(write(f"time_s,irradiance_W_m2,cell_temperature_C,shade_1\n{rows}"))
