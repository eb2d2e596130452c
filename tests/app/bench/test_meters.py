import time
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pytest
from relay import Relay

from pvemu.app import Bench, mppt_test
from pvemu.app.bench.setup.markers import allowed_keywords
from pvemu.emulator import InputError, PvemuWarning, WallClock
from pvemu.emulator.errors import InstrumentError
from pvemu.sim import create_instrument, make_load, serve_tcp
from pvemu.sim.meters import METERS, meter_on
from pvemu.sim.meters.probes import Flow, at_input

MODULE = Path(__file__).parents[3] / "examples" / "module.toml"
SIMULATED = ["sim:yokogawa-wt", "sim:hioki-pw"]
POINTS = 0.01

pytestmark = pytest.mark.usefixtures("without_reports")


def scored(source="sim", seconds=20, **keywords):
    with Bench(MODULE, source, **keywords) as bench:
        bench.wait(3)
        return bench.wait(seconds)


def one_row(**keywords):
    return mppt_test("static", MODULE, levels=[100], settle=3, measure=10, min_efficiency=0.9, **keywords)


@pytest.mark.parametrize("meter", SIMULATED)
@pytest.mark.parametrize("source", ["sim", "sim:keysight-e4360"])
def test_under_ripple_the_meter_finds_the_truth_and_is_surer_than_the_source(source, meter):
    options = {"resolution": 4096} if "e4360" in source else {}  # no meter lessens the doubt of a coarse table
    load = "perturb-observe:ripple=0.05"
    without, score = (scored(source, load=load, meter=each, options=options) for each in (None, meter))
    error = abs(score.as_measured.mppt_efficiency - score.mppt_efficiency)
    assert error < min(0.05 * POINTS, score.as_measured.uncertainty)
    assert score.as_measured.uncertainty < without.as_measured.uncertainty / 2
    assert score.mppt_efficiency < 0.992  # the ripple is there
    assert score.energy_delivered_Wh is None


@pytest.mark.parametrize("meter", SIMULATED)
def test_only_the_scored_time_counts(meter):
    with Bench(MODULE, "sim", meter=meter, load="resistor:3.4") as bench:
        for irradiance in (1000, 50, 800):
            bench.set(irradiance)
            score = bench.wait(10)
            assert score.from_readings.energy_drawn_Wh == pytest.approx(score.energy_drawn_Wh, rel=1e-3)


def test_a_slow_upload_does_not_pass_for_a_loss_on_a_ramp(tmp_path):
    (ramp := tmp_path / "ramp.csv").write_text("time_s,irradiance,cell_temperature\n0,300,25\n8,1000,25\n10,1000,25\n")
    with Bench(MODULE, "sim:keysight-e4360", meter="sim:hioki-pw", load="cv:26") as bench:
        score = bench.play(ramp)
    assert score.as_measured.mppt_efficiency == pytest.approx(score.mppt_efficiency, abs=0.3 * POINTS)


@pytest.mark.parametrize("meter", SIMULATED)
def test_a_plants_output_is_metered_unasked(meter):
    score = scored(plant="buck", meter=meter)
    measured = score.from_readings
    assert 0.9 < score.conversion_efficiency < 0.99
    assert abs(measured.conversion_efficiency - score.conversion_efficiency) < measured.conversion_uncertainty < 1e-3
    assert abs(measured.overall_efficiency - score.overall_efficiency) < measured.overall_uncertainty < 1e-3


def test_the_static_test_weights_conversion_and_overall_efficiency(tmp_path):
    test = mppt_test("static", MODULE, source="sim", plant="buck", settle=2, measure=2, out=tmp_path / "test")
    by = {row.power_percent: row for row in test.rows}
    european = {5: 0.03, 10: 0.06, 20: 0.13, 30: 0.1, 50: 0.48, 100: 0.2}
    cec = {10: 0.04, 20: 0.05, 30: 0.12, 50: 0.21, 75: 0.53, 100: 0.05}
    assert test.european_conversion_efficiency == pytest.approx(
        sum(w * by[level].energy_delivered_Wh / by[level].energy_drawn_Wh for level, w in european.items())
    )
    assert test.cec_overall_efficiency == pytest.approx(
        sum(w * by[level].energy_delivered_Wh / by[level].energy_available_Wh for level, w in cec.items())
    )


