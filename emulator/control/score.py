"""Energy drawn over energy on offer, and how well the source kept up."""

from collections.abc import Mapping
from dataclasses import dataclass, fields

# By power level, in % of rated power.
EUROPEAN_WEIGHTS = {5: 0.03, 10: 0.06, 20: 0.13, 30: 0.10, 50: 0.48, 100: 0.20}
CEC_WEIGHTS = {10: 0.04, 20: 0.05, 30: 0.12, 50: 0.21, 75: 0.53, 100: 0.05}

OFF_CURVE = 0.02  # distance in V/Voc and I/Isc beyond which a software loop's reading is not on the curve


@dataclass(slots=True)
class Score:
    duration_s: float = 0.0
    energy_available_Wh: float = 0.0  # at the true peak of each curve that the instrument held
    energy_drawn_Wh: float = 0.0
    updates: int = 0
    late_updates: int = 0  # not in place before the next was due; a skipped one counts too
    uploads: int = 0  # updates at which the curve had changed
    steered_readings: int = 0  # readings of a software loop, in light
    off_curve_readings: int = 0  # or taken while the load outran the loop
    curve_error_sum: float = 0.0

    @property
    def mppt_efficiency(self) -> float:
        """A fraction; 0 where nothing was on offer."""
        return self.energy_drawn_Wh / self.energy_available_Wh if self.energy_available_Wh > 0 else 0.0

    @property
    def mean_curve_error(self) -> float | None:
        """A software loop's mean distance from the curve, in V/Voc and I/Isc. None for other sources."""
        return self.curve_error_sum / self.steered_readings if self.steered_readings else None

    def add(self, other: "Score") -> None:
        for field in fields(self):
            setattr(self, field.name, getattr(self, field.name) + getattr(other, field.name))

    def to_dict(self) -> dict[str, float]:
        names = ("energy_available_Wh", "energy_drawn_Wh", "mppt_efficiency", "updates", "late_updates", "uploads")
        result = {name: getattr(self, name) for name in (*names, "duration_s")}
        if self.steered_readings:
            result["mean_curve_error"] = self.mean_curve_error
            result["off_curve_share"] = self.off_curve_readings / self.steered_readings
        return result


def weighted_efficiency(by_power_level: Mapping[float, float], weights: Mapping[int, float]) -> float | None:
    """From efficiencies by % of rated power; None if a level with a weight is missing."""
    if not weights.keys() <= by_power_level.keys():
        return None
    return sum(weight * by_power_level[level] for level, weight in weights.items())
