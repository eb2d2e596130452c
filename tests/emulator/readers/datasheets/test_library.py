import pytest
from pvlib.pvsystem import retrieve_sam

from pvemu.emulator import InputError, library_datasheet
from pvemu.emulator.readers.datasheets import search_library

KC200GT = "Kyocera Solar KC200GT"


def test_pvlib_names_and_values():
    for name, theirs in retrieve_sam("CECMod").iloc[:, ::900].items():
        sheet = library_datasheet(name)
        assert sheet.points == (theirs.V_oc_ref, theirs.I_sc_ref, theirs.V_mp_ref, theirs.I_mp_ref)
        assert (sheet.cells, sheet.gamma_pmp, sheet.noct.temperature) == (theirs.N_s, theirs.gamma_r, theirs.T_NOCT)
        assert sheet.alpha_isc * sheet.isc / 100 == pytest.approx(theirs.alpha_sc)
        assert sheet.beta_voc * sheet.voc / 100 == pytest.approx(theirs.beta_oc)


@pytest.mark.parametrize("text", ["kyocera solar kc200gt", "KC200GT", "kc-200 gt kyocera", " kc200gt "])
def test_forgiving_names(text):
    assert library_datasheet(text).name == KC200GT


def test_a_part_of_a_name_is_noted():
    assert KC200GT in library_datasheet("kc200").notes[0]


def test_a_whole_model_number_wins_over_longer_ones():
    assert len(search_library("JKM370M-72L")) > 1
    assert library_datasheet("JKM370M-72L").name.endswith(" JKM370M-72L")


@pytest.mark.parametrize(
    ("text", "message"),
    [("kc2000gt", f"Did you mean:\n  {KC200GT}"), ("kyocera", r"fits \d+ modules"), ("qqqqqqq", "pvemu modules")],
)
def test_no_guessing(text, message):
    with pytest.raises(InputError, match=message):
        library_datasheet(text)