@pytest.mark.parametrize("meter", SIMULATED)
@pytest.mark.parametrize(
    ("options", "doubt"),
    [
        ({"cable_loss": "1%"}, "disagrees with the source"),
        ({"current_range": 5}, "over its range"),
        ({"lost_at": 1}, "was lost"),
        ({"lost_at": 8}, "was lost"),
    ],
)
def test_a_doubt_makes_the_row_inconclusive_and_stops_nothing(tmp_path, meter, options, doubt):
    test = one_row(source="sim", meter=meter, meter_set=options, out=tmp_path / "test")
    assert test.verdict == "inconclusive"
    assert [doubt in each for each in test.doubts] == [True]
    assert (test.rows[0].late_updates, test.rows[0].duration_s) == (0, pytest.approx(10))


def test_a_stated_accuracy_widens_the_bar_and_explains_a_difference():
    score = scored(meter="sim:hioki-pw", meter_set=["cable_loss=0.3%", "accuracy=0.5%"])
    assert score.as_measured.uncertainty_parts["accuracy"] == pytest.approx(0.005, rel=0.02)
    assert not score.doubts


def test_a_meter_that_returns_serves_the_next_row():
    with Bench(MODULE, "sim", meter="sim:yokogawa-wt", meter_set={"lost_at": 2, "lost_for": 3}) as bench:
        with pytest.warns(PvemuWarning, match="was lost"):
            assert "sampling" in bench.wait(10).as_measured.uncertainty_parts
        score = bench.wait(10)
    assert score.as_measured.mppt_efficiency == pytest.approx(score.mppt_efficiency, abs=0.05 * POINTS)
    assert "timing" in score.as_measured.uncertainty_parts


def test_a_stage_shorter_than_the_meter_allows_is_still_right():
    score = scored(seconds=0.1, meter="sim:yokogawa-wt", load="resistor:3.4")
    assert score.as_measured.mppt_efficiency == pytest.approx(score.mppt_efficiency, abs=0.02)


def test_the_time_that_is_advised_reaches_the_uncertainty():
    short = scored(seconds=5, meter="sim:hioki-pw").from_readings
    longer = scored(seconds=5 + short.longer_s(0.03 * POINTS), meter="sim:hioki-pw")
    assert longer.as_measured.uncertainty == pytest.approx(0.03 * POINTS, rel=0.05)


def test_flags_are_laid_over_the_bench_file_key_by_key(cli, tmp_path):
    (tmp_path / "bench.toml").write_text(
        'source = "sim"\nplant = "buck"\nmeter = "sim:hioki-pw"\n[meter_set]\ninput = 3'
    )
    result = cli("run", MODULE, "--bench", "bench.toml", "--meter-set", "output=1", "--duration", 10, "--json").json
    assert any("input on channel 3 and the output on channel 1" in note for note in result["notes"])
    assert result["conversion_as_measured"] == pytest.approx(result["conversion_efficiency"], abs=1e-3)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"meter_set": {"input": 1}}, "needs a meter"),
        ({"meter": "sim:korad"}, "no simulated meter"),
        ({"meter": "sim", "meter_set": {"inptu": 1}}, "no key 'inptu'"),
        ({"meter": "sim", "meter_set": "output"}, "KEY=VALUE"),
        ({"meter": "sim", "meter_set": {"input": 2, "output": 2}}, "named twice"),
        ({"meter": "sim", "meter_set": {"accuracy": "0.2"}}, "share of up to"),
        ({"meter": "sim", "meter_set": {"output": 2}}, "add a plant"),
        ({"meter": "sim:hioki-pw:PW3335", "meter_set": {"input": 2}}, "has 1 channel"),
        ({"meter": "TCPIP::127.0.0.1::1::SOCKET"}, "cannot measure a simulated source"),
    ],
)
def test_what_cannot_work_is_refused(keywords, message):
    with pytest.raises(InputError, match=message):
        scored(**keywords)


