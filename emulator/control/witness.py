"""What is known of the device under test beyond its input: from a simulated plant, a meter or its own word."""

from typing import Protocol

from .score import Score
from .stage import Sample


class Account:
    """Of one stage."""

    def __init__(self) -> None:
        self._score = Score()
        self._last_set_apart: Sample | None = None

    def deliver(self, energy_Wh: float, backfed_Wh: float | None = None) -> None:
        """Net energy out of the device; and, if it is known, the part that flowed in through its output."""
        score = self._score
        score.energy_delivered_Wh = (score.energy_delivered_Wh or 0.0) + energy_Wh
        if backfed_Wh is not None:
            score.energy_backfed_Wh = (score.energy_backfed_Wh or 0.0) + backfed_Wh

    def allow_for(self, cause: str, energy_Wh: float) -> None:
        """A further part of the uncertainty of the energy drawn, under a name of its own."""
        parts = self._score.uncertainty_Wh
        parts[cause] = parts.get(cause, 0.0) + energy_Wh

    def restarted(self, times: int) -> None:
        self._score.restarts = (self._score.restarts or 0) + times

    def set_apart(self, sample: Sample, checked: bool = False) -> None:
        """The device limited on purpose during this sample. `checked` says that its output was seen at a limit."""
        if sample is self._last_set_apart or sample.energy_available_Wh <= 0:
            return
        score, self._last_set_apart = self._score, sample
        score.limited_s += sample.duration_s
        score.energy_available_limited_Wh += sample.energy_available_Wh
        score.energy_drawn_limited_Wh += sample.energy_drawn_Wh
        if not checked:
            score.energy_excused_Wh += sample.energy_available_Wh - sample.energy_drawn_Wh

    def enter_in(self, score: Score) -> None:
        score.take_account(self._score)


class Witness(Protocol):
    def begin(self) -> None:
        """A stage starts."""

    def note(self, sample: Sample, account: Account) -> None:
        """After each sample, inside the loop, so it must be quick."""
