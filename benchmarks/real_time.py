"""A new table 100 times a second, over loopback TCP to a simulator in another process."""

import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
from measure import MODULE_FILE, pvemu, report

from pvemu.app.bench.run import Run
from pvemu.app.bench.setup.settings import Settings
from pvemu.emulator import fit_datasheet, read_datasheet
from pvemu.emulator.control.stage import Stage
from pvemu.profiles import PointProfile

RATE_HZ = 100
DURATION_S = 30


def measure(resource: str, folder: Path) -> None:
    lags_s = []  # of each reading behind its deadline, plus a constant
    with Run(Settings(resource, rate=RATE_HZ)) as run:
        ramp = PointProfile([0, DURATION_S], [200, 1000])
        stage = Stage(fit_datasheet(read_datasheet(MODULE_FILE)), ramp, run.period_s())
        run.watchers.append(lambda sample: lags_s.append(time.perf_counter() - sample.time_s - sample.duration_s))
        run.check([stage])
        run.begin(folder)
        score = run.play(stage)
    due = RATE_HZ * DURATION_S
    detail = f"{score.uploads:,} tables in {DURATION_S} s"
    missed = score.late_updates + score.skipped_updates
    report(f"Late updates at {RATE_HZ} a second", 100 * missed / due, 1, "%", at_most=True, detail=detail)
    drift_s = abs(np.median(lags_s[-RATE_HZ:]) - np.median(lags_s[:RATE_HZ]))
    report("Drift from the first second to the last, of a period", 100 * drift_s * RATE_HZ, 10, "%", at_most=True)


def main() -> None:
    serve = pvemu("sim", "serve", "keysight-pv8900", "--tcp", 0)
    quiet = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(serve, text=True, **quiet) as server, tempfile.TemporaryDirectory() as folder:
        try:
            measure(server.stdout.readline().strip(), Path(folder))
        finally:
            server.terminate()


if __name__ == "__main__":
    main()
