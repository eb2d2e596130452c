"""A sound charger passes every row, and each fault that users have reported of real firmware fails its own."""

import pytest

from pvemu.app import mppt_test
from pvemu.sim import Drive, make_load

pytestmark = pytest.mark.usefixtures("without_reports")

RATE_HZ = 20


class Sound:
    """Perturbs its duty, starts again from open circuit when the current is gone, and tells light from its own step."""

    def __init__(self):
        self.reset()

    def reset(self):
        self.duty, self.step, self.powers, self.idle = None, 0.004, [], 0

    def control(self, sensors):
        if self.duty is None:
            if sensors.pv_voltage < sensors.output_voltage + 1:
                return None
            self.duty, self.powers = sensors.output_voltage / (0.9 * sensors.pv_voltage), []
        self.idle = self.idle + 1 if sensors.output_current < 0.02 else 0
        if self.idle > 3 or self.gives_up(sensors):
            self.reset()
            return None
        self.powers = [*self.powers, sensors.pv_voltage * sensors.pv_current]
        if len(self.powers) == 3:
            if self.gain(*self.powers) < 0:
                self.step = -self.step
            self.duty, self.powers = min(max(self.duty + self.step, 0.1), 0.98), self.powers[-1:]
        return self.duty

    def gain(self, before, stepped, held):
        return (stepped - before) - (held - stepped)

    def gives_up(self, sensors):
        return False


class StopsWhenTheBatteryDischarges(Sound):
    def gives_up(self, sensors):
        return sensors.battery_current < -0.5


class RestartsNearTheBattery(Sound):
    def gives_up(self, sensors):
        return sensors.pv_voltage < sensors.output_voltage + 2


class LostInRisingLight(Sound):
    def gain(self, before, stepped, held):
        return held - before if held < 1.001 * stepped else 1


class DeadAfterANight(Sound):
    dark_calls = 0

    def control(self, sensors):
        self.dark_calls = self.dark_calls + 1 if sensors.pv_current < 0.005 or self.dark_calls > 120 * RATE_HZ else 0
        return None if self.dark_calls > 120 * RATE_HZ else super().control(sensors)


class BoostsBackwards(Sound):
    def control(self, sensors):
        self.idle = 0
        duty = super().control(sensors)
        return duty and Drive(duty=duty, rectify=True)


def robustness(module_file, tmp_path, controller, plant="buck:battery=12.4", source="sim:ideal", **flags):
    load = make_load(controller, plant=plant, rate=RATE_HZ)
    return mppt_test(
        "robustness",
        module_file,
        source,
        load=load,
        **{"quick": True, "within": 10, "night": 150} | flags,
        out=tmp_path / "r",
    )


def failed(result):
    return [row.name for row in result.rows if row.verdict != "pass"]


def test_a_sound_charger_passes_every_row(module_file, tmp_path):
    result = robustness(module_file, tmp_path, Sound())
    assert (result.verdict, len(result.rows), failed(result)) == ("pass", 10, [])
    assert all(row.recovery_s <= 10 for row in result.rows if "Back-feed" not in row.name)


@pytest.mark.parametrize(
    ("controller", "row"),
    [
        (StopsWhenTheBatteryDischarges, "Load above the panel's power"),
        (RestartsNearTheBattery, "Hot cells"),
        (LostInRisingLight, "Dawn"),
        (DeadAfterANight, "Dusk, night and morning"),
        (BoostsBackwards, "Back-feed at night"),
    ],
)
def test_each_reported_fault_fails_its_row_first(module_file, tmp_path, controller, row):
    result = robustness(module_file, tmp_path, controller())
    assert (result.verdict, failed(result)[:1]) == ("fail", [row])


class CollapsesItsOwnSupply(Sound):
    """Starts at a duty that drags a low panel under the voltage that it lives on."""

    def control(self, sensors):
        return 0.98 if sensors.time_s > 5 else super().control(sensors)


def test_restart_cycles_are_counted(tmp_path):
    (tmp_path / "low.toml").write_text("voc = 16.5\nisc = 10\nvmp = 13.9\nimp = 9.3\ncells = 27\n")
    plant = "buck:battery=12,powered=panel,brownout=12.8,restart=14"
    cold_start = robustness(
        tmp_path / "low.toml", tmp_path, CollapsesItsOwnSupply(), plant, night=1, settle=1, within=1
    ).rows[0]
    assert (cold_start.restarts, cold_start.verdict) == (6, "fail")  # one every 5 s and a little, for 31 s


SLOW_STARTER = """
class Tracker:
    calls = 0

    def step(self, voltage, current):
        self.calls += 1
        return 26.3 if self.calls > 200 else 40
"""


@pytest.mark.parametrize(("within", "verdict"), [(15, "fail"), (25, "pass")])
def test_the_time_to_recover_is_measured_and_held_to_the_limit(cli, module_file, tmp_path, within, verdict):
    (tmp_path / "slow.py").write_text(SLOW_STARTER)
    test = ("mppt-test", "robustness", module_file, "--source", "sim:ideal", "--night", 10, "--json")
    rows = cli(*test, "--load", "slow.py:Tracker", "--within", within, status=1).json["rows"]  # hot cells fail
    assert (len(rows), rows[0]["verdict"]) == (8, verdict)
    assert rows[0]["recovery_s"] == pytest.approx(20.5, abs=0.6)  # 200 steps at 10 Hz


def test_a_supply_that_the_tracker_outruns_decides_nothing(cli, small_module_file):
    test = ("mppt-test", "robustness", small_module_file, "--source", "sim:korad", "--night", 10, "--within", 5)
    result = cli(*test, "--load", "perturb-observe:rate=10", "--json", status=4).json
    assert {row["verdict"] for row in result["rows"]} == {"inconclusive"}
