"""One run on one source. Every command, and Bench, goes through here, so all fail safe in the same way."""

import atexit
import math
import os
import signal
import threading
import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import AbstractContextManager, ExitStack, suppress
from pathlib import Path
from types import TracebackType
from typing import TYPE_CHECKING, Literal, Self, cast

from ...emulator.clock import VirtualClock
from ...emulator.control.life import Life, State, in_words
from ...emulator.control.limits import Envelope, Limits
from ...emulator.control.loop import Loop
from ...emulator.control.output import Output
from ...emulator.control.score import Score
from ...emulator.control.stage import Sample, Stage
from ...emulator.errors import InputError, Interrupted
from ...emulator.interfaces import Source
from ...emulator.windows import keep_awake, on_console_close
from .bench_meter import BenchMeter, meters_for
from .connect import Connection, Teller, connect
from .monitoring.monitoring import Monitoring
from .pacing import CYCLES_PER_TRACKER_STEP, BenchKind, Pacing
from .setup.settings import Settings
from .signals import stop_all, stop_on_signals
from .simulation.device import on_its_plant, size_sensors, witnesses_of
from .storage.folder import RunFolder
from .storage.record import Figures, Instrument, Outcome, RunRecord, own_version, timestamp
from .wiring import Wiring
from .words.remarks import remarks_on

if TYPE_CHECKING:  # a run on real instruments needs no simulator
    from ...sim import Fault, Load, SimulatedSource
    from ...sim.ideal.source import IdealSource
    from ...sim.physics.output import Output as SimulatedOutput

_STANDING_BY_READ_S = 0.25


