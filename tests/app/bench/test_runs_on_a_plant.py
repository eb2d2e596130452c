import csv
from pathlib import Path

import pytest

from pvemu.app import Bench, mppt_test
from pvemu.app.bench.bench import BareBench
from pvemu.emulator import InputError, WallClock
from pvemu.sim import Drive, create_instrument, make_load, serve_tcp

MODULE = Path(__file__).parents[3] / "examples" / "module.toml"
pytestmark = pytest.mark.filterwarnings("ignore::pvemu.emulator.PvemuWarning")


class Fixed:
    def __init__(self, command):
        self.command, self.calls = command, 0

    def control(self, sensors):
        self.calls += 1
        return self.command


class Limiter:
    """Sits at the peak, or holds 3 A where the light gives more."""

    def control(self, sensors):
        if sensors.time_s > 1 and sensors.output_current > 2.95:
            return Drive(current=3.0, limiting=True)
        return Drive(voltage=25.8)


class Cheat:
    """Is far off the peak for a third of the time, and calls that limiting."""

    def control(self, sensors):
        is_lost = sensors.time_s % 3 < 1
        return Drive(voltage=16.0 if is_lost else 26.3, limiting=is_lost)


@pytest.mark.parametrize("plant", ["buck", "boost", "inverter"])
@pytest.mark.parametrize("tracker", ["perturb-observe", "incremental-conductance", "global-scan"])
def test_each_tracker_finds_the_peak_on_each_plant_and_again_after_a_night(plant, tracker):
    with BareBench(MODULE, "sim:ideal", load=tracker, plant=plant) as bench:
        for irradiance in (800, 0, 300):
            bench.set(irradiance=irradiance)
            bench.wait(12)
            score = bench.wait(2)
            if irradiance:
                assert 0.985 < score.mppt_efficiency < 1
                assert 0.96 < score.conversion_efficiency < 0.998
                assert score.overall_efficiency == pytest.approx(score.mppt_efficiency * score.conversion_efficiency)


def test_without_a_plant_the_output_is_unknown():
    with BareBench(MODULE, "sim:ideal") as bench:
        figures = bench.wait(1).to_dict()
    assert [figures[key] for key in ("energy_delivered_Wh", "conversion_efficiency", "overall_efficiency")] == [
        None
    ] * 3


@pytest.mark.parametrize("source", ["sim:ideal", "sim", "sim:keysight-e4360", "sim:chroma-62000h-s", "sim:tdk-genesys"])
def test_the_controller_runs_at_night_and_what_flows_back_is_counted(source):
    controller = Fixed(Drive(0.45, rectify=True))
    with BareBench(MODULE, source, load=controller) as bench:
        bench.set(irradiance=500)
        bench.wait(4)
        day = bench.wait(2)
        bench.set(irradiance=0)
        bench.wait(2)
        calls, night = controller.calls, bench.wait(10)
    assert day.energy_backfed_Wh < 0.001 * day.energy_drawn_Wh
    assert day.conversion_efficiency == pytest.approx(0.985, abs=0.01)
    assert controller.calls - calls == pytest.approx(100, abs=10)
    assert night.energy_drawn_Wh == 0
    assert night.energy_backfed_Wh == pytest.approx(-night.energy_delivered_Wh)
    assert 5 < night.energy_backfed_Wh * 360 < 12  # W, into dark cells at 28.4 V


@pytest.mark.parametrize(("plant", "doubt"), [("buck", "own word"), ("buck:current_limit=3", None)])
def test_time_at_a_limit_is_set_apart_and_is_doubted_unless_the_limit_is_known(plant, doubt):
    with BareBench(MODULE, "sim:ideal", load=make_load(Limiter(), plant=plant, rate=100)) as bench:
        bench.set(irradiance=150)
        bench.wait(20)
        bench.set(irradiance=600)
        bench.wait(5)
        score = bench.score
    assert score.limited_s == pytest.approx(5)
    assert score.energy_drawn_limited_Wh == pytest.approx(3 * 12.95 * 5 / 3600, rel=0.02)
    assert score.mppt_efficiency > 0.99 > 0.7 > score.overall_efficiency
    assert [doubt in each for each in score.doubts] == [True] * bool(doubt)


@pytest.mark.parametrize(
    ("controller", "plant", "verdict"),
    [
        (Cheat(), "buck", "inconclusive"),
        (Cheat(), "buck:current_limit=15", "fail"),
        (Fixed(Drive(voltage=26.3, limiting=True)), "buck:current_limit=1", "inconclusive"),
        (Fixed(Drive(voltage=26.3)), "buck", "pass"),
    ],
)
def test_a_claim_of_limiting_buys_no_pass(tmp_path, monkeypatch, controller, plant, verdict):
    monkeypatch.setattr("pvemu.app.reports.write_report", lambda folders: None)
    flags = {"module": MODULE, "source": "sim:ideal", "load": controller, "plant": plant, "out": tmp_path}
    flags |= {"levels": [100], "settle": 1, "measure": 9, "min_efficiency": 0.98}
    result = mppt_test("static", **flags)
    assert result.verdict == verdict
    assert result.energy_delivered_Wh == result.rows[0].energy_delivered_Wh > 0


