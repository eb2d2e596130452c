"""One run on one source. Every command, and Bench, goes through here, so all fail safe in the same way."""

import atexit
import math
from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack, suppress
from dataclasses import asdict
from datetime import datetime
from importlib.metadata import version
from pathlib import Path
from types import TracebackType
from typing import Any, Self

from ...emulator.clock import VirtualClock
from ...emulator.control.limits import Envelope, Limits
from ...emulator.control.loop import Loop
from ...emulator.control.score import Score
from ...emulator.control.stage import Sample, Stage
from ...emulator.control.survey import survey
from ...emulator.errors import InputError, OutputNotOff, PvemuError, SafetyStop
from ...emulator.interfaces import Source
from ..connect import connect
from ..signals import stop_on_signals
from .folder import RunFolder
from .remarks import remarks_on
from .settings import Settings

Teller = Callable[[Iterable[str], Iterable[str]], None]  # shows notes and warnings

FAST_PERIOD_S, SLOW_PERIOD_S = 0.1, 1.0
_LONG_RUN_S = 6 * 3600.0
_CYCLES_PER_TRACKER_STEP = 4  # of a software loop, which a faster tracker outruns


class Run:
    """`with Run(settings) as run:` connect; then `check` the stages, `begin`, and `play` them.

    Leaving the block switches the output off, confirms it, and completes the run folder with the reason.
    """

    source: Source
    limits: Limits
    envelope: Envelope

    def __init__(self, settings: Settings, tell: Teller | None = None, faults: Any = None) -> None:
        self.settings = settings
        self.loop: Loop | None = None
        self.folder: RunFolder | None = None
        self.record: dict[str, Any] = {"notes": [], "warnings": []}
        self.watchers: list[Callable[[Sample], None]] = []  # they run inside the loop, so they must be quick
        self.stopped_by: str | None = None
        self._tell, self._faults = tell, faults
        self._stack = ExitStack()
        self._finished = False

    def __enter__(self) -> Self:
        settings = self.settings
        with ExitStack() as stack:
            self._signals = stack.enter_context(stop_on_signals())
            chosen = {name: getattr(settings, name) for name in ("driver", "options", "load", "seed", "wire_log")}
            self.connection = stack.enter_context(connect(settings.source, faults=self._faults, **chosen))
            assert isinstance(self.connection.instrument, Source)
            self.source = self.connection.instrument
            self.limits = Limits(self.source.spec, settings.max_voltage or math.inf, settings.max_current or math.inf)
            if settings.speed == "max" and not self.in_process:
                raise InputError("--speed max is for --source sim. Give a real source a number, such as --speed 60.")
            self.remark(self.source.spec.notes, self.connection.warnings)
            if self.in_process and settings.load is None and self.source.spec.kind == "software":
                self._slow_the_default_tracker()
            self._stack = stack.pop_all()
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        self.hold_signals()
        with self._stack:
            self.finish(error)
            if error:  # the guard, the connection and the signal trap must all see how the block ended
                raise error

    @property
    def in_process(self) -> bool:
        return self.connection.simulated is not None

    @property
    def speed(self) -> float:
        """Profile seconds per second of the bench's clock. A simulated bench speeds up as a whole instead."""
        return 1.0 if self.in_process else float(self.settings.speed or 1.0)

    def hold_signals(self) -> None:
        """From here on nothing may cut the shutdown short. A signal is raised after it."""
        self._signals.hold()

    def remark(self, notes: Iterable[str] = (), warnings: Iterable[str] = ()) -> None:
        """Keep these for the report and show them, each once."""
        fresh = {
            kind: [text for text in texts if text not in self.record[kind]]
            for kind, texts in (("notes", notes), ("warnings", warnings))
        }
        for kind, texts in fresh.items():
            self.record[kind] += texts
        if self._tell:
            with suppress(OSError):  # the terminal may be gone
                self._tell(*fresh.values())

    def period_s(self, length_s: float = math.inf, wanted_s: float | None = None) -> float:
        """The time between updates: --rate, else what is wanted, else what suits a stage of this length."""
        spec = self.source.spec
        if self.settings.rate is not None:
            wanted_s = 1 / self.settings.rate
        elif spec.kind == "software":  # the loop itself holds the curve, so it never slows down
            wanted_s = spec.min_period_s
        elif wanted_s is None:
            wanted_s = SLOW_PERIOD_S if _LONG_RUN_S < length_s / self.speed < math.inf else FAST_PERIOD_S
        return max(wanted_s, spec.min_period_s)

    def check(self, stages: Sequence[Stage], interactive: bool = False) -> None:
        """Look through the whole run, and choose the protection levels. Sends nothing.

        A simulation runs flat out, unless it is endless or `interactive`, or --speed says otherwise.
        """
        self.envelope = survey(stages, self.source, self.limits)
        self.limits = self.limits.protecting(self.envelope)
        spec, speed, rate = self.source.spec, self.settings.speed, self.settings.rate
        if isinstance(clock := self.connection.clock, VirtualClock):
            clock.pace(None if speed == "max" else speed or (1.0 if interactive else None))
        if self.speed != 1:
            self.remark([f"Played {self.speed:g} times as fast. Times and energies are the profile's."])
        if rate is not None and rate * spec.min_period_s > 1 + 1e-9:
            self.remark(warnings=[f"The source manages {1 / spec.min_period_s:.3g} updates a second, not {rate:g}."])

    def begin(self, folder: Path | None, start_s: float = 0.0) -> None:
        """Write `record` to the run folder, and start the guard. The output goes on with the first `play`."""
        self.record.update(
            version=version("pvemu"),
            started=self.record.get("started") or _timestamp(),
            settings=self.settings.to_dict(),
            instrument={
                "identity": self.source.identity,
                "driver": self.connection.driver,
                "simulated": self.in_process,
                **{key: value for key, value in asdict(self.source.spec).items() if value != math.inf},
            },
            highest=self.envelope._asdict(),
            protection=self.limits.protection._asdict(),
            outcome={"status": "running", "reason": "The run is still going, or was killed.", "output_off": None},
        )
        if folder is not None:
            self.folder = RunFolder(folder, self.record)
            self.watchers.insert(0, self.folder.samples.append)
        guard = self._stack.enter_context(self.connection.guard())
        clock = self.connection.clock
        self.loop = Loop(self.source, clock, self.limits, self._publish, guard, self.speed, start_s)
        self.loop.stop_requested = self.stopped_by is not None
        atexit.register(self.finish)

    def play(self, stage: Stage) -> Score:
        assert self.loop is not None
        return self.loop.play(stage)

    def request_stop(self, by: str) -> None:
        """From any thread: end the run as soon as the loop looks."""
        self.stopped_by = by
        if self.loop:
            self.loop.stop_requested = True

    def save(self) -> None:
        """Bring run.json up to date in the middle of a run."""
        try:
            if self.folder:
                self.folder.save()
        except InputError as error:
            raise SafetyStop(str(error)) from error

    def finish(self, error: BaseException | None = None) -> None:
        """Output off, then the folder. Only the first call does anything."""
        if self._finished:
            return
        self._finished = True
        atexit.unregister(self.finish)
        outcome = _outcome(error or self._signals.caught, self.stopped_by)
        try:
            if self.loop:
                self.loop.shut_down()
            outcome["output_off"] = True
        except OutputNotOff as danger:
            reason = f"{danger} Before that: {outcome['reason']}"
            outcome.update(status="fault", reason=reason, output_off=False)
            raise OutputNotOff(reason) from error
        finally:
            self._complete_folder(outcome)

    def _slow_the_default_tracker(self) -> None:
        load = f"perturb-observe:rate={1 / (_CYCLES_PER_TRACKER_STEP * self.source.spec.min_period_s):.2g}"
        self.connection.simulated.load = load
        self.remark([f"The simulated tracker is slowed to suit this supply, as by --load {load}."])

    def _publish(self, sample: Sample) -> None:
        for watch in self.watchers:
            watch(sample)

    def _complete_folder(self, outcome: dict[str, Any]) -> None:
        self.record.update(outcome=outcome, ended=_timestamp())
        if self.loop:
            self.record["results"] = self.loop.total.to_dict()
            self.remark(*remarks_on(self.loop))
        try:
            if self.folder:
                self.folder.close()
        except (InputError, OSError) as error:  # must not hide why the run ended, least of all an output left on
            self.remark(warnings=[f"The run folder could not be completed: {error}"])


def _outcome(error: BaseException | None, stopped_by: str | None) -> dict[str, Any]:
    if error is None:
        status, reason = (
            ("stopped", f"Switched off from {stopped_by}.") if stopped_by else ("completed", "Ran to its end.")
        )
    elif isinstance(error, KeyboardInterrupt):
        status, reason = "interrupted", str(error) or "Interrupted."
    else:
        status, reason = "fault", str(error) if isinstance(error, PvemuError) else f"{type(error).__name__}: {error}"
    return {"status": status, "reason": reason, "output_off": None}


def _timestamp() -> str:
    return datetime.now().astimezone().isoformat(timespec="seconds")
