"""Each day's irradiation in published weather files, beside a plain sum of the file's own column by pandas."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from measure import SHARED_DATA, report, tmy3_file

from pvemu.profiles import PointProfile, open_profile

WEATHER = SHARED_DATA / "weather"
# File, rows before the data, the fields that give the date, the irradiance's field, and minutes between rows.
FILES = [
    (tmy3_file(), 2, [0], 4, 60),
    (WEATHER / "nsrdb-psm3-tmy-phoenix.csv", 3, [1, 2], 7, 60),
    (WEATHER / "pvgis-tmy.csv", 18, [0], 3, 60),
    (WEATHER / "pvgis-tmy.epw", 8, [1, 2], 13, 60),
    (WEATHER / "midc-bms-june2023-1min.txt", 1, [0], 2, 1),
    (WEATHER / "midc-poa-march2019-1min.csv", 1, [0], 2, 1),
]


def plain_sums(path: Path, skipped: int, date: list[int], light: int, minutes: int) -> Any:
    rows = pd.read_csv(path, skiprows=skipped, header=None, usecols=[*date, light], dtype=str).dropna()
    days = [rows[field].str.split("[ :]", regex=True).str[0] for field in date]
    return rows[light].astype(float).clip(lower=0).groupby(days, sort=False).sum().to_numpy() * minutes / 60


def main() -> None:
    for path, *layout in FILES:
        if not path.exists():
            print(f"skipped: there is no {path}")
            continue
        sums = plain_sums(path, *layout)
        profile = open_profile(path, days=sums.size, window="00:00-24:00")
        assert isinstance(profile, PointProfile)
        seconds = np.arange(15, profile.duration_s, 30.0)
        ours = np.interp(seconds, profile.time_s, profile.irradiance).reshape(sums.size, -1).sum(axis=1) / 120
        error = np.abs(ours - sums)[sums > 0] / sums[sums > 0]
        report(f"Worst day of {path.name}", 100 * error.max(), 1, "%", at_most=True, detail=f"{error.size} days")


if __name__ == "__main__":
    main()
