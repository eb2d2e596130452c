"""How true the datasheet fits are: on the CEC library, on measured matrices beside SAM, and on Charu's modules."""

import csv
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from datasheet_peer import HAS_SAM, NO_SAM, fit_sam
from measure import SHARED_DATA, report
from pvlib import pvsystem

from pvemu.emulator import Datasheet, Module, read_datasheet
from pvemu.emulator.fits.datasheet import fit_quietly
from pvemu.emulator.fits.datasheet.batch import fit_entries
from pvemu.emulator.readers.datasheets.table import library_entries

POINTS = ("voc", "isc", "vmp", "imp")
COEFFICIENTS = ("alpha_isc", "beta_voc", "gamma_pmp")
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
    name: str
    facts: dict[str, object]  # what its datasheet would state besides the four points
    rows: np.ndarray  # W/m2, degC, Isc, Voc, Imp, Vmp

    def points(self, irradiance: float, temperature: float) -> dict[str, float]:
        isc, voc, imp, vmp = next(row[2:] for row in self.rows.tolist() if row[:2] == [irradiance, temperature])
        return {"voc": voc, "isc": isc, "vmp": vmp, "imp": imp}

    def sheet(self, **extra: object) -> Datasheet:
        return Datasheet(**self.points(1000, 25), **self.facts, **extra)

    def error(self, powers: list[float]) -> float:
        """RMS relative error of Pmp [%]."""
        return 100 * np.sqrt(np.mean((powers / (self.rows[:, 4] * self.rows[:, 5]) - 1) ** 2))

    def errors(self) -> list[float] | None:
        """SAM's; then ours from the STC row, with a NOCT row, and with `low_light`, both rounded as in print."""
        conditions, fitted = self.rows[:, :2], fit_sam(self.sheet())
        if fitted is None:
            return None
        sam = pvsystem.singlediode(*pvsystem.calcparams_cec(*conditions.T, *fitted))["p_mp"]
        noct = {"temperature": 50, **{key: f"{value:.3g}" for key, value in self.points(800, 50).items()}}
        dim = self.points(200, 25)
        low_light = round(500 * dim["vmp"] * dim["imp"] / self.sheet().pmp * 2) / 2
        modules = [fit_quietly(self.sheet(**extra)) for extra in ({}, {"noct": noct}, {"low_light": low_light})]
        return [self.error(list(sam)), *(self.error([m.curve(*at).pmp for at in conditions]) for m in modules)]


def measured_modules() -> Iterator[Measured]:
    folder = SHARED_DATA / "matrices"
    for row in csv.DictReader((folder / "index.csv").read_text(encoding="utf-8").splitlines()):
        facts = {key: row[f"{key}_pct_per_K"] for key in COEFFICIENTS}
        facts |= {"cells": row["cells_in_series"], "technology": row["technology"]}
        yield Measured(row["name"], facts, np.loadtxt(folder / f"{row['name']}.csv", delimiter=",", skiprows=1))


def sandia_modules() -> Iterator[Measured]:
    """Sandia's model of each flat module that it measured outdoors, at the conditions of NREL's matrices."""
    light = (100, 200, 400, 600, 800, 1000, 1100)
    levels = {15: light[:2], 25: light, 50: light[2:], 65: light[3:]}
    at = np.array([(g, t) for t, some in levels.items() for g in some])
    for name, module in pvsystem.retrieve_sam("SandiaMod").items():
        if "_E__" in name or module.Material == "GaAs":  # estimated, or a concentrator
            continue
        points = pvsystem.sapm(*at.T.astype(float), module)
        heat = pvsystem.sapm(np.array([1000.0, 1000.0]), np.array([25.0, 50.0]), module)
        slopes = (4 * (heat[key][1] / heat[key][0] - 1) for key in ("i_sc", "v_oc", "p_mp"))
        facts = dict(zip(COEFFICIENTS, slopes, strict=True), cells=module.Cells_in_Series, technology=module.Material)
        yield Measured(name, facts, np.column_stack([at, *(points[key] for key in ("i_sc", "v_oc", "i_mp", "v_mp"))]))


def show(title: str, errors: Iterable[float]) -> None:
    print(f"       {title:<40}" + "".join(f"{error:7.2f}" for error in errors))


def errors_by_technology(modules: Iterable[Measured], each: bool) -> dict[str, list[list[float]]]:
    """Modules that SAM cannot fit are left out."""
    print(f"       {'RMS error of Pmp, %':<40}    SAM  pvemu  +NOCT  +low_light")
    groups = defaultdict(list)
    for module in modules:
        if errors := module.errors():
            groups[fit_quietly(module.sheet()).technology].append(errors)
            if each:
                show(module.name, errors)
    return groups


def matrices() -> None:
    groups = errors_by_technology(measured_modules(), each=True)
    silicon = groups.pop("c-si")
    for group, rows in (("Silicon", silicon), ("Thin film", np.vstack(list(groups.values())))):
        means = np.mean(rows, axis=0)
        show(f"{group}, mean of {len(rows)}", means)
        report(f"{group} matrices: mean error over SAM's", means[1] / means[0], 0.6, "x", at_most=True)
    report("Silicon with low_light: mean RMS error of Pmp", np.mean(silicon, axis=0)[3], 1, "%", at_most=True)


