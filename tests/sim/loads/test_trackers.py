import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy.special import lambertw

from pvemu.sim.loads import TRACKER_NAMES
from pvemu.sim.physics.characteristic import DARK, Characteristic

EXAMPLES = Path(__file__).resolve().parents[3] / "examples"
IN_PYTHON, IN_C = f"{EXAMPLES / 'tracker.py'}:Tracker", f"{EXAMPLES / 'tracker_in_c.py'}:Tracker"
needs_cc = pytest.mark.skipif(not shutil.which("cc"), reason="there is no C compiler")
every_tracker = pytest.mark.parametrize(
    "tracker", [*TRACKER_NAMES, pytest.param(IN_PYTHON, id="python"), pytest.param(IN_C, id="c", marks=needs_cc)]
)
VMP = 1.8 * (lambertw(np.exp(1 + 33 / 1.8)).real - 1)  # of the rig's ideal diode
SHADED = Characteristic([0.0, 9.0, 10.0, 30.0, 33.0], [8.0, 7.9, 1.6, 1.5, 0.0])  # 71 W at 9 V, 45 W at 30 V


@every_tracker
def test_it_finds_the_peak_and_follows_it_down_and_through_a_night(rig, tracker):
    bench = rig(tracker)
    for curve in (rig.diode(1000), rig.diode(200, voc=22), DARK, rig.diode(600)):
        bench.load.draw(curve, bench.terminals, 20)
        assert curve is DARK or 0.995 < bench.hold(curve, 20) < 1.0001
    assert bench.terminals.voltage == approx(VMP, abs=0.7)


@pytest.mark.parametrize(("step", "rate"), [(0.5, 10), (1.0, 2)])
def test_perturb_observe_keeps_moving_among_three_levels_at_its_own_step_and_rate(rig, step, rate):
    bench = rig(f"perturb-observe:step={step},rate={rate},noise=0")
    bench.hold(rig.diode(1000), 20)
    _, volts = bench.play([rig.diode(1000)] * 100)
    moves = np.abs(np.diff(volts)).round(6)
    assert set(moves) - {0} == {step}
    assert np.count_nonzero(moves) == approx(10 * rate, abs=1)
    assert np.ptp(volts) == approx(2 * step) and volts.mean() == approx(VMP, abs=step / 2)


def test_incremental_conductance_comes_to_rest(rig):
    bench = rig("incremental-conductance:step=0.1")
    bench.hold(rig.diode(1000), 20)
    _, volts = bench.play([rig.diode(1000)] * 50)
    assert np.ptp(volts) == 0 and volts[0] == approx(VMP, abs=0.3)


def test_at_a_clouds_edge_perturb_observe_walks_off_the_peak_and_the_example_does_not(rig):
    def ramp(tracker, seconds):
        bench = rig(tracker)
        bench.hold(rig.diode(200), 20)
        efficiency, volts = bench.play([rig.diode(light) for light in np.linspace(200, 1000, 10 * seconds)])
        return efficiency, np.abs(volts - VMP).max()

    efficiency, farthest = ramp("perturb-observe", 3)
    assert efficiency < 0.97 and farthest > 2
    for efficiency, farthest in (ramp("perturb-observe", 120), ramp(IN_PYTHON, 3)):
        assert efficiency > 0.995 and farthest < 1.2


@pytest.mark.parametrize(("tracker", "volts"), list(zip(TRACKER_NAMES, (30, 30, 9), strict=True)))
def test_under_shade_only_the_scan_leaves_the_nearest_peak(rig, tracker, volts):
    bench = rig(tracker)
    bench.hold(rig.diode(1000), 20)
    bench.hold(SHADED, 20)
    assert bench.terminals.voltage == approx(volts, abs=0.8)


def test_a_scan_that_ignores_jumps_waits_for_its_interval(rig):
    bench = rig("global-scan:jump=0,interval=60")
    bench.hold(rig.diode(1000), 20)
    _, volts = bench.play([SHADED] * 2, 30)
    assert volts == approx([30, 9], abs=0.8)


@pytest.mark.parametrize("load", [IN_PYTHON, pytest.param(IN_C, marks=needs_cc)], ids=["python", "c"])
def test_the_examples_run_from_the_command_line(cli, monkeypatch, load):
    monkeypatch.setattr("pvemu.app.reports.write_report", lambda folders: None)
    result = cli("run", EXAMPLES / "module.toml", "--source", "sim", "--duration", 30, "--load", load, "--json")
    assert 0.98 < result.json["mppt_efficiency"] < 1


def test_the_score_of_a_run_shows_the_clouds_edge(cli, monkeypatch):
    monkeypatch.setattr("pvemu.app.reports.write_report", lambda folders: None)
    scores = []
    for name, end_s in (("edge", 24), ("slow", 140)):
        Path(f"{name}.csv").write_text(
            f"time_s,irradiance_W_m2,cell_temperature_C\n0,200,25\n20,200,25\n{end_s},1000,25\n"
        )
        run = ("run", EXAMPLES / "module.toml", "--source", "sim", "--profile", f"{name}.csv", "--out", name, "--json")
        scores.append(cli(*run).json["mppt_efficiency"])
    assert scores[0] < 0.98 and scores[1] > 0.995


@needs_cc
def test_the_c_example_takes_a_library_that_is_already_built(rig, tmp_path, monkeypatch):
    subprocess.run(["cc", "-shared", "-fPIC", "-o", tmp_path / "own.so", EXAMPLES / "tracker.c"], check=True)
    monkeypatch.setenv("CC", "false")
    assert rig(f"{IN_C}:library={tmp_path / 'own.so'}").hold(rig.diode(1000), 60) > 0.99
