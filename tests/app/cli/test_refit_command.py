import re
import shlex
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from pvlib.pvsystem import i_from_v, singlediode, v_from_i

from pvemu.emulator import Sweep, fit_datasheet, load_model, read_datasheet, read_sweep, save_model, write_sweep

CONDITIONS = {"noon.csv": (850, 47), "dawn.csv": (210, 18)}


def aged_copy(module_file):
    new = fit_datasheet(read_datasheet(module_file))
    il, _, rs, _, _ = new.parameters
    return replace(new, parameters=new.parameters._replace(photocurrent=0.92 * il, resistance_series=2 * rs))


def true_pmp(module, *conditions):
    return singlediode(*module.parameters_at(*conditions))["p_mp"]


@pytest.fixture
def aged(cli, module_file):
    """An aged module, whose sweeps and matrix lie in the working folder."""
    module, rows = aged_copy(module_file), ["G,T,Isc,Voc,Imp,Vmp"]
    for name, at in CONDITIONS.items():
        parameters = module.parameters_at(*at)
        volts = np.linspace(0, v_from_i(0.0, *parameters), 80)
        amps = i_from_v(volts, *parameters) + np.random.default_rng(0).normal(0, 0.002, 80)
        write_sweep(Sweep(volts, amps, *at, cells=54), name)
        np.savetxt(f"bare-{name}", np.c_[volts, 1000 * amps], delimiter=";", header="U [V];I [mA]", comments="")
    for at in [(200, 15), (200, 50), (600, 25), (1000, 25), (1000, 65)]:
        points = singlediode(*module.parameters_at(*at))
        rows.append(",".join(map(str, [*at, *(points[key] for key in ("i_sc", "v_oc", "i_mp", "v_mp"))])))
    Path("matrix.csv").write_text("\n".join(rows))
    return module


def test_one_sweep_is_reported_at_its_own_conditions(cli, aged):
    result, sweep = cli("refit", "noon.csv", "--json").json, read_sweep("noon.csv")
    assert (result["irradiance"], result["temperature"], result["cells"], result["notes"]) == (850, 47, 54, [])
    theirs = singlediode(**result["parameters"])
    expected = [theirs[key] for key in ("v_oc", "i_sc", "v_mp", "i_mp", "p_mp")]
    assert [result[key] for key in ("voc", "isc", "vmp", "imp", "pmp")] == pytest.approx(expected, rel=1e-6)
    misses = i_from_v(sweep.voltage, **result["parameters"]) - sweep.current
    assert result["rmse"] == pytest.approx(np.sqrt(np.mean(misses**2)))
    assert result["standard_errors"].keys() == result["parameters"].keys()


def test_the_text_says_which_rmse_and_shows_before_and_after(cli, aged, module_file):
    text = cli("refit", "noon.csv", "--module", module_file, "--objective", "residual").stdout
    for words in ("(residual, minimised)", "(current)", "standard error", "Before: RMSE", "After:  RMSE", "at STC"):
        assert words in text


def test_flags_give_or_replace_the_conditions(cli, aged):
    stated = cli("refit", "noon.csv", "dawn.csv", "--json").json
    flags = ["-G", 850, "-G", 210, "-T", 47, "-T", 18, "--cells", 54, "--json"]
    assert cli("refit", "bare-noon.csv", "bare-dawn.csv", *flags).json["pmp"] == pytest.approx(stated["pmp"], rel=1e-6)
    replaced = cli("refit", "noon.csv", "-T", 0, "--json")
    assert replaced.json["temperature"] == 0
    assert "-T 0 replaces the file's 47" in replaced.stderr


@pytest.mark.parametrize("files", ["noon.csv", "noon.csv dawn.csv", "matrix.csv", "matrix.csv noon.csv"])
def test_a_module_is_updated_saved_and_drawn(cli, aged, module_file, files):
    arguments = ["refit", *files.split(), "--module", module_file]
    result = cli(*arguments, "-o", "m.json", "--json").json
    assert result["stc"]["pmp"] == load_model("m.json").curve().pmp == pytest.approx(true_pmp(aged), rel=3e-3)
    assert result["before"]["pmp_error"] > 0.1 > 1e-3 > result["after"]["pmp_error"]
    assert "Before: RMSE" in cli(*arguments, "--plot", "p.svg").stdout
    assert "Residuals" in Path("p.svg").read_text(encoding="utf-8")


