import json

import numpy as np
import pytest
from pvlib.pvsystem import i_from_v, singlediode, v_from_i

from pvemu.emulator import InputError, Sweep, load_model, save_model
from pvemu.emulator.fits.sweep import refit_module
from pvemu.emulator.readers.measured_model import MeasuredModel

pytestmark = pytest.mark.filterwarnings("ignore::pvemu.emulator.PvemuWarning")

TRUTH = (8.0, 1e-9, 0.3, 300.0, 1.6)
VOLTS = np.linspace(0, v_from_i(0.0, *TRUTH), 80)
AMPS = i_from_v(VOLTS, *TRUTH)
PMP = singlediode(*TRUTH)["p_mp"]
SOFT_KNEE = Sweep(VOLTS, AMPS - 2e-4 * np.expm1(VOLTS / 4.5), 800, 45)


def measured(volts=VOLTS, amps=AMPS):
    return MeasuredModel.from_sweep(Sweep(volts, amps, 800, 45))


@pytest.fixture(scope="module")
def models():
    fitted = {kind: refit_module(None, SOFT_KNEE, model=kind).model for kind in ("single", "double")}
    return fitted | {"measured": MeasuredModel.from_sweep(SOFT_KNEE)}


def test_a_shaded_sweep_keeps_its_step_and_both_peaks():
    amps = np.linspace(8, 0, 4000)
    volts = sum(np.maximum(v_from_i(amps, share * TRUTH[0], *TRUTH[1:]), -0.5) for share in (1, 0.4))
    grid = np.linspace(0, volts[-1], 150)
    curve = measured(grid, np.interp(grid, volts, amps)).curve()
    assert curve.current(grid) == pytest.approx(np.interp(grid, volts, amps), abs=0.02)
    peaks = [(volts * amps)[part].max() for part in (amps > 3.3, amps < 3.3)]
    assert [peak.power for peak in curve.peaks] == pytest.approx(peaks, rel=2e-3)


def test_noise_does_not_raise_the_peak():
    volts = np.linspace(0, VOLTS[-1], 3000)
    amps = i_from_v(volts, *TRUTH) + np.random.default_rng(0).normal(0, 0.08, 3000)
    assert (volts * amps).max() > 1.015 * PMP
    assert measured(volts, amps).curve().pmp == pytest.approx(PMP, rel=3e-3)


def test_dropouts_go_and_their_neighbours_stay():
    amps = AMPS.copy()
    amps[[62, 63]] = 2.0, 5.0
    model = measured(amps=amps)
    assert model.curve().pmp == pytest.approx(PMP, rel=1e-3)
    assert "Left out 2 of 80" in model.notes[0]


def test_a_partial_sweep_is_extended_with_a_warning_but_must_pass_the_peak():
    model = measured(VOLTS[25:-3], AMPS[25:-3])
    assert (model.curve().isc, model.curve().voc) == pytest.approx((AMPS[0], VOLTS[-1]), rel=0.01)
    assert len(model.warnings) == 2
    with pytest.raises(InputError, match="does not pass its maximum power point"):
        measured(VOLTS[:50], AMPS[:50])


def test_two_diodes_follow_a_soft_knee_better_and_move_like_one(models):
    one, two = (models[kind].curve(800, 45).current(VOLTS) - SOFT_KNEE.current for kind in ("single", "double"))
    assert two.std() < one.std() / 3
    for at in [(1000, 25), (200, 10), (1100, 70)]:
        assert models["double"].curve(*at).pmp == pytest.approx(models["single"].curve(*at).pmp, rel=0.01)
        assert models["measured"].curve(*at).pmp == pytest.approx(models["single"].curve(*at).pmp, rel=0.05)


@pytest.mark.parametrize("kind", ["single", "double", "measured"])
def test_each_model_reloads_to_identical_curves_by_day_and_night(models, tmp_path, kind):
    save_model(models[kind], tmp_path / "m.json")
    loaded = load_model(tmp_path / "m.json")
    for at in [(800, 45), (1400, -40), (3, 90), (1e-6, 25)]:
        ours, theirs = (model.curve(*at).table() for model in (models[kind], loaded))
        assert np.array_equal([ours.voltage, ours.current], [theirs.voltage, theirs.current])
    assert [loaded.curve(light, 20).pmp for light in (1.34e-17, 0, -2.6)] == [0, 0, 0]
    with pytest.raises(InputError, match="degC"):
        loaded.curve(1000, 298.15)


@pytest.mark.parametrize(
    ("kind", "change"),
    [
        ("measured", {"current": [1.0]}),
        ("measured", {"irradiance": 0}),
        ("measured", {"irradiance": "inf"}),
        ("double", {"irradiance": 0}),
        ("double", {"parameters": {"photocurrent": 8}}),
    ],
)
def test_a_damaged_file_is_refused_when_it_is_opened(models, tmp_path, kind, change):
    (tmp_path / "m.json").write_text(json.dumps(models[kind].to_dict() | change))
    with pytest.raises(InputError, match=r"m\.json"):
        load_model(tmp_path / "m.json")
