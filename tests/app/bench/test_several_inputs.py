"""Several inputs in simulation. An input must score what it scores alone, and the total is their sum."""

import json

import pytest
from click.testing import CliRunner

from pvemu.app import Bench, mppt_test
from pvemu.app.bench.setup.bench_file import read_bench_file
from pvemu.app.bench.setup.flags import merged
from pvemu.app.bench.setup.inputs import each_input
from pvemu.app.bench.setup.markers import allowed_keywords
from pvemu.app.bench.words.formats import efficiency_text
from pvemu.app.cli import main
from pvemu.emulator import InputError, PvemuError, PvemuWarning

BIG, SMALL = "en50530:c-si:200:30", "en50530:c-si:100:20"
TWO = f"""max_voltage = 60
[[inputs]]
name = "east"
source = "sim:keysight-e4360"
module = "{BIG}"
load = "cv:30"
[[inputs]]
name = "west"
source = "sim:ideal"
module = "{SMALL}"
load = "open"
irradiance = 500
"""
REAL = {
    "max_voltage": 50,
    "inputs": [
        {"name": "east", "source": "TCPIP::127.0.0.1::1::SOCKET", "channel": 1, "max_current": 3},
        {"name": "west", "source": "TCPIP::127.0.0.1::1::SOCKET", "channel": 2},
    ],
}


@pytest.fixture
def command(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(text, *arguments):
        (tmp_path / "bench.toml").write_text(text)
        return CliRunner().invoke(main, [*arguments, "--bench", "bench.toml", "--out", "out"])

    return run


def ideal_pair(east_load="cv:30", west_load="open"):
    return [{"name": "east", "module": BIG, "load": east_load}, {"name": "west", "module": SMALL, "load": west_load}]


class Breaks:
    """A tracker that raises after so many steps, which are ten a second."""

    def __init__(self, steps):
        self.steps = steps

    def step(self, voltage, current):
        self.steps -= 1
        if self.steps == 0:
            raise RuntimeError("broken")
        return 20.0


def test_a_run_gives_each_input_and_the_total(command, tmp_path, read_run):
    result = command(TWO, "run", "--duration", "36", "--json")
    assert result.exit_code == 0, result.output
    total = json.loads(result.stdout)
    east, west = total["inputs"]
    assert (east["name"], west["name"], total["duration_s"]) == ("east", "west", pytest.approx(36))
    assert east["energy_drawn_Wh"] == pytest.approx(2.0, rel=0.02)  # 200 W for a hundredth of an hour
    assert (west["energy_available_Wh"], west["energy_drawn_Wh"]) == (pytest.approx(0.5, rel=0.02), 0)
    assert total["mppt_efficiency"] == pytest.approx(0.8, abs=0.01)
    stored = json.loads((tmp_path / "out/run.json").read_text())
    assert stored["inputs"] == total["inputs"] and stored["outcome"]["output_off"] is True
    assert set(read_run(tmp_path / "out/input-west")[1]["irradiance_W_m2"]) == {500}
    report = (tmp_path / "out/report.html").read_text()
    assert "Input east" in report and "Input west" in report
    assert efficiency_text(total["mppt_efficiency"], total["uncertainty"]) in report


def test_one_listed_input_leaves_the_files_of_a_plain_run(command, tmp_path, read_run, without_reports):
    result = command(TWO.rpartition("[[inputs]]")[0], "run", "--duration", "2", "--json")
    record, _ = read_run(tmp_path / "out")
    assert "inputs" not in json.loads(result.stdout)
    assert (record["format_version"], record["inputs"]["module"]) == (1, BIG)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TWO + "max_voltage = 20", "Input west: "),
        (TWO.replace("= 60", "= 30").replace('load = "cv:30"', "max_voltage = 60"), "Input east: "),
        (TWO + "duration = 5", "above the first [[inputs]]"),
        (TWO + "max_volts = 5", "Did you mean max_voltage"),
        (TWO + "[inputs.options]\nmax_current = 1", "stands under [options]"),
        (TWO.replace("west", "EAST"), "two inputs are called"),
        (TWO.replace("west", "../west"), "cannot name an input"),
        (TWO.replace(f'module = "{SMALL}"', ""), "west has no module"),
        (TWO.replace("sim:ideal", "TCPIP::127.0.0.1::1::SOCKET"), "is simulated, and others are real"),
        ("[inputs]\nname = 'east'", "list of tables"),
    ],
)
def test_a_bad_bench_is_refused_before_anything_begins(command, tmp_path, text, message):
    result = command(text, "run", "--duration", "1")
    assert result.exit_code == 2 and message in " ".join(result.output.split())
    assert not (tmp_path / "out").exists()


