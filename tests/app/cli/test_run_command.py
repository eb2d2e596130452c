"""`pvemu run` and `demo` on simulated sources in this process."""

import errno
from pathlib import Path

import numpy as np
import pvlib
import pytest
from scipy.optimize import brentq

from pvemu.app.bench.storage.samples import SampleLog
from pvemu.sim import SOURCE_NAMES

pytestmark = pytest.mark.usefixtures("without_reports")


def test_the_demo_replays_the_day_that_the_weather_file_holds(cli, read_run):
    result = cli("demo", "--out", "demo", "--json").json
    weather, _ = pvlib.iotools.read_tmy3(Path(pvlib.__file__).parent / "data" / "723170TYA.CSV")
    irradiation = weather.ghi[(weather.index.month == 6) & (weather.index.day == 21)].sum()
    record, samples = read_run("demo")
    assert samples["irradiance_W_m2"] @ samples["duration_s"] / 3600 == pytest.approx(irradiation, rel=0.01)
    assert 0.85 < result["energy_available_Wh"] / (0.22 * irradiation) < 1  # a 220 W module, warmer than 25 degC
    assert result["mppt_efficiency"] == pytest.approx(result["energy_drawn_Wh"] / result["energy_available_Wh"])
    assert 0.98 < result["mppt_efficiency"] < 1
    assert (result["updates"], result["late_updates"]) == (len(samples["time_s"]), 0)
    assert record["outcome"] == {"status": "completed", "reason": "Ran to its end.", "output_off": True}


@pytest.mark.parametrize("name", SOURCE_NAMES)
def test_the_same_run_works_on_every_source(cli, read_run, small_module_file, name):
    parameters = cli("fit", small_module_file, "--json").json["parameters"]
    volts = brentq(lambda v: pvlib.pvsystem.i_from_v(v, **parameters) - v / 10, 0, 22)
    cli("run", small_module_file, "--source", f"sim:{name}", "--load", "resistor:10", "--duration", 12, "--out", "r")
    record, samples = read_run("r")
    assert samples["voltage_V"][-1] == pytest.approx(volts, rel=0.01)
    assert record["outcome"]["output_off"]


@pytest.mark.parametrize("name", SOURCE_NAMES)
def test_every_source_comes_back_after_the_night(cli, read_run, small_module_file, name):
    Path("night.csv").write_text(
        "time_s,irradiance_W_m2,cell_temperature_C\n0,0,25\n5,0,25\n10,600,25\n15,0,25\n25,0,25\n30,900,25\n45,900,25\n"
    )
    cli("run", small_module_file, "--source", f"sim:{name}", "--load", "cv:17", "--profile", "night.csv", "--out", "r")
    _, samples = read_run("r")
    power, night = samples["voltage_V"] * samples["current_A"], (samples["time_s"] > 18) & (samples["time_s"] < 25)
    assert np.abs(power[night]).max() < 0.05
    assert power[-1] == pytest.approx(0.9 * 17.4 * 1.74, rel=0.03)


def test_a_constant_voltage_load_on_a_ramp_scores_as_the_integral_says(cli, module_file):
    from pvemu.emulator import fit_datasheet, read_datasheet

    Path("ramp.csv").write_text("time_s,irradiance_W_m2,cell_temperature_C\n0,100,25\n60,1000,60\n")
    result = cli("run", module_file, "--source", "sim", "--load", "cv:24", "--profile", "ramp.csv", "--json").json
    module, share = fit_datasheet(read_datasheet(module_file)), np.linspace(0, 1, 601)
    parameters = np.array([module.parameters_at(100 + 900 * part, 25 + 35 * part) for part in share]).T
    offered = np.trapezoid(pvlib.pvsystem.singlediode(*parameters)["p_mp"], share) / 60
    drawn = np.trapezoid(24 * pvlib.pvsystem.i_from_v(24, *parameters), share) / 60
    assert result["energy_available_Wh"] == pytest.approx(offered, rel=2e-3)
    assert result["mppt_efficiency"] == pytest.approx(drawn / offered, abs=1e-3)


