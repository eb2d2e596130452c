import csv
import io
import os

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pvemu.emulator import InputError
from pvemu.emulator.readers.grid import grid_from_text, read_grids
from pvemu.emulator.readers.numbers import parse_number, parse_numbers
from pvemu.emulator.readers.text import decode, read_text


@pytest.mark.parametrize(
    ("cell", "decimal", "value"),
    [
        ("1.5", ",", 1.5),
        ("1,5", ".", 1.5),
        ("1,234", ",", 1.234),
        ("1,234", ".", 1234),
        ("0,234", ".", 0.234),
        ("1.234,5", ".", 1234.5),
        ("1\u00a0234,5", ",", 1234.5),
        ("1'234.5", ".", 1234.5),
        ("\u22122,5E-3", ",", -0.0025),
        ("1.5D+02", ".", 150),
        ("'7", ".", 7),
        ("(0.5)", ".", -0.5),
        ("0,5-", ",", -0.5),
        *((cell, ".", None) for cell in ("", "nan", "inf", "1e999", "1_0", "1.2.3", "12:30", "(1)", "2020-", "5 V")),
    ],
)
def test_a_number(cell, decimal, value):
    assert parse_number(cell, decimal) == value


def test_a_column_proves_its_own_decimal_mark():
    assert parse_numbers(["0,5", "1,234", "x"], ".") == pytest.approx([0.5, 1.234, np.nan], nan_ok=True)
    assert parse_numbers(["987.5", "1,234"], ",") == pytest.approx([987.5, 1234])


@pytest.mark.parametrize(
    "text",
    [
        "a,b\n1.5,-2\n3.25,4",
        "a;b\n1,5;-2\n3,25;4",
        "a\tb\n1,5\t-2\n3,25\t4\n\n",
        "a | b\n1.5 | -2\n3.25 | 4",
        "   a     b\n 1.5    -2\n3.25     4",
        '"a","b"\n"1,5","-2"\n"3,25","4"',
        "sep=:\na:b\n1.5:-2\n3.25:4",
        '"a;b"\n"1,5;-2"\n"3,25;4"',
    ],
)
def test_a_separator(text):
    grid = grid_from_text(text)
    assert grid.rows[0] == ["a", "b"]
    assert [grid.column(index, 1).tolist() for index in (0, 1)] == [[1.5, 3.25], [-2, 4]]


CELLS = st.text('ab ,;\n"', max_size=8).map("a{}b".format)


@given(st.lists(CELLS, min_size=1, max_size=6), st.sampled_from(",;\t"))
def test_what_the_csv_module_writes_is_read_back(cells, separator):
    rows = [[f"{index}.125", cell, "100.5"] for index, cell in enumerate(cells)]
    out = io.StringIO()
    csv.writer(out, delimiter=separator, lineterminator="\n").writerows(rows)
    assert grid_from_text(out.getvalue()).rows[:] == rows


def test_lines_are_counted_as_in_the_file():
    grid = grid_from_text('sep=,\n"two\nlines",1\n\n2,3')
    assert [grid.line(row) for row in range(3)] == [2, 4, 5]


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1252", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_an_encoding_and_a_line_ending(encoding, ending):
    text = "T [°C];J [µA/cm²]\n25;3\n"
    assert decode(text.replace("\n", ending).encode(encoding), "file") == text


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"", "is empty"),
        (b"\xef\xbb\xbf \r\n", "is empty"),
        (b"\xd0\xcf\x11\xe0rest", "old Excel file"),
        (b"%PDF-1.7", "PDF"),
        (bytes(range(256)), "not a text file"),
        (b"1" * 1001, "larger than the limit"),
        (b"1\n" * 11, "limit of 10 rows"),
    ],
    ids=range(7),
)
def test_what_is_no_table_is_named(tmp_path, data, words):
    (tmp_path / "file").write_bytes(data)
    with pytest.raises(InputError, match=words):
        read_grids(tmp_path / "file", 1000, max_rows=10)


@pytest.mark.skipif(not os.path.isdir("/dev/fd"), reason="needs /dev/fd")
def test_a_pipe_is_read_whole():
    reading, writing = os.pipe()
    os.write(writing, b"1,2\n3,4\n")
    os.close(writing)
    with open(reading):
        assert read_text(f"/dev/fd/{reading}", 100) == "1,2\n3,4\n"


def test_a_missing_file_and_a_folder_are_named(tmp_path):
    with pytest.raises(InputError, match="There is no file"):
        read_text(tmp_path / "absent", 10)
    with pytest.raises(InputError, match="is a folder"):
        read_text(tmp_path, 10)


@pytest.mark.parametrize(("given", "mark"), [(":", ":"), ("Comma", ","), ("\\t", "\t"), ("space", "  ")])
def test_a_given_separator_overrules_the_file(tmp_path, given, mark):
    (tmp_path / "file").write_text(f"sep=;\n1;2{mark}3\n")
    assert read_grids(tmp_path / "file", 1000, separator=given)[0].rows[:] == [["1;2", "3"]]


@pytest.mark.parametrize("given", ["", "kommas", "5", ".", '"'])
def test_a_separator_that_would_cut_numbers_is_refused(tmp_path, given):
    with pytest.raises(InputError, match="--separator cannot be"):
        read_grids(tmp_path / "file", 1000, separator=given)