def test_flags_beat_an_inputs_keys_but_not_its_module_or_limits():
    east = {"name": "east", "source": "COM3", "driver": "korad", "module": BIG, "max_voltage": 40, "load": "open"}
    flags = merged({"inputs": [east, {}]}, {"source": "sim", "module": SMALL, "max_voltage": 50, "load": "cv:5"})
    common = {"source": "sim", "load": "cv:5", "options": {}}
    assert each_input(flags) == {
        "east": {"module": BIG, "max_voltage": 40, **common},
        "2": {"module": SMALL, "max_voltage": 50, **common},
    }


def test_an_input_scores_what_it_scores_alone():
    with Bench(SMALL) as alone:
        alone.set(irradiance=300)
        expected = alone.wait(20)
    with Bench(inputs=[{"name": "east", "module": BIG}, {"name": "west", "module": SMALL}]) as bench:
        bench.inputs["west"].set(irradiance=300)
        total = bench.wait(20)
        east, west = bench.inputs.values()
        assert west.last_score == expected and east.reading.conditions.irradiance == 1000
    assert total.energy_drawn_Wh == pytest.approx(east.score.energy_drawn_Wh + west.score.energy_drawn_Wh)
    assert (total.duration_s, bench.score.mppt_efficiency) == (pytest.approx(20), total.mppt_efficiency)


def test_conditions_that_one_input_refuses_change_none():
    with Bench(BIG, "sim:ideal", inputs=[{}, {"max_current": 8}]) as bench:
        with pytest.raises(InputError, match="Input 2"):
            bench.set(irradiance=1400)
        bench.wait(1)
        assert bench.inputs["1"].reading.conditions.irradiance == 1000


def test_a_fault_on_one_input_stops_the_other_at_the_same_time(tmp_path, without_reports):
    bench = Bench(source="sim:ideal", inputs=ideal_pair(west_load=Breaks(300)), out=tmp_path)
    with pytest.raises(PvemuError, match=r"Input west: .*broken"), bench:
        bench.wait(600)
    stored = json.loads((tmp_path / "run.json").read_text())
    assert [each["duration_s"] for each in stored["inputs"]] == [pytest.approx(30, abs=1.5)] * 2
    assert (stored["outcome"]["status"], stored["outcome"]["output_off"]) == ("fault", True)
    assert "because of the input west" in (tmp_path / "input-east/run.json").read_text()


def test_one_load_object_cannot_serve_two_inputs():
    with pytest.raises(InputError, match="object of its own"):
        Bench(BIG, load=Breaks(1), inputs=[{}, {}])


def test_the_verdict_is_on_the_total(tmp_path, without_reports):
    flags = {"source": "sim:ideal", "levels": [100], "settle": 1, "measure": 5, "inputs": ideal_pair()}
    result = mppt_test("static", **flags, min_efficiency=0.9, out=tmp_path)
    assert result.verdict == "fail" and result.mppt_efficiency == pytest.approx(2 / 3, abs=0.005)
    assert [each.mppt_efficiency for each in result.inputs] == [pytest.approx(1, abs=0.005), 0]


