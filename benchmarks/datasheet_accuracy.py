"""How true the datasheet fits are: on the CEC library, on measured matrices beside SAM, and on Charu's modules."""

import csv
from dataclasses import dataclass

import numpy as np
from datasheet_peer import HAS_SAM, NO_SAM, fit_sam
from measure import SHARED_DATA, report
from pvlib import pvsystem

from pvemu.emulator import Datasheet, Module
from pvemu.emulator.datasheets.table import library_entries
from pvemu.emulator.fits.datasheet import fit_quietly
from pvemu.emulator.fits.datasheet.batch import fit_entries

POINTS = ("voc", "isc", "vmp", "imp")
# Each with the best %MPDI that Charu et al. publish for it.
CHARU = {
    "KD210GH": (Datasheet(33.2, 8.58, 26.6, 7.9, cells=54), 0.0214),
    "SQ85": (Datasheet(22.2, 5.45, 17.2, 4.95, cells=36), 0.0939),
    "TS265D60": (Datasheet(38.1, 9.19, 30.9, 8.58, cells=60), 0.0042),
}


def whole_library() -> None:
    """The curves are solved by pvlib, so that our own solver does not vouch for itself."""
    entries = library_entries()
    modules = [module for module in fit_entries(entries) if isinstance(module, Module)]
    keys = (*POINTS, "pmp", "beta_voc", "gamma_pmp")
    sheet = {key: np.array([getattr(module.datasheet, key) for module in modules]) for key in keys}
    parameters = np.array([module.parameters for module in modules])
    stc = pvsystem.singlediode(*parameters.T, method="newton")
    worst = np.max([abs(stc[f"{key[0]}_{key[1:]}"] / sheet[key] - 1) for key in POINTS], axis=0)
    exact = (worst <= 1e-6) & (np.isfinite(parameters) & (parameters >= 0)).all(axis=1)
    detail = f"{exact.sum()} of {len(entries)}, at worst {worst.max():.1e} off"
    report("CEC library: exact at STC", 100 * exact.sum() / len(entries), 100, "%", detail=detail)

    hot = pvsystem.singlediode(*np.array([module.parameters_at(1000, 50) for module in modules]).T, method="newton")
    voc_error = hot["v_oc"] / (sheet["voc"] * (1 + 0.25 * sheet["beta_voc"])) - 1
    pmp_error = hot["p_mp"] / (sheet["pmp"] * (1 + 0.25 * sheet["gamma_pmp"])) - 1
    true = ((abs(voc_error) <= 0.0025) & (abs(pmp_error) <= 0.0025)).sum()
    detail = f"{true} modules; {sum(bool(module.warnings) for module in modules)} have a warning"
    report("CEC library: Voc and Pmp at 50 degC within 0.25 %", 100 * true / len(entries), 99, "%", detail=detail)


@dataclass
class Measured:
    facts: dict[str, str]  # its row of the index
    rows: np.ndarray  # W/m2, degC, Isc, Voc, Imp, Vmp

    def points(self, irradiance: float, temperature: float) -> dict[str, float]:
        isc, voc, imp, vmp = next(row[2:] for row in self.rows.tolist() if row[:2] == [irradiance, temperature])
        return {"voc": voc, "isc": isc, "vmp": vmp, "imp": imp}

    def sheet(self, **extra: object) -> Datasheet:
        coefficients = {key: self.facts[f"{key}_pct_per_K"] for key in ("alpha_isc", "beta_voc", "gamma_pmp")}
        kind = {"cells": self.facts["cells_in_series"], "technology": self.facts["technology"]}
        return Datasheet(**self.points(1000, 25), **coefficients, **kind, **extra)

    def error(self, powers: list[float]) -> float:
        """RMS relative error of Pmp [%]."""
        return 100 * np.sqrt(np.mean((powers / (self.rows[:, 4] * self.rows[:, 5]) - 1) ** 2))

    def errors(self) -> list[float]:
        """SAM's; then ours from the STC row, with a NOCT row, and with `low_light`, both rounded as in print."""
        conditions = self.rows[:, :2]
        sam = pvsystem.singlediode(*pvsystem.calcparams_cec(*conditions.T, *fit_sam(self.sheet())))["p_mp"]
        noct = {"temperature": 50, **{key: f"{value:.3g}" for key, value in self.points(800, 50).items()}}
        dim = self.points(200, 25)
        low_light = round(500 * dim["vmp"] * dim["imp"] / self.sheet().pmp * 2) / 2
        modules = [fit_quietly(self.sheet(**extra)) for extra in ({}, {"noct": noct}, {"low_light": low_light})]
        return [self.error(list(sam)), *(self.error([m.curve(*at).pmp for at in conditions]) for m in modules)]


def measured_modules() -> list[Measured]:
    folder = SHARED_DATA / "matrices"
    with (folder / "index.csv").open(encoding="utf-8") as index:
        return [
            Measured(facts, np.loadtxt(folder / f"{facts['name']}.csv", delimiter=",", skiprows=1))
            for facts in csv.DictReader(index)
        ]


def matrices() -> None:
    groups: dict[str, list[list[float]]] = {"Silicon": [], "Thin film": []}
    print(f"       {'RMS error of Pmp, %':<40}    SAM  pvemu  +NOCT  +low_light")
    for module in measured_modules():
        errors = module.errors()
        print(f"       {module.facts['name']:<40}" + "".join(f"{error:7.2f}" for error in errors))
        groups["Silicon" if fit_quietly(module.sheet()).technology == "c-si" else "Thin film"].append(errors)
    for group, rows in groups.items():
        sam, ours, with_noct, with_low_light = np.mean(rows, axis=0)
        detail = f"{ours:.2f} % against {sam:.2f} %; {with_noct:.2f} % with NOCT, {with_low_light:.2f} % with low_light"
        report(f"{group}, {len(rows)} matrices: error over SAM's", ours / sam, 0.6, "x", True, detail)
    report("Silicon with low_light: mean RMS error of Pmp", np.mean(groups["Silicon"], axis=0)[3], 1, "%", True)


def paper_modules() -> None:
    for name, (sheet, published) in CHARU.items():
        for method in ("pso", "harmony"):
            fits = [fit_quietly(sheet, method, seed) for seed in range(10)]
            worst, detail = max(fit.mpdi for fit in fits), f"OMDI {max(fit.omdi for fit in fits):.2g}"
            report(f"{name}, {method}: worst %MPDI of 10 seeds", worst, published, "%", True, detail)


def main() -> None:
    whole_library()
    if not SHARED_DATA.is_dir():
        print(f"skipped: the measured matrices are not at {SHARED_DATA}")
    elif not HAS_SAM:
        print(NO_SAM)
    else:
        matrices()
    paper_modules()


if __name__ == "__main__":
    main()
