"""What the benchmarks share: timing, and one line for each figure."""

import time
from collections.abc import Callable
from pathlib import Path

SHARED_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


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
