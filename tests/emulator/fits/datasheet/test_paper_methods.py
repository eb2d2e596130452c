"""Expected values are those of Charu et al. (2024) and Feng et al., or were recomputed from their inputs."""

import numpy as np
import pytest

from pvemu.emulator import Array, Datasheet, InputError, Module, Parameters, fit_datasheet
from pvemu.emulator.datasheets import NoctRow
from pvemu.emulator.fits.datasheet import charu, fit_quietly, scan
from pvemu.emulator.models.translation_papers import CharuTranslation

KD210GH = Datasheet(33.2, 8.58, 26.6, 7.9, cells=54, alpha_isc="5.15 mA/K", beta_voc="-120 mV/K")
SQ85 = Datasheet(22.2, 5.45, 17.2, 4.95, cells=36)
TS265D60 = Datasheet(38.1, 9.19, 30.9, 8.58, cells=60)
PUBLISHED_KD210GH = Parameters(8.5791, 1e-8, 0.001, 50, 1.614)

FENG_VT = 1.38e-23 * 298 / 1.6e-19
TRINA_ROW = NoctRow(44, 35.3, 7.10, 28.1, 6.63)
TRINA = Datasheet(38, 8.79, 30.3, 8.27, cells=60, alpha_isc=0.05, beta_voc=-0.32, noct=TRINA_ROW)


@pytest.mark.parametrize(
    ("sheet", "published", "peak"),
    [
        (KD210GH, PUBLISHED_KD210GH, (215.06, 28.26)),
        (SQ85, Parameters(5.4503, 7e-7, 0.001, 50, 1.3991), (86.88, 18.30)),
    ],
)
def test_the_published_parameters_peak_away_from_the_datasheet(sheet, published, peak):
    module = Module(published, CharuTranslation(0.05, -0.3), sheet.cells, datasheet=sheet)
    curve = module.curve()
    assert (curve.pmp, curve.vmp) == pytest.approx(peak, abs=0.006)
    assert sheet.vmp * curve.current(sheet.vmp) == pytest.approx(sheet.pmp, abs=0.11)
    assert module.mpdi == pytest.approx(100 * (peak[0] / sheet.pmp - 1), abs=0.01)
    others = (sheet.imp - curve.imp) + abs(sheet.isc - curve.isc) + (sheet.voc - curve.voc)
    assert module.omdi == pytest.approx(peak[0] - sheet.pmp + others, abs=0.006)
    assert charu.objective(sheet, published) > 5 * charu.objective(sheet, published, as_printed=True)


@pytest.mark.parametrize(("temperature", "saturation", "photo"), [(50, 6.5125e-8, 8.7078), (75, 4.2399e-7, 8.8366)])
def test_charu_table_6(temperature, saturation, photo):
    hot = CharuTranslation(KD210GH.alpha_isc, KD210GH.beta_voc).apply(PUBLISHED_KD210GH, 33.2, 1.0, temperature)
    assert hot == pytest.approx((photo, saturation, 0.001, 50, 1.614), rel=2e-4, abs=0)


@pytest.mark.parametrize("method", ["pso", "harmony"])
@pytest.mark.parametrize(
    ("sheet", "mpdi", "omdi"), [(KD210GH, 0.0214, 0.215), (SQ85, 0.0939, 0.257), (TS265D60, 0.0042, 0.005)]
)
def test_the_searches_beat_the_published_indices_at_the_true_peak(method, sheet, mpdi, omdi):
    module = fit_datasheet(sheet, method)
    assert module.mpdi < mpdi
    assert module.omdi < omdi
    assert module.curve().vmp == pytest.approx(sheet.vmp, rel=1e-4)
    assert charu.objective(sheet, module.parameters) == pytest.approx(module.history[-1], abs=1e-25)  # no polish


