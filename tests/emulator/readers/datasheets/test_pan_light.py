import numpy as np
import pytest
from pvlib import pvsystem

from pvemu.emulator import Array, Datasheet, InputError, load_model, read_datasheet, read_matrix, save_model
from pvemu.emulator.fits.datasheet import fit_quietly

HEAD = """PVObject_=pvModule
Model=Test 550
Technol=mtSiMono
NCelS=72
NCelP=2
NDiode=6
Isc=14.000
Voc=49.90
Imp=13.110
Vmp=41.96
muISC=7.28
muVocSpec=-128.0
muPmpReq=-0.340
Point_1=0.0,1.00000
"""
MODEL = "RShunt=300\nRp_0=2000\nRp_Exp=5.50\nRSerie=0.203\nGamma=0.980\n"
CHANGES = {100: -7.1, 200: -2.4, 400: -0.3, 600: 0.4, 800: 0.2}


def pvsyst(irradiance, temperature=25):
    """pvlib's PVsyst model of the file above."""
    nnsvth = 0.98 * 72 * 0.025693
    photocurrent = 14 * (1 + 0.203 / 300)
    saturation = (photocurrent - 49.9 / 300) / np.expm1(49.9 / nnsvth)
    stc = (0.00728, 0.98, -0.0001, photocurrent, saturation, 300, 2000, 0.203, 72)
    return pvsystem.singlediode(*pvsystem.calcparams_pvsyst(irradiance, temperature, *stc))


def efficiency(module, irradiance):
    return 1e5 / irradiance * module.curve(irradiance, 25).pmp / module.stc.pmp


@pytest.fixture
def pan(tmp_path):
    def write(body="", head=HEAD):
        (tmp_path / "a.PAN").write_text(f"{head}{body}End of PVObject pvModule\n")
        return tmp_path / "a.PAN"

    return write


@pytest.fixture(scope="module")
def matrix_lines():
    at = [(g, t) for t in (25, 60) for g in (100, 200, 500, 1000)]
    keys = ("v_oc", "i_sc", "i_mp", "v_mp", "p_mp")
    rows = [",".join(f"{point[key]:.3f}" for key in keys) for point in (pvsyst(*where) for where in at)]
    return "".join(f"Point_{n}=True,{g},{t},0,{row}\n" for n, ((g, t), row) in enumerate(zip(at, rows, strict=True)))


@pytest.mark.parametrize(
    "line", ["Point_1=False,{},25.0,{},0,0,0,0", "Point_1=False,{},25,{},0,0,0,0,0", "RelEffic{}={}"]
)
def test_every_low_light_point_is_met_and_kept(pan, tmp_path, line):
    lines = "".join(line.format(*point) + "\n" for point in CHANGES.items())
    sheet = read_datasheet(pan(MODEL + lines + "Point_9=False,200,15,1.3,0,0,0,0,0\n"))
    fitted = fit_quietly(sheet)
    save_model(fitted, tmp_path / "m.json")
    module = load_model(tmp_path / "m.json")
    assert module == fitted
    assert {g: efficiency(module, g) - 100 for g in CHANGES} == pytest.approx(CHANGES, abs=0.001)
    assert module.curve(1000, 25.001).pmp == pytest.approx(41.96 * 13.11, rel=1e-5)
    assert np.all(np.diff([module.curve(g, 40).pmp for g in range(5, 1300, 5)]) > 0)
    assert not module.warnings


def test_without_points_the_files_own_model_gives_them(pan):
    module = fit_quietly(read_datasheet(pan(MODEL)))
    for g in CHANGES:
        assert efficiency(module, g) == pytest.approx(1e5 / g * pvsyst(g)["p_mp"] / pvsyst(1000)["p_mp"], abs=0.02)
    assert "PVsyst model" in module.notes[0]


@pytest.mark.parametrize("slip", [("0.203", "2.03"), ("0.980", "0"), ("5.50", "1e9"), ("=300", "=1e-300")])
def test_a_model_that_is_not_this_modules_is_left_aside(pan, slip):
    sheet = read_datasheet(pan(MODEL.replace(*slip)))
    assert sheet.low_light is None
    assert "not used" in sheet.notes[0]


def test_a_matrix_gives_voltages_and_missing_coefficients(pan, matrix_lines):
    module = fit_quietly(read_datasheet(pan(matrix_lines, HEAD.replace("-128.0", "0"))))
    plain = fit_quietly(Datasheet(49.9, 14, 41.96, 13.11, cells=72))
    assert module.curve(100, 25).voc == pytest.approx(pvsyst(100)["v_oc"], rel=0.002)
    assert plain.curve(100, 25).voc != pytest.approx(pvsyst(100)["v_oc"], rel=0.005)
    assert module.curve(1000, 60).voc == pytest.approx(pvsyst(1000, 60)["v_oc"], rel=0.001)
    assert efficiency(module, 200) == pytest.approx(500 * pvsyst(200)["p_mp"] / pvsyst(1000)["p_mp"], abs=0.05)


def test_impossible_points_are_left_out_with_a_warning(pan, matrix_lines):
    sheet = read_datasheet(pan(matrix_lines + "Point_20=True,300,25,-97,4.2,48,41,3.9\n"))
    assert len(sheet.matrix) == 8
    assert 300 not in dict(sheet.low_light_points)
    assert len(sheet.warnings) == 2


def test_refit_takes_the_matrix(cli, pan, matrix_lines):
    assert len(read_matrix(pan(matrix_lines))) == 8
    cli("refit", pan(matrix_lines), "-o", "m.json")
    module = load_model("m.json")
    assert (module.cells, module.half_cut, module.bypass_diodes) == (72, True, 6)
    assert module.curve(500, 60).pmp == pytest.approx(pvsyst(500, 60)["p_mp"], rel=0.003)
    with pytest.raises(InputError, match="holds no matrix"):
        read_matrix(pan(MODEL))


def test_a_flag_displaces_the_files_points(cli, pan):
    result = cli("fit", pan(MODEL), "--low-light", 90, "-o", "m.json")
    assert "PVsyst" not in result.stderr
    assert efficiency(load_model("m.json"), 100) < efficiency(load_model("m.json"), 200) == pytest.approx(90)


def test_the_array_takes_the_files_bypass_diodes(pan):
    assert Array(fit_quietly(read_datasheet(pan()))).groups_per_module == 6


def test_real_files(shared_data):
    modules = {path.stem: fit_quietly(read_datasheet(path)) for path in (shared_data / "modern").glob("*.PAN")}
    assert efficiency(modules["nine-field-points"], 200) == pytest.approx(98.43)
    assert efficiency(modules["model-only"], 200) == pytest.approx(98.2, abs=0.05)
    emmvee = modules["emmvee-e620-matrix"]
    assert len(emmvee.datasheet.matrix) == 23
    for row in emmvee.datasheet.matrix:
        curve = emmvee.curve(row.irradiance, row.temperature)
        assert (curve.vmp, curve.pmp) == pytest.approx((row.vmp, row.vmp * row.imp), rel=0.01)
