"""Efficiencies with their uncertainty: averaging them, and holding them against a pass mark."""

import math
from collections import defaultdict
from collections.abc import Sequence

from ...emulator.control.uncertainty import CURVE, SAMPLING, TIMING, Estimate, combined, longer_s
from ..bench.storage.record import Verdict

_LONGEST_SUGGESTED = 100  # times the present measuring time
_AIM = 0.8  # of the distance to the mark, since the figure will move when it is measured again
_FINEST_WORTH_SEEKING = 1.001e-4  # that of sim:ideal, however it is rounded
_RUNS_DIFFER = 3.0  # times, in the loss of a tracker with noisy sensors in dim light


def weighted_mean(estimates: Sequence[Estimate], weights: Sequence[float] | None = None) -> Estimate:
    """Sampling errors partly cancel between rows. Every other cause is taken to err the same way in all."""
    pairs = list(zip(estimates, weights or [1 / len(estimates)] * len(estimates), strict=True))
    shares: dict[str, list[float]] = defaultdict(list)
    for estimate, weight in pairs:
        for cause, part in estimate.uncertainty_parts.items():
            shares[cause].append(weight * part)
    parts = {cause: math.hypot(*own) if cause == SAMPLING else math.fsum(own) for cause, own in shares.items()}
    return Estimate(math.fsum(weight * each.mppt_efficiency for each, weight in pairs), combined(parts), parts)


def against(estimate: Estimate, mark: float) -> Verdict:
    if estimate.mppt_efficiency - estimate.uncertainty > mark:
        return "pass"
    return "fail" if estimate.mppt_efficiency + estimate.uncertainty < mark else "inconclusive"


def could_turn(efficiency: float, mark: float | None) -> bool:
    """Whether another run of the same controller might well fall on the other side of the mark."""
    return mark is not None and (1 - mark) / _RUNS_DIFFER < 1 - efficiency < (1 - mark) * _RUNS_DIFFER


def remedy(estimate: Estimate, mark: float) -> str:
    """What would settle it, where the mark lies within the uncertainty."""
    parts = estimate.uncertainty_parts
    further = longer_s(parts, 1.0, _AIM * abs(estimate.mppt_efficiency - mark))
    if further is not None and further < _LONGEST_SUGGESTED:
        return f"Measure about {math.ceil(1 + further)} times as long."
    if estimate.uncertainty <= _FINEST_WORTH_SEEKING:
        return "The controller is at the mark itself, with no margin either way."
    cause = max(parts, key=parts.__getitem__)
    advice = "Use another meter or source" if TIMING in parts else "Add a power meter, or use another source"
    if cause == CURVE:  # no meter sees that
        advice = "Use a source that draws the curve more exactly, or a finer setting of this one"
    return f"More time will not settle it, and its largest part is {cause}. {advice}."
