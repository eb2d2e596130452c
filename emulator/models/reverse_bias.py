"""A shaded cell that its neighbours drive backwards, by Bishop's breakdown term (Solar Cells 25, 1988, 73-89).

    I = IL - Vj / Rsh * (1 + a * (1 - Vj / Vbr) ** -m)        V = Vj - I * Rs

The shunt stays at its value at STC. A fitted shunt grows in dim light to match a module's efficiency there, but a
cell's leak in reverse does not know of the light.
"""

from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..floats import Floats
from ..interfaces import Model

# For a datasheet that gives no `breakdown`. Back-contact cells break down at 3 to 5.5 V. Others need more than their
# bypass group can give, so that the exact figure hardly matters.
BACK_CONTACT_BREAKDOWN_V, USUAL_BREAKDOWN_V = 4.0, 20.0

_AVALANCHE_SHARE, _AVALANCHE_EXPONENT = 1.04e-4, 3.28  # a and m, as PVMismatch has them for a back-contact cell
_LEFT_TO_BREAKDOWN = np.concatenate((np.geomspace(1e-7, 3e-3, 16)[:-1], np.geomspace(3e-3, 1.0, 80)))  # 1 - Vj / Vbr


class ReverseCell(NamedTuple):
    """One of a module's cells in series; in a half-cut module, its two halves together."""

    cells: int  # in the module
    series_ohms: float
    shunt_ohms: float
    breakdown_V: float  # positive

    @classmethod
    def of(cls, module: Model) -> "ReverseCell":
        if not (hasattr(module, "parameters_at") and (cells := getattr(module, "cells", None))):
            raise InputError(f"Single cells of {module.name} cannot be shaded. Give its datasheet or a fitted model.")
        stc = module.parameters_at()
        usual_V = BACK_CONTACT_BREAKDOWN_V if getattr(module, "back_contact", False) else USUAL_BREAKDOWN_V
        breakdown_V = getattr(module, "breakdown", None) or usual_V
        return cls(cells, stc.resistance_series / cells, stc.resistance_shunt / cells, breakdown_V)

    def points(self, isc: float, most_current: float) -> tuple[Floats, Floats]:
        """Rising voltages [V] below 0, and their currents [A] from `most_current` down to just above `isc`."""
        junction = -self.breakdown_V * (1 - _LEFT_TO_BREAKDOWN[:-1])
        avalanche = 1 + _AVALANCHE_SHARE * _LEFT_TO_BREAKDOWN[:-1] ** -_AVALANCHE_EXPONENT
        amps = isc + (isc * self.series_ohms - junction * avalanche) / self.shunt_ohms
        within = amps < most_current
        junction = np.append(np.interp(-most_current, -amps, junction), junction[within])
        amps = np.append(most_current, amps[within])
        return junction - amps * self.series_ohms, amps
