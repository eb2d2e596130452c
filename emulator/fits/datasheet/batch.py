"""Fit many datasheets; a bad one does not stop the rest."""

from collections.abc import Callable, Iterator, Sequence

from ...datasheets.datasheet import Datasheet
from ...datasheets.entry import Entry
from ...errors import InputError
from ...models.module import Module
from .auto import fit_auto_together
from .methods import fit_quietly

_CHUNK = 2000  # arrays of this length stay in the processor's cache


def fit_entries(
    entries: Sequence[Entry],
    method: str = "auto",
    seed: int = 0,
    as_printed: bool = False,
    done: Callable[[int], None] = lambda count: None,
) -> list[Module | InputError]:
    """For each entry its Module, or why there is none. `done` is told how many are finished."""

    def one(sheet: Datasheet) -> Module | InputError:
        try:
            return fit_quietly(sheet, method, seed, as_printed=as_printed)
        except InputError as error:
            return error

    results: list[Module | InputError] = []
    size = _CHUNK if method == "auto" else 1
    for start in range(0, len(entries), size):
        chunk = [entry.sheet for entry in entries[start : start + size]]
        sheets = [sheet for sheet in chunk if isinstance(sheet, Datasheet)]
        fitted: Iterator[Module | InputError] = (
            iter(fit_auto_together(sheets)) if method == "auto" else map(one, sheets)
        )
        results += [next(fitted) if isinstance(sheet, Datasheet) else sheet for sheet in chunk]
        done(len(results))
    return results
