"""Has the installed pvemu write its files to FOLDER/files, and its values for them to FOLDER/values.json."""

import json
import os
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

from pvemu.emulator import Array, StandardGenerator, load_model, read_sweep, save_model

HERE = Path(__file__).resolve().parent
CONDITIONS = [(1000, 25), (800, 45), (150, 5)]
STATIC = "static module.toml --source sim --levels 20,50,100 --settle 2 --measure 2"
SHADING = "shading module.toml --source sim --settle 1 --measure 2 --rate 5"
DYNAMIC = "dynamic en50530:c-si:200:30 --source sim --quick --tables high --settle 1 --rate 0.5"
LOAD = "--load tracker.py:Tracker:rate=10"
BROKEN_OFF = {"broken-static": (STATIC, 60), "broken-shading": (SHADING, 45), "broken-dynamic": (DYNAMIC, 3310)}

# Ctrl-C after a number of steps, so that the test breaks off at the same place each time.
INTERRUPTER = """
import os, signal
Steady, steps = Tracker, iter(range({steps}, -10**9, -1))
class Tracker(Steady):
    def step(self, voltage, current):
        if next(steps) == 0:
            os.kill(os.getpid(), signal.SIGINT)
        return super().step(voltage, current)
"""


def pvemu(line, status=0):
    done = subprocess.run([sys.executable, "-m", "pvemu.app", *line.split()], capture_output=True, text=True)
    assert done.returncode == status, done.stderr
    return json.loads(done.stdout) if "--json" in line else None


def write_models():
    Path("models").mkdir()
    for method in ("auto", "scan", "pso", "harmony"):
        pvemu(f"fit module.toml --method {method} -o models/module-{method}.json")
    pvemu("fit --voc 88 --isc 1.23 --vmp 68.5 --imp 1.09 --technology cdte -o models/thin-film.json")
    pvemu("trace --tracer sim:rigol-dl3000 --module module.toml -G 850 -T 40 --cells 54 --points 40 -o sweep.csv")
    pvemu("refit sweep.csv --module module.toml -o models/refitted.json")
    for model in ("single", "double", "measured"):
        pvemu(f"refit sweep.csv --model {model} -o models/sweep-{model}.json")
    array = Array(load_model("models/module-auto.json"), series=3, parallel=2, shade=[1, 1, 0.4, 1, 0.7, 1])
    save_model(array, "models/array.json")
    save_model(StandardGenerator(300, 32, "thin-film"), "models/en50530.json")
    return {path.as_posix(): curves_of(load_model(path)) for path in sorted(Path("models").iterdir())}


def curves_of(model):
    values = {"name": model.name}
    for irradiance, temperature in CONDITIONS:
        curve = model.curve(irradiance, temperature)
        voltage = [round(share * curve.voc, 2) for share in (0.2, 0.5, 0.7, 0.85, 0.95)]
        points = {name: getattr(curve, name) for name in ("voc", "isc", "vmp", "imp", "pmp")}
        values[f"{irradiance} {temperature}"] = points | {"voltage": voltage, "current": list(curve.current(voltage))}
    return values


def sweep_values():
    sweep = read_sweep("sweep.csv")
    facts = {name: getattr(sweep, name) for name in ("irradiance", "temperature", "cells", "instrument", "pmp")}
    return facts | {"time": sweep.time.isoformat(), "voltage": list(sweep.voltage), "current": list(sweep.current)}


def write_broken_off_tests():
    values, tracker = {}, Path("tracker.py").read_text()
    for folder, (test, steps) in BROKEN_OFF.items():
        command = f"mppt-test {test} {LOAD} --out {folder}"
        values[folder] = {"command": command, "unbroken": pvemu(f"{command} --json")}
        shutil.rmtree(folder)
        Path("tracker.py").write_text(tracker + INTERRUPTER.format(steps=steps))
        pvemu(command, status=130)
        Path("tracker.py").write_text(tracker)
    return values


def main(folder):
    os.chdir(folder / "files")
    values = {"models": write_models(), "sweep": sweep_values(), "broken_off": write_broken_off_tests()}
    commands = {
        "run": "run --bench bench.toml -G 800 -T 45 --duration 6 --out run",
        "supply-run": "run module.toml --source sim:rigol-dp800 --driver supply.toml -G 300 -T 50 --load resistor:10"
        " --duration 20 --out supply-run",
        "finished-test": f"mppt-test static module.toml --source sim --settle 2 --measure 1 --rate 5 {LOAD}"
        " --min-efficiency 0.9 --out finished-test",
    }
    values["finished"] = {name: {"command": line, "json": pvemu(f"{line} --json")} for name, line in commands.items()}
    for report in Path().glob("*/report.html"):
        report.unlink()
    as_text = runpy.run_path(str(HERE / "surface.py"))["as_text"]
    (folder / "values.json").write_text(as_text(values, 4) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
