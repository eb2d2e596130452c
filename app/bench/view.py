"""How a run shows itself. The run says what happens, and its door decides what the user sees of that."""

from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from pathlib import Path

from ...emulator.errors import InputError
from .record import RunRecord
from .run import Run
from .settings import Settings


class View:
    """This one shows nothing and asks nothing."""

    command: str | None = None  # the command line that repeats the run

    def tell(self, notes: Iterable[str] = (), warnings: Iterable[str] = ()) -> None:
        """What was assumed, and what is doubtful."""

    def announce(self, text: str) -> None:
        """What is about to happen, or just has."""

    def confirm(self, run: Run, length_s: float) -> None:
        """The last moment before the output goes on. InputError keeps it off."""

    def progress(self, run: Run, title: str, end_s: float) -> AbstractContextManager[None]:
        """Held while the stages play, until the run's timeline reaches `end_s`."""
        return nullcontext()

    def output_may_be_on(self) -> None:
        """Off could not be confirmed."""

    def write_report(self, folder: Path) -> None:
        """The folder is complete."""


@contextmanager
def viewed_run(settings: Settings, record: RunRecord, view: View) -> Iterator[Run]:
    """A Run that says its remarks and leaves its report, however it ends."""
    record.command = view.command
    view.tell(record.notes, record.warnings)
    run = Run(settings, record, view.tell)
    try:
        with run:
            yield run
    except BaseException:
        with suppress(OSError):  # the terminal may be gone
            wrap_up(run, view)
            if run.folder:
                off = " The output is off." if record.outcome and record.outcome.output_off else ""
                view.announce(f"Stopped.{off} What was logged is in {run.folder.path}")
        raise
    wrap_up(run, view)


def wrap_up(run: Run, view: View) -> None:
    if run.record.outcome and run.record.outcome.output_off is False:  # at once: the report takes seconds
        view.output_may_be_on()
    if run.folder:
        try:
            view.write_report(run.folder.path)
        except InputError as error:  # `pvemu report` can make it later
            run.remark(warnings=[f"No report was written. {error}"])
