"""Running a bench from Python."""

import math
import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Future, wait
from pathlib import Path
from types import TracebackType
from typing import NoReturn, Self

from ...drivers.monitors import DeviceReading
from ...emulator.control.life import State
from ...emulator.control.score import Score
from ...emulator.control.stage import Sample, Stage
from ...emulator.errors import InputError, PvemuWarning, SafetyStop
from ...emulator.interfaces import Model, default_conditions
from ...profiles import LiveProfile
from .bench_input import BenchInput, Change, Feed, Job, ProfileOrName, told_of_doubts
from .setup.arrays import ARRAY_KEYS, ArraySettings
from .setup.flags import keyword_flags
from .setup.inputs import CONSTANT_LIGHT, blamed_on, each_input
from .setup.modules import resolve_model
from .setup.settings import SETTING_NAMES, Flags, Settings, positive
from .several import make_rig
from .storage.folder import check_unused
from .storage.record import RunRecord
from .totals import total_score
from .view import View, wrap_up

_KEYWORDS = (*SETTING_NAMES, *ARRAY_KEYS, "channel", "out")
_ORIENTATION = ("tilt", "azimuth", "albedo")
_CLOSED = "The bench was closed."
_POLL_S = 0.1  # waits are cut into these, because on Windows an endless one cannot be interrupted
_LEAD_PERIODS = 2.2  # one to end the update that is under way, and a whole one to reach the common start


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
        self._out = Path(flags["out"]) if "out" in flags else None
        inputs, runs, parts = each_input(flags), {}, {}
        for name, own in inputs.items():
            with blamed_on(name, len(inputs)):
                model, live, _ = parts[name] = _parts_of(own, is_listed="inputs" in flags)
                runs[name] = Settings.from_flags(own), RunRecord.of(model, live)
        self._rig = make_rig(runs, is_users_block=True)
        self._run = self._rig.first
        self._feeds = {name: Feed(run, *parts[name]) for name, run in self._rig.runs.items()}
        self.inputs = {name: BenchInput(self, name, feed) for name, feed in self._feeds.items()}
        self.model = next(iter(self._feeds.values())).model  # the first input's, as is `reading`
        self.reading: Sample | None = None  # the latest: voltage [V], current [A], pmp [W], vmp [V], time_s

    def __enter__(self) -> Self:
        if self._run.life.state is not State.UNCONNECTED:
            raise InputError("A Bench serves one `with` block. Make a new one.")
        if self._out:
            check_unused(self._out)
        rig = self._rig
        self._run.watchers.append(lambda sample: setattr(self, "reading", sample))
        rig.__enter__()
        try:
            for run in rig.runs.values():
                if run.connection.guards_word:  # this door prints nothing, and the word must not be lost
                    warnings.warn(run.connection.guards_word, PvemuWarning, stacklevel=2)
            rig.each(lambda run, feed: run.check([feed.idle_stage()]), self._feeds.values())
        except BaseException as error:
            rig.__exit__(type(error), error, None)
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        try:
            self._rig.__exit__(kind, error, trace)
        finally:
            if not self._run.is_forked:
                wrap_up(self._rig, self._view)
        for run in self._rig.runs.values():
            for warning in run.monitoring.warnings if run.monitoring and error is None else ():
                warnings.warn(warning, PvemuWarning, stacklevel=2)

    @property
    def identity(self) -> str:
        return "; ".join(dict.fromkeys(each.identity for each in self.inputs.values()))

    @property
    def simulated(self) -> bool:
        return self._run.in_process

    @property
    def score(self) -> Score:
        """Of all that has been played and waited for so far, on all inputs."""
        return self._rig.total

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
        self._set(list(self._feeds), (irradiance, temperature, shade))

    def wait(self, seconds: float) -> Score:
        """Hold the conditions for a time, and score it."""
        self._check_open()
        return told_of_doubts(self._play({}, positive(seconds, "seconds"), {}))

    def play(
        self, profile: ProfileOrName | Mapping[str, ProfileOrName], duration: float | None = None, **options: object
    ) -> Score:
        """Replay a Profile, or what `open_profile(profile, **options)` gives, and score it. Its end is then held.

        A dict gives inputs their own profiles, by name. All stop with the shortest.
        """
        profiles = profile if isinstance(profile, Mapping) else dict.fromkeys(self._feeds, profile)
        return told_of_doubts(self._play(profiles, duration, options))

    def _set(self, names: Sequence[str], change: Change) -> None:
        self._check_open()
        for name in names:
            with blamed_on(name, len(self._feeds)):
                self._feeds[name].check_change(change)
        for name in names:
            self._feeds[name].live.set(*change)
        self._start()

    def _play(self, given: Mapping[str, ProfileOrName], duration: float | None, options: Flags) -> Score:
        self._check_open()
        feeds, profiles = self._feeds, {}
        if given.keys() - feeds.keys() or not (given or duration):
            raise InputError(f"Give profiles by the names of the bench's inputs: {', '.join(feeds)}.")
        for name, profile in given.items():
            with blamed_on(name, len(feeds)):
                profiles[name] = feeds[name].opened(profile, options)
        wanted_s = math.inf if duration is None else positive(duration, "duration")
        duration_s = min([wanted_s, *(profile.duration_s for profile in profiles.values())])
        stages = self._rig.each(lambda _, name: feeds[name].checked_stage(profiles.get(name), duration_s), feeds)
        scores = self._simulate(stages) if self.simulated else self._hand_to_workers(stages)
        for feed, score in zip(feeds.values(), scores, strict=True):
            feed.last_score = score
        return total_score(dict(zip(feeds, scores, strict=True)))

    def _check_open(self) -> None:
        life, failure = self._run.life, self._rig.failure
        if failure and self._run.loop:
            self._fail(failure)  # which also waits for a shutdown that is under way
        if failure:
            raise failure
        if life.state is State.UNCONNECTED or life.stop_requested:
            raise InputError("A Bench works only inside its `with` block.")

    def _start(self) -> None:
        if self._run.loop is None:
            try:
                self._rig.begin(self._out)
                for feed in () if self.simulated else self._feeds.values():
                    feed.start_worker(self._rig)
            except BaseException as error:
                if self._run.loop:  # else nothing has begun, and the caller may try again
                    self._fail(error)
                raise

    def _simulate(self, stages: Sequence[Stage]) -> list[Score]:
        self._start()
        try:
            pairs = zip(self._feeds.values(), stages, strict=True)
            return self._rig.together(lambda _, pair: pair[0].step(pair[1]), pairs)
        except BaseException as error:  # off here and now: the caller may catch it
            self._fail(error)

    def _hand_to_workers(self, stages: Sequence[Stage]) -> list[Score]:
        feeds, start_s = self._feeds.values(), _common_start_s(self._feeds.values())
        results = [Future[Score]() for _ in feeds]
        for feed, stage, result in zip(feeds, stages, results, strict=True):
            feed.jobs.put(Job(stage, start_s, result))  # before the worker starts, so that this curve is the first
        self._start()
        try:
            while wait(results, _POLL_S).not_done and all(feed.worker and feed.worker.is_alive() for feed in feeds):
                pass
        except BaseException as interrupt:
            self._fail(interrupt)
        if not all(result.done() for result in results):
            self._fail(SafetyStop(_CLOSED))
        return [result.result() for result in results]

    def _fail(self, error: BaseException) -> NoReturn:
        self._rig.finish(error)
        raise error if isinstance(error, KeyboardInterrupt) else self._rig.failure or error


def _parts_of(flags: Flags, is_listed: bool) -> tuple[Model, LiveProfile, Flags]:
    """An input's array, its conditions, and the way it faces. Only one of `inputs` takes the last two from flags."""
    module = resolve_model(flags["module"])
    live = LiveProfile(*default_conditions(module)[:2])
    if is_listed:
        live.set(*(flags.get(name) for name in CONSTANT_LIGHT))
    orientation = {name: flags[name] for name in _ORIENTATION if is_listed and name in flags}
    return ArraySettings.from_flags(flags).applied_to(module, force=True), live, orientation


def _common_start_s(feeds: Iterable[Feed]) -> float:
    """The first time on the timeline at which every input can begin a stage. One alone need not wait."""
    runs = [feed.run for feed in feeds]
    soonest_s = [run.loop.time_s + _LEAD_PERIODS * run.period_s() * run.speed for run in runs if run.loop]
    return max(soonest_s) if len(soonest_s) > 1 else 0.0
