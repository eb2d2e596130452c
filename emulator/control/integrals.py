"""Energy that is counted without a break: by a simulated source, which knows it, or by an instrument's counter."""

from collections.abc import Callable

from ..interfaces import Truth

_FAR_APART = 0.1  # of the energy on offer


class TrueEnergy:
    """A simulated source's true energies, interval by interval."""

    def __init__(self, truth: Callable[[], Truth]) -> None:
        self._truth = truth
        self._mark = truth()
        self._lead_s = 0.0

    def restart(self, origin: float) -> None:
        """A stage's first curve is in place. What came since `origin` belongs to the curve before, and is left out."""
        self._mark = self._truth()
        self._lead_s = max(self._mark.time_s - origin, 0.0)

    def take(self, pmp: float) -> tuple[float, float]:
        """On offer and drawn since the last call [J]. An ordinary supply knows no peak, so `pmp` [W] stands in."""
        then, now = self._mark, self._truth()
        span_s, drawn_J = now.time_s - then.time_s, now.drawn_J - then.drawn_J
        offered_J = pmp * span_s if now.offered_J is None else now.offered_J - (then.offered_J or 0.0)
        scale = 1 + self._lead_s / span_s if span_s > 0 else 1.0
        self._mark, self._lead_s = now, 0.0
        return (offered_J * scale, drawn_J * scale) if offered_J > 0 else (0.0, 0.0)


class CountedShare:
    """The share of the energy on offer that was drawn, by an instrument's energy counter."""

    def __init__(self, time_s: float, counter_Wh: float, pmp: float) -> None:
        self.drawn_J = self.offered_J = self._read_J = 0.0
        self.ran_backwards = False
        self._time_s, self._counter_Wh, self._pmp = time_s, counter_Wh, pmp
        self._change_J = 0.0  # a new curve takes effect at an unknown instant of its upload
        self._still_J = self.step_J = 0.0  # drawn while the counter stood still: now, and at the most

    def add(self, time_s: float, counter_Wh: float, pmp: float, upload_s: float, power: float) -> float:
        """Returns the mean power in this interval [W]: the `power` that was read, while the counter seems wrong."""
        span_s, drawn_J = time_s - self._time_s, (counter_Wh - self._counter_Wh) * 3600
        change_J = (pmp - self._pmp) * upload_s / 2
        offered_J = pmp * span_s - change_J
        self._time_s, self._counter_Wh, self._pmp = time_s, counter_Wh, pmp
        if pmp <= 0 or offered_J <= 0:
            return 0.0
        self.ran_backwards |= drawn_J < -offered_J
        self._still_J = 0.0 if drawn_J else self._still_J + power * span_s
        self.step_J = max(self.step_J, self._still_J)
        self._change_J += change_J
        self.drawn_J += drawn_J
        self.offered_J += offered_J
        self._read_J += power * span_s
        seems_wrong = self.step_J or abs(self.drawn_J - self._read_J) > _FAR_APART * self.offered_J
        return power if seems_wrong or self.ran_backwards else pmp * drawn_J / offered_J

    def half_width(self, timing_s: float) -> float:
        """As a fraction, given how well the instant of a reply is known."""
        return (abs(self._change_J) + timing_s * self._pmp + self.step_J) / self.offered_J
