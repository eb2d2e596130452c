"""What run.json holds. Each field is a key of the same name; `record_json` writes and reads them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from datetime import datetime
from functools import cache
from importlib.metadata import version
from typing import Literal

from ....emulator.control.limits import Envelope
from ....emulator.control.score import Score
from ....emulator.control.uncertainty import Estimate
from ....emulator.interfaces import Model, Profile, Protection, Source
from ....emulator.json_object import JsonObject
from ..monitoring.summary import MonitorSummary
from ..setup.settings import Settings
from .record_json import from_json, optional, to_json

Verdict = Literal["incomplete", "measured", "pass", "fail", "inconclusive"]


@dataclass(kw_only=True)
class OutputFigures:
    """What is known of the device under test beyond its input. They are Score's fields of the same names."""

    energy_delivered_Wh: float | None = None
    conversion_efficiency: float | None = None
    overall_efficiency: float | None = None
    conversion_uncertainty: float | None = optional()  # half-widths at 95 %, where a meter gave the figures
    overall_uncertainty: float | None = optional()
    conversion_as_measured: float | None = optional()  # by a simulated meter, beside the true figure
    energy_backfed_Wh: float | None = optional()
    restarts: int | None = optional()
    limited_s: float | None = optional()
    energy_available_limited_Wh: float | None = optional()
    energy_drawn_limited_Wh: float | None = optional()

    @staticmethod
    def summed(parts: "Sequence[Figures]") -> "OutputFigures":
        total = Score()
        for part in parts:
            names = (*_SUMMED_OUTPUTS, "duration_s", "energy_available_Wh", "energy_drawn_Wh")
            total.add(Score(**{name: getattr(part, name) for name in names if getattr(part, name) is not None}))
        means = {
            name: sum(getattr(part, name) * getattr(part, energy) for part in parts) / getattr(total, energy)
            for name, energy in _WEIGHTED_OUTPUTS.items()
            if getattr(total, energy) > 0 and all(getattr(part, name) is not None for part in parts)
        }
        return from_json(OutputFigures, total.to_dict() | means)


_SUMMED_OUTPUTS = [each.name for each in fields(OutputFigures) if each.name in Score.__slots__]
_WEIGHTED_OUTPUTS = {
    "conversion_uncertainty": "energy_drawn_Wh",
    "overall_uncertainty": "energy_available_Wh",
    "conversion_as_measured": "energy_drawn_Wh",
}


@dataclass(kw_only=True)
class Figures(OutputFigures):
    """What a run, or a row of a test, scored. Efficiencies are fractions."""

    energy_available_Wh: float = 0.0
    energy_drawn_Wh: float = 0.0
    mppt_efficiency: float = 0.0
    uncertainty: float | None = optional()  # half-width at 95 %; None in a file from before it was worked out
    uncertainty_parts: dict[str, float] = optional(dict, written_with="uncertainty")
    as_measured: Estimate | None = optional()  # of a simulation in this process
    doubts: list[str] = optional(list, written_with="uncertainty")
    updates: int = 0
    late_updates: int = 0  # of `updates`; in a file that has no `skipped_updates`, with those
    skipped_updates: int | None = optional()
    uploads: int = 0
    duration_s: float = 0.0
    mean_curve_error: float | None = optional()  # of a software loop, in V/Voc and I/Isc
    off_curve_share: float | None = optional()

    @property
    def is_all_limiting(self) -> bool:
        """Then nothing was left to score, and `mppt_efficiency` is 0."""
        return bool(self.limited_s) and math.isclose(self.energy_available_limited_Wh or 0.0, self.energy_available_Wh)

    @staticmethod
    def of(score: Score) -> "Figures":
        return from_json(Figures, score.to_dict())


@dataclass(kw_only=True)
class RowFacts:
    """What a test's plan says of a row. Each kind of test has its own."""

    power_percent: float | None = optional()  # of the power at STC
    vmp_V: float | None = optional()
    irradiance_W_m2: float | None = optional()
    table: str | None = optional()
    slope_W_m2_s: float | None = optional()
    repetitions: int | None = optional()
    peaks: int | None = optional()
    shade: list[float] | None = optional()


@dataclass(kw_only=True)
class RowFindings:
    """What was seen during a row, besides its energy."""

    time_to_peak_s: float | None = optional(written_with="peaks")  # None: never
    starts: int | None = optional()
    start_W_m2: float | None = optional(written_with="starts")
    stop_W_m2: float | None = optional(written_with="starts")
    remark: str | None = optional()
    criterion: str | None = optional()  # of a row of the robustness test, in words
    recovery_s: float | None = optional(written_with="criterion")  # until it was back at the peak; None: never
    verdict: Verdict | None = optional()  # by the criterion, or else against the rows' own pass mark
    verdict_text: str | None = optional()


@dataclass(kw_only=True)
class _Named:
    name: str


@dataclass(kw_only=True)
class RowResult(RowFindings, Figures, RowFacts, _Named):
    """One finished row of a test."""

    start_s: float = 0.0  # of the scored part, on the run's timeline
    end_s: float = 0.0
    period_s: float = 0.0  # between updates
    counts: bool = True  # towards the overall figure

    @property
    def flag(self) -> str:
        """A word for a table of rows."""
        if self.verdict not in (None, "measured"):
            return str(self.verdict)
        return "in doubt" if self.doubts else ""


