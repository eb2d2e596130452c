"""One sweep to its lowest RMSE, beside scipy's differential evolution on the same objective."""

import warnings

import numpy as np
from measure import SHARED_DATA, best_time, report
from pvlib.pvsystem import i_from_v
from scipy.optimize import differential_evolution

from pvemu.emulator import PvemuWarning, fit_sweep

KT_OVER_Q = 8.617333262e-5 * 318.15
# The box that the literature gives for this module: IL, I0, Rs, Rsh, and n for 36 cells at 45 degC.
BOUNDS = [(0, 2), (1e-12, 50e-6), (0, 2), (1, 2000), (36 * KT_OVER_Q, 2 * 36 * KT_OVER_Q)]


def the_sweep() -> tuple[np.ndarray, np.ndarray]:
    """The Photowatt PWP201, or a noisy curve like it where the measurements are absent."""
    path = SHARED_DATA / "curves" / "pwp201.csv"
    if path.exists():
        return tuple(np.loadtxt(path, delimiter=",", skiprows=1).T)
    volts = np.linspace(0, 17.5, 25)
    return volts, i_from_v(volts, 1.03, 3e-6, 1.2, 900, 1.32) + np.random.default_rng(0).normal(0, 2e-3, 25)


def compare(objective: str, volts: np.ndarray, amps: np.ndarray) -> None:
    def rmse(x: np.ndarray) -> float:
        il, i0, rs, rsh, a = x
        if objective == "current":
            return np.sqrt(np.mean((i_from_v(volts, *x) - amps) ** 2))
        junction = volts + amps * rs
        return np.sqrt(np.mean((il - i0 * np.expm1(junction / a) - junction / rsh - amps) ** 2))

    results = []
    theirs = best_time(lambda: results.append(differential_evolution(rmse, BOUNDS, seed=0)), repeats=2)
    ours = best_time(lambda: fit_sweep(volts, amps, 36, 45, objective), repeats=30)
    reached = rmse(np.array(fit_sweep(volts, amps, 36, 45, objective).parameters))
    detail = f"{1e3 * ours:.1f} ms to {reached:.6e} A; theirs {theirs:.2f} s to {results[0].fun:.6e} A"
    report(f"One sweep, {objective}: against differential evolution", theirs / ours, 50, detail=detail)


def main() -> None:
    warnings.simplefilter("ignore", PvemuWarning)
    for objective in ("residual", "current"):
        compare(objective, *the_sweep())
    volts = np.linspace(0, 36.4, 100_000)
    amps = i_from_v(volts, 8, 1e-9, 0.3, 300, 1.6) + np.random.default_rng(0).normal(0, 0.01, len(volts))
    small, large = (best_time(lambda k=k: fit_sweep(volts[::k], amps[::k]), repeats=3) for k in (10, 1))
    report("Fitting 100,000 points over 10,000", large / small, 15, at_most=True, detail=f"{large:.2f} s")


if __name__ == "__main__":
    main()
