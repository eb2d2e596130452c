from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import pytest


def sunshine(hour):
    """W/m2 at an hour of the day: from 06:00 to 18:00, with a dip in the morning that shows a mirrored day."""
    return round(max(0.0, 900 * np.sin(np.pi * (hour - 6) / 12)) * (0.6 if 9 <= hour < 10 else 1), 1)


@pytest.fixture
def sun():
    return sunshine


@pytest.fixture
def write(tmp_path):
    def write(text, name="weather.csv", encoding="utf-8"):
        (tmp_path / name).write_bytes(text.encode(encoding))
        return tmp_path / name

    return write


@pytest.fixture
def log(write):
    """Writes a logger's file. `row` is a format with the time `t` and irradiance `g`, or a function of the two."""

    def log(header, row, start="2024-06-20", days=3, minutes=10, footer="", **saving):
        times = [datetime.fromisoformat(start) + timedelta(minutes=step) for step in range(0, days * 1440, minutes)]
        make = row if callable(row) else lambda t, g: row.format(t=t, g=g)
        rows = [make(time, sunshine(time.hour + time.minute / 60)) for time in times]
        return write("\n".join([header, *(text for text in rows if text is not None), footer]), **saving)

    return log


@pytest.fixture(scope="session")
def pvlib_data():
    import pvlib

    return Path(pvlib.__file__).parent / "data"


@pytest.fixture
def noon_h():
    """The hour on which a day's light is centred."""

    def noon_h(profile):
        time_s = np.arange(0, profile.duration_s, 10.0)
        return np.average(time_s, weights=np.interp(time_s, profile.time_s, profile.irradiance)) / 3600

    return noon_h