def test_perturb_observe_sticks_on_a_lower_peak_under_shade(cli, read_run, module_file):
    shaded = ("run", module_file, "--source", "sim", "--shade", "1,1,0.3", "--duration", 30, "--json")
    assert cli(*shaded, "--out", "stuck").json["mppt_efficiency"] < 0.6
    _, samples = read_run("stuck")
    assert samples["voltage_V"][-50:].min() > samples["vmp_V"][-1] + 8
    assert cli(*shaded, "--load", "global-scan").json["mppt_efficiency"] > 0.9


def test_a_four_parameter_source_says_so_and_refuses_several_peaks(cli, module_file):
    run = ("run", module_file, "--source", "sim:chroma-62000h-s", "--duration", 2)
    assert "own" in cli(*run).stderr
    assert "peak" in cli(*run, "--shade", "1,1,0.3", "--out", "shaded", status=2).stderr
    assert not Path("shaded").exists()


def test_a_software_loop_reports_its_rate_and_warns_of_a_fast_load(cli, small_module_file):
    run = ("run", small_module_file, "--source", "sim:korad", "--duration", 60, "--json")
    steady, hasty = cli(*run, "--load", "resistor:10"), cli(*run, "--load", "perturb-observe:rate=20,step=1")
    assert " Hz" in steady.stderr and "too fast" not in steady.stderr
    assert steady.json["mean_curve_error"] < 0.01
    assert "too fast" in hasty.stderr


@pytest.mark.parametrize("name", ["rigol-dp800", "siglent-spd", "korad", "tdk-genesys"])
def test_the_default_tracker_suits_an_ordinary_supply(cli, small_module_file, name):
    result = cli("run", small_module_file, "--source", f"sim:{name}", "--duration", 900, "--json")
    assert "slowed" in result.stderr and not result.json["warnings"]
    assert 0.97 < result.json["mppt_efficiency"] < 1.005


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--source", "sim:rigol-dp800"], "source gives"),
        (["--max-voltage", 30], "above --max-voltage 30"),
        (["--max-voltage", 34, "-T", -10], "above --max-voltage 34"),
        (["--max-current", 8], "above --max-current 8"),
        (["--series", 80], "source gives"),
        (["--max-voltage", "nan"], "above 0"),
        (["--duration", -1], "above 0"),
        (["--speed", "fast"], "or max"),
        (["--profile", "missing.csv"], "missing.csv"),
        (["--profile", "ramp", "-G", 500], "either"),
        (["--day", "06-21"], "Add --profile"),
        (["--load", "teapot"], "teapot"),
        (["-T", 298], "kelvin"),
    ],
)
def test_bad_requests_are_refused_before_the_output_goes_on(cli, module_file, arguments, words):
    result = cli("run", module_file, "--source", "sim", "--duration", 1, "--wire-log", "wire", *arguments, status=2)
    assert words in result.stderr
    assert not Path("runs").exists()
    assert not Path("wire").exists() or "OUTP:STAT 1" not in Path("wire").read_text()


def test_a_limit_equal_to_the_datasheet_passes(cli, module_file):
    cli("run", module_file, "--source", "sim", "--duration", 1, "--max-voltage", 32.9, "--max-current", 8.21)


def test_an_earlier_run_is_not_overwritten(cli, module_file):
    run = ("run", module_file, "--source", "sim", "--duration", 1, "--out", "kept")
    cli(*run)
    before = Path("kept/samples.csv").read_bytes()
    assert "already holds a run" in cli(*run, "-G", 500, status=2).stderr
    assert Path("kept/samples.csv").read_bytes() == before


