"""The true peak of straight lines between points."""

import numpy as np

from ..floats import Floats


def highest_peak(voltage: Floats, current: Floats) -> tuple[float, float]:
    """Voltage and current of the most power on any of the straight lines."""
    power = voltage * current
    best = power.argmax()
    vmp, imp = voltage.item(best), current.item(best)
    # Only a line that starts by rising and ends by falling has a peak inside it, and few do.
    crossed = voltage[1:] * current[:-1] + voltage[:-1] * current[1:]
    for line in (0.5 * crossed > np.maximum(power[1:], power[:-1])).nonzero()[0].tolist():
        (v0, v1), (i0, i1) = voltage[line : line + 2].tolist(), current[line : line + 2].tolist()
        fall = (i0 - i1) / (v1 - v0) + 1e-200
        volts = min(max(0.5 * (v0 + i0 / fall), v0), v1)
        if volts * (amps := i0 - fall * (volts - v0)) > vmp * imp:
            vmp, imp = volts, amps
    return vmp, imp
