import numpy as np
import pytest


@pytest.fixture(scope="session")
def largest_error():
    """The most that straight lines between points miss a curve's current by."""

    def measure(curve, volts, amps):
        between = (volts[:-1, None] + np.diff(volts)[:, None] * np.linspace(0.02, 0.98, 25)).ravel()
        return np.abs(np.interp(between, volts, amps) - curve.current(between)).max()

    return measure
