"""The plain criteria by which the rows of the robustness test pass or fail."""

from dataclasses import dataclass, field
from typing import NamedTuple

from ...emulator.control.score import Score
from ...emulator.control.stage import Sample
from ..bench.storage.record import RowFindings, Verdict
from ..bench.words.formats import duration_text
from .rows import FOUND_HOLD_S, FOUND_SHARE, Observer

STAYING_SHARE = 0.75  # of the time after it is back, which leaves room for a scan of the curve
_SLICE_S = 1.0  # power is averaged over this, so that neither dither nor ripple counts as being off the peak
_MOSTLY_TRACKING = 0.1  # of a row: more time than this spent limiting on purpose can explain a miss
_RESTARTS_ALLOWED: dict[float, str] = {0: ", with no restart", 1: ", with one restart at most"}


class _Slice(NamedTuple):
    end_s: float  # since the event
    duration_s: float
    share: float  # of the energy on offer


@dataclass
class Recovering(Observer):
    """The device must be back near the peak within a time, counted from `from_s` into the row, and stay there."""

    from_s: float
    within_s: float
    most_restarts: float = 0  # a controller that the panel powers has to restart after dark
    _slices: list[_Slice] = field(default_factory=list)
    _elapsed_s: float = 0.0
    _offered_Wh: float = 0.0
    _drawn_Wh: float = 0.0
    _pending: list[Sample] = field(default_factory=list)

    def see(self, sample: Sample) -> None:
        self._elapsed_s += sample.duration_s
        self._offered_Wh += sample.energy_available_Wh
        self._drawn_Wh += sample.energy_drawn_Wh
        if self._elapsed_s - sample.duration_s / 2 < self.from_s:
            return
        self._pending.append(sample)
        if (seconds := sum(each.duration_s for each in self._pending)) >= _SLICE_S - 1e-9:
            offered = sum(each.energy_available_Wh for each in self._pending)
            drawn = sum(each.energy_drawn_Wh for each in self._pending)
            self._slices.append(_Slice(self._elapsed_s - self.from_s, seconds, drawn / offered if offered else 0.0))
            self._pending.clear()

    def findings(self, score: Score) -> RowFindings:
        back_s = self._back_after_s(FOUND_SHARE)
        verdict, text = self._judge(score, back_s)
        criterion = f"Back above {FOUND_SHARE:.0%} within {duration_text(self.within_s)}, and stays there"
        criterion += _RESTARTS_ALLOWED.get(self.most_restarts, "")
        return RowFindings(criterion=criterion, recovery_s=back_s, verdict=verdict, verdict_text=text)

    def _judge(self, score: Score, back_s: float | None) -> tuple[Verdict, str]:
        text = f"Back above {FOUND_SHARE:.0%} after {duration_text(back_s)}." if back_s is not None else self._missed()
        if (score.restarts or 0) > self.most_restarts:
            return "fail", f"It restarted {score.restarts} time(s). {text}"
        if self._is_met(FOUND_SHARE + self._margin(score)):
            return "pass", text
        if score.limited_s > _MOSTLY_TRACKING * score.duration_s:
            return "inconclusive", "It was limiting on purpose. Use a smaller module, or raise its limit."
        if self._is_met(FOUND_SHARE - self._margin(score)):
            return "inconclusive", f"{text} The readings are too unsure to decide: add a meter, or use another source."
        return "fail", text if back_s is None else f"{text} That is over {duration_text(self.within_s)}."

    def _margin(self, score: Score) -> float:
        """A meter corrects the row's total and narrows its uncertainty, but leaves the samples as they were."""
        if min(self._offered_Wh, score.energy_available_Wh) <= 0:
            return score.uncertainty
        corrected = score.energy_drawn_Wh / score.energy_available_Wh - self._drawn_Wh / self._offered_Wh
        return score.uncertainty + abs(corrected)

    def _missed(self) -> str:
        if any(each.share >= FOUND_SHARE for each in self._slices):
            return f"It reached {FOUND_SHARE:.0%}, but did not stay there."
        last = self._slices[-1].share if self._slices else 0.0
        return f"It never came back above {FOUND_SHARE:.0%}, and ended at {max(last, 0):.0%}."

    def _is_met(self, share: float) -> bool:
        back_s = self._back_after_s(share)
        return back_s is not None and back_s <= self.within_s

    def _back_after_s(self, share: float) -> float | None:
        """The start of the first stretch above `share` that lasts, and after which it mostly stays there."""
        back_s, run_s, above_s, later_s = None, 0.0, 0.0, 0.0
        for each in reversed(self._slices):
            is_above = each.share >= share
            run_s = run_s + each.duration_s if is_above else 0.0
            above_s, later_s = above_s + is_above * each.duration_s, later_s + each.duration_s
            if run_s >= FOUND_HOLD_S - 1e-9 and above_s >= STAYING_SHARE * later_s:
                back_s = round(max(each.end_s - each.duration_s, 0.0), 1)
        return back_s


@dataclass
class NotFeedingBack(Observer):
    """The battery must not drive the panel."""

    most_W: float  # on average over the row

    def findings(self, score: Score) -> RowFindings:
        mean_W = 3600 * (score.energy_backfed_Wh or 0.0) / score.duration_s
        return RowFindings(
            criterion=f"Under {self.most_W:.2g} W flows back from the battery, on average",
            verdict="pass" if mean_W < self.most_W else "fail",
            verdict_text=f"{mean_W:.3g} W flowed back from the battery, on average.",
        )
