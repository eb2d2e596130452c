"""From a power meter's totals to a stage's score. docs/meters.md has the method."""

import math
from typing import NamedTuple

from .meter_session import Window
from .score import Score
from .uncertainty import ACCURACY, CURVE, RESOLUTION, TIMING, combined

_AGREEMENT = 5e-4  # of the energy on offer, beyond both uncertainties: the source's own is only one of 95 %
_CLOCKS_AGREE_S, _CLOCKS_AGREE_SHARE = 0.25, 1e-3
_MOST_UNMATCHED_S = 2.0


class MeterUse(NamedTuple):
    """What one input takes from the meter."""

    input: int | None  # the channel on its DC side
    output: int | None  # the channel on the device's output
    accuracy: float | None = None  # a bound, as a fraction of the reading
    timing_s: float = 0.0  # by which the integrator's start or stop may be off, beyond the link's delay
    is_shared: bool = False  # the output is that of several inputs


class Offer:
    """The energy on offer by the clock. When a new curve took effect is known to half of the time of its upload."""

    def __init__(self, origin_s: float, pmp: float) -> None:
        self.origin_s = self._since_s = origin_s
        self.first_pmp = self.pmp = pmp
        self._offered_J = self.unsure_J = 0.0

    def change(self, time_s: float, pmp: float, upload_s: float) -> None:
        self._offered_J, self._since_s = self.until(time_s), time_s
        self.unsure_J += (pmp - self.pmp) * upload_s / 2
        self.pmp = pmp

    def until(self, time_s: float) -> float:
        """[J]"""
        return self._offered_J + self.pmp * (time_s - self._since_s)


def enter_in(score: Score, window: Window, use: MeterUse, offer: Offer, end_s: float) -> None:
    """A simulation keeps its true figures, and the meter's go to `from_readings`. Its doubts go to both."""
    if not score.duration_s or (use.input is None and use.output is None):
        return
    measured = score.from_readings or score
    if problem := _problem(window, end_s - offer.origin_s):
        doubts = [f"The power meter was lost, so the figures rest on the source's readings. {problem}"]
    else:
        doubts = _enter_totals(measured, window, use, offer, end_s, was_limiting=score.limited_s > 0)
    for each in (score, measured):
        each.add_doubts(doubts)


def doubts_on_conversion(score: Score) -> list[str]:
    conversion, uncertainty = score.conversion_efficiency, score.conversion_uncertainty
    if conversion is None or uncertainty is None or not score.energy_available_Wh:
        return []
    if conversion > 1 + uncertainty + _AGREEMENT:
        return [
            f"The meter found more energy at the output than went in. No converter reaches {conversion:.2%}. "
            "Check which channel is on the output, and its scaling."
        ]
    if conversion <= 0 and score.mppt_efficiency > 0.5:
        return [
            "The meter found no energy leaving the device, although it drew power. Check which channel is on the "
            "output, and the direction of its current."
        ]
    return []


def _problem(window: Window, scored_s: float) -> str | None:
    start, stop, totals = window.start, window.stop, window.totals
    if window.problem or not (start and stop and totals):
        return window.problem or "It gave no totals."
    span_s = stop.time_s - start.time_s
    slack_s = start.half_width_s + stop.half_width_s + _CLOCKS_AGREE_S + _CLOCKS_AGREE_SHARE * span_s
    if totals.elapsed_s is None:
        return "It gave no time for its totals."
    if not span_s - 1 - slack_s <= totals.elapsed_s <= span_s + slack_s or span_s <= 0:
        return f"It integrated for {totals.elapsed_s:g} s of {span_s:.1f} s. Check its timer."
    if abs(span_s - scored_s) > max(_MOST_UNMATCHED_S, 0.01 * scored_s):
        return f"It integrated for {span_s:.1f} s, and {scored_s:.1f} s were scored."
    return None


def _enter_totals(
    score: Score, window: Window, use: MeterUse, offer: Offer, end_s: float, was_limiting: bool
) -> list[str]:
    """The totals cover a few milliseconds more than the scored time, and are scaled to it."""
    start, stop, totals = window.start, window.stop, window.totals
    assert start and stop and totals
    span_s, offered_Wh = stop.time_s - start.time_s, offer.until(stop.time_s) / 3600
    is_lit = offered_Wh > 0 and score.energy_available_Wh > 0
    start_s, stop_s = start.half_width_s + use.timing_s, stop.half_width_s + use.timing_s + abs(stop.time_s - end_s) / 2
    by_time = score.duration_s / span_s, math.hypot(start_s, stop_s) / span_s
    unsure_Wh = math.hypot(offer.first_pmp * start_s, offer.pmp * stop_s, offer.unsure_J) / 3600
    by_offer = (score.energy_available_Wh / offered_Wh, unsure_Wh / offered_Wh) if is_lit else by_time

    def energy(number: int, scale: float, timing: float) -> tuple[float, dict[str, float]]:
        channel = totals.channels[number]
        energy_Wh = scale * (channel.energy_Wh or 0.0)
        parts_Wh = {TIMING: timing * abs(energy_Wh), RESOLUTION: scale * channel.step_Wh}  # it may cut, not round
        return energy_Wh, parts_Wh | ({ACCURACY: use.accuracy * abs(energy_Wh)} if use.accuracy else {})

    unusable = {number: _unusable(window, number) for number in (use.input, use.output) if number}
    doubts = [doubt for doubt in unusable.values() if doubt]
    if use.input and not unusable[use.input] and is_lit:
        doubts += _replace_readings(score, *energy(use.input, *by_offer), was_limiting)
    if use.output and not unusable[use.output]:
        delivered_Wh, parts_Wh = energy(use.output, *(by_time if use.is_shared else by_offer))
        score.delivered_uncertainty_Wh = combined(parts_Wh)
        if use.is_shared:
            score.energy_delivered_by_all_Wh = delivered_Wh
        else:
            score.energy_delivered_Wh = delivered_Wh
    return doubts + doubts_on_conversion(score)


def _unusable(window: Window, number: int) -> str | None:
    assert window.totals
    if number in window.over_range:
        return f"Channel {number} of the power meter was over its range, so its total is not used. Raise the range."
    if window.totals.channels[number].energy_Wh is None:
        return f"Channel {number} of the power meter gave no number for its total. Check its scaling and its range."
    return None


def _replace_readings(score: Score, drawn_Wh: float, parts_Wh: dict[str, float], was_limiting: bool) -> list[str]:
    """What the source's curve leaves unsure is the same for both, and stays."""
    read_Wh, available_Wh = score.energy_drawn_Wh, score.energy_available_Wh
    read_parts_Wh = {cause: part for cause, part in score.uncertainty_Wh.items() if cause != CURVE}
    allowed_Wh = combined(read_parts_Wh) + combined(parts_Wh)
    kept = {cause: part for cause, part in score.uncertainty_Wh.items() if cause == CURVE or was_limiting}
    score.energy_drawn_Wh = drawn_Wh
    score.uncertainty_Wh = kept | {cause: part + kept.get(cause, 0.0) for cause, part in parts_Wh.items()}
    if abs(drawn_Wh - read_Wh) <= allowed_Wh + _AGREEMENT * available_Wh:
        return []
    return [
        f"The power meter disagrees with the source. It gives {drawn_Wh / available_Wh:.2%}, which is the figure "
        f"measured, and the source {read_Wh / available_Wh:.2%}; their uncertainties explain "
        f"{100 * allowed_Wh / available_Wh:.2f} points. Look for a loss in the cable or a wrong channel, or state the "
        "meter's accuracy with --meter-set accuracy=PERCENT%."
    ]
