"""Bench with every keyword and call, with a tracker of one's own, and with a model and a profile of one's own."""

from pathlib import Path

from pytest import approx, raises

from pvemu.app import Bench
from pvemu.emulator import Conditions, InputError, Model, Profile, load_model

module = load_model("models/module-auto.json")
wiring = {"series": 1, "parallel": 1, "shade": [1, 1, 1], "bypass_diodes": 3}
source = {"source": "sim:keysight-e4360", "driver": "keysight-e4360", "channel": 1, "options": {"points": 64}}
limits = {"max_voltage": 64, "max_current": 8.4}
running = {"load": "perturb-observe", "rate": 2, "speed": "max", "seed": 1, "wire_log": "wire.log", "out": None}
with Bench(module, **wiring, **source, **limits, **running) as bench:
    assert bench.simulated and "E436" in bench.identity
    bench.set(irradiance=800, temperature=45)
    bench.wait(10)
    score = bench.wait(10)
    curve, reading = module.curve(800, 45), bench.reading
    assert 0.97 < score.mppt_efficiency < 1.005
    assert score.energy_available_Wh == approx(curve.pmp * 10 / 3600, rel=0.01)
    assert (score.updates, score.late_updates) == (20, 0)
    assert (reading.pmp, reading.voltage * reading.current) == approx((curve.pmp, curve.pmp), rel=0.05)
    assert (reading.vmp, reading.time_s) == approx((curve.vmp, 20), abs=1)
    assert (reading.conditions.irradiance, reading.conditions.temperature) == (800, 45)

    with raises(InputError):
        bench.set(irradiance=1400)
    assert bench.play("ramp:low=300,high=800,slope=100", duration=5).mppt_efficiency > 0.8
    bench.set(shade=[1, 1, 0.3])
    assert bench.wait(2).energy_drawn_Wh < bench.score.energy_drawn_Wh < bench.score.energy_available_Wh
assert "*IDN?" in Path("wire.log").read_text(encoding="utf-8")

with Bench(bench_file="bench.toml") as bench:
    bench.wait(2)
    assert bench.reading.voltage == approx(50, abs=0.2)


class FractionOfVoc:
    def reset(self):
        self.target = None

    def step(self, voltage, current):
        self.target = self.target or 0.7 * voltage
        return self.target


class Dusty(Model):
    name = "dusty"

    def curve(self, irradiance=1000.0, temperature=25.0):
        return module.curve(0.9 * irradiance, temperature)

    def to_dict(self):
        return {"kind": "dusty"}


class Steady(Profile):
    duration_s = 5.0

    def at(self, time_s):
        return Conditions(500, 25)

    def corners(self, until_s=float("inf")):
        return [self.at(0)]


with Bench(Dusty(), "sim", load=FractionOfVoc()) as bench:
    bench.play(Steady())
    curve = module.curve(450, 25)
    held = 0.7 * curve.voc
    assert bench.play(Steady()).mppt_efficiency == approx(held * curve.current(held) / curve.pmp, abs=0.02)
