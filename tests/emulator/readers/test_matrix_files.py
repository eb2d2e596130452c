import numpy as np
import pytest
from openpyxl import Workbook

from pvemu.emulator import InputError
from pvemu.emulator.readers.matrix import find_matrix, read_matrix

HEADER = "irradiance_W_m2,temperature_C,isc_A,voc_V,imp_A,vmp_V"
ROWS = [[200, 15, 1.6, 31.5, 1.5, 27.0], [1000, 25, 8.2, 32.9, 7.6, 26.3], [1000, 50, 8.3, 29.9, 7.6, 23.2]]


def text(header=HEADER, rows=ROWS):
    return "\n".join([header, *(",".join(f"{value:.10g}" for value in row) for row in rows)]) + "\n"


def table(path):
    matrix = read_matrix(path)
    return np.transpose([matrix.irradiance, matrix.temperature, matrix.isc, matrix.voc, matrix.imp, matrix.vmp])


@pytest.mark.parametrize(
    "content",
    [
        text().encode(),
        text().replace(",", ";").replace(".", ",").encode("utf-16"),
        ("Flash test, 3 rows\n\n" + text() + "\nEnd of report\n").replace("\n", "\r\n").encode("utf-8-sig"),
        text("Irradiance (W/m²),Module Temp [°C],Isc (A),Uoc (V),Impp (A),Umpp (V)").encode("cp1252"),
        text("G,Tc,i_sc,v_oc,i_mp,v_mp\nW/m2,degC,A,V,A,V").encode(),
        text(
            "G/suns,T/K,Isc/mA,Voc/V,Imp/mA,Vmp/V", ROWS * np.r_[1e-3, 1, 1e3, 1, 1e3, 1] + np.eye(6)[1] * 273.15
        ).encode(),
        text("Pmp,Vmp,Imp,Voc,Isc,T,G", [[1, *row[::-1]] for row in ROWS]).encode(),
    ],
    ids=["plain", "German", "framed", "labelled", "unit row", "other units", "reordered"],
)
def test_a_matrix_reads_the_same_however_it_was_saved(tmp_path, content):
    (tmp_path / "m.csv").write_bytes(content)
    assert table(tmp_path / "m.csv") == pytest.approx(np.array(ROWS))


def test_a_workbook_reads_the_same(tmp_path):
    book = Workbook()
    for row in (HEADER.split(","), *ROWS):
        book.active.append(row)
    book.save(tmp_path / "m.xlsx")
    assert table(tmp_path / "m.xlsx").tolist() == ROWS


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (text().replace("8.2", "n/a"), "Line 3 .* 'n/a' for isc"),
        (text(HEADER.replace("isc_A,voc_V,imp_A", "imp_A,voc_V,isc_A")), "Line 2 .* under Isc"),
        (text().replace(",25,", ",298,"), "not kelvin"),
        (text(rows=ROWS * np.r_[1e-3, 1, 1, 1, 1, 1]), "not suns"),
        (text(HEADER.replace("vmp_V", "pmp_W")), "no column for vmp"),
        (text(HEADER + ",Isc", [[*row, 1] for row in ROWS]), "more than one column for isc"),
        ("V,I\n0,1\n1,0\n", "not a matrix"),
    ],
)
def test_a_faulty_matrix_is_refused_with_its_cause(tmp_path, content, words):
    (tmp_path / "m.csv").write_text(content)
    with pytest.raises(InputError, match=words):
        read_matrix(tmp_path / "m.csv")


def test_the_summary_above_a_sweep_is_no_matrix(tmp_path):
    (tmp_path / "s.csv").write_text(text(rows=ROWS[:1]) + text("V,I", [[v, 1.6 - v / 40] for v in range(40)]))
    assert find_matrix(tmp_path / "s.csv") is None
