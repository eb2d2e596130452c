import datetime
import struct
import tracemalloc
import zipfile

import openpyxl
import pytest

from pvemu.emulator import InputError
from pvemu.emulator.readers.grid import read_grids

LIMIT = 25_000_000
SHEET = "xl/worksheets/sheet1.xml"
NAMESPACE = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"'
KIND = "application/vnd.openxmlformats-officedocument.spreadsheetml"
TYPES_WITH_STRINGS = (
    f'<Types><Override PartName="/xl/workbook.xml" ContentType="{KIND}.sheet.main+xml"/>'
    f'<Override PartName="/xl/sharedStrings.xml" ContentType="{KIND}.sharedStrings+xml"/></Types>'
)


def workbook(path, rows, parts=None):
    """With `parts` in place of those of the archive."""
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(path)
    with zipfile.ZipFile(path) as archive:
        own = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in (own | (parts or {})).items():
            archive.writestr(name, content)
    return path


def sheet(rows):
    return {SHEET: f"<worksheet {NAMESPACE}><sheetData>{rows}</sheetData></worksheet>"}


def test_cells_become_text(tmp_path):
    row = [" a ", 1.5, None, datetime.datetime(2025, 6, 1, 12, 30), datetime.date(2025, 6, 1)]
    (grid,) = read_grids(workbook(tmp_path / "no ending", [row]), LIMIT)
    assert (grid.name, grid.rows[0]) == ("Sheet", ["a", "1.5", "", "2025-06-01 12:30:00", "2025-06-01"])


def test_a_csv_that_lies_in_column_a_is_split(tmp_path):
    (grid,) = read_grids(workbook(tmp_path / "b.xlsx", [["U;I"], ["1,5;2"], ["2,5;1"]]), LIMIT)
    assert grid.column(0, 1).tolist() == [1.5, 2.5]


BOMBS = {
    "blanks": lambda: sheet(" " * (LIMIT + 1)),
    "one endless row": lambda: sheet("<row>" + "<c/>" * 1_000_000 + "</row>"),
    "endless styles": lambda: {"xl/styles.xml": f"<styleSheet {NAMESPACE}>{'<xf/>' * 1_000_000}</styleSheet>"},
    "a far row": lambda: sheet('<row r="999999999"><c><v>1</v></c></row>'),
    "entities": lambda: {SHEET: '<!DOCTYPE a [<!ENTITY b "c">]>' + sheet("")[SHEET]},
    "one string in many cells": lambda: {
        "[Content_Types].xml": TYPES_WITH_STRINGS,
        "xl/sharedStrings.xml": f"<sst {NAMESPACE}><si><t>{'a' * 900_000} </t></si></sst>",
        **sheet('<row><c t="s"><v>0</v></c></row>' * 1000),
    },
}


@pytest.mark.parametrize("kind", BOMBS)
def test_a_bomb_is_refused_in_little_memory(tmp_path, kind):
    path = workbook(tmp_path / "b.xlsx", [["text"]], BOMBS[kind]())
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="the limit of"):
            read_grids(path, LIMIT, max_rows=1000)
        assert tracemalloc.get_traced_memory()[1] < 3 * LIMIT
    finally:
        tracemalloc.stop()


def test_an_archive_that_understates_its_size_is_damaged(tmp_path):
    xml = sheet(" " * 2 * LIMIT)
    path = workbook(tmp_path / "b.xlsx", [], xml)
    path.write_bytes(path.read_bytes().replace(struct.pack("<I", len(xml[SHEET])), struct.pack("<I", 1000)))
    with pytest.raises(InputError, match="damaged workbook"):
        read_grids(path, LIMIT)


def test_another_archive_and_an_empty_workbook_are_named(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("sweep.csv", "1,2")
    with pytest.raises(InputError, match=r"no \.xlsx workbook"):
        read_grids(tmp_path / "a.zip", LIMIT)
    with pytest.raises(InputError, match="is empty"):
        read_grids(workbook(tmp_path / "b.xlsx", []), LIMIT)
