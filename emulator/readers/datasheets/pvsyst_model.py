"""PVsyst's own model of a module at 25 degC, for what it says about dim light.

One diode, a shunt that rises exponentially as the light fades and, in thin film, a recombination current: Mermoud and
Lejeune, "Performance assessment of a simulation model for PV modules of any available technology" (2010).
"""

import math
from typing import NamedTuple

import numpy as np

from ...constants import THERMAL_VOLTAGE
from ...datasheets.datasheet import Datasheet
from ...datasheets.light_rows import LightPoint, is_possible

_LEVELS = (100.0, 200.0, 400.0, 600.0, 800.0)  # W/m2
_BUILT_IN = 0.9  # V, of one junction
_MOST_MISS = 0.03  # a model that is further from the nameplate's power is not this module's, or not as understood here


class PvsystModel(NamedTuple):
    cells: float  # NCelS
    ideality: float  # Gamma
    series: float  # RSerie, ohm
    shunt: float  # RShunt, ohm at STC
    dark_shunt: float  # Rp_0, ohm
    shunt_decay: float  # Rp_Exp
    recombination: float  # D2MuTau, V

    def shunt_at(self, suns: float) -> float:
        left = math.exp(-self.shunt_decay)
        bright = max((self.shunt - self.dark_shunt * left) / (1 - left), 0.0)
        return bright + (self.dark_shunt - bright) * math.exp(-self.shunt_decay * suns)


def model_efficiencies(model: PvsystModel, sheet: Datasheet) -> list[LightPoint]:
    """The model's relative efficiency at five levels; none if it is incomplete or does not suit the four points."""
    if min(model.cells, model.shunt, model.dark_shunt) <= 0 or min(model.series, model.recombination) < 0:
        return []
    nnsvth = model.ideality * model.cells * THERMAL_VOLTAGE
    if not (sheet.voc / 200 < nnsvth < sheet.voc and 0.01 < model.shunt_decay < 100):
        return []
    built_in = _BUILT_IN * model.cells * math.ceil(sheet.voc / model.cells / _BUILT_IN)  # a tandem cell has two
    junction = np.linspace(0.3 * sheet.voc, sheet.voc, 2000)

    with np.errstate(all="ignore"):  # absurd values give no number, which fails the checks below
        at_ends = np.array([sheet.isc * model.series, sheet.voc])
        collected, collected_at_ends = (1 - model.recombination / (built_in - volts) for volts in (junction, at_ends))
        photocurrent = (sheet.isc + at_ends[0] / model.shunt) / collected_at_ends[0]
        saturation = (photocurrent * collected_at_ends[1] - sheet.voc / model.shunt) / math.expm1(sheet.voc / nnsvth)
        diode = saturation * np.expm1(junction / nnsvth)

        def power(suns: float) -> float:
            current = suns * photocurrent * collected - diode - junction / model.shunt_at(suns)
            return float(np.max(current * (junction - current * model.series)))

        full_sun = power(1.0)
        if not abs(full_sun / sheet.pmp - 1) <= _MOST_MISS:
            return []
        points = [LightPoint(level, round(1e5 / level * power(level / 1000) / full_sun, 2)) for level in _LEVELS]
    return points if all(map(is_possible, points)) else []
