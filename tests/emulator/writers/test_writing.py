import csv
import io

import numpy as np
import pytest

from pvemu.emulator import InputError
from pvemu.emulator.readers.delimited import plain_text
from pvemu.emulator.writers.atomic import atomic_file, write_text
from pvemu.emulator.writers.csv_out import format_csv


def test_written_text_is_never_a_formula():
    rows = list(csv.reader(io.StringIO(format_csv(["a"], [["=A1", " @x", "-2", -2.5, None, np.nan]]))))
    assert rows[1] == ["'=A1", "' @x", "-2", "-2.5", "", ""]
    assert plain_text(rows[1][0]) == "=A1"


def test_a_failed_write_leaves_the_old_file(tmp_path):
    write_text(tmp_path / "file", "old")
    with pytest.raises(InputError, match="No space left"), atomic_file(tmp_path / "file") as file:
        file.write(b"new")
        raise OSError(28, "No space left on device")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
