"""A bracketing root finder, and the few operations that let one formula serve a float or a whole array."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import cast

import numpy as np

_MAX_STEPS = 100


@dataclass(frozen=True, slots=True)
class Maths:
    """A formula that takes `xp` is written and typed for floats. With VECTOR, any of them may be an array instead."""

    exp: Callable[..., float]
    expm1: Callable[..., float]
    log1p: Callable[..., float]
    minimum: Callable[..., float]
    maximum: Callable[..., float]
    where: Callable[..., float]
    any: Callable[..., object]


SCALAR = Maths(math.exp, math.expm1, math.log1p, min, max, lambda test, yes, no: yes if test else no, bool)
VECTOR = Maths(np.exp, np.expm1, np.log1p, np.minimum, np.maximum, cast(Callable[..., float], np.where), np.any)


def rising_root(
    function: Callable[[float], float], low: float, high: float, tolerance: float, xp: Maths = SCALAR
) -> float:
    """Where a rising function comes within `tolerance` of zero, or the nearer end if it does not cross.

    False position with Anderson and Bjorck's scaling, which never leaves the bracket.
    """
    at_low, at_high = function(low), function(high)
    crosses = (at_low < 0) & (at_high > 0)
    last, at_last = xp.where(at_low >= 0, low, high), xp.where(crosses, at_high, 0.0)
    other, at_other = low, xp.where(crosses, at_low, -1.0)
    for _ in range(_MAX_STEPS):
        busy = abs(at_last) > tolerance
        if not xp.any(busy):
            break
        new = last - xp.where(busy, at_last, 0.0) * (last - other) / xp.where(busy, at_last - at_other, 1.0)
        at_new = xp.where(new != last, function(new), 0.0)
        gain = 1 - at_new / xp.where(busy, at_last, 1.0)
        flipped = gain > 1
        at_other = xp.where(flipped, at_last, at_other * xp.where(gain > 0.1, gain, 0.5))
        other = xp.where(flipped, last, other)
        last, at_last = new, at_new
    return last
