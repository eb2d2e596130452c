"""The share of the power on offer that was drawn, from readings at random instants, and how sure that share is."""

import math
from typing import NamedTuple

BLOCK_READINGS = 16  # on a crowded link, this many updates in a row are stretched by one random factor
_SHORTEST_PAUSE_S = 0.05  # a loss that is briefer, and so rare that no reading meets it, is not allowed for
_SLIGHT_MISS = 0.0005
_ALMOST_NEVER_BEYOND = 3.3  # standard deviations, which chance exceeds once in 1000 times


class Look(NamedTuple):
    """One reading, and the time that it stands for."""

    power: float  # W
    pmp: float  # W
    weight_s: float


class SampledShare:
    """Readings come in pairs from one stretch of time, or in blocks. Either way, two that should agree are compared."""

    def __init__(self) -> None:
        self.drawn_J = self.offered_J = 0.0
        self._variance = self._variance_squares = 0.0  # J2 and J4
        self._largest_jump_J = self._unseen_J = 0.0
        self._edge_variance = 0.0  # J2
        self._last: Look | None = None
        self._block: list[Look] = []
        self._last_block: Look | None = None

    def add_paired(self, look: Look, partner: Look | None) -> None:
        """`partner` is the earlier reading of the same stretch, if this is the second."""
        if self._last:  # a step of the load, anywhere in a stretch, leaves on average a third of its square
            self._edge_variance += _contrast_J(look, self._last) ** 2 / 3
        self._add(look)
        if partner:
            self._add_variance(_contrast_J(look, partner) ** 2)

    def add_to_block(self, look: Look) -> None:
        self._add(look)
        self._block.append(look)
        if len(self._block) == BLOCK_READINGS:
            self.close_block()

    def close_block(self) -> None:
        if not self._block:
            return
        weight_s = sum(look.weight_s for look in self._block)
        drawn_J = sum(look.power * look.weight_s for look in self._block)
        offered_J = sum(look.pmp * look.weight_s for look in self._block)
        block = Look(drawn_J / weight_s, offered_J / weight_s, weight_s)
        if self._last_block:
            self._add_variance(_contrast_J(block, self._last_block) ** 2 / 2)
        self._block, self._last_block = [], block

    def missed(self, seconds: float, pmp: float) -> None:
        """For this long there was no reading, and the load may have drawn nothing."""
        self._unseen_J = max(self._unseen_J, (seconds - _SHORTEST_PAUSE_S) * pmp)

    @property
    def half_width(self) -> float:
        """At 95 %, as a fraction of the energy on offer."""
        if self.offered_J <= 0:
            return 1.0
        # A pause whose edges fell between pairs shows in none of them, so the largest jump always counts once.
        jump = self._largest_jump_J**2
        variance, squares = self._variance + jump, self._variance_squares + jump**2
        freedom = variance**2 / squares + 2 if squares else math.inf
        student = 1.96 + 2.4 / freedom + 3.0 / freedom**2
        deviation = math.sqrt(variance) / self.offered_J
        # One time in 20 the truth lies outside. Where that could be far outside, a verdict would be plainly wrong.
        # Of a few pauses, chance may put hardly an edge within a pair, but each shows between two neighbours.
        at_worst = max(deviation, math.sqrt(self._edge_variance) / self.offered_J)
        widened = max(student * deviation, _ALMOST_NEVER_BEYOND * at_worst - _SLIGHT_MISS)
        return min(1.0, math.hypot(widened, self._unseen_J / self.offered_J))

    def _add(self, look: Look) -> None:
        power, pmp, weight_s = look
        self.drawn_J += power * weight_s
        self.offered_J += pmp * weight_s
        if self._last:
            self._largest_jump_J = max(self._largest_jump_J, abs(_contrast_J(look, self._last)))
        self._last = look

    def _add_variance(self, variance: float) -> None:
        self._variance += variance
        self._variance_squares += variance**2


def _contrast_J(one: Look, other: Look) -> float:
    """The energy by which two readings disagree, once a change of light between them is taken out."""
    watts = 2 * (one.power * other.pmp - other.power * one.pmp) / (one.pmp + other.pmp)
    return watts * min(one.weight_s, other.weight_s)
