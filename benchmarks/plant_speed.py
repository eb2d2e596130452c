"""A Python controller at 1 kHz on a buck, as a whole command, against the loop that a pvlib user would write."""

import json
import os
import subprocess
import tempfile
import time
from pathlib import Path

from measure import MODULE_FILE, pvemu, report
from pvlib.pvsystem import calcparams_cec, i_from_v

RATE_HZ = 1000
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


def peers_step_s(steps: int = 5000) -> float:
    start = time.process_time()
    for step in range(steps):
        i_from_v(26.0, *calcparams_cec(300.0 + step / 10, 25.0, 0.004, 1.4, 8.2, 8e-10, 170.0, 0.3, 10.0))
    return (time.process_time() - start) / steps


def main() -> None:
    before_s, start = peers_step_s(), os.times()
    with tempfile.TemporaryDirectory() as folder:
        (file := Path(folder, "charger.py")).write_text(CONTROLLER)
        arguments = ("--source", "sim:ideal", "--quick", "--load", f"{file}:Charger:rate={RATE_HZ}", "--json")
        command = pvemu("mppt-test", "dynamic", MODULE_FILE, *arguments, "--out", Path(folder, "run"))
        result = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    end = os.times()
    seconds = end.children_user + end.children_system - start.children_user - start.children_system
    step_s, peer_s = seconds / (RATE_HZ * result["rows"][-1]["end_s"]), (before_s + peers_step_s()) / 2
    detail = f"{step_s * 1e6:.1f} us of processor time a step, against {peer_s * 1e6:.0f} us"
    report("The quick dynamic test at 1 kHz on a buck, against pvlib's loop", peer_s / step_s, 10, detail=detail)


if __name__ == "__main__":
    main()
