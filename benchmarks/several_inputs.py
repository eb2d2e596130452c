"""Eight sources in one run, each with a new table 10 times a second, over TCP to simulators in other processes."""

import json
import subprocess
import tempfile
from contextlib import ExitStack
from pathlib import Path

from measure import MODULE_FILE, pvemu, report

SOURCES = 8
RATE_HZ = 10
DURATION_S = 30


def measure(resources: list[str], folder: Path) -> None:
    (folder / "ramp.csv").write_text(f"time_s,irradiance_W_m2,cell_temperature_C\n0,200,25\n{DURATION_S},1000,25\n")
    (folder / "bench.toml").write_text("".join(f'[[inputs]]\nsource = "{resource}"\n' for resource in resources))
    flags = ["--bench", "bench.toml", "--profile", "ramp.csv", "--rate", RATE_HZ, "--yes", "--json"]
    printed = subprocess.run(pvemu("run", MODULE_FILE, *flags), cwd=folder, capture_output=True, check=True).stdout
    inputs, due = json.loads(printed)["inputs"], RATE_HZ * DURATION_S
    worst = max(each["late_updates"] + each["skipped_updates"] for each in inputs)
    detail = f"at least {min(each['uploads'] for each in inputs)} tables each in {DURATION_S} s"
    label = f"Late or skipped updates on the worst of {SOURCES} sources at {RATE_HZ} a second"
    report(label, 100 * worst / due, 1, "%", at_most=True, detail=detail)


def main() -> None:
    serve = pvemu("sim", "serve", "keysight-pv8900", "--tcp", 0)
    with ExitStack() as stack:
        servers = []
        for _ in range(SOURCES):
            server = subprocess.Popen(serve, text=True, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
            servers.append(stack.enter_context(server))
            stack.callback(server.terminate)
        resources = [server.stdout.readline().strip() for server in servers]
        measure(resources, Path(stack.enter_context(tempfile.TemporaryDirectory())))


if __name__ == "__main__":
    main()