@dataclass(kw_only=True)
class TestRecord(OutputFigures):
    """A test's rows so far, and what follows from them."""

    __test__ = False  # not one of pytest's

    kind: str
    verdict: Verdict
    verdict_text: str
    mppt_efficiency: float
    uncertainty: float | None = optional()
    uncertainty_parts: dict[str, float] = optional(dict, written_with="uncertainty")
    as_measured: Estimate | None = optional()
    doubts: list[str] = optional(list, written_with="uncertainty")
    european_efficiency: float | None = optional()
    cec_efficiency: float | None = optional()
    european_conversion_efficiency: float | None = optional()
    european_overall_efficiency: float | None = optional()
    cec_conversion_efficiency: float | None = optional()
    cec_overall_efficiency: float | None = optional()
    weights_note: str | None = optional()
    min_efficiency: float | None
    min_row_efficiency: float | None = optional()
    figures: dict[str, float]  # labelled for people; the fields above are for programs
    figure_uncertainties: dict[str, float] = optional(dict)  # by the same labels
    rows: list[RowResult]
    method: list[str]
    plan: list[list[object]] = optional(list)  # equal for two tests whose rows can be merged or compared
    inputs: "list[InputTest]" = optional(list)  # if there are several; the figures above are then their total


@dataclass(kw_only=True)
class InputTest(TestRecord, _Named):
    """One input's part in a test. It has no pass mark of its own."""


@dataclass(kw_only=True)
class InputResult(Figures, _Named):
    """One of several inputs. Its own run folder has the rest."""

    module: str = ""
    source: str | None = None  # the instrument's identity
    output_off: bool | None = None

    @staticmethod
    def named(name: str, record: "RunRecord") -> "InputResult":
        return InputResult(
            name=name,
            **vars(record.results or Figures()),
            module=record.module,
            source=record.instrument.identity if record.instrument else None,
            output_off=record.outcome.output_off if record.outcome else None,
        )


@dataclass(kw_only=True)
class Whereabouts:
    """What `--json` adds to the figures of any run."""

    run_dir: str
    report: str
    notes: list[str]
    warnings: list[str]


@dataclass(kw_only=True)
class TestResult(Whereabouts, TestRecord):
    """What `pvemu mppt-test --json` prints, and `mppt_test` returns."""


@dataclass(kw_only=True)
class Instrument:
    """The source, with the figures of its SourceSpec. A rating that has no bound is None."""

    identity: str
    driver: str
    simulated: bool
    kind: str
    max_voltage: float | None = optional()
    max_current: float | None = optional()
    max_power: float | None = optional()
    min_period_s: float
    voltage_resolution: float
    current_resolution: float
    has_watchdog: bool
    notes: tuple[str, ...]

    @staticmethod
    def of(source: Source, driver: str, simulated: bool) -> "Instrument":
        bounded = {name: value for name, value in to_json(source.spec).items() if value != math.inf}
        return from_json(Instrument, {"identity": source.identity, "driver": driver, "simulated": simulated, **bounded})


@dataclass
class Outcome:
    status: Literal["running", "completed", "stopped", "interrupted", "fault"]
    reason: str
    output_off: bool | None = None  # True once it is confirmed, False if that failed


@dataclass(kw_only=True)
class RunRecord:
    """The parts that are None are filled in as the run begins and ends."""

    kind: Literal["run", "mppt-test"] = "run"
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    command: str | None = optional()
    # With one input, the flags that chose the module and the profile. With several, a list of those.
    inputs: dict[str, str] | list[InputResult] = optional(dict)
    module: str = ""
    profile: str | None = None
    model: JsonObject = field(default_factory=dict)
    version: str | None = optional()
    started: str | None = optional()
    settings: Settings | None = optional()
    load_digest: str | None = optional()  # of a test: the SHA-256 of the file that --load names
    instrument: Instrument | None = optional()
    highest: Envelope | None = optional()
    protection: Protection | None = optional()
    outcome: Outcome | None = optional()
    ended: str | None = optional()
    results: Figures | None = optional()
    test: TestRecord | None = optional()
    monitor: MonitorSummary | None = optional()

    @property
    def several_inputs(self) -> list[InputResult]:
        """Empty where there is one. Else this record holds totals, and has no model, settings or instrument."""
        return self.inputs if isinstance(self.inputs, list) else []

    @staticmethod
    def of(model: Model, profile: Profile | None = None) -> "RunRecord":
        """With what is emulated, and what was assumed or is doubtful about it."""
        return RunRecord(
            module=model.name,
            profile=profile.name if profile else None,
            model=model.to_dict(),
            notes=list(dict.fromkeys([*getattr(model, "notes", ()), *(profile.notes if profile else ())])),
            warnings=list(dict.fromkeys([*getattr(model, "warnings", ()), *(profile.warnings if profile else ())])),
        )


@cache
def own_version() -> str:
    return version("pvemu")


def timestamp() -> str:
    return datetime.now().astimezone().isoformat(timespec="seconds")
