"""Arrays as they are built, beside PVMismatch.

Our modules are refitted to one unshaded sweep of its modules: a datasheet does not determine the shunt.
"""

import numpy as np
import pytest
from pvmismatch.pvmismatch_lib import pvcell, pvconstants, pvmodule, pvstring, pvsystem
from scipy.signal import find_peaks

from pvemu.app.bench.setup.modules import resolve_model
from pvemu.emulator import (
    Array,
    Conditions,
    Datasheet,
    InputError,
    Sweep,
    fit_datasheet,
    load_model,
    refit_module,
    save_model,
)

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning:pvmismatch")

FINE = pvconstants.PVconstants(npts=401)
HALF_CUT = [  # two chains of 20 cells under each of three diodes
    [[{"crosstie": False, "idx": 40 * group + 20 * half + row} for row in range(20)] for half in (0, 1)]
    for group in range(3)
]
for columns in HALF_CUT:
    for column in columns:
        column[0]["crosstie"] = True
# Each kind: the cells' places, the cells in one chain, the cell's own figures, and its breakdown voltage.
KINDS = {
    "back": (pvmodule.standard_cellpos_pat(12, [2, 2, 2]), 24, {}, 5.527),
    "low": (pvmodule.standard_cellpos_pat(12, [2, 2, 2]), 24, {}, 3.0),
    "plain": (pvmodule.standard_cellpos_pat(10, [2, 2, 2]), 20, {"Isc0_T0": 9.0, "Rs": 0.003}, 20.0),
    "halved": (HALF_CUT, 20, {"Isc0_T0": 5.0, "Rs": 0.006}, 20.0),
}


def their_module(kind, light=1.0, warmer=0.0, cells=()):
    places, chain, figures, breakdown = KINDS[kind]
    chains = 2 if kind == "halved" else 1

    def cell(suns):
        return pvcell.PVcell(**figures, VRBD=-breakdown, Tcell=298.15 + warmer, Ee=suns, pvconst=FINE)

    every = [cell(light)] * (3 * chains * chain)
    for shaded in cells:
        first = ((shaded["group"] - 1) * chains + shaded.get("half", 1) - 1) * chain
        every[first : first + shaded["count"]] = [cell(light * shaded["light"])] * shaded["count"]
    return pvmodule.PVmodule(places, every, FINE)


def their_system(strings):
    return pvsystem.PVsystem(FINE, pvstrs=[pvstring.PVstring(pvmods=string, pvconst=FINE) for string in strings])


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("arrays")
    for kind, (_, chain, _, breakdown) in KINDS.items():
        stc, hot, dim = (their_system([[their_module(kind, *at)]]) for at in ((1, 0), (1, 25), (0.2, 0)))
        sheet = {"voc": stc.Voc, "isc": stc.Isc, "vmp": stc.Vmp, "imp": stc.Imp, "breakdown": breakdown}
        sheet |= {
            "alpha_isc": 0.0355,
            "beta_voc": 4 * (hot.Voc / stc.Voc - 1),
            "gamma_pmp": 4 * (hot.Pmp / stc.Pmp - 1),
        }
        sheet |= {"low_light": 500 * dim.Pmp / stc.Pmp, "cells": 3 * chain * (2 if kind == "halved" else 1)}
        lit = (stc.Vsys >= 0) & (stc.Isys >= 0)
        sweep = Sweep(stc.Vsys[lit], stc.Isys[lit], irradiance=1000, temperature=25)
        module = refit_module(fit_datasheet(Datasheet(**sheet)), sweep, model="double").model
        save_model(module, folder / f"{kind}.json")
    return folder


def ours(folder, text):
    (folder / "array.toml").write_text(text)
    return resolve_model(folder / "array.toml")


def string(kinds, shade=None, warmer=None, cells=()):
    return kinds, shade or [1.0] * len(kinds), warmer or [0.0] * len(kinds), cells


def cell(module=1, group=1, count=1, light=0.2, **half):
    return {"module": module, "group": group, "count": count, "light": light, **half}


def as_file(strings):
    text = ""
    for kinds, shade, warmer, cells in strings:
        tables = ", ".join("{" + ", ".join(f"{key} = {value}" for key, value in each.items()) + "}" for each in cells)
        names = [f"{kind}.json" for kind in kinds]
        text += f"[[strings]]\nmodule = {names}\nshade = {shade}\nwarmer = {warmer}\ncells = [{tables}]\n"
    return text


