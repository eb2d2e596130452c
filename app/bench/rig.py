"""The runs of a bench, one for each input, as the doors drive them."""

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from types import TracebackType
from typing import Self, TypeVar

from ...emulator.control.score import Score
from .run import Run
from .storage.folder import RecordFolder
from .storage.record import Whereabouts
from .totals import total_score

Item = TypeVar("Item")
Result = TypeVar("Result")


class Rig:
    """With one input, the run is the whole bench. `SeveralInputs` does the same for more.

    `with rig:` connect; then check on `each`, `begin`, and play `together`. Leaving the block switches everything off.
    """

    def __init__(self, runs: Mapping[str, Run]) -> None:
        self.runs = dict(runs)  # by the input's name
        self.first = next(iter(runs.values()))
        self.record = self.first.record

    def __enter__(self) -> Self:
        self.first.__enter__()
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        self.first.__exit__(kind, error, trace)

    @property
    def folder(self) -> RecordFolder | None:
        return self.first.folder

    @property
    def whereabouts(self) -> Whereabouts:
        assert self.folder is not None
        return self.folder.whereabouts

    @property
    def failure(self) -> BaseException | None:
        """What the user must hear of. An output that may be on comes before all else."""
        return self.first.life.failure

    @property
    def total(self) -> Score:
        return total_score({name: run.loop.total if run.loop else Score() for name, run in self.runs.items()})

    def each(self, work: Callable[[Run, Item], Result], items: Iterable[Item]) -> list[Result]:
        """One input after another, each with its item. For work that switches nothing."""
        return [work(run, item) for run, item in zip(self.runs.values(), items, strict=True)]

    def together(self, work: Callable[[Run, Item], Result], items: Iterable[Item]) -> list[Result]:
        """All inputs at once, each with its item."""
        return self.each(work, items)

    def begin(self, folder: Path | None, start_s: float = 0.0) -> None:
        self.first.begin(folder, start_s)

    def remark(self, notes: Iterable[str] = (), warnings: Iterable[str] = ()) -> None:
        self.first.remark(notes, warnings)

    def save(self) -> None:
        for run in self.runs.values():
            run.save()

    def hold_signals(self) -> None:
        for run in self.runs.values():
            run.hold_signals()

    def request_stop(self, by: str) -> None:
        for run in self.runs.values():
            run.request_stop(by)

    def fail(self, run: Run, error: BaseException) -> None:
        """From any thread: one input has gone wrong, so all must stop."""
        run.life.request_stop(error)

    def finish(self, error: BaseException | None = None) -> None:
        """From any thread: all outputs off, then the folder. Raises OutputNotOff if one was not confirmed off."""
        self.first.finish(error)
