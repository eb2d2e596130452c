"""Files as tracers and labs saved them.

The expected power comes from numpy, told by each row below where the table is and what its units are. Those rows are
model-labelled, from reading each file; where a file states its own peak, that is checked too.
"""

import csv
import json

import numpy as np
import openpyxl
import pytest

from pvemu.emulator import InputError, read_sweep

PER_CM2 = {"current_unit": "mA/cm2", "area": 1}
# File: lines to skip, separator, columns, watts for each unit of their product, flags, and the file's own figure [W].
TABLES = {
    "sweeps/biologic-eclab.mpt": (55, "\t", (6, 7), -1e-3, {}, None),
    "sweeps/diy-resistor-sweep-mA.csv": (1, ",", (1, 2), 1e-3, {}, None),
    "sweeps/esl-solar500-perc-894Wm2.txt": (23, "\t", (0, 1), 1, {}, 415.52),
    "sweeps/german-lab-hell.dat": (2, "\t", (0, 1), -0.91e-3, {}, None),
    "sweeps/hzb-keithley2400-6curves.jv.txt": (21, "\t", (0, 3), -0.16e-3, {"curve": "c_rev"}, 21.029735 * 0.16e-3),
    "sweeps/ivstat-headerless.dat": (0, "\t", (0, 1), 1, {}, None),
    "sweeps/monash-mV-mAcm2.csv": (14, ",", (0, 1), 0.16e-6, {}, 3.59 * 0.16e-3),
    "sweeps/opv-p3ht.csv": (1, "\t", (0, 1), -1e-3, PER_CM2, None),
    "sweeps/opv-series1.dat": (1, "\t", (0, 1), -1e-3, PER_CM2, None),
    "sweeps/pvmsim-pwp201-with-typos.txt": (5, ",", (0, 1), 1, {}, None),
    "sweeps/small-device-reverse-bias.csv": (1, ",", (0, 1), 1, {}, None),
    "sweeps/uu-Acm2-no-extension": (6, "\t", (0, 1), -0.16, {}, 0.65 * 1.50752e-3),
    **{
        name: (1, ",", (0, 1), 1, {}, None)
        for name in (
            *(f"sweeps/converted/ddiv-IV_{n}.csv" for n in ("4K", "5M_1", "daystar", "step1", "step2", "step3")),
            *(f"curves/{n}.csv" for n in ("pwp201", "rtc-france", "stm6-40-36", "stp6-120-36")),
        )
    },
}
# The flag that a warning ends with: for two temperatures that disagree, and an area that stands only in a sentence.
DOUBTS = {"sweeps/esl-solar500-perc-894Wm2.txt": ["-T."], "sweeps/monash-mV-mAcm2.csv": ["--area."]}
REASONS = {
    "sweeps/ht-iv600-risen440.xlsx": "4 curves. Choose one with --curve",
    "sweeps/hzb-keithley2400-6curves.jv.txt": "6 curves. Choose one with --curve",
    "sweeps/kickstart-NOT-PV-vo2.csv": "is not a lit PV device",
    "sweeps/monash-dark.csv": "is a dark curve",
    "sweeps/opv-p3ht.csv": "Give --current-unit",
    "sweeps/opv-series1.dat": "Give --current-unit",
    "sweeps/outdoor-day-cell-shading.csv": "curves. Choose one with --curve",
}


def test_every_file_is_accounted_for(shared_data):
    paths = [path for folder in ("sweeps", "curves") for path in (shared_data / folder).rglob("*") if path.is_file()]
    assert {path.relative_to(shared_data).as_posix() for path in paths} == {*TABLES, *REASONS}


