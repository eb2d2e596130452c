"""What a module conducts in the dark, from its curve in the light."""

import numpy as np

from ..floats import Floats
from .curve import Curve


def dark_voltages(lit: Curve, amps: Floats) -> Floats:
    """The voltage [V] at which each current [A] flows into the covered module, at the temperature of this curve.

    In the light the series resistance carries the load's current outwards, and in the dark the diodes' inwards.
    A model that has no such resistance keeps its shape.
    """
    parameters = getattr(lit, "parameters", None)
    photocurrent, ohms = (parameters.photocurrent, parameters.resistance_series) if parameters else (lit.isc, 0.0)
    return np.asarray(lit.voltage(photocurrent - amps) + photocurrent * ohms)
