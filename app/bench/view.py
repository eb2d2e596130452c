"""How a run shows itself. The run says what happens, and its door decides what the user sees of that."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from pathlib import Path

from ...emulator.errors import InputError
from .rig import Rig
from .setup.settings import Settings
from .several import make_rig
from .storage.record import RunRecord
from .wiring import no_guide


class View:
    """This one shows nothing and asks nothing."""

    command: str | None = None  # the command line that repeats the run

    def tell(self, notes: Iterable[str] = (), warnings: Iterable[str] = ()) -> None:
        """What was assumed, and what is doubtful."""

    def introduce(self, notes: Iterable[str], warnings: Iterable[str]) -> None:
        """The same of the module and the profile, before any instrument is reached."""
        self.tell(notes, warnings)

    def announce(self, text: str) -> None:
        """What is about to happen, or just has."""

    def guide(self, request: str) -> None:
        """Ask the user to do something at the bench, and return once it is done."""
        no_guide(request)

    def confirm(self, rig: Rig, length_s: float) -> None:
        """The last moment before the output goes on. InputError keeps it off."""

    def progress(self, rig: Rig, title: str, end_s: float) -> AbstractContextManager[None]:
        """Held while the stages play, until the run's timeline reaches `end_s`."""
        return nullcontext()

    def output_may_be_on(self) -> None:
        """Off could not be confirmed."""

    def write_report(self, folder: Path) -> None:
        """The folder is complete."""


def rig_for(inputs: Mapping[str, tuple[Settings, RunRecord]], view: View) -> Rig:
    """From each input's settings and record, by its name. It says its remarks in the view."""
    rig = make_rig(inputs, view.tell)
    for run in rig.runs.values():
        run.wiring.guide = view.guide
    for record in (rig.record, *(record for _, record in inputs.values())):
        record.command = view.command
    view.introduce(rig.record.notes, rig.record.warnings)
    return rig


@contextmanager
def viewed(rig: Rig, view: View) -> Iterator[Rig]:
    """Enters a rig, and leaves its report however it ends."""
    try:
        with rig:
            yield rig
    except BaseException:
        with suppress(OSError):  # the terminal may be gone
            wrap_up(rig, view)
            if rig.folder:
                off = " The output is off." if len(rig.runs) == 1 else " All outputs are off."
                is_off = bool(rig.record.outcome and rig.record.outcome.output_off)
                view.announce(f"Stopped.{off * is_off} What was logged is in {rig.folder.path}")
        raise
    wrap_up(rig, view)


def wrap_up(rig: Rig, view: View) -> None:
    if rig.record.outcome and rig.record.outcome.output_off is False:  # at once: the report takes seconds
        view.output_may_be_on()
    if rig.folder:
        try:
            view.write_report(rig.folder.path)
        except InputError as error:  # `pvemu report` can make it later
            rig.remark(warnings=[f"No report was written. {error}"])
