"""Published files, against plain sums of their own columns and against pvlib's readers."""

import json
import re

import numpy as np
import openpyxl
import pvlib
import pytest

from pvemu.emulator import InputError
from pvemu.profiles import open_profile

# File: the day, how its rows start, the fields to add up (from 0), and minutes between rows.
DAYS = {
    "SRML-day-EUPO1801.txt": ("01-01", r"1\t", [2], 1),
    "CRN_with_problems.txt": ("2020-07-06", r"\W*92821", [10], 5),
    "converted/hope-melpitz-1s.csv": ("09-08", "2013", [1], 1 / 60),
    "midc-bms-june2023-1min.txt": ("06-05", "6/5/", [2], 1),
    "midc-poa-march2019-1min.csv": ("03-12", "2019-03-12", [2], 1),
    "midc_20181014.txt": ("2018-10-14", "10/14", [2], 1),
    "midc_raw_short_header_20191115.txt": ("11-15", "0,2019", [9], 1),
    "nsrdb-psm3-tmy-phoenix.csv": ("03-01", r"\d+,3,1,", [7], 60),
    "plant-scada-degF.csv": ("1990-10-11", "10/11/", [1], 5),
    "pvgis-hourly.csv": ("01-01", "2016", [1, 2, 3], 60),
    "pvgis-tmy.csv": ("06-21", r"\d{4}0621:", [3], 60),
    "pvgis-tmy.epw": ("12-31", r"\d+,12,31,", [13], 60),
    "surfrad-slv16001.dat": ("01-01", " 2016", [8], 1),
}
SMALL = [name for name in DAYS if "tmy" not in name and "2023" not in name and "2019-1min" not in name]


def fields(line):
    return line.split(",") if "," in line else line.replace("\0", "").split()


def plain_sum(path, start, places, minutes):
    rows = [fields(line) for line in path.read_text().splitlines() if re.match(start, line)]
    return sum(max(float(row[place] or 0), 0) for row in rows for place in places) * minutes / 60


@pytest.mark.parametrize("name", DAYS)
def test_a_days_irradiation_is_the_sum_of_its_column(shared_data, name):
    day, *how = DAYS[name]
    path = shared_data / "weather" / name
    profile = open_profile(path, day=day)
    assert profile.duration_s == 86400
    assert profile.irradiation == pytest.approx(plain_sum(path, *how), rel=1e-3)


def test_pvgis_json(shared_data):
    path = shared_data / "weather" / "pvgis-hourly.json"
    total = sum(row["G(i)"] for row in json.loads(path.read_text())["outputs"]["hourly"])
    profile = open_profile(path, day="2013-01-01")
    assert profile.irradiation == pytest.approx(total)
    assert profile.at(10 * 3600 + 600).irradiance == 423.28  # 09:10 UTC, at 8 degrees east
    assert "No irradiance is known" in profile.warnings[0]
    assert open_profile(path).irradiation == pytest.approx(total)


@pytest.mark.parametrize(
    ("name", "cause"),
    [("ambient-weather-NO-irradiance.csv", "no irradiance column"), ("campbell-toa5.dat", "24 h apart")],
)
def test_files_without_usable_irradiance_say_why(shared_data, name, cause):
    with pytest.raises(InputError, match=cause):
        open_profile(shared_data / "weather" / name)


