"""How long an output stays on after its controller is killed outright or hangs, for each simulated source."""

import subprocess
import sys
import time
from pathlib import Path

from measure import report

from pvemu.emulator import WallClock
from pvemu.sim import SOURCE_NAMES, create_instrument, serve_pty, serve_tcp

CONTROLLER = Path(__file__).resolve().parents[1] / "tests" / "drivers" / "guarded_controller.py"
GUARDED = [name for name in SOURCE_NAMES if name not in ("keysight-pv8900", "ea")]  # those have watchdogs


def seconds_until_off(name: str, hangs: bool) -> float:
    source = create_instrument(name, WallClock(), load="resistor:20")
    serve = serve_pty if source.serial and sys.platform != "win32" else serve_tcp
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with (
        serve(source) as server,
        subprocess.Popen([sys.executable, CONTROLLER, server.resource, name], text=True, **pipes) as controller,
    ):
        controller.stdout.readline()
        assert source.output_on
        if hangs:
            print("hang", file=controller.stdin, flush=True)
        else:
            controller.kill()
        start = time.perf_counter()
        while source.output_on and time.perf_counter() < start + 20:
            time.sleep(0.005)
        seconds = time.perf_counter() - start
        controller.communicate(timeout=30)
    return seconds


def main() -> None:
    for hangs, event in ((False, "is killed"), (True, "hangs")):
        times = {name: seconds_until_off(name, hangs) for name in GUARDED}
        detail = ", ".join(f"{name} {seconds:.2f}" for name, seconds in times.items())
        report(f"output off after the controller {event}, worst", max(times.values()), 3, "s", True, detail)


if __name__ == "__main__":
    main()
