"""Loads that once got a wrong score with no warning. The expected figures are worked out from the module's curve."""

from warnings import catch_warnings, simplefilter

import numpy as np
import pytest

from pvemu.app import Bench, mppt_test
from pvemu.emulator import PvemuWarning
from pvemu.profiles import PointProfile

pytestmark = pytest.mark.usefixtures("without_reports")


def settled_score(module, load, seconds, source="sim", **flags):
    with Bench(module, source, load=load, **flags) as bench:
        bench.wait(5)
        return bench.wait(seconds), bench.model.curve()


def share_at(curve, volts):
    return float(np.mean(volts * curve.current(volts))) / curve.pmp


def assert_covered(score):
    assert abs(score.as_measured.mppt_efficiency - score.mppt_efficiency) <= score.as_measured.uncertainty


def test_a_tracker_in_step_with_the_updates_fails_as_it_should(module_file, tmp_path):
    load = "perturb-observe:rate=20,step=1"
    flags = {"quick": True, "levels": "100", "min_efficiency": 0.995, "load": load, "out": tmp_path / "r"}
    result = mppt_test("static", module_file, source="sim", **flags)
    assert (result.verdict, result.mppt_efficiency) == ("fail", pytest.approx(0.9941, abs=2e-4))
    assert_covered(result.rows[0])
    assert result.rows[0].as_measured.uncertainty < 0.001


@pytest.mark.parametrize("first_pause_s", [0.2, 0.85])
def test_a_pause_costs_its_length_wherever_it_falls_between_updates(module_file, tmp_path, read_run, first_pause_s):
    load = f"cv:26,pause=0.3,pause_every=10,pause_at={first_pause_s}"
    score, curve = settled_score(module_file, load, 30, rate=1, out=tmp_path / "r")
    assert score.mppt_efficiency == pytest.approx(0.97 * share_at(curve, np.array([26.0])), abs=1e-4)
    assert_covered(score)
    assert score.as_measured.uncertainty < 0.012
    _, columns = read_run(tmp_path / "r")
    lost_s = 3600 * (columns["energy_available_Wh"] - columns["energy_drawn_Wh"]) / curve.pmp
    assert lost_s[9:13].sum() == pytest.approx(0.3, abs=0.01)
    assert columns["energy_drawn_Wh"][5:].sum() == pytest.approx(score.energy_drawn_Wh)


@pytest.mark.parametrize("source", ["sim", "sim:keysight-pv8900:+counter"])
def test_mains_ripple_costs_its_mean_over_a_cycle(module_file, source):
    score, curve = settled_score(module_file, "cv:26,ripple=0.05", 10, source)
    volts = 26 * (1 + 0.05 * np.sin(np.linspace(0, 2 * np.pi, 1000, endpoint=False)))
    assert score.mppt_efficiency == pytest.approx(share_at(curve, volts), abs=1e-4)
    assert_covered(score)
    assert score.as_measured.uncertainty < (0.0005 if "counter" in source else 0.003)


def test_a_four_parameter_source_is_scored_against_its_true_peak(module_file):
    score, _ = settled_score(module_file, "perturb-observe:step=1", 120, "sim:chroma-62000h-s", series=4)
    assert 0.99 < score.mppt_efficiency <= 1
    assert_covered(score)
    parts = score.as_measured.uncertainty_parts
    assert max(parts, key=parts.get) == "curve"


def test_a_tracker_that_outruns_a_supply_is_in_doubt_even_if_its_rate_is_not_known(small_module_file):
    with Bench(small_module_file, "sim:rigol-dp800", load="cv:17,ripple=0.1,ripple_hz=1.3") as bench:
        with pytest.warns(PvemuWarning, match="too fast for the software loop") as caught:
            score = bench.wait(20)
        assert [str(each.message) for each in caught] == score.doubts == bench.score.doubts
        assert caught[0].filename == __file__


def test_a_10_hz_tracker_on_a_supply_neither_passes_nor_fails(small_module_file, tmp_path):
    flags = {"levels": "100", "settle": 5, "measure": 15, "min_efficiency": 0.9, "out": tmp_path / "r"}
    result = mppt_test("static", small_module_file, source="sim:korad", load="perturb-observe:rate=10", **flags)
    assert result.verdict == "inconclusive"
    assert "solar array simulator" in result.rows[0].doubts[0]


def test_stairs_coarser_than_the_tracker_give_no_pass(module_file):
    ramp = PointProfile([0, 7], [300, 1000])
    scores = {}
    for rate in (10, None):
        with Bench(module_file, "sim", load="perturb-observe:rate=20,step=0.1", rate=rate) as bench, catch_warnings():
            simplefilter("ignore", PvemuWarning)
            bench.set(irradiance=300)
            bench.wait(5)
            scores[rate] = bench.play(ramp)
    assert "stairs" in scores[10].doubts[0]
    assert not scores[None].doubts and scores[None].mppt_efficiency < 0.995


def test_a_dim_row_scores_the_same_before_and_after_a_bright_one(module_file, tmp_path):
    flags = {"load": "perturb-observe:bits=10,noise=1e-3", "settle": 10, "measure": 400, "rate": 1}
    first = mppt_test("static", module_file, source="sim", levels="5", out=tmp_path / "a", **flags).rows[0]
    after = mppt_test("static", module_file, source="sim", levels="100,5", out=tmp_path / "b", **flags).rows[1]
    assert first.mppt_efficiency == pytest.approx(after.mppt_efficiency, abs=0.007)  # the sensors' noise differs
    assert max(first.mppt_efficiency, after.mppt_efficiency) < 0.995


def test_a_sources_steps_of_current_do_not_fail_a_sound_tracker(module_file, tmp_path):
    flags = {"levels": [10, 20], "settle": 10, "measure": 5, "min_efficiency": 0.995}
    ideal = mppt_test("static", module_file, "sim:ideal", out=tmp_path / "a", **flags)
    fine = mppt_test("static", module_file, "sim:keysight-e4360", out=tmp_path / "b", **flags)
    assert (ideal.verdict, fine.verdict) == ("pass", "pass")
    coarse = mppt_test(
        "static", module_file, "sim:keysight-e4360", options={"resolution": "256"}, out=tmp_path / "c", **flags
    )
    assert coarse.verdict == "inconclusive"
    assert 0.005 < ideal.mppt_efficiency - coarse.mppt_efficiency < coarse.uncertainty
