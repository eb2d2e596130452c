"""Whatever is done to a file, it gives a sound profile or an InputError."""

import json
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pvemu.emulator import InputError
from pvemu.profiles import open_profile
from pvemu.profiles.weather import json_grid, reader

HOURS = [(hour, max(0, 800 - 130 * abs(hour - 12))) for hour in range(1, 24)]


def text(header, row):
    return "\n".join([header, *(row.format(h=hour, g=light) for hour, light in HOURS)])


SAMPLES = {
    "native": text("time_s,irradiance_W_m2,cell_temperature_C,shade_1", "{h},{g},25,1"),
    "logger": text("Lat: 45, Lon: 8\nDate;Time;GHI [W/m2];Air [°F];Wind", "31.03.2024;{h}:00;{g},5;50;2"),
    "parts": text("Year,DOY,MST,Global (Wh/m2),DHI,Module temp", "2024,60,{h}00,{g},9,30"),
    "zoned": text("time,poa", "2024-10-27T{h:02}:00:00+01:00,{g}"),
    "epw": text("LOCATION,X,-,X,X,1,45,15,1,10", "2020,2,29,{h},0,?,10,0,0,0,0,0,0,{g}" + ",0" * 8),
    "surfrad": text("X\n37.7 105.9 2317 m version 1", "2016 1 1 1 {h} 0 0 90 {g}" + " 0" * 39),
    "srml": text("94255\t2018\t1000\t0\t9300\t0", "1\t{h}00\t{g}\t12\t5\t12"),
    "json": json.dumps({"longitude": 8, "data": [{"ts": 1718928000 + hour * 3600, "ghi": g} for hour, g in HOURS]}),
}
SCRAPS = [
    *',;:"\n\t /.-+{[0',
    "",
    "nan",
    "1e308",
    "-1e308",
    "9" * 30,
    "24:00",
    "2400",
    "1e-320",
    "UTC",
    "²",
    "٣",
    "1970",
]
EDITS = st.lists(st.tuples(st.floats(0, 1), st.sampled_from([0, 1, 2, 5, 400]), st.sampled_from(SCRAPS)), max_size=4)
OPTIONS = [{}, {"window": "10-11", "clouds": True}, {"tilt": 30}, {"tz": "Europe/Berlin", "thermal_model": "faiman"}]


@pytest.mark.parametrize("name", SAMPLES)
def test_damage_gives_a_profile_or_a_clear_error(write, name):
    assert open_profile(write(SAMPLES[name])).irradiance.max() >= 800

    @given(EDITS, st.sampled_from(OPTIONS))
    def check(edits, options):
        damaged = SAMPLES[name]
        for where, length, scrap in edits:
            start = int(where * len(damaged))
            damaged = damaged[:start] + scrap + damaged[start + length :]
        with suppress(InputError):
            profile = open_profile(write(damaged), **options)
            assert np.isfinite(profile.temperature).all()
            assert 0 <= profile.irradiance.min() <= profile.irradiance.max() <= 2000

    check()


def test_input_past_the_limits_is_refused(write, tmp_path, monkeypatch):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(reader.MAX_BYTES + 1)
    with pytest.raises(InputError, match="limit of 150 MB"):
        open_profile(tmp_path / "huge.csv")
    monkeypatch.setattr(json_grid, "_MOST_VALUES", 100)
    with pytest.raises(InputError, match="limit of 100 values"):
        open_profile(write(SAMPLES["json"]))
    monkeypatch.setattr(reader, "MAX_ROWS", 20)
    with pytest.raises(InputError, match="limit of 20 rows"):
        open_profile(write(SAMPLES["native"]))
