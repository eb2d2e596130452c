from pathlib import Path

import numpy as np
import pytest

from pvemu.app.bench.storage.record import RowResult
from pvemu.app.mppt import runner
from pvemu.app.mppt.plans import dynamic_plan, static_plan
from pvemu.app.mppt.verdict import judge
from pvemu.emulator import StandardGenerator
from pvemu.emulator.errors import Interrupted

pytestmark = pytest.mark.usefixtures("without_reports")

GENERATOR = "en50530:c-si:200:30"
SIM = ("--source", "sim", "--json")
IDEAL = ("--source", "sim:ideal", "--json")
TRACKERS = ("perturb-observe", "incremental-conductance", "global-scan")


def standard_current(volts, irradiance, pmp=200, vmp=30):
    """The standard's equations for c-Si at 25 degC, written out here apart from the product."""
    isc = pmp / vmp / 0.9 * irradiance / 1000
    voc = vmp / 0.8 * (8.593e-2 * np.log(irradiance / 2.514e-3 + 1) - 1.088e-4 * irradiance)
    return isc * (1 - 0.1**5 * np.expm1(volts / (voc * -0.2 / np.log(0.1))))


def standard_pmp(irradiance):
    volts = np.linspace(20, 34, 2801)[:, None]
    return (volts * standard_current(volts, np.atleast_1d(irradiance))).max(axis=0)


def test_a_constant_voltage_on_the_ramps_scores_as_the_integral_says(cli):
    result = cli("mppt-test", "dynamic", GENERATOR, *SIM, "--quick", "--tables", "low", "--load", "cv:31").json
    for row in result["rows"]:
        ramp_s = 400 / row["slope_W_m2_s"]
        corners = np.cumsum([0, ramp_s, 10, ramp_s, 10])
        light = np.interp(np.linspace(0, corners[-1], 2000, endpoint=False), corners, [100, 500, 500, 100, 100])
        assert row["duration_s"] == pytest.approx(2 * corners[-1])
        assert row["energy_available_Wh"] == pytest.approx(standard_pmp(light).mean() * row["duration_s"] / 3600, 1e-3)
        expected = (31 * standard_current(31, light)).sum() / standard_pmp(light).sum()
        assert row["mppt_efficiency"] == pytest.approx(expected, abs=1e-3)
    assert result["mppt_efficiency"] == pytest.approx(np.mean([row["mppt_efficiency"] for row in result["rows"]]))


def test_static_levels_are_of_power_and_weighted_as_published(cli):
    result = cli("mppt-test", "static", GENERATOR, *SIM, "--settle", 1, "--measure", 10, "--load", "cv:28").json
    light = np.array([row["irradiance_W_m2"] for row in result["rows"]])
    assert standard_pmp(light) / standard_pmp(1000) == pytest.approx([0.05, 0.1, 0.2, 0.25, 0.3, 0.5, 0.75, 1], 1e-3)
    expected = 28 * standard_current(28, light) / standard_pmp(light)
    assert [row["mppt_efficiency"] for row in result["rows"]] == pytest.approx(expected, abs=2e-3)
    assert result["european_efficiency"] == pytest.approx(expected @ [0.03, 0.06, 0.13, 0, 0.1, 0.48, 0, 0.2], abs=1e-3)
    assert result["cec_efficiency"] == pytest.approx(expected @ [0, 0.04, 0.05, 0, 0.12, 0.21, 0.53, 0.05], abs=1e-3)
    assert result["mppt_efficiency"] == result["european_efficiency"]


def test_a_load_that_stands_at_the_peak_scores_100_percent_at_each_voltage(cli, module_file):
    static = ("mppt-test", "static", module_file, *SIM, "--settle", 1, "--measure", 10, "--levels", 100)
    low, high = cli(*static, "--vmp", "30,60", "--load", "cv:60").json["rows"]
    assert high["mppt_efficiency"] == pytest.approx(1, abs=2e-4)
    assert low["mppt_efficiency"] == pytest.approx(0, abs=1e-3)
    assert low["energy_available_Wh"] == pytest.approx(high["energy_available_Wh"], rel=1e-4)


def test_the_full_tests_have_the_published_lengths():
    model = StandardGenerator(200, 30)
    assert (len(dynamic_plan(model).rows), round(dynamic_plan(model).length_s)) == (17, 22926)
    assert static_plan(model).length_s == 8 * 900


def test_rows_are_averaged_as_in_a_published_result():
    published = [99.36, 99.35, 99.34, 99.31, 99.30, 99.22, 99.23, 99.16, 98.71, 98.70, 98.60]
    plan = dynamic_plan(StandardGenerator(200, 30), ["low", "startup"])
    rows = [
        RowResult(name=row.name, **vars(row.facts), counts=row.counts, mppt_efficiency=percent / 100, uncertainty=0.0)
        for row, percent in zip(plan.rows, [*published, 50], strict=True)
    ]
    assert judge(plan, rows, 0.99).mppt_efficiency == pytest.approx(0.9912, abs=5e-5)
    assert [judge(plan, rows, mark).verdict for mark in (0.99, 0.995, None)] == ["pass", "fail", "measured"]