@pytest.mark.parametrize("method", ["pso", "harmony"])
def test_the_seed_decides_and_voc_follows_its_coefficient(method):
    first, again, other = (fit_datasheet(KD210GH, method, seed) for seed in (1, 1, 2))
    assert first == again
    assert first.parameters != other.parameters
    assert first.curve(1000, 75).voc == pytest.approx(27.2, rel=0.002)
    assert first.curve(500, 25).isc == pytest.approx(4.29, rel=0.002)


def test_the_printed_objective_meets_the_points_but_is_told_to_miss_the_peak():
    module = fit_quietly(KD210GH, "pso", as_printed=True)
    assert module.curve().current([0, 26.6, 33.2]) == pytest.approx([8.58, 7.9, 0], abs=1e-6)
    assert "true peak" in module.warnings[0]


@pytest.mark.parametrize(
    ("points", "cells", "expected"),
    [
        ((21.1, 3.8, 17.1, 3.5), 36, (0.157, 1.43, 779.3)),
        (TRINA.points, 60, (0.374, 1.03, 771.8)),
        ((44.2, 5, 36, 4.72), 72, (0.558, 1.03, 3233.9)),
    ],
    ids=["MSX60", "TSM-PD05.05", "BP 5170S"],
)
def test_the_scan_finds_fengs_points_with_his_constants(points, cells, expected):
    assert scan.scan_stc(points, cells * FENG_VT)[:3] == pytest.approx(expected, rel=1e-4)
    assert fit_datasheet(Datasheet(*points, cells=cells), "scan").history[-1] < 1e-5


@pytest.mark.parametrize(
    ("points", "cells", "rs", "ideality", "rp"),
    [((42.1, 3.87, 33.7, 3.56), 72, 0.506, 1.36, 1064.4), ((32.9, 8.21, 26.3, 7.61), 54, 0.201, 1.39, 3338.3)],
    ids=["MSX120", "KC200GT"],
)
def test_fengs_other_points_give_his_shunt_but_are_not_the_lowest(points, cells, rs, ideality, rp):
    a = ideality * cells * FENG_VT
    assert scan.shunt_resistance(points, rs, a) == pytest.approx(rp, abs=0.05)
    assert scan.scan_stc(points, cells * FENG_VT).cost < scan.objective(points, rs, rp, a) < 1e-5


def test_fengs_equation_23():
    assert scan.voc_irradiance_coefficient(TRINA, -0.32, TRINA_ROW, 35.3) == pytest.approx(0.0489, abs=5e-5)


@pytest.mark.parametrize("row", [TRINA_ROW, TRINA_ROW._replace(vmp=27.5, imp=6.6)])
def test_the_second_scan_meets_the_noct_row(row):
    curve = fit_datasheet(Datasheet(**TRINA.to_dict() | {"noct": row}), "scan").curve(800, 44)
    assert (curve.voc, curve.isc, curve.vmp, curve.imp) == pytest.approx(row.points, rel=0.002)


@pytest.mark.parametrize("method", ["scan", "pso", "harmony"])
@pytest.mark.parametrize(
    "sheet",
    [
        Datasheet(41.3, 18.4, 34.2, 17.7, cells=120),
        Datasheet(0.5727, 0.7605, 0.459, 0.6755, cells=1),
        Datasheet(221.1, 2.57, 186.8, 2.41, cells=264),
    ],
    ids=["modern", "one-cell", "cdte"],
)
def test_modules_outside_the_papers_ranges_are_usable_everywhere(method, sheet):
    module = fit_quietly(sheet, method)
    assert module.mpdi < 0.01
    assert Array(module, series=2).curve().pmp == pytest.approx(2 * sheet.pmp, rel=1e-3)
    assert (np.diff(module.curve(300, 60).table(32).current) < 0).all()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [({"method": "best"}, "auto, scan, pso, harmony"), ({"as_printed": True}, "pso and harmony")],
)
def test_wrong_requests(arguments, message):
    with pytest.raises(InputError, match=message):
        fit_datasheet(SQ85, **arguments)
