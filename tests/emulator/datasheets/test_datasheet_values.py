from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pvemu.emulator import Datasheet, InputError

POINTS = {"voc": 32.9, "isc": 8.21, "vmp": 26.3, "imp": 7.61}
NOCT = {"temperature": 47, "voc": 29.9, "isc": 6.62, "vmp": 23.2, "imp": 6.13}


@pytest.mark.parametrize(
    ("key", "printed", "expected"),
    [
        ("beta_voc", -0.374, -0.374),
        ("beta_voc", "-0.374 %/°C", -0.374),
        ("beta_voc", "\u22120,374%/\u2103", -0.374),
        ("beta_voc", "\u2013 0.374 % / K", -0.374),
        ("beta_voc", "-0.374 %/\u00c2\u00b0C", -0.374),
        ("beta_voc", "-123 mV/K", -12.3 / 32.9),
        ("beta_voc", "-1.23e-1 V/°C", -12.3 / 32.9),
        ("beta_voc", "-3740 ppm/K", -0.374),
        ("alpha_isc", "+3.18 mA/K", 0.318 / 8.21),
        ("alpha_isc", "0,00318 A/K", 0.318 / 8.21),
        ("gamma_pmp", "-0.9 W/K", -90 / (26.3 * 7.61)),
        ("isc", "8210 mA", 8.21),
        ("voc", "32,9\u00a0V", 32.9),
        ("voc", np.float32(33), 33),
        ("cells", "108 (6 x 18)", 108),
        ("cells", "6 x 9", 54),
        ("low_light", "96.5 %", 96.5),
    ],
)
def test_values_as_printed(key, printed, expected):
    assert getattr(Datasheet(**{**POINTS, key: printed}), key) == pytest.approx(expected)


def test_synonyms_and_units_in_the_keys():
    labelled = {"Uoc": 32.9, "Short-circuit current (Isc) [A]": 8.21, "Umpp [V]": 26.3, "Impp_mA": 7610, "Ns": 54}
    sheet = Datasheet(**labelled, beta_voc_mV_per_K=-123)
    assert (*sheet.points, sheet.cells, sheet.beta_voc) == pytest.approx((*POINTS.values(), 54, -12.3 / 32.9))


def test_pvlib_keys_keep_their_units():
    sheet = Datasheet(**POINTS, alpha_sc=0.00318, beta_oc=-0.123)
    assert (sheet.alpha_isc, sheet.beta_voc) == pytest.approx((0.318 / 8.21, -12.3 / 32.9))
    assert "read as V/K" in sheet.notes[1]


@pytest.mark.parametrize(
    ("printed", "technology"),
    [
        ("Multi-c-Si", "c-si"),
        ("mono PERC", "c-si"),
        ("n-type TOPCon", "c-si"),
        ("a-Si / mono-Si", "c-si"),
        ("Amorphous silicon/crystalline silicon (HIT)", "c-si"),
        ("a-Si/\u00b5c-Si", "a-si"),
        ("amorphous / microcrystalline", "a-si"),
        ("Amorphous silicon triple junction", "a-si"),
        ("Cadmium telluride", "cdte"),
        ("CIS", "cigs"),
        ("not stated", None),
    ],
)
def test_technologies_as_written(printed, technology):
    assert Datasheet(**POINTS, technology=printed).technology == technology


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"alpha_isc": -0.28, "beta_voc": 0.04}, "alpha_isc .* beta_voc .* swapped"),
        ({"voc": 26.3, "vmp": 32.9}, "Vmp .* below Voc .* swapped"),
        ({"isc": 7.61, "imp": 8.21}, "Imp .* below Isc .* swapped"),
        ({"vmp": 7.61, "imp": 26.3}, "Vmp .* Imp .* swapped"),
        ({"beta_voc": -123}, '"-123 mV/K"'),
        ({"alpha_isc": 3.18}, '"3.18 mA/K"'),
        ({"gamma_pmp": -0.0045}, "write -0.45"),
        ({"beta_voc": 0.33}, "sign"),
        ({"imp": 7610}, "in mA"),
        ({"beta_voc": "-123 mA/K"}, "unit that does not fit"),
        ({"beta_voc": "-0.2 %/°F"}, "unit that does not fit"),
        ({"low_light": 0.96}, "Did you mean 96"),
        ({"low_light": -3}, "write 97"),
        ({"imp": None}, "lacks imp"),
        ({"voc": float("nan")}, "finite"),
        ({"voc": True}, "must be a number"),
        ({"voc": -32.9}, "above 0"),
        ({"cells": 54.5}, "whole number"),
        ({"technology": "wood"}, "c-si, cdte, cigs or a-si"),
        ({"beta_vco": -0.3}, "Did you mean beta_voc"),
        ({"vmpp": 27}, "vmp is given twice"),
        ({"noct": 318}, "degC"),
        ({"noct": {**NOCT, "imp": None}}, "NOCT row lacks imp"),
        ({"noct": {**NOCT, "temperature": None}}, "lacks its cell temperature"),
        ({"noct": {**NOCT, "vcc": 1}}, "Unknown datasheet key"),
        ({"noct": {"temperature": 47, **POINTS}}, "swapped with the STC row"),
    ],
)
def test_slips_are_refused_by_name(change, message):
    with pytest.raises(InputError, match=message):
        Datasheet(**POINTS | change)


@pytest.mark.parametrize(
    ("change", "message"), [({"beta_voc": -0.123}, '"-0.123 V/K"'), ({"pmp": 220}, "220 W"), ({"vmp": 30}, "Vmp/Voc")]
)
def test_doubtful_values_are_named(change, message):
    (warning,) = Datasheet(**POINTS | change).warnings
    assert message in warning


def test_its_keys_make_an_equal_datasheet():
    sheet = Datasheet(**POINTS, cells=108, alpha_isc="3.18 mA/K", noct=NOCT, low_light=95, name="Müller")
    assert Datasheet(**sheet.to_dict()) == sheet


anything = st.recursive(
    st.none()
    | st.booleans()
    | st.integers()
    | st.floats()
    | st.text("0123456789-+.,e %/KmVA°x(\u00b2\u0663", max_size=9),
    lambda inner: st.lists(inner, max_size=6) | st.dictionaries(st.sampled_from(list(NOCT)), inner),
)


@given(anything)
def test_any_value_is_taken_or_refused_cleanly(value):
    for key in ("voc", "cells", "technology", "beta_voc", "alpha_sc", "noct", "low_light", "half_cut", "pmp", "stc"):
        with suppress(InputError):
            assert np.isfinite(Datasheet(**{**POINTS, key: value}).points).all()
