"""An ordinary supply with a covered module or a resistor, from the doors down to the twin's terminals."""

import json
import warnings

import numpy as np
import pytest

from pvemu.app import Bench, mppt_test
from pvemu.app.bench.run import Run
from pvemu.app.bench.setup.modules import resolve_model
from pvemu.app.bench.setup.settings import Settings
from pvemu.app.mppt.criteria import Recovering
from pvemu.emulator import InputError, PvemuWarning, WallClock
from pvemu.emulator.control.score import Score
from pvemu.emulator.control.stage import Sample
from pvemu.emulator.interfaces import STC
from pvemu.sim import create_instrument, make_load, serve_tcp
from pvemu.sim.physics import wiring as parts

pytestmark = pytest.mark.usefixtures("without_reports")
COVERED = "covered-module"


class Charger:
    def __init__(self):
        self.duty, self.step, self.power = 0.7, 0.004, 0.0

    def control(self, sensors):
        power = sensors.pv_voltage * sensors.pv_current
        self.step = abs(self.step) if power < 0.05 else -self.step if power < self.power else self.step
        self.duty, self.power = min(max(self.duty + self.step, 0.4), 0.95), power
        return self.duty


@pytest.fixture(scope="module")
def module(small_module_file):
    return resolve_model(str(small_module_file))


def settled(module, source="sim:korad", irradiance=1000, seconds=20, **keywords):
    with Bench(module, source, **keywords) as bench, warnings.catch_warnings():
        warnings.simplefilter("ignore", PvemuWarning)
        bench.set(irradiance)
        bench.wait(3)
        return bench.wait(seconds), bench.reading


def charger():
    return make_load(Charger(), plant="buck", rate=50)


@pytest.mark.parametrize("source", ["sim:korad", "sim:riden"])
def test_a_fast_duty_cycle_tracker_scores_as_on_the_module_itself(module, source):
    ideal, _ = settled(module, "sim:ideal", 500, 8, load=charger())
    covered, _ = settled(module, source, 500, 8, load=charger(), wiring=COVERED)
    assert covered.mppt_efficiency == pytest.approx(ideal.mppt_efficiency, abs=0.005)
    assert not covered.doubts


def test_the_series_resistance_carries_the_current_of_the_diodes(module):
    pvlib = pytest.importorskip("pvlib")
    volts = np.linspace(15, 22, 1401)
    amps = module.stc.isc + pvlib.pvsystem.i_from_v(volts, 0.0, *module.parameters[1:])
    score, reading = settled(module, load="cv:20", wiring=COVERED, seconds=2)
    assert score.energy_available_Wh * 3600 / 2 == pytest.approx((volts * amps).max(), rel=0.004)
    assert score.energy_drawn_Wh * 3600 / 2 == pytest.approx(20 * np.interp(20, volts, amps), rel=0.004)
    assert reading.current == pytest.approx(np.interp(20, volts, amps), rel=0.01)


@pytest.mark.parametrize("warmer", [10, -10])
@pytest.mark.parametrize(("load", "irradiance"), [("perturb-observe", 1000), ("cv:18.8", 1000), ("cv:13", 100)])
def test_the_uncertainty_covers_a_module_that_has_changed_temperature(module, load, irradiance, warmer):
    score, _ = settled(module, "sim:korad", irradiance, 40, load=load, wiring=f"{COVERED}:warmer={warmer},ripple=0")
    error = abs(score.as_measured.mppt_efficiency - score.mppt_efficiency)
    assert 0.004 < error < score.as_measured.uncertainty_parts["warming"]


def test_the_uncertainty_covers_a_module_that_the_run_itself_heats(module):
    with Bench(module, "sim:korad", load="cv:21.5", wiring=f"{COVERED}:drift=0,ripple=0", rate=0.2) as bench:
        bench.wait(600)
        score = bench.wait(200)
    error = score.as_measured.mppt_efficiency - score.mppt_efficiency
    assert 0.03 < error < score.as_measured.uncertainty


def test_a_meter_replaces_the_inferred_energy_and_shows_what_was_on_offer(module):
    keywords = {"load": "cv:18.8", "wiring": f"{COVERED}:warmer=10,ripple=0.01", "seconds": 120}
    inferred, metered = (settled(module, **keywords, meter=meter)[0] for meter in (None, "sim:yokogawa-wt"))
    measured = metered.from_readings
    assert measured.energy_drawn_Wh == pytest.approx(metered.energy_drawn_Wh, rel=0.002)
    assert measured.energy_available_Wh == pytest.approx(metered.energy_available_Wh, rel=0.004)
    assert abs(measured.mppt_efficiency - metered.mppt_efficiency) < measured.uncertainty
    assert measured.uncertainty < inferred.as_measured.uncertainty / 3
    assert not metered.doubts


