"""How near the sweep fits come to the best known, and how well a refitted module follows its measurements."""

import csv
import json
import subprocess
import tempfile
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
from measure import MODULE_FILE, SHARED_DATA, pvemu, report

from pvemu.emulator import Datasheet, PvemuWarning, fit_datasheet, fit_sweep, read_datasheet, read_sweep, save_model
from pvemu.emulator.fits.sweep import refit_module
from pvemu.emulator.matrix import Matrix
from pvemu.emulator.readers.matrix import read_matrix
from pvemu.sim import TRACER_NAMES

# The lowest RMSE [A] that any search has found, for the residual and for the current.
LOWEST = {
    "pwp201": (2.425075e-3, 2.052961e-3),
    "stm6-40-36": (1.729814e-3, 1.721922e-3),
    "stp6-120-36": (1.660060e-2, 1.425106e-2),
    "rtc-france": (9.860219e-4, 7.730063e-4),
}
TOUABI = {"pwp201": 2.4251e-3, "stm6-40-36": 1.772e-3}
COLUMNS = ("irradiance", "temperature", "isc", "voc", "imp", "vmp")


def literature_sweeps() -> None:
    for name, lowest in LOWEST.items():
        volts, amps = np.loadtxt(SHARED_DATA / "curves" / f"{name}.csv", delimiter=",", skiprows=1).T
        for objective, best in zip(("residual", "current"), lowest, strict=True):
            one, two = (fit_sweep(volts, amps, objective=objective, model=model).rmse for model in ("single", "double"))
            detail = f"{one:.6e} A; two diodes {two:.6e} A"
            report(f"{name}, {objective}: off the lowest known", 1e6 * abs(one / best - 1), 10, "ppm", True, detail)
        for method in ("iob-pso", "pso") if name in TOUABI else ():
            fits = [fit_sweep(volts, amps, objective="residual", method=method, seed=seed) for seed in range(10)]
            median = float(np.median([fit.rmse for fit in fits]))
            report(
                f"{name}, {method}: median of 10 over the paper's",
                median / TOUABI[name],
                1,
                "x",
                True,
                f"{median:.6e} A",
            )


def known_parameters() -> None:
    worst = 0.0
    for case in ("case1", "case2"):
        stored = json.loads((SHARED_DATA / "ivcurves" / f"{case}.json").read_text(encoding="utf-8"))
        truths = np.loadtxt(SHARED_DATA / "ivcurves" / f"{case}.csv", delimiter=",", skiprows=1)
        for curve, truth in zip(stored["IV Curves"], truths, strict=True):
            celsius = float(curve["Temperature"]) - 273.15
            fit = fit_sweep(curve["Voltages"], curve["Currents"], stored["cells_in_series"], celsius)
            worst = max(worst, np.abs(np.r_[fit.parameters[:4], fit.ideality] / truth[1:6] - 1).max())
    report("ivcurves 1 and 2: worst parameter error", 1e6 * worst, 1, "ppm", at_most=True)


def rows_of(matrix: Matrix, chosen: np.ndarray) -> Matrix:
    return Matrix(*(getattr(matrix, column)[chosen] for column in COLUMNS))


def matrix_errors(path: Path, facts: dict[str, str]) -> tuple[float, float, float]:
    """RMS error of Pmp [%]: of the datasheet model, refitted, and at each condition when refitted to all the others."""
    matrix = read_matrix(path)
    stc = np.flatnonzero((matrix.irradiance == 1000) & (matrix.temperature == 25))[0]
    sheet = Datasheet(
        **{name: float(getattr(matrix, name)[stc]) for name in ("voc", "isc", "vmp", "imp")},
        **{name: float(facts[f"{name}_pct_per_K"]) for name in ("alpha_isc", "beta_voc", "gamma_pmp")},
        cells=int(facts["cells_in_series"]),
        technology=facts["technology"],
    )
    module = fit_datasheet(sheet)
    refit = refit_module(module, matrix)
    unseen = []
    for row in range(len(matrix)):
        model = refit_module(module, rows_of(matrix, np.arange(len(matrix)) != row)).model
        unseen.append(model.curve(matrix.irradiance[row], matrix.temperature[row]).pmp / (matrix.vmp * matrix.imp)[row])
    return (
        100 * refit.before.pmp_error,
        100 * refit.after.pmp_error,
        100 * np.sqrt(np.mean((np.array(unseen) - 1) ** 2)),
    )


def matrices() -> None:
    crystalline, thin_film = [], []
    with (SHARED_DATA / "matrices" / "index.csv").open(encoding="utf-8") as index:
        for facts in csv.DictReader(index):
            errors = matrix_errors(SHARED_DATA / "matrices" / f"{facts['name']}.csv", facts)
            print("       {:<40} before {:5.2f} %  after {:5.2f} %  unseen {:5.2f} %".format(facts["name"], *errors))
            (thin_film if facts["name"].startswith(("CIGS", "CdTe", "aSi")) else crystalline).append(errors)
    before, after, unseen = np.mean(crystalline, axis=0)
    detail = f"before {before:.2f} %, unseen {unseen:.2f} %"
    report(f"{len(crystalline)} crystalline matrices: mean RMS Pmp error", after, 0.5, "%", True, detail)
    before, after, unseen = np.mean(thin_film, axis=0)
    print(
        f"       {len(thin_film)} thin-film matrices: before {before:.2f} %, after {after:.2f} %, unseen {unseen:.2f} %"
    )


def aged_module() -> None:
    """Doubled Rs and 8 % less current, traced in simulation at 800 W/m2 and 45 degC with five seeds."""
    small, large = fit_datasheet(Datasheet(19.5, 0.6, 16.0, 0.55)), fit_datasheet(read_datasheet(MODULE_FILE))
    for tracer in TRACER_NAMES:
        new = small if tracer.startswith("keithley") else large
        il, _, rs, _, _ = new.parameters
        aged = replace(new, parameters=new.parameters._replace(photocurrent=0.92 * il, resistance_series=2 * rs))
        with tempfile.TemporaryDirectory() as folder:
            device, sweep = Path(folder, "aged.json"), Path(folder, "sweep.csv")
            save_model(aged, device)
            trace = pvemu("trace", "--tracer", f"sim:{tracer}", "--device", device, "-G", 800, "-T", 45, "-o", sweep)
            errors = []
            for seed in range(5):
                subprocess.run([*trace, "--seed", str(seed)], check=True, capture_output=True)
                errors.append(refit_module(new, read_sweep(sweep)).model.curve().pmp / aged.curve().pmp - 1)
        report(f"Aged module, {tracer}: worst error of Pmp at STC", 100 * np.abs(errors).max(), 0.3, "%", True)


def main() -> None:
    warnings.simplefilter("ignore", PvemuWarning)
    aged_module()
    if not SHARED_DATA.is_dir():
        print(f"skipped: the measurements are not at {SHARED_DATA}")
        return
    literature_sweeps()
    known_parameters()
    matrices()


if __name__ == "__main__":
    main()
