"""A year of one-minute weather, from the file to a profile, beside pandas reading the same file; and the limits."""

import tempfile
import tracemalloc
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from measure import best_time, report, tmy3_file

from pvemu.emulator import InputError
from pvemu.profiles import open_profile
from pvemu.profiles.weather.reader import MAX_BYTES, MAX_ROWS


def write_year(path: Path, days: int = 365) -> None:
    """A logger's file of ten columns, on a clock that follows daylight saving."""
    times = pd.date_range("2023-01-01", periods=days * 1440, freq="min", tz="Europe/Berlin")
    random = np.random.default_rng(0)
    sun = np.maximum(np.sin(np.pi * (np.arange(times.size) % 1440 - 360) / 720), 0)
    columns = {"GHI [W/m2]": 900 * sun * random.uniform(0.4, 1, times.size), "Air temperature [C]": 10 + 10 * sun}
    columns |= {f"Channel {number}": random.uniform(0, 100, times.size) for number in range(7)}
    pd.DataFrame(columns, times.tz_localize(None)).round(2).to_csv(path, index_label="Time")


def peak_bytes(work: Callable[[], object]) -> int:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def refuse(path: Path) -> None:
    with suppress(InputError):
        open_profile(path)
        raise AssertionError(f"{path} was not refused")


def play(path: Path, days: int) -> int:
    """The most memory [bytes] that a cloudy profile holds while it is played, once its file is read."""
    tracemalloc.start()
    profile = open_profile(path, day="01-02", days=days, clouds=True)
    held = 0
    for hour in range(24 * days):
        profile.at(hour * 3600.0)
        held = max(held, tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    return held


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        year, month, large, long = (Path(folder, name) for name in ("year", "month", "large", "long"))
        write_year(year)
        write_year(month, 36)
        with large.open("wb") as file:
            file.truncate(MAX_BYTES + 1)
        long.write_text("time_s,irradiance_W_m2\n" + "10,500\n" * (MAX_ROWS + 1))
        at_most = partial(report, at_most=True)
        ours = best_time(partial(open_profile, year), 2)
        theirs = best_time(partial(pd.read_csv, year, parse_dates=["Time"]), 2)
        at_most("A year of minutes to a profile, over pandas.read_csv", ours / theirs, 10, detail=f"{ours:.1f} s")
        at_most("A year's time over that of 36 days", ours / best_time(partial(open_profile, month), 3), 15)
        peak = peak_bytes(partial(open_profile, year))
        at_most("Peak memory over the file's size", peak / year.stat().st_size, 10, detail=f"{peak / 1e6:.0f} MB")
        for what, path in (("bytes", large), ("rows", long)):
            seconds = best_time(partial(refuse, path), 2)
            detail = f"{seconds:.3f} s, {peak_bytes(partial(refuse, path)) / 1e6:.0f} MB"
            at_most(f"Refusing too many {what}, over loading the year", seconds / ours, 0.25, detail=detail)
    open_profile(tmy3_file(), day="01-01", clouds=True)  # so that pvlib's import is not counted
    one, ten = (play(tmy3_file(), days) for days in (1, 10))
    at_most("Memory held by ten cloudy days, over one", ten / one, 1.2, detail=f"{ten / 1e6:.1f} MB")


if __name__ == "__main__":
    main()
