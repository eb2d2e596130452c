"""One stretch of a run, and one reading from it."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from ..interfaces import Conditions, Model, Profile


class Sample(NamedTuple):
    """What the source held from `time_s` for `duration_s`, and where the load stood at the end of that."""

    time_s: float  # profile time since the run began
    duration_s: float
    conditions: Conditions
    voltage: float  # V
    current: float  # A
    pmp: float  # W, at the true peak of the curve that the instrument held
    vmp: float  # V
    energy_available_Wh: float = 0.0  # over the whole interval; in a simulation in this process, the true integrals
    energy_drawn_Wh: float = 0.0


@dataclass(frozen=True)
class Stage:
    """A model under a profile. A plain run is one stage; a test has a wait and a measurement for each row."""

    model: Model
    profile: Profile
    period_s: float  # between updates, on the bench's clock
    duration_s: float = math.inf  # in profile time; the stage also ends with its profile
    doubts: tuple[str, ...] = ()  # known beforehand, each with its reason and remedy; they go on the stage's Score
    is_scored: bool = True  # a test's waits are not, so a simulation spends few readings on them

    @property
    def length_s(self) -> float:
        return min(self.duration_s, self.profile.duration_s)