def test_a_swarms_plot_shows_its_convergence(cli, aged):
    cli("refit", "noon.csv", "--method", "iob-pso", "--objective", "residual", "--plot", "p.svg")
    assert "Convergence of iob-pso" in Path("p.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize("model", ["single", "double", "measured"])
def test_every_saved_model_serves_tables_runs_and_tests(cli, aged, without_reports, model):
    cli("refit", "noon.csv", "--model", model, "-o", "m.json")
    pmp, at = true_pmp(aged, 850, 47), ["m.json", "-G", 850, "-T", 47]

    def table_peak(*flags):
        return np.loadtxt(cli("table", *at, *flags).stdout.splitlines()[1:], delimiter=",").prod(axis=1).max()

    assert table_peak() == pytest.approx(pmp, rel=1e-3)
    assert table_peak("--series", 3, "--parallel", 2) == pytest.approx(6 * pmp, rel=1e-3)
    bypassed = table_peak("--series", 2, "--shade", "1,0")
    assert 0.9 * pmp < bypassed < pmp
    run = cli("run", *at, "--series", 2, "--shade", "1,0", "--source", "sim", "--duration", 4, "--json").json
    assert run["energy_available_Wh"] == pytest.approx(bypassed * 4 / 3600, rel=3e-3)
    flags = ["--source", "sim", "--levels", 50, "--settle", 20, "--measure", 2, "--out", "static", "--json"]
    assert cli("mppt-test", "static", "m.json", *flags).json["mppt_efficiency"] > 0.98


@pytest.mark.parametrize("tracer", ["keithley-2400", "keithley-2450", "rigol-dl3000", "iv-swinger2"])
def test_trace_refit_and_run_recover_an_aged_module(cli, module_file, without_reports, tracer):
    if tracer.startswith("keithley"):
        module_file = Path("small.toml")
        module_file.write_text("voc = 19.5\nisc = 0.6\nvmp = 16.0\nimp = 0.55\n")
    device = aged_copy(module_file)
    save_model(device, "device.json")
    cli("trace", "--tracer", f"sim:{tracer}", "--device", "device.json", "-G", 800, "-T", 45, "-o", "sweep.csv")
    cli("refit", "sweep.csv", "--module", module_file, "-o", "m.json")
    run = cli("run", "m.json", "--source", "sim", "--duration", 4, "--json").json
    assert run["energy_available_Wh"] * 3600 / 4 == pytest.approx(true_pmp(device), rel=3e-3)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("missing.csv", "missing.csv"),
        ("noon.csv -o noon.csv", "would replace the measurement"),
        ("noon.csv -G 1 -G 2", "given 2 times"),
        ("noon.csv -T 320", "degC"),
        ("noon.csv -G nan", "irradiance"),
        ("noon.csv -G 0.85 -o m.json", "not suns"),
        ("noon.csv --plot p.gif -o m.json", "picture format"),
        ("noon.csv --technology wood -o m.json", "Unknown technology"),
        ("bare-noon.csv bare-dawn.csv -o m.json", "Give -G once for each"),
        ("matrix.csv -G 800", "states its own"),
        ("matrix.csv --model measured", "no matrix"),
        ("noon.csv --model measured --method pso", "fits nothing"),
    ],
)
def test_what_cannot_be_done_is_refused_and_writes_nothing(cli, aged, arguments, words):
    files = {path: path.read_bytes() for path in Path().iterdir()}
    assert words in cli("refit", *arguments.split(), status=2).stderr
    assert {path: path.read_bytes() for path in Path().iterdir()} == files


@pytest.mark.parametrize(
    ("name", "stepped"),
    [
        ("converted/ddiv-IV_4K.csv", False),
        ("converted/ddiv-IV_daystar.csv", False),
        ("converted/ddiv-IV_step1.csv", False),
        ("converted/ddiv-IV_step2.csv", True),
        ("converted/ddiv-IV_step3.csv", True),
        ("biologic-eclab.mpt", False),
        ("diy-resistor-sweep-mA.csv", False),
        ("german-lab-hell.dat", False),
        ("ivstat-headerless.dat", False),
        ("small-device-reverse-bias.csv", False),
    ],
)
def test_real_sweeps_give_their_power_or_a_warning_of_steps(cli, shared_data, name, stepped):
    path = shared_data / "sweeps" / name
    fitted, measured = (cli("refit", path, "--model", model, "--json").json for model in ("single", "measured"))
    assert bool(fitted["steps"]) == stepped
    assert measured["pmp"] == pytest.approx(read_sweep(path).pmp, rel=0.01)
    assert stepped or fitted["pmp"] == pytest.approx(read_sweep(path).pmp, rel=0.015)