@pytest.mark.parametrize("name", TABLES)
def test_the_power_is_right(shared_data, name):
    skipped, separator, columns, watts, flags, stated = TABLES[name]
    table = np.loadtxt(shared_data / name, delimiter=separator, skiprows=skipped, usecols=columns, encoding="latin-1")
    sweep = read_sweep(shared_data / name, **flags)
    assert len(sweep) == len(table)
    assert sweep.pmp == pytest.approx((table.prod(axis=1) * watts).max(), rel=1e-9)
    assert sweep.pmp == pytest.approx(stated or sweep.pmp, rel=0.002)
    assert [warning.split()[-1] for warning in sweep.warnings] == DOUBTS.get(name, [])


@pytest.mark.parametrize("name", REASONS)
def test_the_reason_is_clear(shared_data, name):
    with pytest.raises(InputError, match=REASONS[name]):
        read_sweep(shared_data / name)


def save_as_workbook(rows, path):
    def value(cell):
        try:
            return float(cell)
        except ValueError:
            return cell or None

    book = openpyxl.Workbook()
    for row in rows:
        book.active.append([value(cell) for cell in row])
    book.save(path)


@pytest.mark.parametrize("way", ["european", "unicode text", "padded and quoted", "workbook"])
@pytest.mark.parametrize("name", [name for name in TABLES if "converted" not in name])
def test_a_file_saved_again_reads_the_same(shared_data, tmp_path, name, way):
    _, separator, _, _, flags, _ = TABLES[name]
    rows = [line.split(separator) for line in (shared_data / name).read_text("latin-1").splitlines()]
    path, width = tmp_path / "again", max(map(len, rows))
    if way == "workbook":
        save_as_workbook(rows, path)
    else:
        if way == "european":
            rows = [[cell.replace(".", ",") if cell[-1:].isdigit() else cell for cell in row] for row in rows]
        dialect, encoding = {
            "european": ({"delimiter": ";"}, "cp1252"),
            "unicode text": ({"delimiter": "\t"}, "utf-16"),
            "padded and quoted": ({"quoting": csv.QUOTE_ALL}, "utf-8-sig"),
        }[way]
        with path.open("w", encoding=encoding, newline="") as file:
            csv.writer(file, **dialect).writerows(row + [""] * (width - len(row)) for row in rows)
    again, original = read_sweep(path, **flags), read_sweep(shared_data / name, **flags)
    assert again.voltage == pytest.approx(original.voltage)
    assert again.current == pytest.approx(original.current)
    assert (again.irradiance, again.temperature) == (original.irradiance, original.temperature)


def test_a_workbook_with_curves_in_rows_and_conditions_on_other_sheets(shared_data):
    path = shared_data / "sweeps/ht-iv600-risen440.xlsx"
    powers = [row[1:] for row in openpyxl.load_workbook(path)["samples"].values if row[0] == "POpc"]
    first, last = read_sweep(path, 1), read_sweep(path, 4)
    assert first.pmp == pytest.approx(max(map(float, powers[0])), rel=1e-6)
    assert last.pmp == pytest.approx(max(map(float, powers[3])), rel=1e-6)
    assert (first.irradiance, first.temperature) == (1032, 50.1)


def test_a_day_of_sweeps_in_lists(shared_data):
    path = shared_data / "sweeps/outdoor-day-cell-shading.csv"
    with path.open(newline="") as file:
        rows = {row[0][11:16]: row for row in csv.reader(file)}
    for minute in ("12:00", "12:30"):
        sweep = read_sweep(path, f"T{minute}")
        assert sweep.pmp == pytest.approx(np.prod([json.loads(cell) for cell in rows[minute][1:]], axis=0).max())
        assert sweep.time.isoformat() == rows[minute][0]
    with pytest.raises(InputError, match="noise"):
        read_sweep(path, "T06:50")


def test_no_weather_file_or_matrix_passes_for_a_sweep(shared_data):
    paths = [*(shared_data / "weather").glob("*.*"), *(shared_data / "matrices").iterdir()]
    for path in (path for path in paths if path.stat().st_size < 100_000):
        with pytest.raises(InputError):
            read_sweep(path)