def test_a_doubt_about_one_input_leaves_the_total_undecided(tmp_path, without_reports):
    outrun = {"name": "west", "source": "sim:rigol-dp800", "module": "en50530:c-si:30:17", "load": "perturb-observe"}
    inputs = [{"name": "east", "source": "sim:ideal", "module": BIG}, outrun]
    result = mppt_test("static", inputs=inputs, levels=[100], settle=5, measure=5, min_efficiency=0.1, out=tmp_path)
    assert result.verdict == "inconclusive" and "Input west: " in result.doubts[0]
    assert not result.inputs[0].doubts
    with pytest.warns(PvemuWarning, match="Input west: "), Bench(inputs=inputs) as bench:
        bench.wait(2)


def test_a_broken_off_test_is_resumed_on_every_input(tmp_path, without_reports):
    tracker = Breaks(90)
    flags = {"source": "sim:ideal", "levels": [50, 75, 100], "settle": 1, "measure": 5, "out": tmp_path}
    with pytest.raises(PvemuError, match="broken"):
        mppt_test("static", **flags, inputs=ideal_pair(west_load=tracker))
    before = json.loads((tmp_path / "run.json").read_text())["test"]
    assert (before["verdict"], len(before["rows"])) == ("incomplete", 1)
    with pytest.raises(InputError, match="began with the inputs east, west"):
        mppt_test("static", BIG, **flags, resume=True)
    result = mppt_test("static", **flags, inputs=ideal_pair(west_load=tracker), resume=True)
    assert result.rows[0].energy_drawn_Wh == before["rows"][0]["energy_drawn_Wh"]
    east, west = result.inputs
    assert [row.start_s for row in east.rows] == [pytest.approx(row.start_s) for row in west.rows]
    for total, *parts in zip(result.rows, east.rows, west.rows, strict=True):
        assert total.energy_drawn_Wh == pytest.approx(sum(part.energy_drawn_Wh for part in parts))


def test_a_test_prints_and_reports_each_input(command, tmp_path):
    result = command(TWO, "mppt-test", "shading", "--settle", "1", "--measure", "2", "--junit", "junit.xml")
    assert result.exit_code == 0, result.output
    assert "east" in result.stdout and "Total of 2 inputs" in result.stdout
    assert "Shading MPPT test of 2 inputs" in (tmp_path / "out/report.html").read_text()


@pytest.mark.parametrize(
    ("marker", "bench", "message"),
    [
        ({"inputs": REAL["inputs"]}, {}, "cannot name a real source"),
        ({"source": "COM3"}, {"inputs": [{"name": "east"}]}, "cannot name a real source"),
        ({"inputs": [{"name": "north", "channel": 3}]}, REAL, "cannot add the input north"),
        ({"inputs": [{}, {"channel": 2}]}, {"source": "COM3"}, "cannot add the input"),
        ({"inputs": [{"name": "east", "channel": 3}]}, REAL, "cannot change the channel"),
        ({"channel": 1}, REAL, "cannot change the channel"),
        ({"inputs": [{"name": "west", "options": {"rated_voltage": 99}}]}, REAL, "cannot change the rated_voltage"),
    ],
)
def test_a_marker_chooses_no_real_output_of_any_input(marker, bench, message):
    with pytest.raises(InputError, match=message):
        allowed_keywords([marker], bench)


def test_a_marker_only_tightens_each_inputs_limits(tmp_path):
    (own := tmp_path / "own.toml").write_text('[[inputs]]\nname = "west"\nsource = "COM9"\nmax_current = 2')
    east = {"name": "east", "source": "COM7", "max_current": 9, "max_voltage": 99, "load": "open", "series": 2}
    marker = {"max_voltage": 80, "source": "COM8", "inputs": [east], "bench_file": own, "monitor": "lines:COM6"}
    assert read_bench_file(own)["inputs"][0]["source"] == "COM9"
    inputs = each_input(merged(REAL, allowed_keywords([marker], REAL)))
    found = [(own["source"], own["max_voltage"], own["max_current"], own.get("load")) for own in inputs.values()]
    assert found == [(REAL["inputs"][0]["source"], 50, 3, None), (REAL["inputs"][0]["source"], 50, 2, None)]
    assert inputs["east"]["series"] == 2 and "monitor" not in inputs["east"]
