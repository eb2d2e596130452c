"""One input of a Bench: its conditions, and the thread that keeps a real source updated between calls."""

import math
import os
import queue
import threading
import warnings
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Future
from contextlib import suppress
from typing import TYPE_CHECKING, NamedTuple

from ...drivers.monitors import DeviceReading
from ...emulator.control.score import Score
from ...emulator.control.stage import Sample, Stage
from ...emulator.control.survey import check_conditions, survey
from ...emulator.errors import InputError, PvemuWarning
from ...emulator.interfaces import Model, Profile
from ...profiles import ConstantProfile, LiveProfile, open_profile
from .rig import Rig
from .run import Run
from .setup.settings import Flags, positive

if TYPE_CHECKING:
    from .bench import BareBench

ProfileOrName = Profile | str | os.PathLike[str]
Change = tuple[float | None, float | None, Sequence[float] | None]  # irradiance, temperature, shade


class Job(NamedTuple):
    stage: Stage
    start_s: float  # on the timeline; until then the conditions are held
    result: Future[Score]


class Feed:
    """Plays one input's stages. Its live profile holds the conditions between them."""

    def __init__(self, run: Run, model: Model, live: LiveProfile, orientation: Flags) -> None:
        self.run, self.model, self.live = run, model, live
        self.reading: Sample | None = None
        self.last_score = Score()
        self.jobs: queue.SimpleQueue[Job] = queue.SimpleQueue()
        self.worker: threading.Thread | None = None
        self._orientation = orientation
        run.watchers.append(lambda sample: setattr(self, "reading", sample))

    def check_change(self, change: Change) -> None:
        wanted = LiveProfile(*(now := self.live.at(0.0))[:2], shade=now.shade)
        wanted.set(*change)
        check_conditions(self.model, wanted.at(0.0), self.run.source, self.run.limits)

    def opened(self, profile: ProfileOrName, options: Mapping[str, object]) -> Profile:
        if isinstance(profile, Profile):
            return profile
        noct = getattr(self.model, "noct_temperature", None)
        return open_profile(profile, **{"noct": noct, **self._orientation, **options})

    def checked_stage(self, profile: Profile | None, duration_s: float) -> Stage:
        """With no profile, the present conditions are held."""
        if profile is None:
            check_conditions(self.model, self.live.at(0.0), self.run.source, self.run.limits)
            return self.run.pacing.stage(self.model, self.live, duration_s)
        if duration_s == math.inf and isinstance(profile, ConstantProfile):
            raise InputError("This profile never ends. Give a duration.")
        stage = self.run.pacing.stage(self.model, profile, duration_s)
        survey([stage], self.run.source, self.run.limits)
        return stage

    def idle_stage(self, duration_s: float = math.inf) -> Stage:
        return Stage(self.model, self.live, self.run.period_s(), duration_s, is_scored=False)

    def step(self, stage: Stage, give_way: Callable[[], bool] = lambda: False) -> Score:
        score = self.run.play(stage, give_way)
        if stage.profile is not self.live:
            irradiance, temperature, shade = stage.profile.at(score.duration_s)
            self.live.set(irradiance, temperature, shade or ())
        return score

    def start_worker(self, rig: Rig) -> None:
        self.worker = threading.Thread(target=self._work, args=(rig,), name="pvemu bench", daemon=True)
        self.worker.start()

    def _work(self, rig: Rig) -> None:
        """Any failure switches off here and now: the caller may be busy elsewhere, or may catch the error."""
        try:
            self._serve_jobs()
        except BaseException as error:
            rig.fail(self.run, error)
        for finish in (self.run.finish, rig.finish):  # its own output waits for no other
            with suppress(BaseException):  # the rig keeps it, and the caller's thread raises it
                finish()

    def _serve_jobs(self) -> None:
        life, loop = self.run.life, self.run.loop
        assert loop is not None
        while not life.stop_requested:
            if self.jobs.empty():
                self.step(self.idle_stage(), give_way=lambda: not self.jobs.empty())
                continue
            job = self.jobs.get()
            if job.start_s > loop.time_s:
                self.step(self.idle_stage(job.start_s - loop.time_s))
            score = self.step(job.stage)
            if not life.stop_requested:  # else it was cut short
                job.result.set_result(score)


class BenchInput:
    """`bench.inputs[name]`. Its calls change this input alone; time passes for all of them."""

    def __init__(self, bench: "BareBench", name: str, feed: Feed) -> None:
        self.name, self.model = name, feed.model
        self._bench, self._feed = bench, feed

    @property
    def identity(self) -> str:
        return self._feed.run.source.identity

    @property
    def reading(self) -> Sample | None:
        """The latest: voltage [V], current [A], pmp [W], vmp [V], time_s."""
        return self._feed.reading

    @property
    def score(self) -> Score:
        """Of all that has been played and waited for so far."""
        return loop.total if (loop := self._feed.run.loop) else Score()

    @property
    def device(self) -> DeviceReading | None:
        """As `Bench.device`, from this input's own monitor."""
        return monitoring.latest if (monitoring := self._feed.run.monitoring) else None

    @property
    def last_score(self) -> Score:
        """This input's part in the bench's latest `wait` or `play`."""
        return self._feed.last_score

    def set(
        self, irradiance: float | None = None, temperature: float | None = None, shade: Sequence[float] | None = None
    ) -> None:
        """As `Bench.set`. Like any first call, it switches all inputs on."""
        self._bench._set([self.name], (irradiance, temperature, shade))

    def wait(self, seconds: float) -> Score:
        """As `Bench.wait`, but returns this input's score."""
        self._bench._play({}, positive(seconds, "seconds"), {})
        return told_of_doubts(self.last_score)

    def play(self, profile: ProfileOrName, duration: float | None = None, **options: object) -> Score:
        """As `Bench.play`, while the other inputs hold their conditions. Returns this input's score."""
        self._bench._play({self.name: profile}, duration, options)
        return told_of_doubts(self.last_score)


def told_of_doubts(score: Score) -> Score:
    for doubt in score.doubts:
        warnings.warn(doubt, PvemuWarning, stacklevel=3)
    return score