def test_the_manuals_examples_run(cli, module_file, without_reports):
    page = (module_file.parents[1] / "docs" / "refit.md").read_text(encoding="utf-8")
    blocks = dict(re.findall(r"^```(\w+)\n(.*?)^```", page, re.M | re.S))
    shutil.copy(module_file, "module.toml")
    for line in blocks["sh"].splitlines():
        cli(*shlex.split(line, comments=True)[1:])
    exec(blocks["python"], {})
    assert load_model("updated.json").curve().pmp == pytest.approx(26.3 * 7.61, rel=3e-3)
    Path("matrix.csv").write_text(blocks["csv"])
    assert cli("refit", "matrix.csv", "--json").json["pmp"] == pytest.approx(26.3 * 7.61, rel=3e-3)


SAMPLES = Path(__file__).parents[2] / "emulator" / "readers" / "samples"


def test_a_model_is_saved_at_the_stated_temperature(cli):
    result = cli("refit", SAMPLES / "temperature-in-long-name.csv", "-o", "m.json", "--json").json
    assert (result["irradiance"], result["temperature"]) == (880, 52)
    assert result["stc"]["pmp"] == pytest.approx(289.0, rel=0.002)


@pytest.mark.parametrize("model", ["single", "measured"])
def test_saving_at_assumed_conditions_is_a_warning(cli, aged, model):
    def warned(*flags):
        return " ".join(cli("refit", "bare-noon.csv", "--model", model, *flags, "--json").json["warnings"])

    assert "1000 W/m2 (-G sets it) and 25 degC (-T sets it)" in warned("-o", "m.json")
    assert "at 25 degC (-T sets it)" in warned("-o", "m.json", "-G", "850")
    assert "sets it" not in warned("-o", "m.json", "-G", "850", "-T", "47") + warned()


def test_a_flag_ends_the_doubt_that_it_settles(cli, aged):
    Path("doubt.csv").write_text("Chuck temperature;47\n" + Path("bare-noon.csv").read_text())
    assert "Chuck" in str(cli("refit", "doubt.csv", "--json").json["warnings"])
    assert "Chuck" not in str(cli("refit", "doubt.csv", "-T", "47", "--json").json["warnings"])


@pytest.mark.parametrize("name", ["matrix.csv", "bare-noon.csv"])
def test_a_separator_can_be_given(cli, aged, name):
    Path("other.csv").write_text(re.sub("[,;]", "~", Path(name).read_text()))
    assert (
        cli("refit", "other.csv", "--separator", "~", "--json").json["pmp"] == cli("refit", name, "--json").json["pmp"]
    )


@pytest.mark.parametrize("conditions", [("", ""), (",G,T", ",880,52")])
def test_a_summary_over_a_short_sweep_is_no_matrix(cli, conditions):
    table = (SAMPLES / "temperature-in-long-name.csv").read_text().partition("\n\n")[2]
    Path("s.csv").write_text("Isc,Voc,Imp,Vmp{}\n7.39,40.65,6.9,32.3{}\n\n".format(*conditions) + table)
    assert cli("refit", "s.csv", "--json").json["points"] == 14


def test_a_summary_with_its_points_in_the_row_is_no_matrix(cli):
    result = cli("refit", SAMPLES / "summary-then-points-in-row.csv", "--curve", "1", "--json").json
    assert result["pmp"] == pytest.approx(227.4, rel=0.002)
    assert "holds 3 curves" in cli("refit", SAMPLES / "summary-then-points-in-row.csv", status=2).output


@pytest.mark.parametrize("model", ["single", "measured"])
@pytest.mark.parametrize(
    ("name", "reason"),
    [("two-operating-points.csv", "only 2 operating points"), ("flat-photocurrent-with-glitch.dat", "a glitch")],
)
def test_what_determines_no_curve_is_refused(cli, name, reason, model):
    assert reason in cli("refit", SAMPLES / name, "--model", model, status=2).output
