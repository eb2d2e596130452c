import numpy as np
import pandas as pd
import pvlib
import pytest

from pvemu.emulator import InputError
from pvemu.profiles import open_profile
from pvemu.profiles.thermal import lagged


@pytest.mark.parametrize(("tilt", "azimuth"), [(0, 180), (35, None), (60, 90)])
def test_transposition_agrees_with_pvlibs_own_chain(pvlib_data, tilt, azimuth):
    path = pvlib_data / "723170TYA.CSV"
    data, site = pvlib.iotools.read_tmy3(path, coerce_year=2001)
    data.index -= pd.Timedelta(minutes=30)
    data = data.loc["2001-03-10":"2001-03-19"]
    sun = pvlib.solarposition.get_solarposition(data.index, site["latitude"], site["longitude"])
    light = (data["dni"], data["ghi"], data["dhi"], pvlib.irradiance.get_extra_radiation(data.index))
    theirs = pvlib.irradiance.get_total_irradiance(
        tilt, azimuth or 180, sun["apparent_zenith"], sun["azimuth"], *light, albedo=0.2, model="haydavies"
    )["poa_global"].to_numpy()
    ours = open_profile(path, day="03-10", days=10, tilt=tilt, azimuth=azimuth).irradiance[1:-1]
    assert ours.sum() == pytest.approx(theirs.sum(), rel=0.02)
    high = sun["apparent_zenith"].to_numpy() < 70
    assert ours[high] == pytest.approx(theirs[high], abs=25)
    if tilt == 0:
        assert ours == pytest.approx(data["ghi"].to_numpy(), abs=0.01)


def test_a_measured_plane_is_not_tilted_again(log):
    with pytest.raises(InputError, match="already that of a tilted plane"):
        open_profile(log("Time,POA", "{t},{g}"), tilt=30, latitude=45, longitude=0)


def test_south_of_the_equator_the_module_faces_north():
    flat, tilted = (open_profile("clear-day:latitude=-34,date=06-21", tilt=tilt) for tilt in (None, 40))
    assert tilted.irradiation > 1.5 * flat.irradiation


def test_noct_and_faiman_are_pvlibs(log):
    path = log("Time,GHI,Air temp (F),Wind dir,Wind gust (mph),Wind speed (mph)", "{t},{g},50,180,30,10")
    by_noct = open_profile(path, noct=48, thermal_lag=0)
    assert by_noct.temperature == pytest.approx(pvlib.temperature.ross(by_noct.irradiance, 10, 48), abs=1e-3)
    by_faiman = open_profile(path, thermal_model="faiman", thermal_lag=0)
    assert by_faiman.temperature == pytest.approx(pvlib.temperature.faiman(by_faiman.irradiance, 10, 4.4704), abs=1e-3)


def test_the_default_air_temperature_is_stated(log):
    path = log("Time,GHI", "{t},{g}")
    profile = open_profile(path)
    assert profile.at(0).temperature == 20
    assert "taken as 20 degC" in " ".join(profile.notes)
    assert open_profile(path, air_temperature=-5).at(0).temperature == -5


def test_lag_after_a_step_and_along_a_ramp_is_the_closed_form():
    time_s = np.append([0, 0], np.cumsum(np.random.default_rng(1).uniform(0.1, 30, 500)))
    step = np.append(0, np.ones(501))
    assert lagged(time_s, step, 420)[1:] == pytest.approx(1 - np.exp(-time_s[1:] / 420), abs=1e-9)
    assert lagged(time_s, time_s, 420) == pytest.approx(time_s - 420 * (1 - np.exp(-time_s / 420)), abs=1e-6)


def test_cells_lag_the_light_by_default(write):
    profile = open_profile(write("time_s,irradiance,air temperature\n0,0,10\n60,0,10\n60,800,10\n480,800,10"))
    assert profile.temperature == pytest.approx([10, 10, 10, 10 + 25 * (1 - np.exp(-1))])


def test_the_model_stands_in_while_the_module_sensor_is_out(log):
    path = log("Time,GHI,Module temp,Air temp", lambda t, g: f"{t},{g},{-9999 if t.day == 21 else 33},10")
    profile = open_profile(path, thermal_lag=0)
    assert [profile.at(days * 86400).temperature for days in (0.5, 1.5, 2.5)] == pytest.approx([33, 38.125, 33])
    assert "module temperature is missing from 2024-06-21" in profile.warnings[0]
    assert open_profile(path, module_temperature_column="none", thermal_lag=0).at(43200).temperature == 38.125


def test_unmarked_fahrenheit_is_read_with_a_warning(log):
    profile = open_profile(log("Time,GHI,Temperature", lambda t, g: f"{t},{g},{68 + g / 50}"))
    assert profile.at(0).temperature == 20
    assert "Fahrenheit" in profile.warnings[0]