def test_a_row_that_is_all_limiting_is_not_averaged_as_bad_tracking(tmp_path, monkeypatch):
    monkeypatch.setattr("pvemu.app.reports.write_report", lambda folders: None)
    flags = {"levels": [15, 100], "settle": 2, "measure": 2, "min_efficiency": 0.98, "out": tmp_path}
    result = mppt_test("static", MODULE, "sim:ideal", load=Limiter(), plant="buck:current_limit=3", **flags)
    assert [row.limited_s for row in result.rows] == [None, pytest.approx(2)]
    assert (result.verdict, result.mppt_efficiency) == ("inconclusive", result.rows[0].mppt_efficiency)


def test_telemetry_reaches_the_folder_and_the_report_as_text(tmp_path):
    class Talker:
        def control(self, sensors):
            later = {"=state": "=1+1, <b>", "time_s": 7} if sensors.time_s > 0.45 else {}
            return Drive(0.45, rectify=True, telemetry={"watts": sensors.pv_voltage * sensors.pv_current, **later})

    with Bench(MODULE, "sim:ideal", load=Talker(), out=tmp_path) as bench:
        bench.wait(1)
        bench.set(irradiance=0)
        bench.wait(1)
    with (tmp_path / "telemetry.csv").open() as file:
        lines = list(csv.DictReader(file))
    assert [float(line["time_s"]) for line in lines] == pytest.approx([step / 10 for step in range(1, 21)])
    assert (lines[0]["'=state"], lines[-1]["'=state"], lines[-1]["controller_time_s"]) == (None, "'=1+1, <b>", "7")
    assert float(lines[5]["watts"]) == pytest.approx(float(lines[5]["plant_delivered_W"]), rel=0.05)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert all(text in page for text in ("Plant and telemetry", "Energy delivered", "Fed back"))


@pytest.mark.parametrize(("result", "hinted"), [(0.45, True), (512, True), (26.0, False)])
def test_a_step_that_returns_a_duty_gets_a_hint(result, hinted):
    class Tracker:
        def step(self, voltage, current):
            return result

    with BareBench(MODULE, "sim:ideal", load=Tracker()) as bench:
        bench.wait(2)
    assert any("control(self, sensors)" in warning for warning in bench._run.record.warnings) == hinted


def test_a_load_of_ones_own_comes_from_a_file(tmp_path):
    (tmp_path / "heater.py").write_text(
        "from pvemu.sim import Load\n"
        "class Heater(Load):\n"
        "    def __init__(self, volts):\n"
        "        self.volts = volts\n"
        "    def draw(self, curve, terminals, seconds):\n"
        "        terminals.reach(self.volts, curve.current(self.volts + 0))\n"
        "        terminals.energy_J += terminals.voltage * terminals.current * seconds\n"
    )
    with BareBench(MODULE, "sim:ideal", load=f"{tmp_path}/heater.py:Heater:volts=26.3") as bench:
        assert bench.wait(1).mppt_efficiency == pytest.approx(1, abs=0.001)
    failing = BareBench(MODULE, "sim:ideal", load=f"{tmp_path}/heater.py:Heater:volts=high")
    with pytest.raises(InputError, match=r"heater.py, line 6: .*TypeError"), failing:
        failing.wait(1)


def test_a_plant_is_refused_on_a_real_source():
    with serve_tcp(create_instrument("keysight-pv8900", WallClock())) as server:
        bench = BareBench(MODULE, server.resource, plant="buck")
        with pytest.raises(InputError, match="plant is for `sim` only"), bench:
            pass


class StepAndRest:
    duty, step, before, stepped = 0.5, 0.002, 0.0, None

    def control(self, sensors):
        power = sensors.pv_voltage * sensors.pv_current
        if self.stepped is None:
            self.stepped = power
            return self.duty
        if self.stepped - self.before < power - self.stepped:
            self.step = -self.step
        self.duty, self.before, self.stepped = self.duty + self.step, power, None
        return self.duty


def test_a_buck_on_a_supply_in_constant_voltage_delivers_no_more_than_it_draws():
    plant = make_load(StepAndRest(), plant="buck:battery=12.4", rate=20)
    with BareBench(MODULE, "sim:riden:RD6012", load=plant) as bench:
        assert all(0.9 < bench.wait(10).conversion_efficiency < 0.99 for _ in range(2))
