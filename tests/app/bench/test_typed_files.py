"""Array files and bench files, as people type and paste them."""

import pytest

from pvemu.app.bench.setup.bench_file import read_bench_file
from pvemu.app.bench.setup.modules import resolve_model
from pvemu.emulator import InputError


@pytest.fixture
def write(tmp_path):
    def write(text):
        (tmp_path / "typed.toml").write_text(text, encoding="utf-8")
        return tmp_path / "typed.toml"

    return write


@pytest.mark.parametrize(("read", "table"), [(read_bench_file, "inputs"), (resolve_model, "strings")])
def test_an_endless_number_is_bad_input(write, read, table):
    with pytest.raises(InputError, match="not valid TOML"):
        read(write(f"[[{table}]]\nseries = {'9' * 5000}"))


def test_no_break_spaces_and_an_accent_in_two_parts(write):
    flags = read_bench_file(write('[[inputs]]\nname = "Su\u0308d"\nseries\u00a0=\u00a010'))
    assert flags["inputs"] == [{"name": "S\u00fcd", "series": 10}]


def test_a_bench_has_up_to_64_inputs(write):
    assert len(read_bench_file(write("[[inputs]]\n" * 64))["inputs"]) == 64
    with pytest.raises(InputError, match="up to 64"):
        read_bench_file(write("[[inputs]]\n" * 65))


@pytest.mark.parametrize("line", ["wire_log = true", "wiring = 5", "source = 1"])
def test_a_name_or_a_path_must_be_text(write, line):
    with pytest.raises(InputError, match="must be text in quotes"):
        read_bench_file(write(f"{line}\n[[inputs]]\n[[inputs]]"))
