"""A bench of several inputs. Each is an ordinary Run, in a thread of its own; a fault on any stops all."""

import atexit
import threading
import time
from collections.abc import Callable, Iterable, Mapping
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path
from types import TracebackType
from typing import Self

from ...emulator.control.life import in_words
from ...emulator.control.stage import Sample
from ...emulator.errors import InputError, OutputNotOff, SafetyStop
from .bench_meter import meters_for
from .connect import Teller, is_simulated
from .rig import Item, Result, Rig
from .run import Run, outcome_of
from .setup.inputs import blame, blamed_on
from .setup.settings import Settings
from .storage.folder import RecordFolder, input_folder
from .storage.record import Figures, InputResult, Outcome, RunRecord, own_version, timestamp
from .timeline import StartingLine, Turns
from .totals import attributed

_POLL_S = 0.05  # waits are cut into these, because on Windows an endless one cannot be interrupted
_HANGS_AFTER_S = 30.0  # longer than it takes to give a link up


def make_rig(
    inputs: Mapping[str, tuple[Settings, RunRecord]], tell: Teller | None = None, is_users_block: bool = False
) -> Rig:
    """From each input's settings and record, by its name."""
    if len(inputs) == 1:
        return Rig({name: Run(*given, tell, is_users_block=is_users_block) for name, given in inputs.items()})
    return SeveralInputs(inputs, tell, is_users_block)