@pytest.mark.parametrize("name", SMALL)
@pytest.mark.parametrize("how", ["german", "workbook"])
def test_saved_again_by_a_spreadsheet(shared_data, tmp_path, name, how):
    import csv

    path, copy = shared_data / "weather" / name, tmp_path / "copy"
    lines = path.read_text().replace("\0", "").splitlines()
    rows = list(csv.reader(lines)) if "," in "".join(lines) else [line.split() for line in lines]
    is_number = re.compile(r"-?\d+(\.\d*)?").fullmatch
    if how == "german":
        with copy.open("w", encoding="utf-16", newline="") as file:
            cells = ([cell.replace(".", ",") if is_number(cell) else cell for cell in row] for row in rows)
            csv.writer(file, delimiter=";").writerows([["Wetter 2024"], [], *cells])
    else:
        book = openpyxl.Workbook(write_only=True)
        sheet = book.create_sheet()
        for row in rows:
            sheet.append([float(cell) if is_number(cell) else cell for cell in row])
        book.save(copy)
    clean, again = (open_profile(file, day=DAYS[name][0]) for file in (path, copy))
    for series in ("time_s", "irradiance", "temperature"):
        assert getattr(again, series) == pytest.approx(getattr(clean, series), abs=2e-3)


def test_pvgis_csv_and_epw_agree_and_follow_the_sun(shared_data, noon_h):
    as_csv, as_epw = (open_profile(shared_data / "weather" / f"pvgis-tmy.{kind}") for kind in ("csv", "epw"))
    assert as_csv.time_s == pytest.approx(as_epw.time_s)
    assert as_csv.irradiance == pytest.approx(as_epw.irradiance)
    assert as_csv.temperature == pytest.approx(as_epw.temperature)
    assert as_csv.duration_s == 365 * 86400
    # The sun is highest at 12:28 on average, at 8 degrees east in UTC+1.
    assert np.average(as_csv.time_s % 86400, weights=as_csv.irradiance) / 3600 == pytest.approx(12 + 28 / 60, abs=0.15)


def test_nsrdb_rows_are_pvlibs(shared_data):
    path = shared_data / "weather" / "nsrdb-psm3-tmy-phoenix.csv"
    theirs, _ = pvlib.iotools.read_nsrdb_psm4(path)
    profile = open_profile(path, noct=20, thermal_lag=0)
    assert profile.time_s[1:-1] == pytest.approx(np.arange(8760) * 3600 + 1800)
    assert profile.irradiance[1:-1] == pytest.approx(theirs["ghi"].to_numpy())
    assert profile.temperature[1:-1] == pytest.approx(theirs["temp_air"].to_numpy())


@pytest.mark.parametrize("name", ["723170TYA.CSV", "703165TY.csv"])
def test_tmy3_has_every_row_once_at_the_middle_of_its_hour(pvlib_data, name):
    theirs, _ = pvlib.iotools.read_tmy3(pvlib_data / name)
    profile = open_profile(pvlib_data / name, noct=20, thermal_lag=0)
    assert profile.time_s[1:-1] == pytest.approx(np.arange(8760) * 3600 + 1800)
    assert profile.irradiance[1:-1] == pytest.approx(theirs["ghi"].to_numpy())
    assert profile.temperature[1:-1] == pytest.approx(theirs["temp_air"].to_numpy())
    assert not profile.warnings


def test_tmy2(pvlib_data):
    theirs, _ = pvlib.iotools.read_tmy2(pvlib_data / "12839.tm2")
    noon = open_profile(pvlib_data / "12839.tm2", day="03-01", noct=20, thermal_lag=0).at(11.5 * 3600)
    row = theirs.query("month == 3 and day == 1 and hour == 12").iloc[0]
    assert noon[:2] == pytest.approx((row["GHI"], row["DryBulb"] / 10))


def test_surfrad_is_west_of_greenwich(shared_data, noon_h):
    profile = open_profile(shared_data / "weather" / "surfrad-slv16001.dat", day="01-01")
    assert noon_h(profile) == pytest.approx(12 + 7 / 60, abs=0.1)  # Alamosa, with the equation of time


def test_transposition_agrees_with_a_measured_plane(shared_data):
    path = shared_data / "weather" / "midc-poa-march2019-1min.csv"
    modelled = open_profile(path, tilt=40, latitude=39.74, longitude=-105.18)
    assert modelled.irradiation == pytest.approx(open_profile(path).irradiation, rel=0.08)
    assert modelled.irradiation > 1.2 * open_profile(path, irradiance_column="Global").irradiation
