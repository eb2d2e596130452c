"""Where a function of voltage crosses zero."""

from collections.abc import Callable

_CLOSE = 1e-7  # of the function's first values
_MOST_TRIES = 80


def crossing(function: Callable[[float], float], one: float, at_one: float, other: float, at_other: float) -> float:
    """Between two voltages at which it has opposite signs. The Illinois method, since curves have corners."""
    close = _CLOSE * min(abs(at_one), abs(at_other)) + 1e-12
    for _ in range(_MOST_TRIES):
        if abs(at_other) <= close or one == other:
            break
        middle = other - at_other * (other - one) / (at_other - at_one)
        at_middle = function(middle)
        if (at_middle < 0) == (at_other < 0):
            at_one /= 2
        else:
            one, at_one = other, at_other
        other, at_other = middle, at_middle
    return other
