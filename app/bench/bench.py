"""Running a source from Python."""

import math
import os
import queue
import threading
import warnings
from collections.abc import Sequence
from concurrent.futures import Future
from contextlib import suppress
from pathlib import Path
from types import TracebackType
from typing import NoReturn, Self

from ...drivers.monitors import DeviceReading
from ...emulator.control.life import State
from ...emulator.control.score import Score
from ...emulator.control.stage import Sample, Stage
from ...emulator.control.survey import check_conditions, survey
from ...emulator.errors import InputError, PvemuWarning, SafetyStop
from ...emulator.interfaces import Model, Profile, default_conditions
from ...profiles import ConstantProfile, LiveProfile, open_profile
from .arrays import ARRAY_KEYS, ArraySettings
from .flags import keyword_flags
from .folder import check_unused
from .modules import resolve_model
from .record import RunRecord
from .run import Run
from .settings import SETTING_NAMES, Settings, positive
from .view import View, wrap_up

_KEYWORDS = (*SETTING_NAMES, *ARRAY_KEYS, "channel", "out")
_CLOSED = "The bench was closed."
_POLL_S = 0.1  # waits are cut into these, because on Windows an endless one cannot be interrupted


class BareBench:
    """All of `pvemu.app.Bench` but its report, which a layer above draws."""

    _view = View()

    def __init__(
        self,
        module: Model | str | os.PathLike[str] | None = None,
        source: str | None = None,
        *,
        bench_file: str | os.PathLike[str] | None = None,
        **keywords: object,
    ) -> None:
        flags = keyword_flags("Bench", _KEYWORDS, bench_file, dict(keywords, module=module, source=source))
        model = resolve_model(flags["module"])
        self.model = ArraySettings.from_flags(flags).applied_to(model, force=True)
        self.reading: Sample | None = None  # the latest: voltage [V], current [A], pmp [W], vmp [V], time_s
        self._out = Path(flags["out"]) if "out" in flags else None
        self._live = LiveProfile(*default_conditions(model)[:2])
        self._run = Run(Settings.from_flags(flags), RunRecord.of(self.model, self._live), is_users_block=True)
        self._jobs: queue.SimpleQueue[tuple[Stage, Future[Score]]] = queue.SimpleQueue()
        self._worker: threading.Thread | None = None

    def __enter__(self) -> Self:
        if self._run.life.state is not State.UNCONNECTED:
            raise InputError("A Bench serves one `with` block. Make a new one.")
        if self._out:
            check_unused(self._out)
        run = self._run
        run.watchers.append(lambda sample: setattr(self, "reading", sample))
        run.__enter__()
        try:
            if run.connection.guards_word:  # this door prints nothing, and the word must not be lost
                warnings.warn(run.connection.guards_word, PvemuWarning, stacklevel=2)
            run.check([Stage(self.model, self._live, run.period_s())])
        except BaseException as error:
            run.__exit__(type(error), error, None)
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        try:
            self._run.__exit__(kind, error, trace)
        finally:
            if not self._run.is_forked:
                wrap_up(self._run, self._view)
        for warning in self._run.monitoring.warnings if self._run.monitoring and error is None else ():
            warnings.warn(warning, PvemuWarning, stacklevel=2)

    @property
    def identity(self) -> str:
        return self._run.source.identity

    @property
    def simulated(self) -> bool:
        return self._run.in_process

    @property
    def score(self) -> Score:
        """Of all that has been played and waited for so far."""
        return self._run.loop.total if self._run.loop else Score()

    @property
    def device(self) -> DeviceReading | None:
        """What the device under test says of itself through `monitor`. None while there is no fresh reading."""
        return self._run.monitoring.latest if self._run.monitoring else None

    def set(
        self, irradiance: float | None = None, temperature: float | None = None, shade: Sequence[float] | None = None
    ) -> None:
        """Change irradiance [W/m2], cell temperature [degC] or shade fractions; they start at 1000 and 25.

        Conditions beyond the limits raise InputError and change nothing. `shade=()` takes a shade away.
        """
        self._check_open()
        wanted = LiveProfile(*(now := self._live.at(0.0))[:2], shade=now.shade)
        wanted.set(irradiance, temperature, shade)
        check_conditions(self.model, wanted.at(0.0), self._run.source, self._run.limits)
        self._live.set(irradiance, temperature, shade)
        self._start()

    def wait(self, seconds: float) -> Score:
        """Hold the conditions for a time, and score it."""
        self._check_open()
        check_conditions(self.model, self._live.at(0.0), self._run.source, self._run.limits)
        return self._play(self._run.pacing.stage(self.model, self._live, positive(seconds, "seconds")))

    def play(
        self, profile: Profile | str | os.PathLike[str], duration: float | None = None, **options: object
    ) -> Score:
        """Replay a Profile, or what `open_profile(profile, **options)` gives, and score it. Its end is then held."""
        self._check_open()
        if not isinstance(profile, Profile):
            profile = open_profile(profile, **{"noct": getattr(self.model, "noct_temperature", None), **options})
        duration_s = min(profile.duration_s, math.inf if duration is None else positive(duration, "duration"))
        if duration_s == math.inf and isinstance(profile, ConstantProfile):
            raise InputError("This profile never ends. Give a duration.")
        stage = self._run.pacing.stage(self.model, profile, duration_s)
        survey([stage], self._run.source, self._run.limits)
        return self._play(stage)

    def _check_open(self) -> None:
        life = self._run.life
        if life.failure and self._run.loop:
            self._fail(life.failure)  # which also waits for a shutdown that is under way
        if life.failure:
            raise life.failure
        if life.state is State.UNCONNECTED or life.stop_requested:
            raise InputError("A Bench works only inside its `with` block.")

    def _start(self) -> None:
        if self._run.loop is None:
            try:
                self._run.begin(self._out)
                if not self.simulated:
                    self._worker = threading.Thread(target=self._work, name="pvemu bench", daemon=True)
                    self._worker.start()
            except BaseException as error:
                if self._run.loop:  # else nothing has begun, and the caller may try again
                    self._fail(error)
                raise

    def _play(self, stage: Stage) -> Score:
        score = self._played(stage)
        for doubt in score.doubts:
            warnings.warn(doubt, PvemuWarning, stacklevel=3)
        return score

    def _played(self, stage: Stage) -> Score:
        if self.simulated:
            self._start()
            return self._step(stage)
        result = Future[Score]()
        self._jobs.put((stage, result))  # before the worker starts, so that this stage's curve is the first
        self._start()
        assert self._worker is not None
        try:
            while not result.done() and self._worker.is_alive():
                with suppress(TimeoutError):
                    return result.result(_POLL_S)
        except BaseException as interrupt:
            self._fail(interrupt)
        if not result.done():
            self._fail(SafetyStop(_CLOSED))
        return result.result()

    def _step(self, stage: Stage, idle: bool = False) -> Score:
        """Any failure switches off here and now: the caller may be busy elsewhere, or may catch the error."""
        try:
            score = self._run.play(stage, give_way=lambda: idle and not self._jobs.empty())
            if stage.profile is not self._live:
                irradiance, temperature, shade = stage.profile.at(score.duration_s)
                self._live.set(irradiance, temperature, shade or ())
        except BaseException as error:
            self._fail(error)
        return score

    def _fail(self, error: BaseException) -> NoReturn:
        self._run.finish(error)
        raise error if isinstance(error, KeyboardInterrupt) else self._run.life.failure or error

    def _work(self) -> None:
        life = self._run.life
        with suppress(BaseException):  # the run's life keeps it, and the caller's thread raises it
            while not life.stop_requested:
                if self._jobs.empty():
                    self._step(Stage(self.model, self._live, self._run.period_s()), idle=True)
                    continue
                stage, result = self._jobs.get()
                score = self._step(stage)
                if not life.stop_requested:  # else it was cut short
                    result.set_result(score)
            self._run.finish()
