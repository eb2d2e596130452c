"""Ramp rates of the passing clouds beside an hour of one-second measurements (HOPE-Melpitz, 8 September 2013)."""

import tempfile
from pathlib import Path

import numpy as np
from measure import SHARED_DATA, report
from numpy.typing import NDArray

from pvemu.profiles import PointProfile, open_profile

MEASURED = SHARED_DATA / "weather" / "converted" / "hope-melpitz-1s.csv"
SEEDS = 50
LAGS_S = (1, 10, 60)
PERCENTILES = (50, 90, 99)


def ramps(light: NDArray[np.float64]) -> NDArray[np.float64]:
    """Percentiles of the change [W/m2] over each lag."""
    return np.array([np.percentile(np.abs(light[lag:] - light[:-lag]), PERCENTILES) for lag in LAGS_S])


def seconds_of(path: Path, **options: object) -> NDArray[np.float64]:
    profile = open_profile(path, **options)
    assert isinstance(profile, PointProfile)
    return np.interp(np.arange(3601), profile.time_s, profile.irradiance)


def main() -> None:
    if not MEASURED.exists():
        print(f"skipped: there is no {MEASURED}")
        return
    measured = seconds_of(MEASURED)
    with tempfile.TemporaryDirectory() as folder:
        # All that an hourly file would know of that hour: its mean, its date and its place.
        hourly = Path(folder, "hourly.csv")
        hourly.write_text("time,GHI\n" + "".join(f"2013-09-08 {hour}:00,{measured.mean()}\n" for hour in range(8, 14)))
        options = {"latitude": 51.53, "longitude": 12.93, "tz": "+1", "window": "10:15-11:15", "clouds": True}
        drawn = np.median([ramps(seconds_of(hourly, seed=seed, **options)) for seed in range(SEEDS)], axis=0)
    for lag, ours, theirs in zip(LAGS_S, drawn, ramps(measured), strict=True):
        for percentile, our, their in zip(PERCENTILES, ours, theirs, strict=True):
            what = f"Cloud ramps over {lag} s, percentile {percentile}: factor off"
            detail = f"{our:.1f} W/m2 drawn, {their:.1f} measured"
            report(what, max(our / their, their / our), 1.5, at_most=True, detail=detail)


if __name__ == "__main__":
    main()
