"""Zones, conventions, days and gaps."""

from datetime import UTC, datetime, timedelta, timezone
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from pvemu.emulator import InputError
from pvemu.profiles import open_profile

HEADER, ROW = "Time,GHI", "{t},{g}"


@pytest.fixture
def day_wh(sun):
    return sum(sun(row / 6) for row in range(144)) / 6


def typical_year(kind, sun):
    """A site at 15 degrees east in UTC+1, whose February is from a leap year. Each day has its own light."""
    rows = []
    for hour in range(8760):
        middle = datetime(2001, 1, 1, 0, 30) + timedelta(hours=hour)
        light = sun(middle.hour + 0.5) + middle.day
        time = middle - timedelta(hours=kind == "pvgis")
        year = 1996 if time.month == 2 else 1980 + time.month * 7 % 12
        rows.append(
            {
                "tmy3": f"{time:%m/%d}/{year},{time.hour + 1:02}:00,0,{light},10",
                "epw": f"{year},{time.month},{time.day},{time.hour + 1},60,?,10,{'0,' * 6}{light}{',0' * 21}",
                "pvgis": f"{year}{time:%m%d:%H}00,10,{light}",
            }[kind]
        )
    header = {
        "tmy3": '1,"X",XX,1.0,45.0,15.0,10\nDate (MM/DD/YYYY),Time (HH:MM),ETRN (W/m^2),GHI (W/m^2),Dry-bulb (C)',
        "epw": "LOCATION,X,-,X,IWEC,1,45.0,15.0,1.0,10\nDATA PERIODS,1,1,Data,Sunday, 1/ 1,12/31",
        "pvgis": "Latitude (decimal degrees): 45.0\nLongitude (decimal degrees): 15.0\n"
        "Irradiance Time Offset (h): 0.5\ntime(UTC),T2m,G(h)",
    }[kind]
    return "\n".join([header, *(rows[1:] + rows[:1] if kind == "pvgis" else rows)])


@pytest.mark.parametrize("kind", ["tmy3", "epw", "pvgis"])
def test_one_site_in_three_conventions_has_no_lost_or_doubled_row(write, sun, kind):
    path = write(typical_year(kind, sun))
    year = open_profile(path)
    middles = [datetime(2001, 1, 1, 0, 30) + timedelta(hours=hour) for hour in range(8760)]
    assert year.time_s[1:-1].tolist() == [hour * 3600 + 1800 for hour in range(8760)]
    assert year.irradiance[1:-1] == pytest.approx([sun(time.hour + 0.5) + time.day for time in middles])
    assert not year.warnings
    new_year = open_profile(path, day="12-31", days=2)
    assert [new_year.at(hours * 3600).irradiance for hours in (23.5, 24.5)] == [31, 1]
    with pytest.raises(InputError, match="no irradiance for 02-29"):
        open_profile(path, day="02-29")


def test_epw_with_rows_finer_than_an_hour(write):
    rows = [
        f"2020,2,29,{hour},{minute},?,10,{'0,' * 6}{hour + minute}{',0' * 21}"
        for hour in range(1, 25)
        for minute in (30, 60)
    ]
    profile = open_profile(write("\n".join(["LOCATION,X,-,X,X,1,45,15,1,10", *rows])), day="02-29")
    assert [profile.at(hours * 3600).irradiance for hours in (11.25, 11.75)] == [42, 72]


@pytest.mark.parametrize("minutes", [10, 60])
@pytest.mark.parametrize(
    ("place", "standard_h", "start"),
    [
        ("Europe/Berlin", 1, "2024-03-30"),
        ("Europe/Berlin", 1, "2024-10-26"),
        ("Europe/Dublin", 0, "2024-10-26"),
        ("America/Denver", -7, "2024-03-09"),
        ("America/Denver", -7, "2024-11-02"),
        ("Australia/Sydney", 10, "2024-04-06"),
    ],
)
@pytest.mark.parametrize("told", ["offsets", "flag", "nothing", "nothing, newest first"])
def test_daylight_saving_leaves_noon_in_place(log, place, standard_h, start, told, minutes):
    def row(time, light):
        clock = time.replace(tzinfo=timezone(timedelta(hours=standard_h))).astimezone(ZoneInfo(place))
        return f"{clock if told == 'offsets' else clock.replace(tzinfo=None)},{light}"

    expected = open_profile(log(HEADER, ROW, start, minutes=minutes))
    path = log(HEADER, row, start, minutes=minutes)
    if "newest" in told:
        path.write_text("\n".join([HEADER, *path.read_text().splitlines()[:0:-1]]))
    profile = open_profile(path, day=start, days=3, tz=place if told == "flag" else None)
    assert profile.time_s[:-1].tolist() == expected.time_s.tolist()
    assert profile.irradiance[:-1].tolist() == expected.irradiance.tolist()
    assert not profile.warnings


