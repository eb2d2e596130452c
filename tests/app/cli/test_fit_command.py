import csv
import json
from pathlib import Path

import openpyxl
import pytest

from pvemu.app.bench.setup.modules import resolve_model
from pvemu.emulator import load_model
from pvemu.emulator.fits.datasheet.batch import fit_entries
from pvemu.emulator.readers.datasheets.table import read_entries

KC200GT = "Kyocera Solar KC200GT"
FLAGS = ("--voc", 32.9, "--isc", "8,21", "--vmpp", 26.3, "--imp", "7610 mA")
POINTS = "32.9,8.21,26.3,7.61"
TABLE = f'name,voc,isc,vmp,imp\n"=HYPERLINK(""x"")",{POINTS}\nswapped,26.3,8.21,32.9,7.61\n007,49.8,13.5,41.2,13.35\n'
TOML = "voc = 32.9\nisc = 8.21\nvmp = 26.3\nimp = 7.61\n"


def test_flags_give_one_json_object_and_notes_apart(cli):
    result = cli("fit", *FLAGS, "--beta-voc", "-123 mV/K", "--noct", "47,29.9,6.62,23.2,6.13", "--json")
    assert [result.json[key] for key in ("voc", "isc", "vmp", "imp", "pmp")] == pytest.approx(
        [32.9, 8.21, 26.3, 7.61, 200.143]
    )
    assert " ".join(result.json["parameters"]) == (
        "photocurrent saturation_current resistance_series resistance_shunt nNsVth"
    )
    assert max(result.json["mpdi_percent"], result.json["omdi"]) < 1e-9
    assert "Note: Used the NOCT row" in result.stderr


def test_a_saved_model_is_shown_as_it_is_or_fitted_again(cli):
    saved = cli("fit", KC200GT, "--method", "harmony", "--seed", 3, "-o", "model.json", "--json").json
    assert cli("fit", "model.json", "--json").json == saved
    assert cli("fit", "model.json", "--method", "auto", "--json").json == cli("fit", KC200GT, "--json").json


def test_flags_replace_a_modules_own_values(cli):
    result = cli("fit", "kc200gt", "--low-light", 92, "--json")
    assert (result.json["name"], result.json["low_light"]) == (KC200GT, pytest.approx(92))
    assert "Took 'kc200gt' as" in result.stderr


def test_compare_prints_and_draws_every_method(cli):
    lines = cli("fit", KC200GT, "--name", r"$\x$ [b]", "--compare", "--plot", "methods.svg").stdout.splitlines()
    assert lines[0].startswith(r"$\x$ [b]: c-si, 54")
    assert lines[2].split() == ["datasheet", "auto", "scan", "pso", "harmony"]
    for title in ("nNsVth V", "%MPDI", "OMDI", "Time ms"):
        assert len(next(line for line in lines if line.startswith(title)).removeprefix(title).split()) == 4
    assert all(word in Path("methods.svg").read_text("utf-8") for word in ("Convergence", "harmony"))
    assert list(cli("fit", KC200GT, "--compare", "--json").json["methods"]) == ["auto", "scan", "pso", "harmony"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((), "Give MODULE"),
        (FLAGS[:6], "lacks imp"),
        ((*FLAGS, "--beta", -123), "mV/K"),
        ((*FLAGS, "--noct", "47,29.9,6.62"), "five values"),
        ((*FLAGS, "--as-printed"), "needs --method"),
        (("missing.toml",), "no file missing.toml"),
        (("kc2000gt",), KC200GT),
        (("en50530:c-si:200:30",), "holds no datasheet"),
        (("modules.csv",), "--batch modules.csv"),
        (("newer.json",), "format version 9"),
        (("printed.json",), "not a pvemu model"),
        (("sheet.toml", "-o", "sheet.toml"), "would replace the datasheet"),
        (("--batch", "modules.csv", "-o", "./modules.csv"), "would replace the table"),
        (("--batch", "modules.csv", "--json"), "needs -o"),
        (("--batch", "modules.csv", "--compare"), "leave out"),
        (("--batch", "bad.csv"), "None of the 1 modules"),
    ],
)
def test_wrong_input_gets_its_remedy_and_loses_nothing(cli, arguments, message):
    files = {"sheet.toml": TOML, "modules.csv": TABLE, "bad.csv": "voc,isc,vmp,imp\n1,2,3,4\n"}
    files |= {"newer.json": json.dumps({"format_version": 9}), "printed.json": json.dumps({"parameters": {}})}
    for name, text in files.items():
        Path(name).write_text(text)
    assert message in cli("fit", *arguments, status=2).stderr
    assert {name: Path(name).read_text() for name in files} == files


@pytest.mark.parametrize("method", ["auto", "scan"])
def test_a_batch_goes_on_past_a_bad_row_and_keeps_names_from_being_formulas(cli, method):
    Path("modules.csv").write_text(TABLE)
    result = cli("fit", "--batch", "modules.csv", "--method", method, "-o", "fits.csv", "--json")
    assert result.json == {"modules": 3, "fitted": 2, "failed": 1, "doubtful": 1}
    good, bad, doubtful = csv.DictReader(Path("fits.csv").read_text().splitlines())
    assert (good["name"], good["status"]) == ('\'=HYPERLINK("x")', "ok")
    assert (bad["name"], bad["status"], bad["row"], bad["voc"]) == ("swapped", "error", "line 3", "")
    assert "below Voc" in bad["error"]
    assert "Imp/Isc" in doubtful["warnings"]
    alone = cli("fit", *FLAGS, "--method", method, "--json").json
    for key in ("voc", "isc", "vmp", "imp", "pmp", "mpdi_percent", "omdi"):
        assert float(good[key]) == pytest.approx(alone[key], abs=1e-9)
    assert cli("fit", "--batch", "modules.csv", "--method", method).stdout == Path("fits.csv").read_text()


def test_a_workbook_of_results_keeps_names_as_text(cli):
    Path("modules.csv").write_text(TABLE)
    cli("fit", "--batch", "modules.csv", "-o", "fits.xlsx")
    sheet = openpyxl.load_workbook("fits.xlsx").active
    assert [(cell.value, cell.data_type) for cell in sheet["A"][1::2]] == [('=HYPERLINK("x")', "s"), ("007", "s")]
    assert sheet["C2"].value == 32.9


def test_a_slow_batch_reports_its_progress(tmp_path):
    (tmp_path / "modules.csv").write_text(TABLE)
    counts = []
    fit_entries(read_entries(tmp_path / "modules.csv")[0], "scan", done=counts.append)
    assert counts == [1, 2, 3]


def test_modules_lists_matches_or_the_nearest(cli):
    assert KC200GT in cli("modules", "kyocera", "kc200").stdout
    result = cli("modules", "kyocera", "--limit", 3, "--json")
    assert result.json["matches"] > len(result.json["modules"]) == 3
    result = cli("modules", "kyocra kc200gt")
    assert KC200GT in result.stdout
    assert "nearest" in result.stderr
    assert "fewer words" in cli("modules", "qqqqqq", status=2).stderr


def test_a_module_file_is_known_by_its_content(cli):
    Path("sheet.txt").write_text(TOML)
    cli("fit", "sheet.txt", "-o", "model.toml")
    assert resolve_model("model.toml") == load_model("model.toml") == resolve_model("sheet.txt")
