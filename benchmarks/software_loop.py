"""The software loop through the real drivers, judged at the simulated supplies' own terminals, on a virtual clock.

python benchmarks/software_loop.py takes about half a minute.
"""

import itertools

import numpy as np
from measure import report

from pvemu.app.bench.connect import connect
from pvemu.emulator import Array, Curve, Datasheet, Model, StandardGenerator, fit_datasheet
from pvemu.emulator.control.limits import Limits
from pvemu.emulator.control.loop import Loop
from pvemu.emulator.control.output import Output
from pvemu.emulator.control.stage import Stage
from pvemu.emulator.curves import Floats
from pvemu.profiles import ConstantProfile

SUPPLIES = ("rigol-dp800", "siglent-spd", "korad", "tdk-genesys", "riden")
CYCLES = 16
# In units of Voc and Isc at 1000 W/m2.
RESISTORS = (0, 0.05, 0.3, 0.6, 0.8, 0.9, 0.97, 1, 1.05, 1.3, 2, 4, 4.6, 5, 8, 50, 1e6)
VOLTAGES = (0.02, 0.3, 0.6, 0.75, 0.8, 0.85, 0.9, 0.93, 0.95, 0.98, 0.995, 1.1)
CURRENTS = (0.01, 0.1, 0.18, 0.195, 0.199, 0.21, 0.39, 0.5, 0.8, 0.9, 0.95, 0.98, 0.997, 1.05)


def play(supply: str, model: Model, load: str, seed: int, steps: list[tuple[float, int]]) -> list[Floats]:
    """For each irradiance and its number of cycles: rows of true voltage, current, energy so far and time."""
    with connect(f"sim:{supply}", load=load, seed=seed) as connection:
        source, simulated, clock = connection.instrument, connection.simulated, connection.clock
        rows: list[tuple[float, ...]] = []
        loop = Loop(
            Output(source, clock, Limits(source.spec)),
            lambda _: rows.append((*simulated.operating_point(), simulated.energy_J, clock.now())),
        )
        results, period_s = [], source.spec.min_period_s
        for irradiance, cycles in steps:
            loop.play(Stage(model, ConstantProfile(irradiance, 25), period_s, cycles * period_s))
            results.append(np.array(rows))
            rows.clear()
        loop.output.shut_down()
    return results


def distances(curve: Curve, rows: Floats) -> Floats:
    volts = np.union1d(np.linspace(0, curve.voc, 3000), curve.table(3000).voltage)
    gaps = np.hypot((rows[:, :1] - volts) / curve.voc, (rows[:, 1:2] - curve.current(volts)) / curve.isc)
    return np.asarray(gaps.min(axis=1))


def settling(supply: str, model: Model) -> list[Floats]:
    """The distance from the curve at each cycle, for every load and step of light."""
    stc, steps = model.curve(), [(1000.0, CYCLES), (200.0, CYCLES), (1000.0, CYCLES)]
    loads = [
        *(f"resistor:{share * stc.voc / stc.isc}" for share in RESISTORS),
        *(f"cv:{share * stc.voc}" for share in VOLTAGES),
        *(f"cc:{share * stc.isc}" for share in CURRENTS),
    ]
    return [
        distances(model.curve(irradiance), rows)
        for seed, load in enumerate(loads)
        for (irradiance, _), rows in zip(steps, play(supply, model, load, seed, steps), strict=True)
    ]


def tracking(supply: str, model: Model, irradiance: float) -> float:
    _, rows = play(supply, model, "perturb-observe:rate=0.5", 0, [(irradiance, 150), (irradiance, 300)])
    energy_J, seconds = rows[-1, 2:] - rows[0, 2:]
    return float(energy_J / seconds / model.curve(irradiance).pmp)


def main() -> None:
    silicon = fit_datasheet(Datasheet(21.8, 2.9, 17.6, 2.7, cells=36))
    unshaded = [silicon, StandardGenerator(30, 18, "thin-film"), StandardGenerator(25, 9.5)]
    shaded = Array(silicon, shade=[1, 0.4])
    for supply in SUPPLIES:
        away = np.array([run for model in (*unshaded, shaded) for run in settling(supply, model)])
        cycles = 2 + np.flatnonzero((away > 0.01).any(axis=0)).max()
        detail = f"{len(away)} cases; then within {away[:, 9:].max():.2%}"
        report(f"{supply}: cycles to within 1 % of the curve", cycles, 10, "", at_most=True, detail=detail)
        worst = min(tracking(supply, *case) for case in itertools.product(unshaded, (1000.0, 200.0)))
        with connect(f"sim:{supply}") as connection:
            detail = f"loop at {1 / connection.instrument.spec.min_period_s:.2g} Hz"
        report(f"{supply}: perturb-observe at 0.5 Hz", 100 * worst, 98, "%", detail=detail)


if __name__ == "__main__":
    main()
