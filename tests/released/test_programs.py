"""Programs written against a release still run. Each one asserts what it expects."""

import http.client
import json
import os
import runpy
import shutil
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path
from urllib.parse import urlsplit

import pytest

pytestmark = [pytest.mark.usefixtures("stored"), pytest.mark.filterwarnings("ignore::pvemu.emulator.PvemuWarning")]


def python(*arguments):
    done = subprocess.run([sys.executable, *arguments], capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.parametrize("script", ["bench_script.py", "library_script.py"])
def test_a_script_runs(release, script):
    runpy.run_path(str(release / "programs" / script))


def test_drivers_of_another_package_are_found_and_run(release, monkeypatch, tmp_path):
    installed = tmp_path / "site" / "lab_drivers-1.0.dist-info"
    installed.mkdir(parents=True)
    (installed / "METADATA").write_text("Metadata-Version: 2.1\nName: lab-drivers\nVersion: 1.0\n")
    (installed / "entry_points.txt").write_text(
        "[pvemu.drivers]\nlab-supply = lab_supply:DRIVER\nlab-source = lab_source:DRIVER\n"
    )
    monkeypatch.setenv("PYTHONPATH", str(installed.parent), prepend=os.pathsep)
    python(release / "programs" / "outside_drivers.py")
    assert Path("r", "report.html").is_file()


def test_the_pytest_plugin_keeps_its_fixture_marker_and_options(release):
    tests = shutil.copy(release / "programs" / "controller_tests.py", ".")
    options = ("--strict-markers", "--pvemu-bench", "bench.toml", "--pvemu-out", "kept")
    assert "1 passed" in python("-m", "pytest", tests, *options)
    assert len(list(Path("kept").glob("*/run.json"))) == 1


class LivePage:
    def __init__(self, process):
        self.url = urlsplit(next(word for line in process.stderr for word in line.split() if "?token=" in word))

    def ask(self, route, body=None, query=""):
        with closing(http.client.HTTPConnection("127.0.0.1", self.url.port, timeout=60)) as connection:
            method, text = ("GET", None) if body is None else ("POST", json.dumps(body))
            connection.request(method, f"{route}?{self.url.query}{query}", text)
            reply = connection.getresponse()
            return reply.status, reply.read()

    def state_once(self, condition):
        deadline = time.monotonic() + 60
        while not ("now" in (state := json.loads(self.ask("/state")[1])) and condition(state)):
            assert time.monotonic() < deadline, state
            time.sleep(0.05)
        return state


@pytest.fixture
def live_run(stored):
    line = "-m pvemu.app run module.toml --source sim --web -G 800 --max-current 9 --out live"
    with subprocess.Popen([sys.executable, *line.split()], stderr=subprocess.PIPE, text=True) as process:
        yield process
        process.kill()


def test_the_live_page_keeps_its_routes(live_run):
    page = LivePage(live_run)
    assert page.ask("/")[0] == 200
    state = page.state_once(lambda state: state["conditions"]["irradiance"] == 800)
    assert state.keys() >= {"module", "source", "outcome", "paused", "overridden", "efficiency", "history", "shade_of"}
    assert state["now"].keys() >= {"voltage", "current", "pmp", "vmp"}
    assert len(state["curve"]["voltage"]) == len(state["curve"]["current"]) > 10
    assert state["history"][-1][1] == state["now"]["pmp"]
    assert json.loads(page.ask("/state", query="&since=1e9")[1])["history"] == []

    wanted = {"irradiance": 400, "temperature": 40, "shade": [1, 1, 0.5]}
    assert page.ask("/set", wanted | {"paused": True})[0] == 200
    state = page.state_once(lambda state: {key: state["conditions"][key] for key in wanted} == wanted)
    assert state["paused"] and state["overridden"]
    status, refusal = page.ask("/set", {"irradiance": 1400, "shade": [1, 1, 1]})
    assert status == 400 and json.loads(refusal)["error"]
    assert page.ask("/set", {"follow": True, "paused": False})[0] == 200
    page.state_once(lambda state: state["conditions"]["irradiance"] == 800)

    assert page.ask("/off", {})[0] == 200
    live_run.communicate(timeout=120)
    outcome = json.loads(Path("live", "run.json").read_text(encoding="utf-8"))["outcome"]
    assert (live_run.returncode, outcome["status"], outcome["output_off"]) == (0, "stopped", True)
