"""Runs lab_supply and lab_source, which are installed as packages of their own."""

import json
from pathlib import Path

from pytest import approx

from pvemu.app import Bench
from pvemu.app.cli import main
from pvemu.drivers import all_drivers, find_driver
from pvemu.emulator import InputError, load_model

assert {"lab-supply", "lab-source"} <= {driver.name for driver in all_drivers("source")}
assert find_driver("lab-supply").matches("Lab,PS-30,1,1")
module = load_model("models/module-auto.json")


def pvemu(line):
    try:
        main(line.split())
    except SystemExit as end:
        assert not end.code, line


pvemu("instruments check sim:rigol-dp800 --driver lab-supply")
keywords = {"driver": "lab-supply", "options": {"settle": 0.25}, "load": "resistor:10"}
with Bench("en50530:c-si:30:17", "sim:rigol-dp800", **keywords) as bench:
    bench.wait(20)
    assert bench.reading.current == approx(bench.reading.voltage / 10, rel=0.02)
    assert bench.reading.current == approx(bench.model.curve().current(bench.reading.voltage), rel=0.05)

with Bench(module, "sim:keysight-pv8900", driver="lab-source", load="cv:22") as bench:
    for irradiance in (1000, 400):
        bench.set(irradiance, 45)
        curve = module.curve(irradiance, 45)
        assert bench.wait(2).energy_available_Wh == approx(curve.pmp * 2 / 3600, rel=0.01)
        assert bench.reading.current == approx(curve.current(22), rel=0.01)

try:
    with Bench(module, "sim:keysight-pv8900", driver="lab-source", series=4) as bench:
        bench.wait(1)
except InputError:
    pass
else:
    raise AssertionError("a curve beyond the source was taken")

pvemu(
    "run module.toml --source sim:keysight-pv8900 --driver lab-source --set points=32"
    " --load cv:26.3 --duration 5 --out r"
)
record = json.loads(Path("r/run.json").read_text(encoding="utf-8"))
assert record["instrument"]["driver"] == "lab-source" and record["outcome"]["output_off"]
assert record["results"]["mppt_efficiency"] == approx(1, abs=0.02)
