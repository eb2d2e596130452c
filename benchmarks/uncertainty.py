"""Whether a bench's readings alone find the true efficiency, within the uncertainty that they state.

`uncertainty.py [CASES [FIRST_SEED]]`. Each seed is a load, a source, a rate of updates, a light and a length.
"""

import random
import statistics
import sys
import warnings
from collections.abc import Callable, Sequence
from typing import NamedTuple

from measure import MODULE_FILE, report

from pvemu.app import Bench
from pvemu.emulator import Datasheet, PvemuWarning, Score, fit_datasheet
from pvemu.emulator.control.uncertainty import Estimate
from pvemu.profiles import ConstantProfile, PointProfile

CASES = 500
SIMULATORS = (*("keysight-pv8900",) * 2, "keysight-pv8900:+counter", "keysight-e4360", "chroma-62000h-s", "ea")
SUPPLIES = ("rigol-dp800", "siglent-spd", "korad", "tdk-genesys", "riden")
SMALL_MODULE = fit_datasheet(Datasheet(21.8, 2.9, 17.6, 2.7, cells=36))  # within every supply's ratings
LOADS = ("in step", "out of step", "pauses", "scans", "ripple")
WRONG = 0.0005


class Case(NamedTuple):
    seed: int
    source: str
    kind: str
    load: str
    rate: float | None  # updates a second
    seconds: float
    irradiance: float
    ramps: bool


class Result(NamedTuple):
    case: Case
    truth: float
    measured: Estimate
    in_doubt: bool

    @property
    def beyond(self) -> float:
        """How far the truth lies outside the bar: the most by which a verdict is wrong, wherever the pass mark is."""
        return abs(self.measured.mppt_efficiency - self.truth) - self.measured.uncertainty


def draw_case(seed: int) -> Case:
    draw, kind = random.Random(seed), LOADS[seed % len(LOADS)]
    source = draw.choice(SUPPLIES if draw.random() < 0.2 else SIMULATORS)
    rate = draw.choice((0.1, 0.2, 0.25) if source in SUPPLIES else (1, 2, 5, 10, 20, 50))
    rate *= draw.uniform(0.7, 1.3) if kind == "out of step" else 1
    load = f"perturb-observe:rate={rate:.4g},step={draw.choice((0.1, 0.3, 0.5, 1))}"
    if kind == "pauses":
        every = draw.choice((1, 5, 10, round(draw.uniform(3, 20), 2)))
        load += f",pause={draw.choice((0.05, 0.1, 0.3, 0.5))},pause_every={every},pause_at={draw.uniform(0, every):.3f}"
    elif kind == "scans":
        load = (
            f"global-scan:rate={max(rate, 10) if source in SIMULATORS else rate},interval={draw.choice((10, 15, 60))}"
        )
    elif kind == "ripple":
        load += f",ripple={draw.choice((0.01, 0.03, 0.05))},ripple_hz={draw.choice((100, 120, 100.02))}"
    updates = None if source in SUPPLIES else draw.choice((None, None, 1, 2))
    seconds = 600 if draw.random() < 0.05 else draw.choice((10, 20, 30, 60))
    ramps = seconds <= 30 and draw.random() < 0.25
    return Case(seed, source, kind, load, updates, seconds, draw.choice((300, 600, 1000)), ramps)


def score_of(case: Case) -> Score:
    module = SMALL_MODULE if case.source in SUPPLIES else MODULE_FILE
    series = 4 if case.source.startswith("chroma") else 1
    low = case.irradiance * 0.7
    ramps = PointProfile([0, case.seconds / 2, case.seconds], [case.irradiance, low, case.irradiance])
    with Bench(module, f"sim:{case.source}", load=case.load, rate=case.rate, seed=case.seed, series=series) as bench:
        bench.set(irradiance=case.irradiance)
        bench.wait(20 if case.source in SUPPLIES else 5)
        return bench.play(ramps if case.ramps else ConstantProfile(case.irradiance), case.seconds)


def result_of(case: Case) -> Result:
    score = score_of(case)
    assert score.as_measured and score.from_readings
    return Result(case, score.mppt_efficiency, score.as_measured, bool(score.from_readings.doubts))


def tabulate(results: Sequence[Result], group: Callable[[Case], object]) -> None:
    for name in sorted({group(result.case) for result in results}, key=str):
        own = [result for result in results if group(result.case) == name]
        bar = statistics.median(result.measured.uncertainty for result in own)
        error = statistics.median(abs(result.measured.mppt_efficiency - result.truth) for result in own)
        covered = statistics.fmean(result.beyond <= 0 for result in own)
        medians = f"median bar {100 * bar:.3f} pp, median error {100 * error:.3f} pp"
        print(f"       {name!s:<26} {len(own):>4} cases, {covered:6.1%} covered, {medians}")


def main() -> None:
    warnings.simplefilter("ignore", PvemuWarning)
    count, first = [*map(int, sys.argv[1:]), *(CASES, 0)[len(sys.argv) - 1 :]]
    results = [result_of(draw_case(seed)) for seed in range(first, first + count)]
    for group in (lambda case: case.source, lambda case: case.kind, lambda case: f"{case.seconds:3} s"):
        tabulate(results, group)
    covered = 100 * statistics.fmean(result.beyond <= 0 for result in results)
    report(f"The bar covers the truth, of {count} loads", covered, 93, "%")
    report("and is not merely wide", covered, 99, "%", at_most=True)
    decided = [result for result in results if not result.in_doubt]
    worst = max(result.beyond for result in decided)
    detail = f"{len(decided)} loads without a doubt"
    report("The most that a verdict is wrong, at any pass mark", 100 * worst, 100 * WRONG, "pp", True, detail)
    for result in (result for result in decided if result.beyond > WRONG):
        print(f"       {result}")
    plain = score_of(Case(0, "keysight-pv8900", "plain", "perturb-observe", None, 600, 1000, False)).as_measured
    assert plain
    report(
        "Sampling part for a plain tracker, ten minutes", 100 * plain.uncertainty_parts["sampling"], 0.02, "pp", True
    )


if __name__ == "__main__":
    main()
