"""Whatever datasheet is accepted, by whichever method, gives a finite, falling curve in any light and heat."""

import json

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from pvemu.emulator import Datasheet, InputError
from pvemu.emulator.fits.datasheet import fit_quietly
from pvemu.emulator.models.store import model_from_dict

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

fractions = st.floats(0.501, 0.99) | st.floats(0.75, 0.95)
conditions = st.lists(st.tuples(st.floats(-10, 1e5) | st.floats(0, 1500), st.floats(-100, 150)), max_size=3)
CORNERS = [(1.34e-17, 25), (1e-6, -40), (1, 100), (1500, -40), (1500, 100)]


@st.composite
def datasheets(draw):
    voc, isc = 10 ** draw(st.floats(-0.6, 3.2)), 10 ** draw(st.floats(-4, 2.5))
    row_voc, row_isc = voc * draw(st.floats(0.61, 0.99)), isc * draw(st.floats(0.69, 0.91))
    optional = {
        "cells": st.integers(1, 2000) | st.just(max(round(voc / 0.65), 1)),
        "technology": st.sampled_from(["c-si", "cdte", "cigs", "a-si", "thin film"]),
        "alpha_isc": st.floats(-0.09, 0.6),
        "beta_voc": st.floats(-1, -0.03),
        "gamma_pmp": st.floats(-1.2, -0.02),
        "low_light": st.floats(40, 125),
        "noct": st.just((draw(st.floats(26, 90)), row_voc, row_isc, row_voc * draw(fractions), row_isc * 0.9)),
    }
    others = draw(st.fixed_dictionaries({}, optional=optional))
    return Datasheet(voc, isc, voc * draw(fractions), isc * draw(fractions), **others)


def checked_fit(sheet, method, more_conditions):
    try:
        module = fit_quietly(sheet, method)
    except InputError:
        assert sheet.warnings  # only implausible points may be refused
        assume(False)
    reloaded = model_from_dict(json.loads(json.dumps(module.to_dict(), allow_nan=False)))
    for irradiance, temperature in CORNERS + more_conditions:
        curve = module.curve(irradiance, temperature)
        assert reloaded.parameters_at(irradiance, temperature) == curve.parameters
        assert 0 <= curve.vmp <= curve.voc < np.inf
        assert 0 <= curve.imp <= curve.isc < np.inf
        volts = np.linspace(0, curve.voc, 50)
        amps = curve.current(volts)
        assert (np.diff(amps) <= 0).all()
        assert (volts * amps <= curve.pmp * (1 + 1e-9)).all()
        assert (curve.pmp > 0) == (irradiance >= 1e-9)
    return module


@settings(max_examples=300)
@given(datasheets(), conditions)
def test_default_method(sheet, more_conditions):
    module = checked_fit(sheet, "auto", more_conditions)
    stc = module.curve()
    assert (stc.voc, stc.isc, stc.vmp, stc.imp) == pytest.approx(sheet.points, rel=1e-6)
    assert (np.diff([module.curve(irradiance, 40).pmp for irradiance in (0, 1, 50, 200, 600, 1000, 1500)]) > 0).all()


@pytest.mark.parametrize("method", ["scan", "pso", "harmony"])
@settings(max_examples=10)
@given(datasheets(), conditions)
def test_paper_methods(method, sheet, more_conditions):
    checked_fit(sheet, method, more_conditions)