def test_an_hour_missing_on_another_night_is_not_daylight_saving(log):
    path = log(HEADER, lambda t, g: None if (t.day, t.hour) == (20, 2) else f"{t},{g}", "2024-03-19")
    assert open_profile(path, day="03-21").at(43200).irradiance == 900


def test_utc_stamps_go_to_the_sites_standard_time(log):
    path = log(HEADER, lambda t, g: f"{(t + timedelta(hours=7)).replace(tzinfo=UTC)},{g}")
    for site in ({"longitude": -105}, {"tz": "-7"}, {"tz": "america/denver"}, {"tz": "UTC-07:00", "longitude": 0}):
        assert open_profile(path, day="06-21", **site).at(43200).irradiance == 900
    assert "far from midday" in open_profile(path, day="06-21").warnings[0]
    unmarked = log(HEADER, lambda t, g: f"{t + timedelta(hours=7)},{g}")
    assert open_profile(unmarked, day="06-21", stamp_tz="UTC", tz="MST").at(43200).irradiance == 900


@pytest.mark.parametrize(
    "site", ["Lat: 39.7 N, Lon: 105.2 W", "Latitude;39,7\nLongitude;-105,2", "Site 39°42'N\nlongitude = 105°12'W"]
)
def test_the_longitude_is_found_in_the_preamble(log, site):
    path = log(f"{site}\nTime (UTC);GHI", lambda t, g: f"{t + timedelta(hours=7)};{g}")
    assert open_profile(path, day="06-21").at(43200).irradiance == 900


def test_utc_in_a_column_of_its_own_or_beside_summer_time(log):
    for header, row in (("Time,Time zone", "{utc},UTC"), ("Local time,Time UTC", "{summer},{utc}")):
        hour = timedelta(hours=1)
        path = log(f"{header},GHI", lambda t, g, row=row, hour=hour: f"{row.format(utc=t - hour, summer=t + hour)},{g}")
        assert open_profile(path, day="06-21", tz="+1").at(43200).irradiance == 900


def test_the_sun_shows_a_clock_on_summer_time(log):
    path = log(HEADER, lambda t, g: f"{t + timedelta(hours=1)},{g}")
    assert "min late" in open_profile(path, longitude=15).warnings[0]
    assert not open_profile(path, longitude=15, stamp_tz="Europe/Rome").warnings


def test_numbered_hours_of_a_year_have_dates(write, sun):
    path = write("Hour,GHI\n" + "".join(f"{hour + 1},{sun(hour % 24) + hour // 24}\n" for hour in range(8760)))
    assert open_profile(path, day="02-01").at(12.5 * 3600).irradiance == 931


@pytest.mark.parametrize(("stamps", "hour"), [("instant", 12), ("start", 12.5), ("middle", 12), ("end", 11.5)])
def test_the_stamps_flag(log, stamps, hour):
    assert open_profile(log(HEADER, ROW, minutes=60), day="06-21", stamps=stamps).at(hour * 3600).irradiance == 900


def test_an_ambiguous_date_is_never_guessed(log):
    row = "{t:%d/%m/%Y %H:%M},{g}"
    path = log(HEADER, row, "2024-04-03", days=1)
    with pytest.raises(InputError, match=r"03/04/2024 is ambiguous.*--date-order dmy"):
        open_profile(path)
    assert open_profile(path, date_order="mdy", day="03-04").at(43200).irradiance == 900
    assert open_profile(log("Time (DD/MM/YYYY),GHI", row, "2024-04-03", days=1), day="04-03").at(43200)[0] == 900
    assert "follow one another" in open_profile(log(HEADER, row, "2024-04-03"), day="04-04").warnings[0]
    with pytest.raises(InputError, match="20/06/2024 cannot be month/day/year"):
        open_profile(log(HEADER, row), date_order="mdy")


def test_a_twelve_hour_clock_without_its_halves_is_refused(log):
    with pytest.raises(InputError, match="no AM or PM"):
        open_profile(log(HEADER, "{t:%Y-%m-%d %I:%M},{g}"))


