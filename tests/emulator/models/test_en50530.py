import json
import math

import numpy as np
import pytest

from pvemu.emulator import InputError, StandardGenerator
from pvemu.emulator.models.store import model_from_dict

# FFu, FFi, CG, CV, CR, alpha, beta
CONSTANTS = {
    "c-si": (0.80, 0.90, 2.514e-3, 8.593e-2, 1.088e-4, 0.04e-2, -0.4e-2),
    "thin-film": (0.72, 0.80, 1.252e-3, 8.419e-2, 1.476e-4, 0.02e-2, -0.2e-2),
}


@pytest.mark.parametrize("technology", CONSTANTS)
@pytest.mark.parametrize(("light", "heat"), [(1000, 25), (2, 25), (300, -20), (1300, 80)])
def test_follows_the_published_equations(technology, light, heat):
    ffu, ffi, cg, cv, cr, alpha, beta = CONSTANTS[technology]
    voc_stc, isc_stc = 400 / ffu, 3000 / 400 / ffi
    isc = isc_stc * light / 1000 * (1 + alpha * (heat - 25))
    voc = voc_stc * (1 + beta * (heat - 25)) * (cv * math.log(light / cg + 1) - cr * light)
    i0 = isc_stc * (1 - ffi) ** (1 / (1 - ffu)) * light / 1000
    volts = np.linspace(0, voc, 20_001)
    amps = isc - i0 * (np.exp(volts / (voc * (ffu - 1) / math.log(1 - ffi))) - 1)
    curve = StandardGenerator(3000, 400, technology).curve(light, heat)
    assert np.abs(curve.current(volts) - amps).max() < 1e-12 * isc
    assert curve.pmp == pytest.approx((volts * amps).max(), rel=1e-7)


@pytest.mark.parametrize(("technology", "low_to_high"), [("c-si", 0.95), ("thin-film", 0.98)])
def test_meets_its_size_and_the_listed_ratio_of_mpp_voltages(technology, low_to_high):
    generator = StandardGenerator(250, 30, technology)
    assert generator.curve().pmp == pytest.approx(250, rel=1e-3)
    assert generator.curve().vmp == pytest.approx(30, rel=0.009)
    assert generator.curve(200).vmp / generator.curve().vmp == pytest.approx(low_to_high, abs=0.003)


def test_power_is_not_proportional_to_irradiance():
    generator = StandardGenerator(250, 30)
    shares = [generator.curve(light).pmp / generator.curve().pmp for light in (50, 100)]
    assert shares == pytest.approx([0.0423, 0.0900], abs=5e-5)


@pytest.mark.parametrize("irradiance", [-2.6, 0, 1.34e-17])
def test_night_divides_by_nothing(irradiance):
    curve = StandardGenerator(250, 30).curve(irradiance)
    assert 0 <= curve.pmp <= curve.voc < 1e-9
    assert np.isfinite(curve.table(16).current).all()


def test_is_stored_whole():
    generator = StandardGenerator(250, 30, "Thin-Film")
    assert model_from_dict(json.loads(json.dumps(generator.to_dict()))).curve(300).peaks == generator.curve(300).peaks


@pytest.mark.parametrize("size", [(0, 30), (250, math.nan), ("250", 30), (250, 30, "cdte")])
def test_refuses_an_impossible_size(size):
    with pytest.raises(InputError, match="generator's"):
        StandardGenerator(*size)


@pytest.mark.parametrize("conditions", [(9000, 25), (math.nan, 25), (1000, 298)])
def test_refuses_conditions_where_the_equations_break(conditions):
    with pytest.raises(InputError, match="generator takes"):
        StandardGenerator(250, 30).curve(*conditions)
