import numpy as np
import pytest
from pvlib.pvsystem import i_from_v, v_from_i


@pytest.fixture
def truth():
    """8 A and 36 V."""
    return (8.0, 1e-9, 0.3, 300.0, 1.6)


@pytest.fixture
def sweep_of():
    """Points from pvlib, over a span of Voc, with noise as a fraction of the photocurrent."""

    def make(parameters, points=60, span=(0, 1), noise=0.0, seed=0):
        volts = np.linspace(*span, points) * v_from_i(0.0, *parameters)
        scatter = np.random.default_rng(seed).normal(0, noise * parameters[0], points)
        return volts, i_from_v(volts, *parameters) + scatter

    return make