def test_another_cell_temperature_is_a_doubt_and_shade_is_refused(module):
    with Bench(module, "sim:korad", wiring=COVERED) as bench:
        with pytest.raises(InputError, match="cannot show shade"):
            bench.set(shade=[1, 0.3])
        bench.set(temperature=60)
        with pytest.warns(PvemuWarning, match="cannot be given a cell temperature"):
            bench.wait(2)


@pytest.fixture
def twins(monkeypatch):
    """Every twin that is made."""
    made = []
    monkeypatch.setattr(
        "pvemu.sim.create_instrument", lambda *a, **k: made.append(create_instrument(*a, **k)) or made[-1]
    )
    return made


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--wiring", COVERED, "-G", 1400], "1.3 times its Isc"),
        (["--wiring", COVERED, "--max-voltage", 21.7], "above --max-voltage 21.7"),
        (["--wiring", "resistor:10", "--max-voltage", 25], "Voc reaches 34.8 V"),
        (["--wiring", "resistor:0.5"], "Or use a resistor of 1.48 to 29.4 ohms"),
    ],
)
def test_what_the_parts_would_pass_is_refused_before_any_output(cli, small_module_file, twins, flags, words):
    result = cli("run", small_module_file, "--source", "sim:korad", "--duration", 1, *flags, status=2)
    assert words in result.output
    assert twins[0].times_switched_on == 0


def test_rear_gain_does_not_pass_for_a_larger_module(cli, small_module_file, twins, tmp_path):
    (tmp_path / "array.toml").write_text(f"[[strings]]\nmodule = {str(small_module_file)!r}\nshade = 2\n")
    run = ["run", "array.toml", "--source", "sim:korad", "--duration", 1]
    assert "Rear-side gain" in cli(*run, "--wiring", COVERED, status=2).stderr
    assert "Isc reaches 3.84 A, above --max-current 2 A" in cli(*run, "--max-current", 2, status=2).stderr
    assert [twin.times_switched_on for twin in twins] == [0, 0]


def test_a_module_that_could_overheat_is_refused():
    with pytest.raises(InputError, match="could heat it"):
        settled("en50530:thin-film:30:20", irradiance=1280, wiring=COVERED)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--source", "sim", "--wiring", COVERED], "for an ordinary supply"),
        (["--source", "sim:ideal", "--wiring", "resistor:3"], "for an ordinary supply"),
        (["--source", "sim:korad", "--wiring", "resistor"], "as in resistor:4.7"),
        (["--source", "sim:korad", "--wiring", "diode"], "Choose direct"),
        (["--source", "sim:korad", "--wiring", f"{COVERED}:drift=nan"], "from 0 to 30"),
        (["--source", "sim:korad", "--dark-sweep", "x.json"], "is for --wiring covered-module"),
    ],
)
def test_bad_flags(cli, small_module_file, flags, words):
    assert words in cli("run", small_module_file, "--duration", 1, *flags, status=2).output


@pytest.mark.parametrize(
    "device", ["perturb-observe", "resistor:100", "cv:13", "cv:20", "cc:0.1", pytest.param(charger(), id="charger")]
)
def test_a_sweep_notices_a_device_that_was_left_connected(module, twins, monkeypatch, device):
    monkeypatch.setattr("pvemu.sim.loads.Open", lambda: make_load(device))
    with pytest.raises(InputError, match="Disconnect the device"):
        settled(module, wiring=COVERED)
    assert (twins[0].times_switched_on, twins[0].output_on) == (1, False)


def test_a_sweep_notices_that_there_is_no_module(module, twins, monkeypatch):
    monkeypatch.setattr(parts, "CoveredModule", lambda *_: parts.SeriesResistor(0.01))
    with pytest.raises(InputError, match="Is the covered module connected"):
        settled(module, wiring=COVERED)
    assert not twins[0].output_on


def test_a_string_of_diodes_will_do(module, monkeypatch):
    def diodes(lit, amps):
        return 20 * 1.8 * 0.0257 * np.log1p(amps / 1e-8) + 0.6 * amps

    monkeypatch.setattr(parts, "dark_voltages", diodes)
    score, _ = settled(module, load="cv:16.5", wiring=COVERED)
    assert score.mppt_efficiency < 0.97
    assert score.as_measured.mppt_efficiency == pytest.approx(score.mppt_efficiency, abs=0.005)


