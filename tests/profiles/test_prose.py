"""Harmless prose in a heading, a legend or a preamble never changes a value silently."""

import random
from pathlib import Path

import numpy as np
import pytest

from pvemu.emulator import InputError
from pvemu.profiles import open_profile

SMALL = Path(__file__).parent / "small"
# Each holds a word that means something elsewhere: a unit, a zone, a format, a statistic or another quantity.
REMARKS = (
    *("from the logger", "from row F", "by the second technician", "as part of the test", "near the inverter"),
    *("with a long 30 m cable", "with high accuracy", "after the start of term", "see the end of the report"),
    *("measured in wet weather", "logged every hour", "logged by the day shift", "for the module project"),
    *("with a sensor rated to 185 °F", "with an accuracy of 0.1 °C", "near the air intake", "beside the wind mast"),
    *("checked against NSRDB", "cleaned daily by hand", "le capteur est neuf", "set up by the local team"),
    *("on the ground floor", "about 5 kWh/m2 a day", "serviced at the end of the period", "sent direct to the lab"),
    *("the time zone is given elsewhere", "in box K", "no status is kept", "compare with NASA/POWER"),
)
OPENINGS = ("", "# ", "Note: ", "Time ", "T ", "Q ", "Irradiance ", "Temperature ")


def hourly(row):
    hours = np.arange(48)
    light = np.round(np.maximum(0, 800 * np.sin(np.pi * (hours % 24 - 6) / 12)))
    return [row(f"2023-06-{10 + hour // 24}", hour % 24, g) for hour, g in zip(hours, light, strict=True)]


# The lines above the header, the headings, and the rows.
TABLES = [
    (
        ["Latitude: 45.0", "Longitude: 7.5", "Time zone: UTC+1"],
        ["Time", "GHI (W/m2)", "POA (W/m2)", "Air temperature (°C)", "Module temperature (°C)"],
        hourly(lambda day, hour, g: f"{day} {hour:02}:00,{g},{g * 1.1:.0f},15,{15 + g // 30}"),
    ),
    (
        [],
        ["Time (UTC)", "Irradiance", "Temperature", "Wind (km/h)"],
        hourly(lambda day, hour, g: f"{day} {hour:02}:00,{g},{12 + g // 100},9"),
    ),
    (
        ["HH = hour", "T = Temperature (in 0.1 degrees Celsius)", "Q = Global radiation (in J/cm2)"],
        ["Date", "HH", "T", "Q"],
        hourly(lambda day, hour, g: f"{day},{hour + 1},150,{g * 0.36:.0f}"),
    ),
    ([], ["Time (min)", "Irradiance (kW/m2)", "Temp (°F)"], ["0,0.2,77", "1,0.9,104", "2,0.5,95", "3,0.4,86"]),
    ([], ["Step", "G", "T", "Dwell (min)"], ["1,200,25,1", "2,900,45,2", "3,400,30,1"]),
]


def text_of(above, headings, rows):
    return "\n".join([*above, ",".join(f'"{heading}"' for heading in headings), *rows])


def with_prose(rng, above, headings, rows):
    above, headings, remark = list(above), list(headings), rng.choice(REMARKS)
    place = rng.choice(["heading", "heading", "preamble", *["legend"] * bool(above)])
    if place == "preamble":
        above.insert(rng.randint(0, len(above)), rng.choice(OPENINGS) + remark + rng.choice(["", "."]))
    else:
        lines = headings if place == "heading" else above
        lines[rng.randrange(len(lines))] += rng.choice([", {}", " ({})", " - {}"]).format(remark)
    return text_of(above, headings, rows)


def values(profile):
    return np.concatenate([profile.time_s, profile.irradiance, profile.temperature]).tolist()


def outcome(path, plain, **options):
    try:
        profile = open_profile(path, **options)
    except InputError:
        return "refused"
    return "same" if values(profile) == values(plain) else "warned" if profile.warnings else "silent"


@pytest.mark.parametrize("number", range(len(TABLES)))
def test_prose_in_a_table_changes_nothing_silently(write, number, trials=80):
    rng, options = random.Random(number), {"tz": "+1", "thermal_model": "faiman"} if number == 1 else {}
    plain = open_profile(write(text_of(*TABLES[number])), **options)
    assert not plain.warnings
    texts = [with_prose(rng, *TABLES[number]) for _ in range(trials)]
    outcomes = [outcome(write(text), plain, **options) for text in texts]
    assert [text[:250] for text, came in zip(texts, outcomes, strict=True) if came == "silent"] == []
    assert outcomes.count("same") > 0.75 * trials  # refusing every file would pass too


@pytest.mark.parametrize(
    "name", ["toa5-saved-by-excel.dat", "pvsyst-zero-at-night.csv", "two-row-blank-header.txt", "longwave-taken.dat"]
)
def test_a_line_of_prose_above_a_known_layout_changes_nothing_silently(write, name):
    rng, text, plain = random.Random(name), (SMALL / name).read_text(encoding="utf-8"), open_profile(SMALL / name)
    lines = [rng.choice(OPENINGS) + remark for remark in REMARKS]
    assert [line for line in lines if outcome(write(f"{line}\n{text}"), plain) in ("silent", "refused")] == []


@pytest.mark.parametrize(
    ("header", "said"),
    [
        ("Module temperature: 45 °C\nTime,GHI,Note", '"Module temperature: 45 °C" may state it'),
        ("Time zone: UTC+3\nTime (CET),GHI,Note", 'although "Time (CET)" suggests UTC+1'),
        ("Time,GHI,Module temperature (C) (in box K)", "--module-temperature-column 3"),
        ("Time,GHI,T (in box K)", "--air-temperature-column 3"),
        ("Time,GHI,Module temperature in row F", "only from"),
        ("Time,GHI,Module temperature (C) near the inverter", "--module-temperature-column 3"),
    ],
)
def test_a_conflict_or_an_unused_line_is_quoted(log, header, said):
    assert said in " ".join(open_profile(log(header, "{t},{g},30")).warnings)