def test_a_full_disk_is_a_safe_stop(cli, read_run, module_file, monkeypatch):
    class Filling:
        def __init__(self, file):
            self.file, self.close = file, file.close

        def write(self, data):
            if (room := 1000 - self.file.tell()) <= 0:
                raise OSError(errno.ENOSPC, "No space left on device")
            return self.file.write(data[:room])

    def open_on_a_small_disk(log, path, opened=SampleLog.__init__):
        opened(log, path)
        log._file = Filling(log._file)

    monkeypatch.setattr(SampleLog, "__init__", open_on_a_small_disk)
    assert "No space" in cli("run", module_file, "--source", "sim", "--duration", 60, "--out", "r", status=3).stderr
    record, samples = read_run("r")
    assert record["outcome"]["output_off"] and "No space" in record["outcome"]["reason"]
    assert len(samples["time_s"]) == record["results"]["updates"] > 5


def test_an_exception_in_the_load_ends_with_the_output_off(cli, read_run, module_file):
    Path("bad.py").write_text("class Bad:\n    def step(self, voltage, current):\n        return 1 / 0\n")
    result = cli("run", module_file, "--source", "sim", "--load", "bad.py:Bad", "--duration", 9, "--out", "r", status=2)
    assert "ZeroDivisionError" in result.stderr
    assert read_run("r")[0]["outcome"]["output_off"]


def test_live_lines_are_followed_and_bad_ones_skipped(cli, read_run, module_file):
    result = cli("run", module_file, "--source", "sim", "--profile", "-", "--out", "r", input="rubbish, 7\n640, 31\n")
    _, samples = read_run("r")
    assert (samples["irradiance_W_m2"][-1], samples["cell_temperature_C"][-1]) == (640, 31)
    assert "rubbish" in result.stderr


def test_a_live_line_beyond_the_limits_is_a_safe_stop(cli, read_run, module_file):
    live = ("run", module_file, "--source", "sim", "--profile", "-", "--max-current", 9, "--out", "r")
    assert "--max-current" in cli(*live, input="1400, 25\n", status=3).stderr
    assert read_run("r")[0]["outcome"]["output_off"]


class TestBenchFile:
    def test_it_gives_source_limits_and_defaults_and_flags_beat_it(self, cli, read_run, module_file):
        Path("lab").mkdir()
        Path("lab/panel.toml").write_bytes(module_file.read_bytes())
        text = 'source = "sim"\r\nmodule = "panel.toml"\r\nmax-voltage = 35\r\nirradiance = 500\r\nduration = 1\r\n'
        Path("lab/bench.toml").write_text(text + "shade = [1, 1, 0.5]\r\n[options]\r\npoints = 64\r\n", "utf-16")
        cli("run", "--bench", "lab/bench.toml", "-T", 40, "--out", "r")
        record, samples = read_run("r")
        assert (samples["irradiance_W_m2"][0], samples["cell_temperature_C"][0]) == (500, 40)
        assert record["settings"]["options"] == {"points": "64"}
        assert record["model"]["shade"] == [1, 1, 0.5]
        assert "--max-voltage 35" in cli("run", "--bench", "lab/bench.toml", "-T", -20, status=2).stderr

    @pytest.mark.parametrize(
        ("text", "words"),
        [
            ("max_votlage = 30", "Did you mean max_voltage"),
            ("format_version = 2", "format version 2"),
            ("[options]\nmax_voltage = 30", "Move it above"),
            ("[limits]\nmax_voltage = 30", "unknown key"),
            ("max_voltage = 30,5", "not valid TOML"),
            ("max_voltage = true", "max-voltage"),
            ("max_voltage = [30, 5]", "single value"),
        ],
    )
    def test_a_doubtful_limit_is_never_ignored(self, cli, module_file, text, words):
        Path("bench.toml").write_text(f'source = "sim"\nduration = 1\n{text}\n')
        assert words in cli("run", module_file, "--bench", "bench.toml", status=2).stderr