def test_a_resistor_gives_the_models_power_at_the_peak_of_a_line(cli, small_module_file):
    flags = ["--source", "sim:korad", "--wiring", "resistor:10", "--load", "resistor:30", "--duration", 30, "--json"]
    result = cli("run", small_module_file, *flags).json
    assert result["energy_available_Wh"] * 120 == pytest.approx(17.4 * 1.74, rel=0.01)
    for figures in (result, result["as_measured"]):
        assert figures["mppt_efficiency"] == pytest.approx(4 * 10 * 30 / (10 + 30) ** 2, abs=0.003)
    said = " ".join(result["notes"] + result["warnings"])
    assert "Vmp at 17.4 V and Voc at 34.8 V" in said
    assert f"must stand {4 * 17.4 * 1.74:.3g} W" in said
    assert "times flatter" in said


def test_a_resistors_flat_peak_passes_nothing_that_a_module_would_fail(module, tmp_path):
    flags = {"load": "cv:15", "levels": "100", "settle": 2, "measure": 20, "min_efficiency": 97}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", PvemuWarning)
        ideal = mppt_test("static", module, source="sim:ideal", out=tmp_path / "a", **flags)
        flat = mppt_test("static", module, source="sim:korad", wiring="resistor:10", out=tmp_path / "b", **flags)
    assert flat.mppt_efficiency > 0.97
    assert (ideal.verdict, flat.verdict) == ("fail", "inconclusive")


def test_an_outrun_loop_points_to_the_wirings(module):
    score, _ = settled(module, load="perturb-observe:rate=20")
    assert len([doubt for doubt in score.doubts if "--wiring covered-module" in doubt]) == 2


@pytest.fixture
def served(module):
    twin = create_instrument("rigol-dp800", WallClock(), load="cv:18")
    twin.wiring = parts.CoveredModule(module)
    with serve_tcp(twin) as server:
        twin.resource = server.resource
        yield twin


def test_a_script_with_no_terminal_needs_a_real_stored_sweep(cli, small_module_file, module, served, tmp_path):
    run = ["run", small_module_file, "--source", served.resource, "--wiring", COVERED, "--yes", "--duration", 1]
    assert "pvemu dark-sweep" in cli(*run, status=2).output
    cli("dark-sweep", small_module_file, "--source", "sim:rigol-dp800", "--out", file := tmp_path / "dark.json")
    assert "taken in simulation" in cli(*run, "--dark-sweep", file, status=2).output
    stored = json.loads(file.read_text()) | {"simulated": False}
    for change, words in (({"voc_V": 30}, "another module"), ({"sweep": 3}, "damaged"), ({"format_version": 2}, "2")):
        file.write_text(json.dumps(stored | change))
        assert words in cli(*run, "--dark-sweep", file, status=2).output
    assert served.times_switched_on == 0

    file.write_text(json.dumps(stored))
    with Bench(module, served.resource, wiring=COVERED, dark_sweep=file, out=tmp_path / "run") as bench:
        bench.wait(1)
        assert bench.reading.current == pytest.approx(served.operating_point()[1], rel=0.01)
    assert json.loads((tmp_path / "run" / "dark-sweep.json").read_text()) == stored


def test_a_guided_sweep_that_is_interrupted_leaves_the_output_off(module, served):
    requests = []
    with pytest.raises(KeyboardInterrupt), Run(Settings(served.resource, wiring=COVERED)) as run:

        def interrupt_once_on():
            if served.output_on:
                raise KeyboardInterrupt
            return measure()

        measure, run.source.supply.measure = run.source.supply.measure, interrupt_once_on
        run.wiring.guide = requests.append
        run.wiring.sweep(run, module)
    assert "DISCONNECT" in requests[0]
    assert (served.times_switched_on, served.output_on) == (1, False)


def test_samples_that_a_meter_contradicts_pass_no_criterion():
    observer = Recovering(from_s=0.0, within_s=5.0)
    for second in range(30):  # inferred as 97 %, while the meter shows a warm module and 93 %
        observer.see(Sample(second, 1.0, STC, 18.0, 1.0, 20.0, 18.0, 1.0, 0.97))
    verdicts = [observer.findings(Score(30.0, 30.0, 30 * share)).verdict for share in (0.97, 0.93)]
    assert verdicts == ["pass", "inconclusive"]
