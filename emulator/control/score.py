"""Energy drawn over energy on offer, and how well the source kept up."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from ..json_object import JsonObject
from .uncertainty import CURVE, SAMPLING, Estimate, combined, longer_s

# By power level, in % of rated power.
EUROPEAN_WEIGHTS = {5: 0.03, 10: 0.06, 20: 0.13, 30: 0.10, 50: 0.48, 100: 0.20}
CEC_WEIGHTS = {10: 0.04, 20: 0.05, 30: 0.12, 50: 0.21, 75: 0.53, 100: 0.05}

OFF_CURVE = 0.02  # distance in V/Voc and I/Isc beyond which a software loop's reading is not on the curve

_SUMS = (
    *("duration_s", "energy_available_Wh", "energy_drawn_Wh", "updates", "late_updates", "uploads"),
    *("steered_readings", "off_curve_readings", "curve_error_sum", "skipped_updates", "energy_too_dim_Wh"),
)
_SET_APART = ("limited_s", "energy_available_limited_Wh", "energy_drawn_limited_Wh", "energy_excused_Wh")
_WHERE_KNOWN = ("energy_delivered_Wh", "energy_backfed_Wh", "restarts")
_ROUNDING = 1e-9


@dataclass(slots=True)
class Score:
    duration_s: float = 0.0
    energy_available_Wh: float = 0.0  # at the true peak of each curve that the instrument held
    energy_drawn_Wh: float = 0.0
    updates: int = 0
    late_updates: int = 0  # of `updates`: not in place before the next was due
    uploads: int = 0  # updates at which the curve had changed
    steered_readings: int = 0  # readings of a software loop, in light
    off_curve_readings: int = 0  # or taken while the load outran the loop
    curve_error_sum: float = 0.0
    skipped_updates: int = 0  # never made, because an earlier one overran
    energy_too_dim_Wh: float = 0.0  # that the module offered while its curve was too dim for the source
    uncertainty_Wh: dict[str, float] = field(default_factory=dict)  # half-widths at 95 %, by cause
    from_readings: "Score | None" = None  # where this score is a simulation's truth: the one that its readings gave
    doubts: list[str] = field(default_factory=list)  # reasons why the efficiency may not mean what it says
    energy_delivered_Wh: float | None = None  # net, out of the device under test; None where that is unknown
    energy_backfed_Wh: float | None = None  # in through its output, as from a battery into a dark panel
    restarts: int | None = None  # of its controller, after brown-outs
    limited_s: float = 0.0  # set apart, because the device was limiting its power on purpose
    energy_available_limited_Wh: float = 0.0  # of `energy_available_Wh`, in that time
    energy_drawn_limited_Wh: float = 0.0
    energy_excused_Wh: float = 0.0  # left on the curve in that time, on nothing but the device's own word
    energy_delivered_by_all_Wh: float | None = None  # on the first of several inputs: their common output, by a meter
    delivered_uncertainty_Wh: float = 0.0  # where a meter measured the output

    @property
    def energy_scored_Wh(self) -> float:
        """On offer outside the time that is set apart."""
        scored_Wh = self.energy_available_Wh - self.energy_available_limited_Wh
        return scored_Wh if scored_Wh > _ROUNDING * self.energy_available_limited_Wh else 0.0

    @property
    def mppt_efficiency(self) -> float:
        """A fraction, without the time that is set apart; 0 where nothing was on offer."""
        scored_Wh = self.energy_scored_Wh
        return (self.energy_drawn_Wh - self.energy_drawn_limited_Wh) / scored_Wh if scored_Wh else 0.0

    @property
    def conversion_efficiency(self) -> float | None:
        """Energy delivered over energy drawn."""
        known = self.energy_delivered_Wh
        return known / self.energy_drawn_Wh if known is not None and self.energy_drawn_Wh > 0 else None

    @property
    def overall_efficiency(self) -> float | None:
        """Energy delivered over energy on offer, with no time set apart."""
        known = self.energy_delivered_Wh
        return known / self.energy_available_Wh if known is not None and self.energy_available_Wh > 0 else None

    @property
    def conversion_uncertainty(self) -> float | None:
        """A half-width at 95 %, where a meter measured the output."""
        if (conversion := self.conversion_efficiency) is None or not self.delivered_uncertainty_Wh:
            return None
        drawn_Wh = combined({cause: part for cause, part in self.uncertainty_Wh.items() if cause != CURVE})
        return math.hypot(self.delivered_uncertainty_Wh, conversion * drawn_Wh) / self.energy_drawn_Wh

    @property
    def overall_uncertainty(self) -> float | None:
        if (overall := self.overall_efficiency) is None or not self.delivered_uncertainty_Wh:
            return None
        offered_Wh = self.uncertainty_Wh.get(CURVE, 0.0)
        return math.hypot(self.delivered_uncertainty_Wh, overall * offered_Wh) / self.energy_available_Wh

    @property
    def uncertainty(self) -> float:
        """The efficiency's half-width at 95 %, a fraction."""
        return combined(self.uncertainty_parts)

    @property
    def uncertainty_parts(self) -> dict[str, float]:
        """By cause; they combine in quadrature."""
        if self.energy_available_Wh <= 0:
            return {}
        scored_Wh = self.energy_scored_Wh or self.energy_available_Wh  # an error may lie wholly in the scored time
        return {cause: part / scored_Wh for cause, part in self.uncertainty_Wh.items()}

    @property
    def as_measured(self) -> Estimate | None:
        """In a simulation in this process, what a real bench would have reported from the replies alone."""
        score = self.from_readings
        return Estimate(score.mppt_efficiency, score.uncertainty, score.uncertainty_parts) if score else None

    @property
    def mean_curve_error(self) -> float | None:
        """A software loop's mean distance from the curve, in V/Voc and I/Isc. None for other sources."""
        return self.curve_error_sum / self.steered_readings if self.steered_readings else None

    def longer_s(self, uncertainty: float) -> float | None:
        """How much longer to measure for this uncertainty. None if no time is enough."""
        return longer_s(self.uncertainty_parts, self.duration_s, uncertainty)

    def add(self, other: "Score") -> None:
        for name in (*_WHERE_KNOWN, "energy_delivered_by_all_Wh"):  # a sum is known only if every part of it is
            parts = [getattr(part, name) for part in (self, other) if part.duration_s]
            setattr(self, name, sum(parts) if parts and None not in parts else None)
        for name in (*_SUMS, *_SET_APART, "delivered_uncertainty_Wh"):
            setattr(self, name, getattr(self, name) + getattr(other, name))
        for cause, part in other.uncertainty_Wh.items():
            own = self.uncertainty_Wh.get(cause, 0.0)
            self.uncertainty_Wh[cause] = math.hypot(own, part) if cause == SAMPLING else own + part
        if other.from_readings:
            self.from_readings = self.from_readings or Score()
            self.from_readings.add(other.from_readings)
        self.add_doubts(other.doubts)

    def take_account(self, account: "Score") -> None:
        """Of the device's output, and of the time that is set apart."""
        for name in (*_WHERE_KNOWN, *_SET_APART):
            setattr(self, name, getattr(account, name))
        self.uncertainty_Wh |= account.uncertainty_Wh

    def add_doubts(self, doubts: Iterable[str]) -> None:
        """Of those that begin with the same sentence, the first is kept."""
        for doubt in doubts:
            if not any(own.partition(". ")[0] == doubt.partition(". ")[0] for own in self.doubts):
                self.doubts.append(doubt)

    def to_dict(self) -> JsonObject:
        names = ("energy_available_Wh", "energy_drawn_Wh", "mppt_efficiency", "updates", "late_updates", "uploads")
        result = {name: getattr(self, name) for name in (*names, "skipped_updates", "duration_s")}
        result |= {"uncertainty": self.uncertainty, "uncertainty_parts": self.uncertainty_parts}
        result["doubts"] = list(self.doubts)
        result |= {name: getattr(self, name) for name in (*_WHERE_KNOWN, "conversion_efficiency", "overall_efficiency")}
        if self.delivered_uncertainty_Wh:
            result |= {name: getattr(self, name) for name in ("conversion_uncertainty", "overall_uncertainty")}
        if self.from_readings and self.from_readings.delivered_uncertainty_Wh:
            result["conversion_as_measured"] = self.from_readings.conversion_efficiency
        if self.limited_s:
            result |= {name: getattr(self, name) for name in _SET_APART[:3]}
        if as_measured := self.as_measured:
            result["as_measured"] = as_measured._asdict()
        if self.steered_readings:
            result["mean_curve_error"] = self.mean_curve_error
            result["off_curve_share"] = self.off_curve_readings / self.steered_readings
        return result


def weighted_efficiency(by_power_level: Mapping[float, float], weights: Mapping[int, float]) -> float | None:
    """From efficiencies by % of rated power; None if a level with a weight is missing."""
    if not weights.keys() <= by_power_level.keys():
        return None
    return sum(weight * by_power_level[level] for level, weight in weights.items())
