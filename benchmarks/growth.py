"""Ten days of cloudy weather against one: the time and the peak memory of the whole command, report included."""

import os
import subprocess
import sys
import tempfile

from measure import MODULE_FILE, pvemu, report, tmy3_file


def cost(days: int) -> tuple[float, float]:
    """Processor seconds and peak megabytes."""
    weather = ("--profile", tmy3_file(), "--day", "06-21", "--days", days, "--clouds")
    with tempfile.TemporaryDirectory() as folder:
        command = pvemu("run", MODULE_FILE, "--source", "sim", *weather, "--rate", 1, "--out", folder)
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        assert status == 0
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def main() -> None:
    if not hasattr(os, "wait4"):
        print("Skipped: this system does not tell a process's peak memory.")
        return
    (one_s, one_MB), (ten_s, ten_MB) = cost(1), cost(10)
    report("Time of ten days over one", ten_s / one_s, 10, at_most=True, detail=f"{ten_s:.0f} s against {one_s:.0f} s")
    detail = f"{ten_MB:.0f} MB against {one_MB:.0f} MB"
    report("Peak memory of ten days over one", ten_MB / one_MB, 1.05, at_most=True, detail=detail)


if __name__ == "__main__":
    main()
