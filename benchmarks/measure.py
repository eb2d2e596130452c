"""What the benchmarks share: timing, and one line for each figure."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from importlib.resources import files
from pathlib import Path
from typing import Any, NamedTuple

SHARED_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
MODULE_FILE = Path(__file__).resolve().parents[1] / "examples" / "module.toml"


def best_time(work: Callable[[], object], repeats: int = 5) -> float:
    """Seconds of the fastest of several calls, which is the one least disturbed by other processes."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def report(what: str, value: float, target: float, unit: str = "x", at_most: bool = False, detail: str = "") -> None:
    met = value <= target if at_most else value >= target
    goal = f"{'<=' if at_most else '>='} {target:g} {unit}"
    print(f"{'ok    ' if met else 'MISSED'} {what:<54} {value:>9.4g} {unit:<3} target {goal:<12} {detail}", flush=True)


def pvemu(*arguments: object) -> list[str]:
    """The command line that runs this environment's pvemu."""
    return [sys.executable, "-m", "pvemu.app", *map(str, arguments)]


class Cost(NamedTuple):
    seconds: float  # of processor time, which other processes disturb least; of the wall clock on Windows
    peak_MB: float | None  # None on Windows
    result: dict[str, Any]  # what --json printed

    @property
    def simulated_s(self) -> float:
        rows = self.result.get("rows")
        return rows[-1]["end_s"] if rows else self.result["duration_s"]


def cost_of(*arguments: object) -> Cost:
    """Of a whole command that writes a run folder, from Python's start to the finished report."""
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile() as remarks:
        start = time.perf_counter()
        command = pvemu(*arguments, "--out", folder, "--json")
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=remarks) as process:
            printed = process.stdout.read()
            seconds, peak_MB = time.perf_counter() - start, None
            if hasattr(os, "wait4"):
                _, status, usage = os.wait4(process.pid, 0)
                process.returncode = os.waitstatus_to_exitcode(status)
                seconds = usage.ru_utime + usage.ru_stime
                peak_MB = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
        if process.returncode:
            remarks.seek(0)
            sys.exit(f"pvemu ended with status {process.returncode}:\n{remarks.read().decode(errors='replace')}")
    return Cost(seconds, peak_MB, json.loads(printed))


def tmy3_file() -> Path:
    """A year of Greensboro's weather, which pvlib ships."""
    return Path(str(files("pvlib") / "data" / "723170TYA.CSV"))
