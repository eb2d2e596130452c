import json
import re
from pathlib import Path

import numpy as np
import pytest

from pvemu.app.bench.words.formats import efficiency_text
from pvemu.app.reports.digest import digest
from pvemu.app.reports.thinning import SLICES, Thinned

NAME = '=1+1 <script>alert("x")</script> $\\frac$ 太陽'


@pytest.fixture
def folder(cli, module_file, monkeypatch):
    """A short run of a module with an awkward name, so far without a report."""
    Path("odd.toml").write_text(module_file.read_text().replace('"Example 200 W"', f"'{NAME}'"), encoding="utf-8")
    with monkeypatch.context() as patch:
        patch.setattr("pvemu.app.reports.write_report", lambda folders: None)
        cli("run", "odd.toml", "--source", "sim", "--load", "cv:26.3", "--duration", 36, "--out", "r")
    return Path("r")


def test_the_page_is_self_contained_and_names_stay_text(cli, folder):
    cli("report", folder)
    page = (folder / "report.html").read_text(encoding="utf-8")
    assert "<script" not in page and "&lt;script&gt;" in page and "太陽" in page
    assert [url[:15] for url in re.findall(r'(?:src|href)="([^"]*)"', page)] == ["data:image/png;"] * 2
    assert "2.001 Wh" in page  # 26.3 V x 7.61 A for a hundredth of an hour
    assert "=1" not in (folder / "samples.csv").read_text()


@pytest.mark.parametrize("cut", [3, 12, 25])
def test_a_line_cut_short_is_left_out_not_misread(folder, cut):
    log = folder / "samples.csv"
    log.write_bytes(log.read_bytes()[:-cut])
    assert digest(folder).score.updates == 359


def test_a_run_without_samples_still_has_a_report(cli, folder):
    (folder / "samples.csv").write_text("")
    cli("report", folder)
    assert "0.00 %" in (folder / "report.html").read_text(encoding="utf-8")


def test_samples_saved_again_by_a_spreadsheet_read_the_same(folder):
    log, before = folder / "samples.csv", digest(folder).score
    log.write_text(log.read_text().replace(",", ";").replace(".", ","), encoding="utf-16", newline="\r\n")
    assert digest(folder).score == before


def test_what_cannot_be_read_is_refused_by_name(cli, folder):
    assert "not a run folder" in cli("report", "nowhere", status=2).stderr
    record = json.loads((folder / "run.json").read_text())
    (folder / "run.json").write_text(json.dumps(record | {"format_version": 2}))
    assert "format version 2" in cli("report", folder, status=2).stderr
    del record["instrument"]
    (folder / "run.json").write_text(json.dumps(record))
    assert "run.json is incomplete" in cli("report", folder, status=2).stderr


def test_thinning_keeps_a_dip_of_one_sample_in_a_million():
    time_s, power = np.arange(1e6), np.full(1_000_000, 200.0)
    power[654_321] = 3
    series = Thinned(0, 1e6)
    for part in np.array_split(np.arange(1_000_000), 7):
        series.add(time_s[part], power=power[part])
    assert len(series.low("power")) == SLICES
    assert series.low("power").min() == 3
    assert series.mean("time_s")[series.low("power").argmin()] == pytest.approx(654_321, abs=1e6 / SLICES)


def test_a_test_report_leads_with_its_verdict_and_two_can_be_compared(cli, module_file):
    test = ("mppt-test", "shading", module_file, "--source", "sim", "--settle", 2, "--measure", 5, "--json")
    old = cli(*test, "--min-efficiency", 0.95, "--out", "firmware&1", status=1).json
    new = cli(*test, "--load", "cv:17", "--out", "firmware 2").json
    page = Path("firmware&1/report.html").read_text(encoding="utf-8")
    assert page.index("<b>Fail.</b>") < page.index("<table>") < page.index("<img")
    assert "pvemu mppt-test shading" in page

    page = Path(cli("report", "firmware&1", "firmware 2").stdout.strip()).read_text(encoding="utf-8")
    assert "firmware&amp;1" in page and "like for like" not in page
    assert all(efficiency_text(row["mppt_efficiency"], row["uncertainty"]) in page for row in old["rows"] + new["rows"])
