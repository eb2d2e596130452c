"""How often a source is updated."""

import math

from ...emulator.interfaces import SourceSpec

FAST_PERIOD_S, SLOW_PERIOD_S = 0.1, 1.0
_LONG_RUN_S = 6 * 3600.0


def update_period_s(spec: SourceSpec, rate_hz: float | None, length_s: float, wanted_s: float | None) -> float:
    """That of --rate, else what is wanted, else what suits a stage of this length on the bench's clock."""
    if rate_hz is not None:
        wanted_s = 1 / rate_hz
    elif spec.kind == "software":  # the loop itself holds the curve, so it never slows down
        wanted_s = spec.min_period_s
    elif wanted_s is None:
        wanted_s = SLOW_PERIOD_S if _LONG_RUN_S < length_s < math.inf else FAST_PERIOD_S
    return max(wanted_s, spec.min_period_s)
