import openpyxl
import pytest

from pvemu.emulator import Datasheet, InputError
from pvemu.emulator.readers.datasheets.table import read_entries

CLEAN = """name,voc,isc,vmp,imp,cells,beta_voc
Müller,32.9,8.21,26.3,7.61,54,-0.374
Big,49.5,13.847,41.65,12.965,144,
"""
SHEETS = [
    Datasheet(32.9, 8.21, 26.3, 7.61, name="Müller", cells=54, beta_voc=-0.374),
    Datasheet(49.5, 13.847, 41.65, 12.965, name="Big", cells=144),
]
ROWS = [line.split(",") for line in CLEAN.splitlines()]


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "modules.csv").write_bytes(text.encode(encoding))
        return read_entries(tmp_path / "modules.csv")

    return read


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (CLEAN, "utf-8-sig"),
        (CLEAN.replace(",", ";").replace(".", ",").replace("\n", "\r\n"), "cp1252"),
        (CLEAN.replace(",", "\t"), "utf-16"),
        ("Our modules\n\n" + CLEAN.replace("\nBig", "\n,,,\nBig"), "utf-8"),
        (CLEAN.replace("name,voc,isc,vmp", "Part number,Uoc (V),Isc [A],Vmpp"), "utf-8"),
        (CLEAN.replace("\nMüller", "\n,V,A,V,A,,%/°C\nMüller"), "utf-8"),
        (CLEAN.replace("144,", "144,n/a"), "utf-8"),
        ("\n".join(map(",".join, zip(*ROWS, strict=True))), "utf-8"),
    ],
    ids=["mark", "german", "tabs", "title", "synonyms", "units-row", "not-available", "module-a-column"],
)
def test_however_it_was_saved(read, text, encoding):
    entries, warnings = read(text, encoding)
    assert [entry.sheet for entry in entries] == SHEETS
    assert not warnings


def test_workbook_with_a_cover_sheet_and_percent_cells(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Module list", "2024"])
    sheet = book.create_sheet("Data")
    for row in (ROWS[0], ["Müller", 32.9, 8.21, 26.3, 7.61, 54, -0.00374], ROWS[2]):
        sheet.append(row)
    sheet["G2"].number_format = "0.000%"
    book.save(tmp_path / "modules.xlsx")
    entries, warnings = read_entries(tmp_path / "modules.xlsx")
    assert [entry.sheet for entry in entries] == SHEETS
    assert "left out" in warnings[0]


def test_a_bad_row_keeps_its_name_place_and_reason(read):
    entries, _ = read(CLEAN.replace("32.9", "22.9") + "Comma, Inc.,32.9,8.21,26.3,7.61,54,-0.3\n")
    assert [(entry.place, entry.name) for entry in entries[:2]] == [("line 2", "Müller"), ("line 3", "Big")]
    assert "below Voc" in str(entries[0].sheet)
    assert entries[1].sheet == SHEETS[1]
    assert "more cells than the header" in str(entries[2].sheet)


def test_other_columns_are_named(read):
    assert "Price" in read(CLEAN.replace("cells", "Price"))[1][0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN.replace("beta_voc", "beta_vco"), "Did you mean beta_voc"),
        (CLEAN.replace("imp", "x"), "no column for imp"),
        (CLEAN.partition("\n")[0], "no module below its header"),
    ],
)
def test_bad_tables_are_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)
