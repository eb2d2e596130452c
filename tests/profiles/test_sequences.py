import numpy as np
import pytest

from pvemu.profiles import open_profile


@pytest.mark.parametrize(
    ("name", "published_s", "levels", "steepest"),
    [
        ("en50530-low", 15939, (100, 500), 50),
        ("en50530-high", 6987, (300, 1000), 100),
        ("en50530-startup", 2320, (2, 100), 0.1),
    ],
)
def test_the_ramps_have_their_published_totals(name, published_s, levels, steepest):
    profile = open_profile(name)
    assert profile.duration_s == pytest.approx(published_s, abs=0.5)
    light = np.array([profile.at(second).irradiance for second in range(published_s)])
    assert (light.min(), light.max()) == pytest.approx(levels)
    assert np.abs(np.diff(light)).max() == pytest.approx(steepest)
    assert (light[:301] == levels[0]).all()
