"""Levenberg-Marquardt within bounds. scipy's takes far longer to import than a whole fit takes to run."""

from collections.abc import Callable

import numpy as np

from ...curves import Floats
from .equation import Bounds

_ROUNDING = 1e-31  # mean square error of a perfect fit in double precision, for values about 1


def descend(
    errors: Callable[[Floats], Floats],
    jacobian: Callable[[Floats, Floats], Floats],
    x: Floats,
    bounds: Bounds,
    tolerance: float = 1e-11,
    max_steps: int = 500,
) -> tuple[Floats, list[float]]:
    """The nearest minimum of the sum of squares, and the RMS error before and after each step.

    `jacobian(x, errors(x))` has a row for each coordinate. It stops when a step gains less than `tolerance` of the sum.
    """
    x = np.clip(x, *bounds)
    error = errors(x)
    costs = [float(error @ error)]
    damping = 1e-5
    for _ in range(max_steps):
        rows = jacobian(x, error)
        normal, downhill = rows @ rows.T, -(rows @ error)
        growth = 3.0
        while damping < 1e10:
            step = _bounded_step(normal, downhill, damping, bounds.low - x, bounds.high - x)
            trial = np.clip(x + step, *bounds)
            trial_error = errors(trial)
            cost = float(trial_error @ trial_error)
            expected = float(step @ (2 * downhill - normal @ step))
            if cost < costs[-1] or 0 <= expected <= tolerance * costs[-1] + _ROUNDING * len(error):
                break
            damping, growth = damping * growth, growth * 2
        gain = costs[-1] - cost
        if not gain > 0:
            break
        x, error = trial, trial_error
        costs.append(cost)
        if gain <= tolerance * cost + _ROUNDING * len(error) and damping < 1e-4:
            break
        damping = max(damping * max(0.1, 1 - (2 * gain / max(expected, gain) - 1) ** 3), 1e-14)
    return x, [(cost / len(error)) ** 0.5 for cost in costs]


def _bounded_step(normal: Floats, downhill: Floats, damping: float, least: Floats, most: Floats) -> Floats:
    """The damped Gauss-Newton step. A coordinate that would cross its bound stops there, and the others make up."""
    scale = np.sqrt(normal.diagonal()) + 1e-12
    scaled = normal / np.outer(scale, scale) + damping * np.eye(len(scale))
    step = np.zeros(len(scale))
    free = ~(((least >= 0) & (downhill < 0)) | ((most <= 0) & (downhill > 0)))
    while free.any():
        pull = (downhill - normal @ np.where(free, 0.0, step)) / scale
        step[free] = np.linalg.solve(scaled[free][:, free], pull[free]) / scale[free]
        crossing = free & ((step < least) | (step > most))
        if not crossing.any():
            break
        room = np.clip(step, least, most)
        first = np.flatnonzero(crossing)[np.argmin(room[crossing] / step[crossing])]
        step[first], free[first] = room[first], False
    return step
