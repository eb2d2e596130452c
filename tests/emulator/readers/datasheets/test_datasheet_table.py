from pathlib import Path

import openpyxl
import pytest

from pvemu.emulator import Datasheet, InputError, read_datasheet
from pvemu.emulator.readers.datasheets.table import read_entries

SAMPLES = Path(__file__).parents[1] / "samples"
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


def test_a_row_of_units_counts_although_some_cells_hold_none(read):
    [entry], _ = read("name,voc,isc,vmp,imp,cells,noct\n,V,mA,V,mA,pcs,-\nSmall,6,150,5,135,10,45")
    assert entry.sheet.points == pytest.approx((6, 0.15, 5, 0.135))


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


@pytest.mark.parametrize("name", ["cec-headings", "cec-after-renaming", "sandia-headings", "noct-20"])
def test_the_public_lists_own_headings(name):
    [entry], _ = read_entries(SAMPLES / f"{name}.csv")
    sheet = entry.sheet
    assert (sheet.name, sheet.points) == ("Birch BX-300", (39.9, 9.7, 32.6, 9.2))
    assert any("NOCT was not used" in warning for warning in sheet.warnings) == (name == "noct-20")
    if name.startswith("cec"):
        assert (sheet.noct.temperature, sheet.alpha_isc, sheet.beta_voc, sheet.gamma_pmp) == (45.5, 0.05, -0.29, -0.39)


def test_sandias_coefficients_have_their_own_units(read):
    [entry], _ = read("Name,Isco,Voco,Impo,Vmpo,Aisc,Aimp,Bvoco,Mbvoc,Bvmpo\nA,9.7,40,9.2,32.6,0.0005,0,-0.12,0,-0.13")
    assert (entry.sheet.alpha_isc, entry.sheet.beta_voc) == pytest.approx((0.05, -0.3))


@pytest.mark.parametrize("title", ["Total", "TOTAL:", "Grand total", "Summe", "Average", "Total (2 modules)"])
def test_a_row_of_totals_is_no_module(read, title):
    entries, warnings = read(CLEAN.replace("Big", "Total Energie TE1300") + f"{title},82.4,22.057,67.95,20.575,198,\n")
    assert [entry.name for entry in entries] == ["Müller", "Total Energie TE1300"]
    assert warnings == [f'Left out line 4: "{title}" is no module.']


def test_a_separator_can_be_given(tmp_path):
    (tmp_path / "list").write_text(CLEAN.replace(",", "~"), "utf-8")
    assert [entry.sheet for entry in read_entries(tmp_path / "list", "~")[0]] == SHEETS


def test_a_guessed_encoding_is_told(read):
    assert "encoding had to be guessed" in read(CLEAN.replace("Müller", "柏板"), "gbk")[1][0]
    assert "encoding had to be guessed" in read_datasheet(SAMPLES / "gbk-name.toml").warnings[0]


def test_sams_row_of_variables_is_no_module_wherever_its_mark_stands(tmp_path):
    path = tmp_path / "sam.csv"
    path.write_text("V_oc_ref,I_sc_ref,V_mp_ref,I_mp_ref,Name\nV,A,V,A,Units\na,b,c,d,[0]\n39.9,9.7,32.6,9.2,BX-300\n")
    assert [entry.name for entry in read_entries(path)[0]] == ["BX-300"]
