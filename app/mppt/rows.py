"""What a test is made of, and what is watched during a row besides its energy."""

from collections.abc import Callable
from dataclasses import dataclass, field

from ...emulator.control.score import Score
from ...emulator.control.stage import Sample
from ...emulator.interfaces import Conditions, Model, Profile
from ..bench.storage.record import RowFacts, RowFindings
from ..bench.storage.record_json import to_json

FOUND_SHARE = 0.95  # of the peak's power
FOUND_HOLD_S = 3.0  # so that a scan passing over the peak does not count as having found it
RUNNING_SHARE = 0.25  # of the power on offer: above it a device counts as started, and below half of it as stopped


class Observer:
    """Sees each sample of a row, and adds to its result."""

    def see(self, sample: Sample) -> None:
        return

    def findings(self, score: Score) -> RowFindings:
        return RowFindings()


@dataclass(frozen=True)
class Row:
    """A wait that is not scored, then a profile that is."""

    name: str
    model: Model
    wait: Conditions
    wait_s: float
    profile: Profile
    period_s: float  # wanted between updates
    facts: RowFacts = field(default_factory=RowFacts)  # copied into the result
    slope: float = 0.0  # W/m2/s
    counts: bool = True  # towards the overall figure
    observer: Callable[[], Observer] = Observer
    wait_model: Model | None = None  # if it is not `model`
    extra_load_A: float = 0.0  # on a simulated battery, after the wait


@dataclass(frozen=True)
class Plan:
    kind: str
    rows: tuple[Row, ...]
    method: tuple[str, ...]  # for the report: what was done, and each choice made

    @property
    def length_s(self) -> float:
        return sum(row.wait_s + row.profile.duration_s for row in self.rows)

    def fingerprint(self) -> list[list[object]]:
        """Equal for two tests whose rows can be merged or compared."""
        return [[row.name, row.wait_s, round(row.profile.duration_s, 3), to_json(row.facts)] for row in self.rows]


class PeakFinding(Observer):
    """The time until the load stays at the highest peak."""

    def __init__(self) -> None:
        self._elapsed_s = 0.0
        self._near_since_s: float | None = None
        self._found_s: float | None = None

    def see(self, sample: Sample) -> None:
        self._elapsed_s += sample.duration_s
        if sample.voltage * sample.current < FOUND_SHARE * sample.pmp:
            self._near_since_s = None
        elif self._near_since_s is None:
            self._near_since_s = self._elapsed_s
        elif self._found_s is None and self._elapsed_s - self._near_since_s >= FOUND_HOLD_S:
            self._found_s = self._near_since_s

    def findings(self, score: Score) -> RowFindings:
        return RowFindings(time_to_peak_s=None if self._found_s is None else round(self._found_s, 3))


class Starting(Observer):
    """The irradiance at which the device starts and stops, and how often it does."""

    def __init__(self) -> None:
        self._running = False
        self._starts: list[float] = []
        self._stops: list[float] = []

    def see(self, sample: Sample) -> None:
        threshold_W = RUNNING_SHARE * sample.pmp / (2 if self._running else 1)
        running = sample.voltage * sample.current > threshold_W > 0
        if running != self._running:
            (self._starts if running else self._stops).append(round(sample.conditions.irradiance, 1))
            self._running = running

    def findings(self, score: Score) -> RowFindings:
        start = self._starts[0] if self._starts else None
        stop = None if self._running or not self._stops else self._stops[-1]
        end = "still running at the end" if stop is None else f"stopped at {stop:g} W/m2"
        story = "Never started" if start is None else f"{len(self._starts)} start(s), first at {start:g} W/m2; {end}"
        return RowFindings(starts=len(self._starts), start_W_m2=start, stop_W_m2=stop, remark=story)
