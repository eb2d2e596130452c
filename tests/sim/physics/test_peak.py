import math

import numpy as np
import pytest

from pvemu.sim.physics.characteristic import DARK, Characteristic


@pytest.mark.parametrize("points", [2, 3, 8, 128])
def test_no_point_of_a_jagged_curve_is_above_its_peak(points):
    random = np.random.default_rng(points)
    for _ in range(30):
        volts = np.append(0, np.cumsum(random.uniform(0.01, 1, points - 1)))
        amps = np.append(np.cumsum(random.uniform(0, 1, points - 1) ** 6)[::-1], 0)
        fine = np.union1d(np.linspace(0, volts[-1], 20_001), volts)
        peak = Characteristic(volts.tolist(), amps.tolist()).peak()
        assert math.prod(peak) == pytest.approx((fine * np.interp(fine, volts, amps)).max(), rel=1e-6)


def test_darkness_has_no_power():
    assert DARK.peak() == (0, 0)