class Run:
    """`with Run(settings) as run:` connect; then `check` the stages, `begin`, and `play` them.

    Leaving the block switches the output off, confirms it, and completes the run folder with the reason.
    `is_users_block` says that code which may catch a KeyboardInterrupt runs inside it.
    """

    source: Source
    limits: Limits
    envelope: Envelope
    _loop_class: type[Loop] = Loop

    def __init__(
        self,
        settings: Settings,
        record: RunRecord | None = None,
        tell: Teller | None = None,
        faults: "Sequence[Fault] | None" = None,
        is_users_block: bool = False,
    ) -> None:
        self.settings = settings
        self.life = Life()
        self.wiring = Wiring(settings)
        self.loop: Loop | None = None
        self.folder: RunFolder | None = None
        self.monitoring = None if settings.monitor is None else Monitoring(settings, self.remark)
        self.meter: tuple[BenchMeter, int] | None = None  # with this input's place on it; a bench of several gives it
        self.record = record or RunRecord()
        self.watchers: list[Callable[[Sample], None]] = []  # they run inside the loop, so they must be quick
        self.stopped_by: str | None = None
        self.beside: Sequence[Connection] = ()  # those of the bench's other inputs, which may share its instrument
        self._read_due = 0.0
        self._tell, self._faults = tell, faults
        self._stack = ExitStack()
        self._is_users_block = is_users_block
        self._has_the_link = threading.RLock()  # held by the one thread that is playing or finishing
        self._pid = os.getpid()

    def __enter__(self) -> Self:
        settings = self.settings
        if self.meter is None:
            (self.meter,) = meters_for([settings])
        with ExitStack() as stack:
            self._signals = stack.enter_context(stop_on_signals(self._stop_for, self._is_users_block))
            self.connection = stack.enter_context(self._connect())
            self.source = self.connection.source
            self.wiring.check_source(self)
            if self.monitoring:
                stack.enter_context(self.monitoring.locked())
            self.limits = Limits(self.source.spec, settings.max_voltage or math.inf, settings.max_current or math.inf)
            if settings.speed == "max" and not self.in_process:
                raise InputError("--speed max is for --source sim. Give a real source a number, such as --speed 60.")
            self.remark(self.source.spec.notes, self.connection.warnings)
            if self.in_process and settings.load is None and self.source.spec.is_steered:
                self._slow_the_default_tracker()
            if self.meter and self.meter[1] == 0:
                stack.enter_context(self.meter[0].connected(self.connection, self.remark))
            self.life.enter(State.AS_FOUND)
            if not self.in_process:
                stack.enter_context(keep_awake())
                stack.enter_context(on_console_close(self._at_console_close))
            atexit.register(self._at_exit)  # after connecting, so that it runs before pyvisa closes its links
            stack.callback(atexit.unregister, self._at_exit)
            self._stack = stack.pop_all()
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        if self.is_forked:
            return
        self.hold_signals()
        with self._stack:
            self.finish(error)
            if error := error or self.life.cause:  # a signal that was held must not replace it
                raise error

    @property
    def is_forked(self) -> bool:
        """This is a forked child's copy, which answers for nothing."""
        return os.getpid() != self._pid

    @property
    def in_process(self) -> bool:
        return self.connection.simulated is not None or self.is_ideal

    @property
    def is_ideal(self) -> bool:
        return self.settings.source.strip().lower() == "sim:ideal"

    @property
    def device(self) -> "Load | None":
        """The device under test, if it is simulated in this process."""
        if self.is_ideal:
            return cast("IdealSource", self.source).device
        return cast("Load | None", getattr(self.connection.simulated, "load", None))

    @property
    def pacing(self) -> Pacing:
        settings, own_hz = self.settings, self.device.tracker_rate_hz if self.device else None
        if settings.tracker_rate and self.device and self.device.may_perturb_less_often:
            own_hz = None
        tracker_hz = settings.tracker_rate if own_hz is None else max(own_hz, settings.tracker_rate or 0.0)
        bench: BenchKind = "ideal" if self.is_ideal else "simulated" if self.in_process else "real"
        return Pacing(self.source.spec, bench, settings.rate, tracker_hz, self.speed)

    @property
    def speed(self) -> float:
        """Profile seconds per second of the bench's clock. A simulated bench speeds up as a whole instead."""
        return 1.0 if self.in_process else float(self.settings.speed or 1.0)

    def hold_signals(self) -> None:
        """From here on nothing may cut the shutdown short. A signal is raised after it."""
        self._signals.hold()

    def signals_held(self) -> AbstractContextManager[None]:
        """The same, for a shutdown in the middle of the block."""
        return self._signals.held()

    def remark(self, notes: Iterable[str] = (), warnings: Iterable[str] = ()) -> None:
        """Keep these for the report and show them, each once."""
        new_notes = [note for note in notes if note not in self.record.notes]
        new_warnings = [warning for warning in warnings if warning not in self.record.warnings]
        self.record.notes += new_notes
        self.record.warnings += new_warnings
        if self._tell:
            with suppress(OSError):  # the terminal may be gone
                self._tell(new_notes, new_warnings)

    def period_s(self, length_s: float = math.inf, wanted_s: float | None = None) -> float:
        """The time between updates, for a stage of this length in profile time."""
        return self.pacing.period_s(length_s, wanted_s)

    def check(self, stages: Sequence[Stage], interactive: bool = False) -> None:
        """Look through the whole run, and choose the protection levels. Sends nothing but a dark sweep.

        A simulation runs flat out, unless it is endless or `interactive`, or --speed says otherwise.
        """
        self.envelope = self.wiring.survey(self, stages)
        if not self.is_ideal:
            self.limits = self.limits.protecting(self.envelope)
        if device := self.device:
            size_sensors(device, [stage.model for stage in stages])
        spec, speed, rate = self.source.spec, self.settings.speed, self.settings.rate
        if isinstance(clock := self.connection.clock, VirtualClock):
            clock.pace(None if speed == "max" else speed or (1.0 if interactive else None))
        if self.speed != 1:
            self.remark([f"Played {self.speed:g} times as fast. Times and energies are the profile's."])
        if rate is not None and rate * spec.min_period_s > 1 + 1e-9:
            self.remark(warnings=[f"The source manages {1 / spec.min_period_s:.3g} updates a second, not {rate:g}."])

    def begin(self, folder: Path | None, start_s: float = 0.0) -> None:
        """Write `record` to the run folder, and start the guard. The output goes on with the first `play`."""
        record = self.record
        record.version, record.started = own_version(), record.started or timestamp()
        record.settings = self.settings.as_recorded()
        record.instrument = Instrument.of(self.source, self.connection.driver, self.in_process)
        record.highest, record.protection = self.envelope, None if self.is_ideal else self.limits.protection
        record.outcome = Outcome("running", "The run is still going, or was killed.")
        if folder is not None:
            self.folder = RunFolder(folder, self.record)
            self.wiring.keep_in(folder)
            self.watchers[:0] = [self.folder.samples.append, self.folder.check_saved]
        guard = self.connection.guard(folder)
        output = Output(self.source, self.connection.clock, self.limits, guard, self.life)
        twin = cast("SimulatedSource[SimulatedOutput] | None", self.connection.simulated)
        truth = twin.truth if twin else None
        self.loop = self._loop_class(output, self._publish, self.speed, start_s, truth, self.settings.seed)
        if self.device:
            self.loop.witnesses += witnesses_of(self.device, start_s, self.folder)
        if self.meter:
            meter, place = self.meter
            self.loop.metering = meter.metering(place, output, self.remark)
        output.when_configured = self._describe_source
        output.start_guard()
        if self.monitoring:
            record.monitor = self.monitoring.start(self.connection, self.device, folder, start_s, record.monitor)
            self.loop.witnesses.append(self.monitoring)

    def play(self, stage: Stage, give_way: Callable[[], bool] = lambda: False) -> Score:
        """A stage that a signal or another thread's failure cuts short raises that, and gives no score."""
        assert self.loop is not None
        with self._has_the_link:
            if failure := self.life.failure:
                raise failure
            score = self.loop.play(stage, give_way)
        if failure := self.life.failure:
            raise failure
        return score

    def stand_by(self) -> None:
        """To be called often while waiting for another input: the guard, the watchdog and trips cannot wait."""
        with self._has_the_link:
            if self.loop and not self.life.stop_requested:
                output = self.loop.output
                output.beat()
                if self.life.state in (State.ON, State.OFF) and time.monotonic() > self._read_due:
                    output.verify(output.read())
                    self._read_due = time.monotonic() + _STANDING_BY_READ_S

    def request_stop(self, by: str) -> None:
        """From any thread: end the run as soon as the loop looks."""
        self.stopped_by = by
        self.life.request_stop()

    def save(self) -> None:
        """Bring run.json up to date in the middle of a run, without waiting for the disk."""
        if self.folder:
            self.folder.save_in_background()

    def finish(self, error: BaseException | None = None) -> None:
        """From any thread: output off, then the folder. Every call raises OutputNotOff if off was not confirmed."""
        with self._signals.held():
            self.life.request_stop(error)
            with self._has_the_link:
                had_ended = self.life.has_ended
                try:
                    self.life.end()
                finally:
                    if not had_ended:
                        self._complete_folder(outcome_of(self.life.failure, self.stopped_by, self.life.output_off))

    def _connect(self) -> Connection:
        settings = self.settings
        if self.is_ideal:
            from .simulation.ideal import IdealConnection, IdealLoop

            self._loop_class = IdealLoop
            return IdealConnection(settings)
        return connect(
            settings.source,
            driver=settings.driver,
            options=settings.options,
            load=settings.load if settings.plant is None else on_its_plant(settings),
            seed=settings.seed,
            faults=self._faults,
            wire_log=settings.wire_log,
            tell=self._tell,
            beside=self.beside,
            source_of=self.wiring.source_of,
        )

    def _describe_source(self) -> None:
        """Configuring probes the source, and may change its spec."""
        self.record.instrument = Instrument.of(self.source, self.connection.driver, self.in_process)
        self.remark(self.source.spec.notes)

    def _stop_for(self, interrupt: BaseException | None) -> None:
        if interrupt is None and not self.life.stop_requested:
            self.stopped_by = "Python's exit handler"
        self.life.request_stop(interrupt)

    def _at_console_close(self) -> None:
        stop_all(Interrupted(signal.SIGTERM, "the closing of the console"))
        self.finish()

    def _at_exit(self) -> None:
        """The block was entered by hand and never left, or its thread is being abandoned."""
        if not self.is_forked:
            stop_all()  # the other outputs must not wait their turn behind a dead link
            self.hold_signals()
            try:
                self.finish()
            finally:
                self.connection.close()

    def _slow_the_default_tracker(self) -> None:
        load = f"perturb-observe:rate={1 / (CYCLES_PER_TRACKER_STEP * self.source.spec.min_period_s):.2g}"
        twin = cast("SimulatedSource[SimulatedOutput]", self.connection.simulated)
        twin.load = load if self.settings.plant is None else on_its_plant(self.settings, load)
        self.remark([f"The simulated tracker is slowed to suit this supply, as by --load {load}."])

    def _publish(self, sample: Sample) -> None:
        for watch in self.watchers:
            watch(sample)

    def _complete_folder(self, outcome: Outcome) -> None:
        self.record.outcome, self.record.ended = outcome, timestamp()
        if self.loop:
            self.loop.settle()
            self.record.results = Figures.of(self.loop.total)
            self.remark(*remarks_on(self.loop))
            self.remark(warnings=self.device.hints() if self.device else ())
        try:
            if self.monitoring:
                self.monitoring.close()
            if self.folder:
                self.folder.close()
        except (InputError, OSError) as error:  # must not hide why the run ended, least of all an output left on
            self.remark(warnings=[f"The run folder could not be completed: {error}"])


def outcome_of(failure: BaseException | None, stopped_by: str | None, output_off: bool | None) -> Outcome:
    if failure:
        status: Literal["interrupted", "fault"] = "interrupted" if isinstance(failure, KeyboardInterrupt) else "fault"
        return Outcome(status, in_words(failure), output_off)
    if stopped_by:
        return Outcome("stopped", f"Switched off from {stopped_by}.", output_off)
    return Outcome("completed", "Ran to its end.", output_off)
