"""Particle swarm optimisation with a global best (Kennedy and Eberhart, 1995) and a falling inertia."""

import numpy as np
from numpy.typing import ArrayLike

from .search import Objective, Optimum, costs_of, prepare


def particle_swarm(
    objective: Objective,
    low: ArrayLike,
    high: ArrayLike,
    *,
    particles: int = 50,
    iterations: int = 1000,
    c1: float = 2.0,
    c2: float = 2.0,
    inertia: tuple[float, float] = (0.9, 0.4),
    max_speed: float = 0.2,
    opposition: bool = False,
    seed: int = 0,
) -> Optimum:
    """Minimise `objective`, which maps a (candidates, variables) array to costs, between `low` and `high`.

    `c1` pulls a particle to its own best and `c2` to the swarm's. `inertia` runs linearly from its first value to its
    second. `max_speed` is a fraction of each range. With `opposition`, the swarm starts as the better half of random
    points and their mirror images.
    """
    lower, upper, random = prepare(low, high, seed)
    position = random.uniform(lower, upper, (particles, len(lower)))
    if opposition:
        both = np.vstack([position, lower + upper - position])
        position = both[np.argsort(costs_of(objective, both), kind="stable")[:particles]]
    own_best, own_cost = position.copy(), costs_of(objective, position)
    velocity = np.zeros_like(position)
    fastest = max_speed * (upper - lower)
    history = [own_cost.min()]
    for weight in np.linspace(*inertia, iterations):
        own_pull, swarm_pull = random.random((2, *position.shape))
        leader = own_best[own_cost.argmin()]
        velocity = weight * velocity + c1 * own_pull * (own_best - position) + c2 * swarm_pull * (leader - position)
        velocity = np.minimum(np.maximum(velocity, -fastest), fastest)
        unbounded = position + velocity
        position = np.minimum(np.maximum(unbounded, lower), upper)
        velocity[position != unbounded] *= -0.5  # bounce, or the swarm sticks to a wall
        cost = costs_of(objective, position)
        better = cost < own_cost
        own_best[better], own_cost[better] = position[better], cost[better]
        history.append(own_cost.min())
    return Optimum(own_best[own_cost.argmin()], float(own_cost.min()), np.array(history))
