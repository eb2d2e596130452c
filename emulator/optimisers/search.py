"""What the population searches share."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..floats import Floats

Objective = Callable[[Floats], Floats]  # candidates, one in each row, to their costs


class Optimum(NamedTuple):
    best: Floats
    cost: float
    history: Floats  # the lowest cost at the start and after each iteration


def prepare(low: ArrayLike, high: ArrayLike, seed: int) -> tuple[Floats, Floats, np.random.Generator]:
    lower, upper = np.asarray(low, dtype=float), np.asarray(high, dtype=float)
    if lower.ndim != 1 or lower.shape != upper.shape or not (np.isfinite(upper - lower) & (lower <= upper)).all():
        raise InputError("A search needs a finite lower and upper bound for each variable, the lower one first.")
    if not isinstance(seed, int | np.integer) or seed < 0:
        raise InputError(f"The seed must be a whole number from 0 up, not {seed!r}.")
    return lower, upper, np.random.default_rng(seed)


def costs_of(objective: Objective, candidates: Floats) -> Floats:
    """A candidate whose cost overflows or is undefined simply loses."""
    with np.errstate(all="ignore"):
        costs = objective(candidates)
    return np.where(np.isnan(costs), np.inf, costs)
