"""An inductor and a capacitor on their way to rest, in closed form."""

import math
from typing import NamedTuple


class Swing(NamedTuple):
    """Over one step, for a voltage and a current that start at x and y from their point of rest.

    Each pair of fields multiplies x and y. The last three multiply x * x, x * y and y * y.
    """

    end_x_x: float  # x at the end
    end_x_y: float
    end_y_x: float  # y at the end
    end_y_y: float
    mean_x_x: float  # the mean of x
    mean_x_y: float
    mean_y_x: float  # the mean of y
    mean_y_y: float
    spread_xx: float  # the variance of x
    spread_xy: float
    spread_yy: float


def swing(x_decay: float, y_decay: float, pull: float, push: float, seconds: float) -> Swing:
    """For x' = -x_decay * x - pull * y and y' = push * x - y_decay * y. All are positive, but x_decay may be 0."""
    damping, lean = (x_decay + y_decay) / 2, (y_decay - x_decay) / 2
    stiffness, ring_squared = x_decay * y_decay + pull * push, pull * push - lean * lean
    if ring_squared >= 0:
        ring, fade = math.sqrt(ring_squared) + 1e-9, math.exp(-damping * seconds)
        even, odd = fade * math.cos(ring * seconds), fade * math.sin(ring * seconds) / ring
    else:
        apart = math.sqrt(-ring_squared)
        slow, gone = math.exp(-stiffness / (damping + apart) * seconds), -math.expm1(-2 * apart * seconds)
        even, odd = slow * (1 - gone / 2), slow * gone / (2 * apart)
    a, b, c, d = even + lean * odd, -pull * odd, push * odd, even - lean * odd

    # Integrating the two equations gives the means, and integrating those of x * x, x * y and y * y the variance.
    per = 1 / (stiffness * seconds)
    mean_x_x, mean_x_y = (pull * c - y_decay * (a - 1)) * per, (pull * (d - 1) - y_decay * b) * per
    mean_y_x, mean_y_y = (-push * (a - 1) - x_decay * c) * per, (-push * b - x_decay * (d - 1)) * per
    of_xx, of_yy = (x_decay + y_decay + pull * push / y_decay) / (2 * pull), pull / (2 * y_decay)
    per = 1 / ((2 * of_xx * x_decay + push) * seconds)
    spread_xx = (a * c - of_xx * (a * a - 1) - of_yy * c * c) * per - mean_x_x * mean_x_x
    spread_xy = (a * d + b * c - 1 - 2 * of_xx * a * b - 2 * of_yy * c * d) * per - 2 * mean_x_x * mean_x_y
    spread_yy = (b * d - of_xx * b * b - of_yy * (d * d - 1)) * per - mean_x_y * mean_x_y
    return Swing(a, b, c, d, mean_x_x, mean_x_y, mean_y_x, mean_y_y, spread_xx, spread_xy, spread_yy)
