"""Loading a 100,000-point sweep, beside pandas reading the same file; and refusing files past the limits."""

import tempfile
import tracemalloc
import zipfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from measure import best_time, report

from pvemu.emulator import Datasheet, InputError, Sweep, fit_datasheet, read_sweep, write_sweep
from pvemu.emulator.readers.sweeps.block import MAX_ROWS
from pvemu.emulator.readers.sweeps.reader import MAX_BYTES

POINTS = 100_000
SHEET = "xl/worksheets/sheet1.xml"


def noisy_table(points: int) -> pd.DataFrame:
    curve = fit_datasheet(Datasheet(voc=32.9, isc=8.21, vmp=26.3, imp=7.61, cells=54)).curve()
    volts = np.linspace(0, curve.voc, points)
    amps = curve.current(volts) + np.random.default_rng(0).normal(0, 0.01, points)
    return pd.DataFrame({"Time (s)": volts / 100, "U [V]": volts, "I [mA]": -1e3 * amps}).round(6)


def write_hostile_files(folder: Path) -> dict[str, Path]:
    def sheet(rows: str) -> str:
        namespace = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
        return f'<worksheet xmlns="{namespace}"><sheetData>{rows}</sheetData></worksheet>'

    texts = {
        "too many bytes": "0" * (MAX_BYTES + 1),
        "too many rows": "1,2\n" * (MAX_ROWS + 1),
        "too many cells": ("1," * 100 + "\n") * 100_000,
        "one endless row": "1," * (MAX_BYTES // 2),
    }
    sheets = {
        "a zip bomb": sheet(" " * 4 * MAX_BYTES),
        "a workbook of one endless row": sheet("<row>" + "<c/>" * 1_500_000 + "</row>"),
        "a workbook with a far row": sheet('<row r="999999999"><c><v>1</v></c></row>'),
    }
    paths = {what: folder / what for what in (*texts, *sheets)}
    for what, text in texts.items():
        paths[what].write_text(text)
    noisy_table(10).to_excel(folder / "small.xlsx")
    for what, xml in sheets.items():
        with zipfile.ZipFile(folder / "small.xlsx") as small, zipfile.ZipFile(paths[what], "w") as book:
            for name in small.namelist():
                book.writestr(name, xml if name == SHEET else small.read(name), zipfile.ZIP_DEFLATED)
    return paths


def refuse(path: Path) -> None:
    try:
        read_sweep(path)
    except InputError as error:
        if "limit" in str(error):
            return
    raise AssertionError(f"{path} was not refused for its size")


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        native, foreign, tenth, book = (Path(name, file) for file in ("own.csv", "lab.csv", "tenth.csv", "lab.xlsx"))
        table = noisy_table(POINTS)
        write_sweep(Sweep(table["U [V]"].to_numpy(), table["I [mA]"].to_numpy() / -1e3), native)
        table.to_csv(foreign, sep=";", decimal=",", index=False)
        table[::10].to_csv(tenth, sep=";", decimal=",", index=False)
        table.to_excel(book, index=False)
        seconds = {path: best_time(partial(read_sweep, path), 2) for path in (native, foreign, tenth, book)}
        peers = {  # with its parser in Python, as ours is
            "pvemu's CSV": (native, partial(pd.read_csv, native, comment="#", engine="python"), 5),
            "a lab's CSV": (foreign, partial(pd.read_csv, foreign, sep=";", decimal=",", engine="python"), 5),
            "a workbook": (book, partial(pd.read_excel, book), 2),
        }
        for what, (path, peer, target) in peers.items():
            ratio, detail = seconds[path] / best_time(peer, 1), f"{seconds[path]:.2f} s"
            report(f"100,000 points in {what}, over pandas", ratio, target, at_most=True, detail=detail)
        report("Their time over that of 10,000 points", seconds[foreign] / seconds[tenth], 15, at_most=True)
        for what, path in write_hostile_files(Path(name)).items():
            detail = f"{best_time(partial(refuse, path), 1):.2f} s"
            tracemalloc.start()
            refuse(path)
            peak = tracemalloc.get_traced_memory()[1]
            tracemalloc.stop()
            report(f"Memory to refuse {what}", peak / 1e6, 150, "MB", at_most=True, detail=detail)


if __name__ == "__main__":
    main()
