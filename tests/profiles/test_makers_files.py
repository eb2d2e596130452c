"""Files worded as their makers word them, beyond the one sample of each kind."""

import pytest

from pvemu.emulator import InputError
from pvemu.profiles import open_profile

DAY = {"day": "06-21", "thermal_lag": 0}
STEPS = "1,200,25,10\n2,600,25,20\n3,1000,25,30\n4,400,25,60\n"


@pytest.fixture
def plain_day(log):
    return open_profile(log("time,GHI", "{t},{g}", name="plain.csv"), **DAY)


@pytest.mark.parametrize("name", ["PV module back surface temperature (degC)", "Surface temperature of panel [°C]"])
def test_the_surface_of_a_module_is_the_module(log, name):
    profile = open_profile(log(f"Time,POA (W/m2),{name},Air temperature (degC)", "{t},{g},33,17"), **DAY)
    assert set(profile.temperature) == {33}


def test_the_surface_of_the_ground_is_not(log):
    profile = open_profile(log("Time,POA (W/m2),Surface temperature,Air temperature", "{t},{g},33,17"), **DAY)
    assert profile.temperature.min() == 17


@pytest.mark.parametrize("stamp", ['"{t:%b %d, %I:%M %p}"', "{t:%d %b %Y %I:%M %p}", '"{t:%a, %d %B %Y %H:%M}"'])
def test_stamps_with_month_names_under_a_preamble(log, plain_day, stamp):
    file = log("Exported from my model\nTime stamp,Global horizontal irradiance|W/m2", stamp + ",{g:.0f}")
    assert open_profile(file, **DAY).irradiance == pytest.approx(plain_day.irradiance, abs=0.5)


def test_a_line_that_lists_the_units(log, plain_day):
    header = (
        "# Units: time in UTC, swtdn in W/m², swgdn in kW/m², temperature in °F\n"
        '# {"units": {"time": "UTC"}, "params": {"header": true, "dataset": "x", "irradiance": 1}}\n'
        "time,swtdn,swgdn,temperature"
    )
    profile = open_profile(log(header, lambda t, g: f"{t},{1.4 * g},{g / 1000},32"), **DAY)
    assert profile.irradiance == pytest.approx(plain_day.irradiance)
    assert (profile.temperature.min(), profile.warnings) == (0, ())


def test_a_legend_beyond_a_blank_line_is_no_header(log, plain_day):
    header = (
        "t  Lufttemperatur [GradC]\n"
        "G  Globalstrahlung (horiz. Ebene) [W/m^2]\n"
        "E  Bestrahlungsstaerke d. terr. Waermestrahlung [W/m^2]\n"
        "IL Qualitaetsbit der Auswahl\n\n"
        "MM DD HH MI t G E IL\n***"
    )
    profile = open_profile(log(header, "{t:%m %d %H %M} 17.0 {g} -380 1"), **DAY)
    assert profile.irradiance == pytest.approx(plain_day.irradiance)
    assert (profile.temperature.min(), profile.warnings) == (17, ())


@pytest.mark.parametrize("line", ["Lon/Lat: 15.0, 45.0", "Lat, Lng: 45.0, 15.0"])
def test_latitude_and_longitude_in_either_order(log, line):
    file = log(f"{line}\ntime,GHI", "{t},{g}")
    given = open_profile(file, tilt=30, latitude=45, longitude=15, **DAY)
    assert open_profile(file, tilt=30, **DAY).irradiation == given.irradiation


def test_an_epw_without_an_elevation(log):
    row = "{t.year},{t.month},{t.day},{t.hour},60,?,17,9,70,101000,0,0,320,{g},0,0,0,0,0,0,180,2.0"
    bare, whole = (log(f"LOCATION,Oslo,,NOR,,,59.9,10.7,1,{m}", row, minutes=60, name=f"{m}.epw") for m in ("", 20))
    assert open_profile(bare, tilt=30, **DAY).irradiation == open_profile(whole, tilt=30, **DAY).irradiation


def test_toa5_without_its_first_line_still_stamps_the_end(log, plain_day, noon_h):
    profile = open_profile(log("TIMESTAMP,RECORD,GHI_Avg\nTS,RN,W/m^2\n,,Avg", "{t},7,{g}"), **DAY)
    assert noon_h(profile) == pytest.approx(noon_h(plain_day) - 5 / 60, abs=0.01)


@pytest.mark.parametrize("name", ["Decimal DOY", "DOY.frac"])
def test_a_decimal_day_of_the_year(log, plain_day, name):
    file = log(f"Year,{name},Rg", lambda t, g: f"2024,{int(f'{t:%j}') + t.hour / 24 + t.minute / 1440:.6f},{g}")
    assert open_profile(file, **DAY).irradiance == pytest.approx(plain_day.irradiance)


@pytest.mark.parametrize("name", ["Step time", "Time per step", "Time duration", "Interval", "Schrittdauer"])
def test_other_names_for_a_dwell(write, name):
    profile = open_profile(write(f"Step,Irradiance (W/m2),Temperature (C),{name} (s)\n{STEPS}"))
    assert (profile.duration_s, profile.irradiation) == (120, pytest.approx(68000 / 3600))


def test_a_step_time_from_zero_is_when_each_step_starts(write):
    profile = open_profile(write("Step,Irradiance,Step time (s)\n1,200,0\n2,600,10\n3,400,30\n"))
    assert (profile.duration_s, profile.warnings) == (30, ())


def test_the_bare_time_of_numbered_steps_is_doubted(write):
    header = "Step,Irradiance (W/m2),Temperature (C),Time (s)\n"
    assert "call it Dwell time" in open_profile(write(header + STEPS)).warnings[0]
    with pytest.raises(InputError, match="call it Dwell time"):
        open_profile(write(f"{header}1,200,25,60\n2,600,25,30\n3,1000,25,10\n"))


@pytest.mark.parametrize("text", ["0,100\n1,120\n2,140\n", "1,100,25\n2,120,25\n3,140,25\n"])
def test_a_column_that_counts_the_rows_is_no_irradiance(write, text):
    assert open_profile(write(text), step=1).irradiance.tolist() == [100, 120, 140]