def sandia_database() -> None:
    for technology, rows in errors_by_technology(sandia_modules(), each=False).items():
        show(f"Sandia database, mean of {len(rows)} {technology}", np.mean(rows, axis=0))


def efficiency_error(powers: Iterable[float], sheet: Datasheet, stated: dict[float, float]) -> float:
    """RMS relative error [%] of the powers [W] at the irradiances of `stated`, which has relative efficiencies [%]."""
    wanted = [sheet.pmp * irradiance * efficiency / 1e5 for irradiance, efficiency in stated.items()]
    return 100 * np.sqrt(np.mean((np.array(list(powers)) / wanted - 1) ** 2))


def recent_families() -> Iterator[tuple[str, Datasheet, dict[float, float]]]:
    """The maker, the datasheet's row, and the relative efficiency [%] by irradiance."""
    for row in csv.DictReader((SHARED_DATA / "modern/low-light.csv").read_text(encoding="utf-8").splitlines()):
        sheet = Datasheet(**{key: row[key] for key in ("name", "cells", "technology", *POINTS, *COEFFICIENTS)})
        stated = {float(key[4:]): 100 + float(value) for key, value in row.items() if key[:4] == "eff_" and value}
        yield "JA" if row["name"].startswith("JA") else row["name"].split()[0], sheet, stated


def recent_modules() -> None:
    """With its maker left out, a module is given the other makers' mean `low_light` in place of the default."""
    print(f"       {'RMS error of Pmp, %':<40}    SAM  pvemu  maker left out  +low_light")
    families, rows = list(recent_families()), []
    for maker, sheet, stated in families:
        if (fitted := fit_sam(sheet)) is None:
            print(f"       SAM cannot fit {sheet.name}, which is left out")
            continue
        sam = pvsystem.singlediode(*pvsystem.calcparams_cec(np.array(list(stated)), 25, *fitted))["p_mp"]
        of_others = np.mean([theirs[200] for other, _, theirs in families if other != maker])
        givens = (None, of_others, round(2 * stated[200]) / 2)
        modules = [fit_quietly(Datasheet(**sheet.to_dict(), low_light=given)) for given in givens]
        powers = [sam, *([module.curve(irradiance, 25).pmp for irradiance in stated] for module in modules)]
        rows.append([efficiency_error(own, sheet, stated) for own in powers])
        show(sheet.name, rows[-1])
    means = np.mean(rows, axis=0)
    show(f"Recent silicon, mean of {len(rows)}", means)
    report("Recent silicon, each maker left out: mean RMS error of Pmp", means[2], 0.7, "%", at_most=True)


def recent_matrix() -> None:
    """From the nameplate alone, and then from all of the PAN file."""
    whole = read_datasheet(SHARED_DATA / "modern/emmvee-e620-matrix.PAN")
    nameplate = Datasheet(**whole.to_dict() | dict.fromkeys(("low_light", "low_light_points", "matrix")))
    irradiance, temperature, _, _, vmp, imp = np.array(whole.matrix).T
    peaks = {}
    if fitted := fit_sam(nameplate):
        sam = pvsystem.singlediode(*pvsystem.calcparams_cec(irradiance, temperature, *fitted))
        peaks["SAM"] = sam["v_mp"], sam["p_mp"]
    for name, sheet in (("nameplate", nameplate), ("whole file", whole)):
        curves = map(fit_quietly(sheet).curve, irradiance, temperature)
        peaks[name] = np.transpose([(curve.vmp, curve.pmp) for curve in curves])
    print(f"       {'Emmvee matrix, %':<40}  RMS of Pmp, worst Vmp")
    errors = {
        name: (100 * np.sqrt(np.mean((watts / (vmp * imp) - 1) ** 2)), 100 * max(abs(volts / vmp - 1)))
        for name, (volts, watts) in peaks.items()
    }
    for name, figures in errors.items():
        show(name, figures)
    report("Emmvee matrix from its nameplate: worst error of Vmp", errors["nameplate"][1], 1, "%", at_most=True)


def paper_modules() -> None:
    for name, (sheet, published) in CHARU.items():
        for method in ("pso", "harmony"):
            fits = [fit_quietly(sheet, method, seed) for seed in range(10)]
            worst, detail = max(fit.mpdi for fit in fits), f"OMDI {max(fit.omdi for fit in fits):.2g}"
            report(f"{name}, {method}: worst %MPDI of 10 seeds", worst, published, "%", True, detail)


def main() -> None:
    whole_library()
    paper_modules()
    if not HAS_SAM:
        print(NO_SAM)
        return
    sandia_database()
    if SHARED_DATA.is_dir():
        matrices()
        recent_modules()
        recent_matrix()
    else:
        print(f"skipped: the measured matrices are not at {SHARED_DATA}")


if __name__ == "__main__":
    main()