class SeveralInputs(Rig):
    """Its folder holds the totals, and an ordinary run folder for each input."""

    def __init__(
        self, inputs: Mapping[str, tuple[Settings, RunRecord]], tell: Teller | None, is_users_block: bool
    ) -> None:
        simulated = [name for name, (settings, _) in inputs.items() if is_simulated(settings.source)]
        if 0 < len(simulated) < len(inputs):
            raise InputError(
                f"The input {simulated[0]} is simulated, and others are real, so their total would mean nothing. "
                "Give every input a real source, or none."
            )
        super().__init__(
            {
                name: Run(*given, partial(self._tell_of, name), is_users_block=is_users_block)
                for name, given in inputs.items()
            }
        )
        self.record = RunRecord(
            kind=self.record.kind,
            module="; ".join(f"{name}: {run.record.module}" for name, run in self.runs.items()),
            profile="; ".join(dict.fromkeys(run.record.profile or "" for run in self.runs.values())) or None,
        )
        for run, meter in zip(
            self.runs.values(), meters_for([run.settings for run in self.runs.values()]), strict=True
        ):
            run.meter = meter
        self._tell, self._told = tell, set[str]()
        self._names = {run: name for name, run in self.runs.items()}
        self._notes, self._warnings = list[str](), list[str]()  # about the bench as a whole
        self._folder: RecordFolder | None = None
        self._cause: BaseException | None = None
        self._danger: OutputNotOff | None = None
        self._heard_at: dict[Run, float] = {}
        self._stack = ExitStack()
        self._failing, self._writing = threading.RLock(), threading.RLock()
        self._starting_line, self._turns = StartingLine(self._names), Turns(self._names)
        self._gather()

    def __enter__(self) -> Self:
        with ExitStack() as stack:
            atexit.register(self._at_exit)  # first, so that it runs after each run's own
            stack.callback(atexit.unregister, self._at_exit)
            connected: list[Run] = []
            for name, run in self.runs.items():
                run.beside = [other.connection for other in connected]
                with blamed_on(name, len(self.runs)):
                    connected.append(stack.enter_context(run))
                run.watchers.append(
                    partial(self._turns.see, run) if run.in_process else partial(self._look_for_hangs, run)
                )
            if self.first.in_process and any("channel" in run.settings.options for run in connected):
                self.remark(["Each simulated input has an instrument to itself, so no channel waits for another."])
            self._stack = stack.pop_all()
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        if self.first.is_forked:
            return
        self.hold_signals()
        try:
            with self._stack:
                self.finish(error)
        except BaseException:  # each run raises its own view of what went wrong
            if not (error or self.failure):
                raise
        if failure := self._danger or error or self.failure:
            raise failure

    @property
    def folder(self) -> RecordFolder | None:
        return self._folder

    @property
    def failure(self) -> BaseException | None:
        return self._danger or self._cause or next((run.life.failure for run in self._names if run.life.failure), None)

    def each(self, work: Callable[[Run, Item], Result], items: Iterable[Item]) -> list[Result]:
        def blamed(run: Run, item: Item) -> Result:
            with blamed_on(self._names[run], len(self.runs)):
                return work(run, item)

        return super().each(blamed, items)

    def together(self, work: Callable[[Run, Item], Result], items: Iterable[Item]) -> list[Result]:
        """Whatever goes wrong in one, all are off before it is raised here."""
        results: dict[Run, Result] = {}

        def serve(run: Run, item: Item) -> None:
            try:
                results[run] = work(run, item)
                self._turns.leave(run)
                while not (run.in_process or run.life.stop_requested) and len(results) < len(self.runs):
                    run.stand_by()
                    time.sleep(_POLL_S / 5)
            except BaseException as error:
                self.fail(run, error)
            if run.life.stop_requested:  # its off waits for no other input
                with suppress(OutputNotOff):
                    run.finish()

        self._turns.rejoin()
        try:
            pairs = zip(self._names, items, strict=True)
            for is_done in [_in_thread(partial(serve, run, item), self._names[run]) for run, item in pairs]:
                while not is_done.wait(_POLL_S):
                    pass
        except BaseException as interrupt:
            self.finish(interrupt)
            raise
        if self.failure:
            self.finish()
            raise self.failure
        return [results[run] for run in self._names]

    def begin(self, folder: Path | None, start_s: float = 0.0) -> None:
        def begin_one(run: Run, name: str) -> None:
            run.begin(folder and input_folder(folder, name), start_s)
            assert run.loop is not None
            if not run.in_process:
                run.loop.meet = partial(self._starting_line.meet, run)

        record = self.record
        record.version, record.started = own_version(), self.first.record.started or timestamp()
        record.outcome = Outcome("running", "The run is still going, or was killed.")
        self._gather()
        if folder is not None:
            self._folder = RecordFolder(folder, record)
            self.first.watchers.append(self._folder.check_saved)
        self.together(begin_one, self.runs)

    def remark(self, notes: Iterable[str] = (), warnings: Iterable[str] = ()) -> None:
        notes, warnings = list(notes), list(warnings)
        self._notes += notes
        self._warnings += warnings
        self._gather()
        if self._tell:
            with suppress(OSError):  # the terminal may be gone
                self._tell(notes, warnings)

    def save(self) -> None:
        super().save()
        with self._writing:
            if self._folder and not self.record.ended:
                self._gather()
                self._folder.save_in_background()

    def fail(self, run: Run, error: BaseException) -> None:
        with self._failing:
            if self._cause is not None:
                return
            if isinstance(error, KeyboardInterrupt):
                self._stop_all(error)
                return
            reason = SafetyStop(f"Switched off because of the input {self._names[run]}: {in_words(error)}")
            run.life.request_stop(error)
            self._stop_all(reason)
            blame(self._names[run], error)
            self._cause = error

    def finish(self, error: BaseException | None = None) -> None:
        def finish_one(run: Run) -> None:
            with suppress(OutputNotOff):  # its life keeps it
                run.finish()

        with self.first.signals_held():
            with self._failing:
                self._stop_all(error)
            waits = []
            for run in (run for run in self._names if not run.life.has_ended):
                with suppress(RuntimeError):  # Python starts no thread while it exits
                    waits.append(_in_thread(partial(finish_one, run), self._names[run]))
            try:
                for is_done in waits:
                    is_done.wait()
            finally:
                for run in self._names:
                    finish_one(run)
                self._complete_folder()
        if self._danger:
            raise self._danger

    def _stop_all(self, cause: BaseException | None) -> None:
        if not self.record.ended:
            self._cause = self._cause or cause
        for run in self._names:
            run.life.request_stop(cause)

    def _look_for_hangs(self, looking: Run, sample: Sample) -> None:
        """An input whose thread hangs cannot report that itself, and its watchdog tells nobody."""
        self._heard_at[looking] = now = time.monotonic()
        for run in (run for run in self._names if not run.life.stop_requested):
            if run.life.guard.fired:
                self.fail(run, SafetyStop("Its guard took over to switch the output off, or has died."))
            elif (silent_s := now - self._heard_at.setdefault(run, now)) > _HANGS_AFTER_S + 2 * run.period_s():
                self.fail(run, SafetyStop(f"It has not been updated for {silent_s:.0f} s."))

    def _at_exit(self) -> None:
        if not self.first.is_forked and all(run.life.has_ended for run in self._names):
            self._complete_folder()

    def _tell_of(self, name: str, notes: Iterable[str], warnings: Iterable[str]) -> None:
        new_notes = [note for note in notes if note not in self._told]
        self._told.update(new_notes)
        if self._tell:
            self._tell(new_notes, attributed({name: warnings}))

    def _gather(self) -> None:
        """Bring the bench's record up to date with those of its inputs."""
        records = {name: run.record for name, run in self.runs.items()}
        common = [note for note in self.first.record.notes if all(note in each.notes for each in records.values())]
        own_notes = {name: [note for note in each.notes if note not in common] for name, each in records.items()}
        self.record.notes = [*self._notes, *common, *attributed(own_notes)]
        self.record.warnings = [*self._warnings, *attributed({name: each.warnings for name, each in records.items()})]
        self.record.inputs = [InputResult.named(name, each) for name, each in records.items()]

    def _complete_folder(self) -> None:
        with self._writing:
            if self.record.ended:
                return
            if dangers := attributed({name: [str(run.life.danger)] for name, run in self._in_danger()}):
                self._danger = OutputNotOff(" ".join(dangers))
                self._danger.__cause__ = self._cause
            offs = {run.life.output_off for run in self._names}
            all_off = False if False in offs else None if None in offs else True
            self.record.outcome = outcome_of(self.failure, self.first.stopped_by, all_off)
            self.record.results, self.record.ended = Figures.of(self.total), timestamp()
            self._gather()
            try:
                if self._folder:
                    self._folder.close()
            except (InputError, OSError) as error:  # must not hide why the run ended
                self.remark(warnings=[f"The run folder could not be completed: {error}"])

    def _in_danger(self) -> list[tuple[str, Run]]:
        return [(name, run) for name, run in self.runs.items() if run.life.danger]


def _in_thread(work: Callable[[], None], name: str) -> threading.Event:
    """Returns what is set at its end: an interrupted `join` would take the thread for ended."""
    is_done = threading.Event()

    def run() -> None:
        try:
            work()
        finally:
            is_done.set()

    threading.Thread(target=run, name=f"pvemu input {name}", daemon=True).start()
    return is_done
