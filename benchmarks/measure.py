"""What the benchmarks share: timing, and one line for each figure."""

import sys
import time
from collections.abc import Callable
from importlib.resources import files
from pathlib import Path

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


def tmy3_file() -> Path:
    """A year of Greensboro's weather, which pvlib ships."""
    return Path(str(files("pvlib") / "data" / "723170TYA.CSV"))
