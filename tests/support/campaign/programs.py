"""The users' programs, one for each door. They run in the trial's folder, and tell the judge how far they are.

Only two things are not real: a slow disk is a sleep in os.fsync, and drawing the report is a sleep.
"""

import faulthandler
import json
import multiprocessing
import os
import signal
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace

import pytest

from pvemu.app import Bench, reports
from pvemu.app.cli import main as command_line
from pvemu.emulator import InputError, PvemuError

MODULE = "en50530:c-si:30:17"
REPORT_S = 2.0  # longer than the guard's patience
_STEP_S = 0.2
_TEST_FILE = """from campaign import programs

def test_controller(pv_bench):
    programs.use(pv_bench, programs.read_plan())
"""


def main():
    plan = read_plan()
    real_fsync = os.fsync
    os.fsync = lambda descriptor: (time.sleep(plan.fsync_s), real_fsync(descriptor))[1]
    reports.write_report = _write_no_report
    signal.signal(signal.SIGUSR1, _raise_wherever_it_is)
    faulthandler.register(signal.SIGUSR2, os.dup(2))  # shows where it hangs, even when pytest captures
    note("started")
    {"command": _command, "bench": _script, "pytest": _pytest}[plan.door](plan)


def read_plan():
    return SimpleNamespace(**json.loads(Path("plan.json").read_text()))


def note(word):
    Path("notes", word).touch()


def _write_no_report(*folders, **options):
    note("let go")
    time.sleep(REPORT_S)


def _raise_wherever_it_is(number, frame):
    raise RuntimeError("An error from nowhere, as pytest-timeout raises one.")


def _command(plan):
    if plan.style == "run":
        arguments = ["run", MODULE, "--duration", str(plan.hold_s)]
    else:
        arguments = ["mppt-test", "static", MODULE]
    command_line([*arguments, "--bench", "bench.toml", "--out", "out", "--yes"])


def _script(plan):
    def in_a_block():
        with Bench(MODULE, bench_file="bench.toml", out="out") as bench:
            use(bench, plan)

    if plan.style == "with":
        in_a_block()
    elif plan.style == "by-hand":  # and never left
        use(Bench(MODULE, bench_file="bench.toml", out="out").__enter__(), plan)
    else:
        worker = threading.Thread(target=in_a_block)
        worker.start()
        try:
            while worker.is_alive():  # an interrupted join would take the thread for ended
                time.sleep(_STEP_S)
        except KeyboardInterrupt:
            note("wants off")
            raise


def _pytest(plan):
    Path("pytest.ini").touch()
    Path("test_controller.py").write_text(_TEST_FILE)
    os.environ["PYTEST_DISABLE_PLUGIN_AUTOLOAD"] = "1"
    plugins = ["-p", "pvemu.app.pytest_plugin", "-p", "no:cacheprovider", "--assert=plain", "--tb=native"]
    sys.exit(pytest.main([*plugins, "--pvemu-bench=bench.toml", "--pvemu-out=out", "test_controller.py"]))


def use(bench, plan):
    """What a script or a test does inside its block."""
    try:
        bench.set(irradiance=800)
        with suppress(InputError):
            bench.set(irradiance=1490, temperature=-39)  # beyond the limits
        bench.wait(0.05)  # now the output is on
        if plan.forks:  # as a process pool does; but a pool that is interrupted as it starts hangs Python's exit
            multiprocessing.get_context("fork").Process(target=time.sleep, args=(3600,), daemon=True).start()
        _hold(bench, plan)
    except (KeyboardInterrupt, PvemuError) as error:
        if not plan.catches:
            raise
        print(f"Caught: {error}", flush=True)
        note("wants off" if isinstance(error, KeyboardInterrupt) else "let go")
        _carry_on(bench)
    if plan.raises:
        raise ValueError("The script's own error.")


def _hold(bench, plan):
    end_s = time.monotonic() + plan.hold_s
    while (left_s := end_s - time.monotonic()) > 0:
        if plan.sleeps:
            time.sleep(min(left_s, _STEP_S))
            if Path("notes", "wake").exists():
                bench.wait(_STEP_S)
        else:
            bench.wait(min(left_s, 1.0))


def _carry_on(bench):
    """Busy elsewhere, until the judge has seen enough. Then it tries to get its output back."""
    note("carries on")
    while not Path("notes", "finish").exists():
        time.sleep(_STEP_S)
    with suppress(KeyboardInterrupt, PvemuError):
        bench.set(irradiance=500)
        bench.wait(_STEP_S)
