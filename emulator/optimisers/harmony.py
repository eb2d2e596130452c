"""Harmony search (Geem, Kim and Loganathan, 2001), improvising many harmonies at a time."""

import numpy as np
from numpy.typing import ArrayLike

from .search import Objective, Optimum, costs_of, prepare


def harmony_search(
    objective: Objective,
    low: ArrayLike,
    high: ArrayLike,
    *,
    memory: int = 30,
    improvisations: int = 100,
    iterations: int = 1000,
    accept_rate: float = 0.95,
    pitch_rate: float = 0.7,
    bandwidth: tuple[float, float] = (0.1, 1e-6),
    seed: int = 0,
) -> Optimum:
    """Minimise `objective`, which maps a (candidates, variables) array to costs, between `low` and `high`.

    Each variable of a new harmony is recalled from memory with probability `accept_rate`, else drawn at random. A
    recalled one is shifted with probability `pitch_rate`, by up to the bandwidth: a fraction of its range that shrinks
    geometrically from the first value to the second. New harmonies replace worse ones in memory.
    """
    lower, upper, random = prepare(low, high, seed)
    span, variables = upper - lower, np.arange(len(lower))
    remembered = random.uniform(lower, upper, (memory, len(lower)))
    cost = costs_of(objective, remembered)
    shape = (improvisations, len(lower))
    history = [cost.min()]
    for width in np.geomspace(*bandwidth, iterations):
        accept, pitch, shift, fresh = random.random((4, *shape))
        recalled = remembered[random.integers(memory, size=shape), variables]
        recalled += (pitch < pitch_rate) * (2 * shift - 1) * width * span
        new = np.where(accept < accept_rate, np.minimum(np.maximum(recalled, lower), upper), lower + fresh * span)
        pool, pool_cost = np.vstack([remembered, new]), np.concatenate([cost, costs_of(objective, new)])
        kept = np.argsort(pool_cost, kind="stable")[:memory]
        remembered, cost = pool[kept], pool_cost[kept]
        history.append(cost[0])
    return Optimum(remembered[cost.argmin()], float(cost.min()), np.array(history))
