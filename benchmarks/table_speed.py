"""How fast new conditions become a table and its MPP: beside pvlib for a module, and in updates a second for a string.

python benchmarks/table_speed.py
"""

import numpy as np
from measure import best_time, report
from pvlib import pvsystem

from pvemu.emulator import Array, TableRules, fit_datasheet, library_datasheet
from pvemu.emulator.models.mixed_array import MixedArray
from pvemu.emulator.models.string_layout import ShadedCells, StringLayout

POINTS = 128
PV8900_RULES = TableRules(3, 1024, voltage_decimals=3, current_decimals=4, max_slope=1.947)
COLUMNS = ("alpha_sc", "a_ref", "I_L_ref", "I_o_ref", "R_sh_ref", "R_s", "Adjust")


def main() -> None:
    random = np.random.default_rng(0)
    conditions = random.uniform((50, -10), (1200, 70), (200, 2)).tolist()  # no two alike
    module = fit_datasheet(library_datasheet("Kyocera Solar KC200GT"))
    row = pvsystem.retrieve_sam("CECMod")["Kyocera_Solar_KC200GT"]
    cec = [float(row[name]) for name in COLUMNS]
    shares = np.linspace(0, 1, POINTS)

    def ours() -> None:
        for irradiance, temperature in conditions:
            module.curve(irradiance, temperature).table(POINTS)  # which holds its vmp and pmp

    def theirs() -> None:
        for irradiance, temperature in conditions:
            five = pvsystem.calcparams_cec(irradiance, temperature, *cec)
            pvsystem.i_from_v(shares * pvsystem.v_from_i(0.0, *five), *five)
            pvsystem.max_power_point(*five, method="newton")

    pairs = [(best_time(ours, 3), best_time(theirs, 1)) for _ in range(5)]
    our_s, their_s = np.min(pairs, axis=0) / len(conditions)
    detail = f"{our_s * 1e6:.0f} us against {their_s * 1e6:.0f} us"
    report("Conditions to a 128-point table and MPP, against pvlib", their_s / our_s, 10, detail=detail)

    string = Array(module, series=30)
    shades = [[1.0] * 15 + [dim] * 10 + [dim / 2] * 5 for dim in random.uniform(0.3, 0.8, 50)]

    def shaded() -> None:
        for (irradiance, temperature), shade in zip(conditions, shades, strict=False):
            string.curve(irradiance, temperature, shade).table(POINTS, PV8900_RULES)

    report("Tables of a 30-module string with three shade levels", len(shades) / best_time(shaded), 20, "/s")

    cells = [ShadedCells(light, module=place, count=2) for place, light in enumerate(np.linspace(0.1, 0.8, 8), 1)]
    built = MixedArray([StringLayout([module] * 30, cells=cells)])

    def with_shaded_cells() -> None:
        for irradiance, temperature in conditions[:50]:
            built.curve(irradiance, temperature).table(POINTS, PV8900_RULES)

    report("Tables of a 30-module string with shaded cells in eight", 50 / best_time(with_shaded_cells), 50, "/s")


if __name__ == "__main__":
    main()
