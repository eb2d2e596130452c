"""Whole commands in simulation against the wall clock, from Python's start to the finished report."""

import json
import subprocess
import tempfile
import time
from typing import Any

from measure import MODULE_FILE, pvemu, report, tmy3_file

DAY_S = 86_400


def timed(*arguments: object) -> tuple[float, dict[str, Any]]:
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        done = subprocess.run(pvemu(*arguments, "--out", folder, "--json"), capture_output=True, check=True)
        return time.perf_counter() - start, json.loads(done.stdout)


def main() -> None:
    seconds, _ = timed("demo")
    report("pvemu demo", seconds, 15, "s", at_most=True)

    longest_day = ("--profile", tmy3_file(), "--day", "06-21", "--clouds")
    tracker = ("--load", "perturb-observe:rate=10")
    seconds, result = timed("run", MODULE_FILE, "--source", "sim", *longest_day, *tracker, "--rate", 1)
    assert result["updates"] == DAY_S
    detail = f"{seconds:.1f} s, {result['uploads']:,} tables"
    report("A 24 h day at 1 update/s, against the wall clock", DAY_S / seconds, 3000, detail=detail)

    seconds, result = timed("mppt-test", "dynamic", MODULE_FILE, "--source", "sim")
    detail = f"{len(result['rows'])} rows, {sum(row['uploads'] for row in result['rows']):,} tables"
    report("The full dynamic MPPT test", seconds, 30, "s", at_most=True, detail=detail)


if __name__ == "__main__":
    main()
