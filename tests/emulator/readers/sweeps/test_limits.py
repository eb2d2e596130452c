"""Files that are too large, and files that are anything at all."""

from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pvemu.emulator import InputError, read_sweep


def test_a_hundred_thousand_points(tmp_path, points):
    volts, amps = points("module", 100_000)
    np.savetxt(tmp_path / "s.csv", np.c_[volts, -1e3 * amps], "%.5f", ";", header="U [V];I [mA]", comments="")
    sweep = read_sweep(tmp_path / "s.csv")
    assert (len(sweep), sweep.pmp) == (100_000, pytest.approx((volts * amps).max()))


@pytest.mark.parametrize(
    ("piece", "times", "words"),
    [
        ("0", 25_000_001, "25 MB"),
        ("1,2\n", 500_001, "500,000 rows"),
        ("1," * 1000 + "\n", 2001, "2,000,000 cells"),
        ("1,", 300_000, "200,000 in a row"),
        ("0,3\n1,3\n2,3\n3,2\n4,1\n5,0\n", 5001, "5,000 curves"),
    ],
    ids=range(5),
)
def test_a_file_past_a_limit_is_refused_by_name(tmp_path, piece, times, words):
    (tmp_path / "s.csv").write_text(piece * times)
    with pytest.raises(InputError, match=words):
        read_sweep(tmp_path / "s.csv")


PIECES = ["\n", "\t", " ", *'" , ; . - 0 1e308 1e-320 nan V I J mA (mV) [ ] # : Isc area'.split()]  # noqa: SIM905


@given(st.lists(st.tuples(st.integers(0, 200), st.integers(0, 8), st.sampled_from(PIECES)), max_size=12))
def test_any_edit_gives_a_sweep_that_delivers_power_or_an_input_error(tmp_path_factory, edits):
    text = "Area: 2 cm2\nV (V),J (mA/cm2),P\n" + "".join(f"{v},{8 - 8 * (v / 11) ** 9:.3f},1\n" for v in range(12))
    for start, length, piece in edits:
        text = text[:start] + piece + text[start + length :]
    path = tmp_path_factory.getbasetemp() / "edited.csv"
    path.write_text(text)
    with suppress(InputError):
        assert read_sweep(path).pmp > 0
