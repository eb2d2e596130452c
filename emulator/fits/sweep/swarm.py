"""The particle swarms of two papers, with their settings. Nothing polishes the result: it is the swarm's own.

Touabi et al. (2023) start from the fitter half of random particles and their opposites; Alkhansa et al. (2022)
use a plain swarm. Both search a box in I0 and n that suits their own modules. Here the box comes from the sweep, and
is in the coordinates of `equation`, so that it suits any device.
"""

from functools import partial

import numpy as np

from ...curves import Floats
from ...optimisers import particle_swarm
from .equation import LEVEL, ONE_DIODE, STEEPNESS, Bounds, errors
from .points import Points, without_spikes
from .search import Solution, two_diode_bounds

SWARMS = {
    "iob-pso": partial(
        particle_swarm, particles=30, iterations=1000, c1=1.5, c2=2.0, inertia=(0.9, 0.2), opposition=True
    ),
    "pso": partial(particle_swarm, particles=50, iterations=1000, c1=2.0, c2=2.0, inertia=(0.9, 0.4)),
}
_SEARCH_POINTS = 200


def search_by_swarm(
    points: Points, objective: str, method: str, seed: int, second_diode_for: Floats | None = None
) -> Solution:
    """One diode; or two, whose ideality factors may lie around that of a fit with one."""
    box, sample = _box(points), points.thinned(_SEARCH_POINTS)
    if second_diode_for is not None:
        box = Bounds(np.r_[box.low, -12.0, 0.0], np.r_[box.high, box.high[LEVEL:]])
        for limit, two_diodes in zip(box, two_diode_bounds(second_diode_for), strict=True):
            limit[STEEPNESS::2] = two_diodes[STEEPNESS::2]

    def rms(candidates: Floats, points: Points = sample) -> Floats:
        return np.asarray(np.sqrt(np.mean(errors(candidates.T[..., None], points, objective) ** 2, axis=-1)))

    best, _, history = SWARMS[method](rms, box.low, box.high, seed=seed)
    return Solution(best, [*history[:-1].tolist(), float(rms(best, points))])


def _box(points: Points) -> Bounds:
    """Touabi's table 1: the chords from the MPP to Voc and to Isc bound the two resistances."""
    smooth = without_spikes(points.i, 2)
    peak = int(np.argmax(points.v * np.maximum(smooth, 0.0)))
    vmp, imp = float(points.v[peak]), float(smooth[peak])
    rs, conductance = max(1 - vmp, 0.1) / imp, max(1 - imp, 0.02) / vmp
    low = [0.95, 0.0, ONE_DIODE.low[2], -3.0, 3.0]
    return Bounds(np.array(low), np.array([1.05 * (1 + rs * conductance), rs, conductance, 0.5, 50.0]))
