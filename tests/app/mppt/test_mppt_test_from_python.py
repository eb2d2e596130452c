import json
from pathlib import Path

import pytest

from pvemu.app import mppt_test
from pvemu.app.bench.storage.folder import read_record
from pvemu.app.bench.storage.record_json import to_json
from pvemu.emulator import InputError, StandardGenerator

pytestmark = pytest.mark.usefixtures("without_reports")

SHORT = {"settle": 1, "measure": 2, "load": "cv:28"}


def test_it_returns_what_the_command_prints_and_prints_nothing(cli, capsys):
    flags = [word for name, value in SHORT.items() for word in (f"--{name}", value)]
    printed = cli(
        "mppt-test", "static", "en50530:c-si:200:30", "--source", "sim", "--levels", "50,100", *flags, "--json"
    )
    result = mppt_test("static", StandardGenerator(200, 30), source="sim", levels=[50, 100], **SHORT)
    elsewhere = {"run_dir": result.run_dir, "report": result.report}
    assert to_json(result) == printed.json | elsewhere
    assert [row.power_percent for row in result.rows] == [50, 100]
    assert capsys.readouterr() == ("", "")


def test_a_missed_pass_mark_is_a_verdict_and_the_record_reads_back_whole(tmp_path, module_file):
    Path(tmp_path, "bench.toml").write_text(f"source = 'sim'\nmodule = '{module_file}'\nmin_efficiency = 0.999\n")
    result = mppt_test("shading", bench_file=tmp_path / "bench.toml", out=tmp_path / "r", **SHORT)
    assert (result.verdict, result.rows[0].time_to_peak_s) == ("fail", None)
    stored = json.loads((tmp_path / "r" / "run.json").read_text())
    assert to_json(read_record(tmp_path / "r")) == {key: stored[key] for key in stored if "format" not in key}


@pytest.mark.parametrize(
    ("kind", "flags", "words"),
    [("statik", {}, "static, dynamic"), ("static", {"quik": True}, "no keyword quik"), ("dynamic", {"vmp": 30}, "vmp")],
)
def test_misuse_is_named(module_file, kind, flags, words):
    with pytest.raises(InputError, match=words):
        mppt_test(kind, module_file, **flags)