def test_days_and_windows(log, sun, day_wh):
    path = log(HEADER, lambda t, g: f"{t},{g * (t.day - 19) / 2}")
    window = open_profile(path, day="06-21", window="9:30-14")
    assert (window.duration_s, window.at(0).irradiance) == (4.5 * 3600, sun(9.5))
    assert window.at(0).temperature == open_profile(path, day="06-21").at(9.5 * 3600).temperature
    assert open_profile(path, day="06-21", days=2).irradiation == pytest.approx(2.5 * day_wh, rel=1e-3)
    assert open_profile(path, window="12:00-13:00").at(0).irradiance == 450
    assert open_profile(path, day="06-20", window="18:00-12:00").at(18 * 3600).irradiance == 900


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"day": "07-01"}, "runs from 2024-06-20 to 2024-06-22"),
        ({"day": "2023-06-21"}, "no irradiance for 2023-06-21"),
        ({"day": "21-06"}, "is no date"),
        ({"day": "06-21", "days": 3}, "at most 2"),
        ({"days": 0}, "whole number from 1"),
        ({"window": "25:00-26:00"}, "no part of a day"),
        ({"tz": "Mars/Olympus"}, "no time zone"),
        ({"tilt": float("nan")}, "from 0 to 90"),
        ({"tilt": 30}, "--latitude and --longitude"),
        ({"azimuth": 90}, "needs --tilt"),
        ({"tlit": 30}, "Did you mean tilt"),
    ],
)
def test_wrong_options_name_the_remedy(log, options, cause):
    with pytest.raises(InputError, match=cause):
        open_profile(log(HEADER, ROW), **options)


def test_a_day_in_several_years_needs_its_year(log):
    path = log(HEADER, lambda t, g: f"{t},{g / (t.year - 2022)}", "2023-06-20", days=368, minutes=120)
    with pytest.raises(InputError, match="2023-06-21, 2024-06-21"):
        open_profile(path, day="06-21")
    assert open_profile(path, day="2024-06-21").at(43200).irradiance == 450


def test_times_of_day_without_dates_run_on_over_midnight(log):
    path = log(HEADER, "{t:%H:%M},{g}")
    assert open_profile(path).at(2.5 * 86400).irradiance == 900
    with pytest.raises(InputError, match="no dates"):
        open_profile(path, day="06-21")


@pytest.mark.parametrize(
    "code", ["", "NAN", "-9999", "-999.9", "-99", "-9", "7999", "9999", "999.9", "#N/A", "ERR", "inf", None]
)
def test_missing_values_are_bridged(log, sun, code):
    def row(time, light):
        is_missing = time.hour == 7 and time.minute in (10, 20)
        return None if is_missing and code is None else f"{time},{code if is_missing else light or -2.6}"

    profile = open_profile(log(HEADER, row), day="06-21")
    assert profile.at(7.25 * 3600).irradiance == pytest.approx((sun(7) + sun(7.5)) / 2)
    assert profile.at(3600).irradiance == 0
    assert "Bridged 1 short gap" in " ".join(profile.notes)
    assert not profile.warnings


def test_a_long_gap_is_dark_and_reported(log, sun):
    path = log(HEADER, lambda t, g: None if 11 <= t.hour < 14 else f"{t},{g}")
    profile = open_profile(path, day="06-21")
    assert profile.irradiation == pytest.approx(sum(sun(n / 6) for n in range(144) if not 66 <= n < 84) / 6)
    assert "2024-06-21 10:50 to 2024-06-21 14:00" in profile.warnings[0]
    assert open_profile(path, day="06-21", max_gap=4 * 3600).at(43200).irradiance > 700
    assert not open_profile(path, day="06-21", window="14:00-18:00").warnings
    assert "dark throughout" in open_profile(path, day="06-21", window="12:00-13:00").warnings[-1]


def test_a_logger_that_sleeps_at_night_raises_no_warning(log, day_wh):
    profile = open_profile(log(HEADER, lambda t, g: f"{t},{g}" if g else None), days=3)
    assert profile.irradiation == pytest.approx(3 * day_wh, rel=1e-3)
    assert not profile.warnings


def test_repeated_and_shuffled_rows(log, day_wh):
    doubled = open_profile(log(HEADER, "{t},{g}\n{t},{g}"), day="06-21")
    assert (doubled.irradiation, doubled.warnings) == (pytest.approx(day_wh, rel=1e-3), ())
    differing = open_profile(log(HEADER, "{t},{g}\n{t},0"), day="06-21")
    assert differing.at(43200).irradiance == 450
    assert "Averaged 432 rows" in differing.warnings[0]
    path = log(HEADER, ROW)
    path.write_text("\n".join([HEADER, *np.random.default_rng(0).permutation(path.read_text().splitlines()[1:])]))
    assert open_profile(path, day="06-21").irradiance.tolist() == doubled.irradiance.tolist()


def test_a_row_with_a_broken_time_is_reported_by_line(log):
    path = log(HEADER, lambda t, g: f"2024-06-2?,{g}" if t == datetime(2024, 6, 20, 1) else f"{t},{g}")
    assert open_profile(path).warnings == ("Skipped 1 row whose time cannot be read: line 8.",)
