import signal
import sys

import pvlib
import pytest

from pvemu.emulator import Datasheet, Module, WallClock, fit_datasheet, load_model, read_sweep, save_model
from pvemu.emulator.curves import PointCurve
from pvemu.sim import TRACER_NAMES, create_instrument, serve_pty, serve_tcp

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and terminals")
SMALL = PointCurve([0, 8, 9, 10, 11], [0.58, 0.56, 0.53, 0.4, 0])


@pytest.mark.parametrize("tracer", ["sim", *(f"sim:{name}" for name in TRACER_NAMES)])
def test_a_simulated_tracer_needs_no_other_flag(cli, tracer):
    result = cli("trace", "--tracer", tracer, "-o", "sweep.csv", "--json")
    sweep = read_sweep("sweep.csv")
    assert (
        sweep.pmp == result.json["pmp"] == pytest.approx(9 * 0.53 if "keithley" in tracer else 26.3 * 7.61, rel=0.003)
    )
    assert (sweep.irradiance, sweep.temperature, sweep.instrument) == (1000, 25, result.json["instrument"])
    assert sweep.time and sweep.notes[0].startswith("Simulated")


@pytest.mark.parametrize("tracer", ["iv-swinger2", "rigol-dl3000"])
def test_refit_recovers_an_aged_module(cli, module_file, tracer):
    new = fit_datasheet(Datasheet(voc=32.9, isc=8.21, vmp=26.3, imp=7.61, cells=54)).parameters
    aged = new._replace(photocurrent=0.92 * new.photocurrent, resistance_series=2 * new.resistance_series)
    save_model(Module.from_parameters(aged, cells=54), "aged.json")
    flags = ["--module", module_file, "--device", "aged.json", "--refit", "--save-model", "found.json", "--json"]
    result = cli("trace", "--tracer", f"sim:{tracer}", "-o", "sweep.csv", *flags).json
    truth = pvlib.pvsystem.singlediode(*aged)["p_mp"]
    assert result["pmp"] == pytest.approx(truth, rel=0.003)
    assert load_model("found.json").curve().pmp == pytest.approx(truth, rel=0.003)
    assert result["sweeps"][0]["model_pmp"] == pytest.approx(26.3 * 7.61)


@pytest.mark.parametrize(
    ("tracer", "source", "pmp"),
    [
        ("iv-swinger2", "keysight-pv8900", 26.3 * 7.61),
        ("rigol-dl3000", "keysight-e4360", 26.3 * 7.61),
        ("keithley-2450", "korad", 9 * 0.53),
    ],
)
def test_an_emulated_curve_can_be_verified(cli, tracer, source, pmp):
    flags = ["--source", f"sim:{source}", "--points", 50, "-o", "sweep.csv", "--json"]
    result = cli("trace", "--tracer", f"sim:{tracer}", *flags).json
    assert result["pmp"] == pytest.approx(pmp, rel=0.005)
    assert result["model_deviation"] < 0.02


def test_a_series_is_numbered_and_keeps_its_conditions(cli, tmp_path):
    flags = ["--count", 3, "--interval", 600, "-G", 500, "-T", 50, "--series", 1, "--wire-log", "wire.log"]
    assert cli("trace", "--tracer", "sim", "-o", "day/s.csv", *flags).stdout.count("Pmp") == 3
    sweeps = [read_sweep(path) for path in sorted((tmp_path / "day").iterdir())]
    assert [(sweep.irradiance, sweep.temperature, sweep.cells) for sweep in sweeps] == [(500, 50, 54)] * 3
    starts = [float(line.split()[0]) for line in (tmp_path / "wire.log").read_text().splitlines() if "> Go" in line]
    assert starts[2] - starts[1] == pytest.approx(600, abs=0.1)


@pytest.mark.parametrize(
    ("flags", "status", "words"),
    [
        ("--tracer sim:korad", 2, "no simulated tracer"),
        ("--tracer sim -G 0", 2, "above 0 W/m2"),
        ("--tracer sim --interval nan", 2, "--interval"),
        ("--tracer sim --save-model m.json", 2, "Add --refit"),
        ("--tracer sim --refit --save-model s.csv -o s.csv", 2, "replace the sweep"),
        ("--tracer sim -o .", 2, "folder"),
        ("--tracer sim --set dwell=1", 2, "no option 'dwell'"),
        ("--tracer ./no-port --shade 1,1,0.5", 2, "--shade is for a simulated tracer"),
        ("--tracer sim --source ./no-port", 2, "--source takes sim"),
        ("--tracer sim --source sim:korad", 2, "far faster than the software loop"),
        ("--tracer sim:keithley-2400 -G 3000", 3, "before its maximum power point"),
    ],
)
def test_what_cannot_be_done_is_refused_and_writes_nothing(cli, tmp_path, flags, status, words):
    assert words in cli("trace", *flags.split(), status=status).stderr
    assert not list(tmp_path.iterdir())


@posix_only
@pytest.mark.parametrize("name", ["iv-swinger2", "keithley-2400"])
def test_a_tracer_on_a_serial_port_is_recognised(cli, name):
    tracer = create_instrument(name, WallClock(), device=SMALL)
    with serve_pty(tracer) as server:
        result = cli("trace", "--tracer", server.resource, "--points", 20, "-o", "sweep.csv", "--json")
    assert result.json["pmp"] == pytest.approx(9 * 0.53, rel=0.03)
    assert result.json["irradiance"] is None and "-G and -T" in result.stderr
    assert tracer.input_open and not tracer.misuse


@posix_only
@pytest.mark.parametrize(("name", "signal_name"), [("rigol-dl3000", "SIGTERM"), ("keithley-2450", "SIGKILL")])
def test_a_signal_in_mid_sweep_opens_the_input(spawn, wait_until, tmp_path, name, signal_name):
    tracer = create_instrument(name, WallClock(), device=SMALL)
    with serve_tcp(tracer) as server:
        process = spawn("trace", "--tracer", server.resource, "--points", 2500, "-o", "sweep.csv")
        wait_until(lambda: process.poll() is not None or tracer.operating_point()[1] > 0.1)
        process.send_signal(getattr(signal, signal_name))
        process.communicate(timeout=60)
        wait_until(lambda: tracer.input_open)
    assert process.returncode == (143 if signal_name == "SIGTERM" else -9)
    assert not (tmp_path / "sweep.csv").exists()
