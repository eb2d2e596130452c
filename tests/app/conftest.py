import csv
import json
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
# Drawing one takes longer than the rest of most tests.
WITHOUT_A_REPORT = (
    "from pvemu.app.cli import main, terminal; terminal.TerminalView.write_report = lambda view, folder: None; "
    "main(prog_name='pvemu')"
)


@pytest.fixture(scope="session")
def module_file():
    """Voc 32.9 V, Isc 8.21 A, Vmp 26.3 V, Imp 7.61 A."""
    return EXAMPLES / "module.toml"


@pytest.fixture(scope="session")
def small_module_file(tmp_path_factory):
    """One that every simulated source can take."""
    path = tmp_path_factory.mktemp("modules") / "small.toml"
    path.write_text("voc = 21.6\nisc = 1.92\nvmp = 17.4\nimp = 1.74\ncells = 36\n")
    return path


@pytest.fixture
def without_reports(monkeypatch):
    """A report takes longer than most simulated runs."""
    monkeypatch.setattr("pvemu.app.reports.write_report", lambda folders: None)


@pytest.fixture(scope="session")
def read_run():
    """A run folder's run.json and its numeric columns, read without pvemu."""

    def read(folder):
        with open(Path(folder, "samples.csv"), newline="") as file:
            rows = list(csv.DictReader(file))
        columns = (
            {name: np.array([float(row[name]) for row in rows]) for name in rows[0] if name != "shade"} if rows else {}
        )
        return json.loads(Path(folder, "run.json").read_text()), columns

    return read


@pytest.fixture
def spawn(tmp_path):
    """Starts `pvemu ARGS` as a process of its own, and kills it after the test."""
    processes = []

    def start(*args, stdin=subprocess.DEVNULL, report=False, **popen):
        command = [sys.executable, *(("-m", "pvemu.app") if report else ("-c", WITHOUT_A_REPORT)), *map(str, args)]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        processes.append(subprocess.Popen(command, cwd=tmp_path, stdin=stdin, text=True, **pipes | popen))
        return processes[-1]

    yield start
    for process in processes:
        process.kill()
        with process:
            pass


@pytest.fixture(scope="session")
def wait_until():
    def wait(condition, timeout_s=60):
        deadline = time.monotonic() + timeout_s
        while not condition():
            assert time.monotonic() < deadline, "the condition never came true"
            time.sleep(0.02)

    return wait