def test_trackers_rank_on_fast_ramps_as_their_algorithms_predict(cli, module_file):
    test = ("mppt-test", "dynamic", module_file, *IDEAL, "--quick", "--tables", "high")
    perturb, conductance, scan = (
        [r["mppt_efficiency"] for r in cli(*test, "--load", t).json["rows"]] for t in TRACKERS
    )
    assert perturb[-1] < perturb[0] - 0.005  # rising light passes for a good step, so it walks off the peak
    assert conductance[-1] > perturb[-1]
    assert scan[0] < perturb[0]  # where a climber copes, scanning only costs


def test_only_a_global_scan_finds_a_peak_at_low_or_middle_voltage(cli, module_file):
    results = [cli("mppt-test", "shading", module_file, *SIM, "--quick", "--load", t).json for t in TRACKERS]
    found = [[row["time_to_peak_s"] is not None for row in result["rows"]] for result in results]
    assert found == [[False, False, True], [False, False, True], [True, True, True]]
    assert results[2]["mppt_efficiency"] > 0.9 > 0.8 > results[0]["mppt_efficiency"]
    assert [int(3 * row["vmp_V"] / 32.9) for row in results[2]["rows"]] == [0, 1, 2]


def test_the_start_up_ramp_names_where_the_device_starts(cli):
    load = "perturb-observe:startup=31"  # Voc passes 31 V at 39.8 W/m2
    (row,) = cli("mppt-test", "dynamic", GENERATOR, *IDEAL, "--tables", "startup", "--load", load).json["rows"]
    assert "Not in the overall" not in row["remark"]
    assert row["start_W_m2"] == pytest.approx(39.8, abs=1)


@pytest.mark.parametrize(("mark", "status"), [("0.5", 0), ("50", 0), ("0.999", 1), ("99.9%", 1), ("101", 2), ("x", 2)])
def test_the_pass_mark_sets_the_exit_status(cli, mark, status):
    short = ("--settle", 0, "--measure", 1, "--levels", 100, "--load", "cv:27")
    result = cli("mppt-test", "static", GENERATOR, "--source", "sim", *short, "--min-efficiency", mark, status=status)
    assert status == 2 or ("Modelled on EN 50530" in result.stdout and "1 rows, 1 s" in result.stderr)


def test_a_coarse_source_gets_warnings(cli, small_module_file):
    result = cli("mppt-test", "dynamic", small_module_file, "--source", "sim:korad", "--quick", "--tables", "low")
    assert "updated too slowly" in result.stderr and "resolution is too coarse" in result.stderr


def test_an_interrupted_test_keeps_its_rows_and_resumes(cli, read_run, monkeypatch):
    test = ("mppt-test", "static", GENERATOR, *SIM, "--settle", 1, "--measure", 2, "--load", "cv:28")
    whole = cli(*test).json

    def measure_until_a_signal(run, row, measure=runner._measure):
        result = measure(run, row)
        if row.name == "25 % power":
            raise Interrupted(15, "SIGTERM")
        return result

    with monkeypatch.context() as patch:
        patch.setattr(runner, "_measure", measure_until_a_signal)
        cli(*test, "--out", "r", status=143)
    kept, before = read_run("r")[0]["test"], Path("r/samples.csv").read_text()
    assert (kept["verdict"], len(kept["rows"])) == ("incomplete", 3)

    assert "differs in its rows" in cli(*test, "--out", "r", "--resume", "--measure", 3, status=2).stderr
    resumed = cli(*test, "--out", "r", "--resume").json
    assert resumed["rows"][:3] == kept["rows"]
    assert resumed["mppt_efficiency"] == pytest.approx(whole["mppt_efficiency"], abs=1e-3)
    assert Path("r/samples.csv").read_text().startswith(before)
    assert (np.diff(read_run("r")[1]["time_s"]) > 0).all()
    assert "is finished" in cli(*test, "--out", "r", "--resume", status=2).stderr


def test_rows_of_a_controller_that_has_since_been_edited_are_not_resumed(cli, monkeypatch):
    code = "class Fixed:\n    def step(self, voltage, current):\n        return {}\n"
    Path("fixed.py").write_text(code.format(30))
    test = ("mppt-test", "static", GENERATOR, *SIM, "--settle", 1, "--measure", 1, "--levels", "50,100", "--out", "r")
    test += ("--load", "fixed.py:Fixed")

    def measure_one_row(run, row, measure=runner._measure):
        if row.name == "100 % power":
            raise Interrupted(15, "SIGTERM")
        return measure(run, row)

    with monkeypatch.context() as patch:
        patch.setattr(runner, "_measure", measure_one_row)
        cli(*test, status=143)
    Path("fixed.py").write_text(code.format(28))
    assert "has changed since" in cli(*test, "--resume", status=2).stderr
    Path("fixed.py").write_text(code.format(30))
    assert len(cli(*test, "--resume").json["rows"]) == 2


def test_a_plain_run_has_the_verdict_measured(cli):
    assert cli("run", GENERATOR, *SIM, "--duration", 1).json["verdict"] == "measured"
