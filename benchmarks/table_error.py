"""How much less a table errs than as many evenly spaced points, over the CEC library's own parameters.

python benchmarks/table_error.py [STRIDE] takes every STRIDE-th module; 1 is the whole library, in a few minutes.
"""

import sys

import numpy as np
from measure import report
from pvlib import pvsystem

from pvemu.emulator.curves import Curve, DiodeCurve, Floats, Parameters

TARGET = 8
COLUMNS = ("alpha_sc", "a_ref", "I_L_ref", "I_o_ref", "R_sh_ref", "R_s", "Adjust")


def largest_error(curve: Curve, volts: Floats, amps: Floats) -> float:
    between = (volts[:-1, None] + np.diff(volts)[:, None] * np.linspace(0.05, 0.95, 19)).ravel()
    return float(np.abs(np.interp(between, volts, amps) - curve.current(between)).max())


def gain(curve: Curve, points: int) -> float:
    table, even = curve.table(points), np.linspace(0, curve.voc, points)
    return largest_error(curve, even, curve.current(even)) / largest_error(curve, table.voltage, table.current)


def main(stride: int = 20) -> None:
    library = pvsystem.retrieve_sam("CECMod").T.iloc[::stride]
    for irradiance, temperature in ((1000, 25), (1000, 65), (200, 25)):
        five = pvsystem.calcparams_cec(irradiance, temperature, *(library[name].to_numpy(float) for name in COLUMNS))
        curves = [DiodeCurve(Parameters(*row)) for row in np.transpose(np.broadcast_arrays(*five)).tolist()]
        for points in (16, 128):
            gains = np.array([gain(curve, points) for curve in curves])
            what = f"{points} points at {irradiance} W/m2 and {temperature} C, worst module"
            detail = f"median {np.median(gains):.3g}; {np.sum(gains < TARGET)} of {len(gains)} below target"
            report(what, gains.min(), TARGET, detail=detail)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
