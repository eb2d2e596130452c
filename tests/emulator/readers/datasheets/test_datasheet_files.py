import json

import pytest
from pvlib.iotools import read_panond

from pvemu.emulator import Datasheet, InputError, read_datasheet
from pvemu.emulator.fits.datasheet import fit_quietly

NOCT = {"temperature": 47, "voc": 29.9, "isc": 6.62, "vmp": 23.2, "imp": 6.13}
SHEET = Datasheet(32.9, 8.21, 26.3, 7.61, name="Sölar", cells=54, beta_voc=-0.37, noct=NOCT)
TOML = """name = "Sölar"
voc = 32.9  # V
isc = 8.21
Vmpp = 26.3
Impp = 7.61
Ns = 54
beta_voc = "-0.37 %/°C"
[noct]
""" + "".join(f"{key} = {value}\n" for key, value in NOCT.items())
PAN = """PVObject_=pvModule
  Version=7.2
  PVObject_Commercial=pvCommercial
    Manufacturer=Sölar
    Model=S-440
  End of PVObject pvCommercial
  Technol=mtSiMono
  NCelS=72
  NCelP=2
  GRef=1000
  TRef=25.0
  PNom=440.0
  Isc=11.500
  Voc=48.00
  Imp=11.000
  Vmp=40.00
  muISC=5.75
  muVocSpec=-144.0
  muPmpReq=-0.360
  RelEffic200=-2.50
End of PVObject pvModule
"""


@pytest.fixture
def read(tmp_path):
    def read(name, text, encoding="utf-8"):
        (tmp_path / name).write_bytes(text.encode(encoding))
        return read_datasheet(tmp_path / name)

    return read


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("ending", ["\n", "\r\n"])
def test_however_it_was_saved(read, encoding, ending):
    assert read("a.toml", TOML.replace("\n", ending), encoding) == SHEET
    as_json = json.dumps(SHEET.to_dict(), indent=1, ensure_ascii=False)
    assert read("a.json", as_json.replace("\n", ending), encoding) == SHEET
    assert read("a.PAN", PAN.replace("\n", ending), encoding) == read("b.pan", PAN)


def test_toml_as_typed_or_pasted(read):
    typed = TOML.replace('"-0.37 %/°C"', "\u22120,37 %/°C  # from page 2").replace("8.21", "8,21 A")
    assert read("a.toml", typed.replace(" = ", "\u00a0=\u00a0")) == SHEET


def test_the_file_names_a_nameless_module(read):
    assert read("roof.toml", TOML.partition("\n")[2]).name == "roof"


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.toml", TOML.replace("beta_voc", "beta_vco"), "a.toml: .*Did you mean beta_voc"),
        ("a.toml", TOML.replace("[noct]", "[nocct]"), "Unknown datasheet section 'nocct'"),
        ("a.toml", "voc = 33\n" + TOML, "Not valid TOML.*line 3"),
        ("a.toml", " \n", "is empty"),
        ("a.json", '{"voc": 32.9, "voc": 33}', "voc is given twice"),
        ("a.json", '{"voc": 32.9 V}', "Not valid JSON.*quotes"),
        ("a.json", "[32.9]", "one object"),
        ("a.PAN", PAN[:-60], "cut short"),
        ("a.PAN", PAN.replace("=pvModule", "=pvGInverter"), "not describe a module"),
        ("a.PAN", PAN.replace("GRef=1000", "GRef=800"), "reference conditions"),
        ("a.PAN", "\x01\x00\x00\x02\x05abc\x00\x01", "PVsyst 6.40"),
    ],
)
def test_bad_files_are_refused_by_cause(read, name, text, message):
    with pytest.raises(InputError, match=message):
        read(name, text)


def test_pan_units(read):
    sheet = read("a.PAN", PAN)
    assert (sheet.name, sheet.technology, sheet.cells, sheet.half_cut) == ("Sölar S-440", "c-si", 72, True)
    assert (sheet.alpha_isc, sheet.beta_voc, sheet.gamma_pmp, sheet.low_light) == pytest.approx(
        (0.05, -0.3, -0.36, 97.5)
    )


@pytest.mark.parametrize("stated", ["0.0", "-30.0", "144.0"])
def test_a_useless_voc_coefficient_in_a_pan_file_is_replaced_with_a_warning(read, stated):
    module = fit_quietly(read("a.PAN", PAN.replace("-144.0", stated)))
    assert "muVocSpec" in module.warnings[0]
    assert -0.35 < 4 * (module.curve(1000, 50).voc / 48 - 1) < -0.25


def test_real_pan_files_agree_with_pvlib(shared_data):
    paths = list((shared_data / "pan").glob("*.PAN"))
    assert paths
    for path in paths:
        theirs = read_panond(path, encoding="utf-8-sig")["PVObject_"]
        module = fit_quietly(read_datasheet(path))
        stc, hot = module.curve(), module.curve(1000, 50)
        stated = [theirs[key] for key in ("Voc", "Isc", "Vmp", "Imp")]
        assert [stc.voc, stc.isc, stc.vmp, stc.imp] == pytest.approx(stated, rel=1e-6)
        assert module.cells == theirs["NCelS"]
        assert hot.pmp / stc.pmp == pytest.approx(1 + 0.25 * theirs["muPmpReq"], rel=0.0025)
        assert 0.89 < hot.voc / stc.voc < 0.95