CASES = {
    "one back-contact cell": [string(["back"], cells=[cell()])],
    "a dark back-contact cell": [string(["back"], cells=[cell(light=0.001)])],
    "two cells that break down at 3 V": [string(["low"], cells=[cell(count=2, light=0.3)])],
    "cells in every group": [string(["back"], cells=[cell(group=group) for group in (1, 2, 3)])],
    "one ordinary cell": [string(["plain"], cells=[cell(light=0.5)])],
    "one ordinary cell in a string": [string(["plain"] * 10, cells=[cell(module=4, group=2)])],
    "half-cut": [string(["halved"] * 2, cells=[cell(half=2, light=0.1), cell(module=2, group=3, count=4, half=1)])],
    "unequal strings": [string(["plain"] * 10), string(["plain"] * 8)],
    "mixed modules": [string(["plain"] * 4 + ["back"] * 3), string(["back"] * 6)],
    "temperatures": [string(["plain"] * 3, warmer=[30, 20, 10]), string(["plain"] * 3, warmer=[-5, -5, -5])],
    "rear-side gain": [string(["plain"] * 4, shade=[1.2, 1.1, 1.1, 1.0])],
    "everything": [
        string(["back"] * 5, [1, 1, 0.3, 1, 1.1], [0, 5, -5, 10, 0], [cell(), cell(module=2, count=3, light=0.5)]),
        string(["plain"] * 5, [1.1, 1.1, 1.1, 0.6, 1.1], cells=[cell(module=5, light=0.1)]),
    ],
}


def peaks_of(watts, standing_out_by):
    return len(find_peaks(watts, prominence=standing_out_by * watts.max())[0])


@pytest.mark.parametrize("name", CASES)
def test_power_and_peaks_agree_with_pvmismatch(folder, name):
    theirs = their_system(
        [
            [
                their_module(*module, [each for each in cells if each["module"] == number])
                for number, module in enumerate(zip(kinds, shade, warmer, strict=True), 1)
            ]
            for kinds, shade, warmer, cells in CASES[name]
        ]
    )
    curve = ours(folder, as_file(CASES[name])).curve()
    volts = np.linspace(0, theirs.Voc, 2000)
    assert curve.pmp == pytest.approx(theirs.Pmp, rel=0.02)
    assert curve.voc == pytest.approx(theirs.Voc, rel=0.01)
    # PVMismatch's own curve has ripples, so a peak must stand out. One on the very threshold may count either way.
    their_watts = volts * np.interp(volts, theirs.Vsys, theirs.Isys)
    assert (
        peaks_of(their_watts, 0.0075) <= peaks_of(volts * curve.current(volts), 0.005) <= peaks_of(their_watts, 0.0025)
    )


def test_without_single_cells_it_is_the_same_as_an_array(folder):
    mixed = ours(folder, '[[strings]]\nmodule = "plain.json"\nseries = 3\nparallel = 2\nshade = "1x2,30%"\n')
    array = Array(resolve_model(folder / "plain.json"), 3, 2)
    assert mixed.curve(800, 40).pmp == pytest.approx(array.curve(800, 40, [1, 1, 0.3] * 2).pmp, rel=1e-6)
    passing = Conditions(800, 40, (0.5, 1, 1, 1, 1, 0.5))
    assert mixed.curve_at(passing).pmp == pytest.approx(array.curve(800, 40, [0.5, 1, 0.3, 1, 1, 0.15]).pmp, rel=1e-6)


def test_it_is_stored_whole_and_has_a_curve_in_any_light(folder):
    array = ours(folder, as_file(CASES["everything"] + CASES["half-cut"]))
    save_model(array, folder / "stored.json")
    assert load_model(folder / "stored.json").curve(700, 50).pmp == array.curve(700, 50).pmp
    powers = [array.curve(light, 10).pmp for light in (0, 1e-12, 1e-3, 1, 100, 1500)]
    assert powers[0] == 0 and powers == sorted(powers)


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        ("serie = 3", "Did you mean series"),
        ("series = 3\nshade = [1, 0.5]", "takes 3 .one per module. or 9"),
        ("shade = 30", "write 0.3"),
        ("series = 2\nwarmer = [1, 2, 3]", "3 values for 2 modules"),
        ("warmer = 298", "difference"),
        ("cells = [{module = 2, light = 0.2}]", "from 1 to 1, not 2"),
        ("cells = [{group = 0, light = 0.2}]", "from 1 to 3, not 0"),
        ("cells = [{count = 15, light = 0.2}, {count = 15, light = 0.1}]", "from 1 to 20, not 30"),
        ("cells = [{count = 1}]", "need `light`"),
        ("cells = [{half = 2, light = 0.2}]", "not half-cut"),
        ('[[strings]]\nmodule = "array.toml"', "string 2: .* is an array file"),
        ('[[strings]]\nmodule = "en50530:c-si:200:30"\ncells = [{light = 0.2}]', "cannot be shaded"),
    ],
)
def test_a_slip_is_named(folder, lines, words):
    with pytest.raises(InputError, match=words):
        ours(folder, f'[[strings]]\nmodule = "plain.json"\n{lines}\n')


def test_a_hill_climber_meets_no_false_peak_behind_one_shaded_cell(folder, cli, monkeypatch):
    monkeypatch.setattr("pvemu.app.reports.write_report", lambda folders: None)
    ours(folder, as_file([string(["plain"] * 10, cells=[cell()])]))
    test = ("mppt-test", "shading", folder / "array.toml", "--source", "sim:ideal", "--quick", "--json")
    (row,) = cli(*test).json["rows"]
    assert row["mppt_efficiency"] > 0.99
    assert "leave out its flag" in cli(*test, "--series", 2, status=2).stderr
