"""An inductor and a capacitor on their way to rest, in closed form."""

import math


def swing(
    voltage_decay: float, current_decay: float, ring_squared: float, seconds: float
) -> tuple[float, float, float]:
    """For x' = -voltage_decay * x - p * y and y' = q * x - current_decay * y, where p * q is `ring_squared`.

    Gives (xx, cross, yy), such that after this time x is xx * x - cross * p * y, and y is cross * q * x + yy * y.
    """
    damping, lean = (voltage_decay + current_decay) / 2, (current_decay - voltage_decay) / 2
    squared = ring_squared - lean * lean
    if squared >= 0:
        ring, fade = math.sqrt(squared) + 1e-9, math.exp(-damping * seconds)
        even, cross = fade * math.cos(ring * seconds), fade * math.sin(ring * seconds) / ring
    else:
        spread = math.sqrt(-squared)
        slow = math.exp(-(voltage_decay * current_decay + ring_squared) / (damping + spread) * seconds)
        gone = -math.expm1(-2 * spread * seconds)
        even, cross = slow * (1 - gone / 2), slow * gone / (2 * spread)
    return even + lean * cross, cross, even - lean * cross
