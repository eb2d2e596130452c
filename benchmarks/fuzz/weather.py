"""Fuzz the weather reader: the first two bytes choose a sample and options, and the rest are edits to the sample.

python benchmarks/fuzz/weather.py -max_total_time=180 -rss_limit_mb=2048
"""

import sys
import tempfile
import warnings
from pathlib import Path

import atheris
import numpy as np

with atheris.instrument_imports(include=["pvemu.profiles", "pvemu.emulator.readers"]):
    import pvemu.profiles.replay
    import pvemu.profiles.weather.reader  # noqa: F401
    from pvemu.profiles import open_profile

from pvemu.emulator import InputError

HOURS = [(hour, max(0, 800 - 130 * abs(hour - 12))) for hour in range(5, 20)]
FORMATS = [
    ("time_s,irradiance_W_m2,cell_temperature_C,shade_1", "{h},{g},25,1"),
    ("Lat: 45, Lon: 8\nDate;Time;GHI [W/m2];Air [°F];Wind", "31.03.2024;{h}:00;{g},5;50;2"),
    ("Year,DOY,MST,Global (Wh/m2),DHI,Module temp", "2024,60,{h}00,{g},9,30"),
    ("time,station,poa", "2024-10-27T{h:02}:00:00+01:00,A,{g}\n2024-10-27T{h:02}:00:00+01:00,B,{g}"),
    ("date time tag value unit", "240621 {h}00 GHI {g} W/m2\n240621 {h}00 Air 20 C"),
    ("LOCATION,X,-,X,X,1,45,15,1,10", "2020,2,29,{h},0,?,10,0,0,0,0,0,0,{g}" + ",0" * 8),
    ("X\n37.7 105.9 2317 m version 1", "2016 1 1 1 {h} 0 0 90 {g}" + " 0" * 39),
    ("X\n35.0 -106.6 1617 -7 version 1", "2019 56 2 25 {h} 0 0 79 {g} 0 1 0 1 0"),
    ("94255\t2018\t1000\t0\t9300\t0", "1\t{h}00\t{g}\t12\t5\t12"),
    ("", '{{"ts": 17189{h:02}000, "ghi": {g}}}'),
    ("", ""),
]
SAMPLES = ["\n".join([header, *(row.format(h=h, g=g) for h, g in HOURS)]).encode() for header, row in FORMATS]
WORDS = b'|,|;|\n|\t| |"|nan|1e308|-1e308|1e-320|-9|999|24:00|UTC|PM|1970|2100|kW/m2|/day|(|{|[|shade_2|K'.split(b"|")
OPTIONS = [
    {},
    {"window": "10-11", "clouds": True},
    {"tilt": 30, "latitude": 45, "longitude": 8},
    {"tz": "Europe/Berlin", "thermal_model": "faiman", "days": 1},
    {"irradiance_column": "2", "irradiance_unit": "Wh/m2", "stamps": "end", "date_order": "mdy"},
]
FOLDER = tempfile.TemporaryDirectory()


def check(data: bytes) -> None:
    """Any file gives an InputError or a profile within the bounds, and no warning of arithmetic."""
    provider = atheris.FuzzedDataProvider(data)
    text, options = provider.PickValueInList(SAMPLES), provider.PickValueInList(OPTIONS)
    while provider.remaining_bytes():
        start, length, choice = (provider.ConsumeIntInRange(0, most) for most in (len(text), 12, 63))
        new = WORDS[choice] if choice < len(WORDS) else provider.ConsumeBytes(choice % 12)
        if choice > 55 and length:  # in every row, so that a whole column changes
            text = text.replace(text[start : start + length] or b"\0", new)[:20_000]
        else:
            text = text[:start] + new + text[start + length :]
    path = Path(FOLDER.name, "weather")
    path.write_bytes(text)
    try:
        profile = open_profile(path, **options)
    except InputError:
        return
    assert all(0 <= light <= 2000 and np.isfinite(heat) for light, heat, _ in profile.corners())


if __name__ == "__main__":
    warnings.simplefilter("error", RuntimeWarning)
    atheris.Setup(sys.argv, check)
    atheris.Fuzz()
