"""Whole commands on sim:ideal, against the loop that a pvlib user would write: two calls for each control step."""

import argparse
import tempfile
import time
from pathlib import Path

from measure import MODULE_FILE, Cost, cost_of, report, tmy3_file
from pvlib.pvsystem import calcparams_cec, i_from_v

DAY_S = 86_400
CONTROLLER = """
class Charger:
    def __init__(self):
        self.duty, self.step, self.power = 0.48, 0.001, 0.0

    def control(self, sensors):
        power = sensors.pv_voltage * sensors.pv_current
        if power < self.power:
            self.step = -self.step
        self.duty, self.power = min(max(self.duty + self.step, 0.4), 0.95), power
        return self.duty
"""


def peers_step_s(steps: int = 10_000) -> float:
    start = time.process_time()
    for step in range(steps):
        i_from_v(26.0, *calcparams_cec(300.0 + step / 20, 25.0, 0.004, 1.4, 8.2, 8e-10, 170.0, 0.3, 10.0))
    return (time.process_time() - start) / steps


def compare(what: str, target: float, rate_hz: float, *arguments: object) -> Cost:
    """The peer is timed before and after, in case the machine's speed drifts."""
    before_s = peers_step_s()
    cost = cost_of(*arguments, "--source", "sim:ideal")
    peer_s = (before_s + peers_step_s()) / 2
    step_s = cost.seconds / (rate_hz * cost.simulated_s)
    detail = f"{cost.seconds:.1f} s; {step_s * 1e6:.2f} us a step against {peer_s * 1e6:.0f} us"
    report(what, peer_s / step_s, target, detail=detail)
    return cost


def weather(days: int) -> tuple[object, ...]:
    """From the spring equinox unless it is the whole year, so that a few days have the year's share of night."""
    first_day = "03-21" if days < 280 else "01-01"
    profile = ("--profile", tmy3_file(), "--day", first_day, "--days", days)
    return "run", MODULE_FILE, *profile, "--load", "perturb-observe:rate=1"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--days", type=int, default=365, help="of weather; fewer make start-up and the report weigh more"
    )
    days = parser.parse_args().days

    dynamic = ("mppt-test", "dynamic", MODULE_FILE)
    with tempfile.TemporaryDirectory() as folder:
        (file := Path(folder, "charger.py")).write_text(CONTROLLER)
        on_a_buck = ("--load", f"{file}:Charger:rate=1000", "--plant", "buck")
        compare("Quick dynamic test, a controller at 1 kHz on a buck", 10, 1000, *dynamic, "--quick", *on_a_buck)
    compare("Full dynamic test, a tracker at 10 Hz", 5, 10, *dynamic, "--load", "perturb-observe:rate=10")

    long = compare(f"{days} days of hourly weather, a tracker at 1 Hz", 10, 1, *weather(days))
    assert round(long.simulated_s / DAY_S) == days
    one = cost_of(*weather(1), "--source", "sim:ideal")
    if long.peak_MB and one.peak_MB:
        detail = f"{long.peak_MB:.0f} MB against {one.peak_MB:.0f} MB"
        report(f"Peak memory of {days} days over one", long.peak_MB / one.peak_MB, 1.05, at_most=True, detail=detail)


if __name__ == "__main__":
    main()