def test_a_marker_cannot_change_a_real_benchs_meter():
    marker = {"meter": "sim", "meter_set": {"accuracy": 0}}
    assert not allowed_keywords([marker], {"source": "TCPIP::127.0.0.1::1::SOCKET"}).keys() & marker.keys()


def test_several_simulated_inputs_are_each_metered():
    inputs = [{"name": "east"}, {"name": "west", "series": 2, "plant": "buck:battery=24"}]
    score = scored(seconds=10, inputs=inputs, plant="buck", meter="sim:yokogawa-wt")
    assert score.from_readings.overall_efficiency == pytest.approx(score.overall_efficiency, abs=0.05 * POINTS)


@contextmanager
def served_source():
    twin = create_instrument("keysight-pv8900", WallClock(), load=make_load("resistor:3.4"))
    with serve_tcp(twin) as server:
        yield twin, server.resource


@pytest.mark.filterwarnings("ignore::pvemu.emulator.PvemuWarning")  # a busy computer makes updates late
class TestOverTheNetwork:
    def test_one_output_is_set_against_the_total_of_two_inputs(self):
        with ExitStack() as stack:
            (east, east_at), (west, west_at) = (stack.enter_context(served_source()) for _ in range(2))
            probes = {1: at_input(west), 2: at_input(east)}
            probes[3] = lambda: Flow(east.clock.now(), 0.95 * (east.energy_J + west.energy_J), 230, 1)
            meter = stack.enter_context(serve_tcp(METERS["hioki-pw"](WallClock(), probes)))
            inputs = [
                {"name": "east", "source": east_at, "meter_set": {"input": 2}},
                {"name": "west", "source": west_at, "meter_set": {"input": 1}, "series": 2},
            ]
            with Bench(MODULE, inputs=inputs, meter=meter.resource, meter_set={"output": 3}) as bench:
                score = bench.wait(1.5)
                own = bench.inputs["east"].last_score
        assert score.conversion_efficiency == pytest.approx(0.95, abs=score.conversion_uncertainty + 0.01)
        assert "timing" in own.uncertainty_parts
        assert own.conversion_efficiency is None

    def test_a_frozen_meter_neither_stops_the_run_nor_trips_the_watchdog(self):
        with served_source() as (twin, source), serve_tcp(meter_on(twin, "yokogawa-wt")) as server:  # noqa: SIM117
            with Relay(server.resource) as relay:
                with Bench(MODULE, source, meter=relay.resource, meter_set={"timeout": 30}) as bench:
                    assert "timing" in bench.wait(0.5).uncertainty_parts
                    relay.freeze()
                    score = bench.wait(0.5)
                    assert (twin.output_on, twin.times_switched_on) == (True, 1)
                    leaving = time.monotonic()
                assert time.monotonic() - leaving < 20  # far less than the meter's timeout
                assert not twin.output_on
        assert any("meter was lost" in doubt for doubt in score.doubts)

    def test_a_run_that_is_interrupted_is_metered_once_it_is_off(self, spawn, wait_until, read_run, tmp_path):
        with served_source() as (twin, source), serve_tcp(meter := meter_on(twin, "hioki-pw")) as server:
            process = spawn("run", MODULE, "--source", source, "--meter", server.resource, "--yes", "--out", "run")
            wait_until(lambda: meter.elapsed_s > 1)
            process.terminate()
            process.communicate(timeout=60)
        assert "timing" in read_run(tmp_path / "run")[0]["results"]["uncertainty_parts"]
        assert meter.state == "RESET"

    def test_a_meter_that_is_absent_keeps_the_output_off(self):
        with served_source() as (twin, source), serve_tcp(meter_on(twin, "hioki-pw")) as server:  # noqa: SIM117
            with Relay(server.resource) as relay, pytest.raises(InstrumentError, match="The power meter"):
                relay.drop()
                scored(source, meter=relay.resource)
        assert not twin.times_switched_on
