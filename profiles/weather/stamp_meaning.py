"""Which part of its interval a stamp marks."""

import re
from collections.abc import Iterator

import numpy as np

from ...emulator.vocabulary.evidence import Clue, Rank, quoted, weigh
from ...emulator.vocabulary.spelling import spaced_words
from ..bounds import DAY_S
from ..options import ProfileOptions
from . import terms
from .light_values import Light
from .origin import Origin
from .record import Remarks
from .table import Table
from .time_columns import Times

MEANINGS = {
    "instant": "an instant",
    "start": "the start of its interval",
    "middle": "the middle of its interval",
    "end": "the end of its interval",
}
_PART_OF_INTERVAL = re.compile(r"\b(start|beginning|middle|cent(?:er|re)|end) of (?:the |each )?(?:period|interval)")
_PARTS = {"start": "start", "beginning": "start", "end": "end"}
_ABOUT_STAMPS = re.compile(r"stamp|averag|\b(time|date|value|mean)s?( (are|is|marks?|refers?|given|to|at|the|utc))* $")


def stamp_meaning(
    table: Table, times: Times, origin: Origin, light: Light, options: ProfileOptions, remarks: Remarks
) -> str:
    """One of `MEANINGS`."""
    if known := options.stamps or origin.stamps:
        return known
    if times.dwells:
        return "instant"
    clues = [*_written_meanings(table, times), _meaning_by_values(times, light)]
    # An energy is stamped when it is known.
    clues.append(Clue("end" if light.is_energy else "instant", Rank.ASSUMED))
    warn = remarks.warnings.append
    return weigh("what a stamp marks", clues, "--stamps", warn, show=MEANINGS.__getitem__, wary=True).answer


def _written_meanings(table: Table, times: Times) -> Iterator[Clue[str]]:
    for column in times.columns:
        prose = re.sub(r"\b(from|von|bis)\b", "", column.words)  # a legend's "from 6 to 7" says nothing
        for rank, words in ((Rank.STATED, column.name_words), (Rank.PROSE, "" if times.elapsed else prose)):
            for part, pattern in (("start", terms.START), ("end", terms.END)):
                if pattern.search(words):
                    yield Clue(part, rank, quoted(f"{column.label} {column.legend}"))
                    break
    for line in [] if times.elapsed else [*(column.label for column in times.columns), *table.margin_lines]:
        if found := _PART_OF_INTERVAL.search(words := spaced_words(line)):
            rank = Rank.STATED if _ABOUT_STAMPS.search(words, 0, found.start()) else Rank.PROSE
            yield Clue(_PARTS.get(found[1], "middle"), rank, quoted(line))


def _meaning_by_values(times: Times, light: Light) -> Clue[str] | None:
    seconds = times.stamps.seconds
    if times.marks:
        return Clue(times.marks, Rank.VALUES, "the numbering of the hours")
    if not times.elapsed and light.is_energy and np.mean(seconds % light.step_s == light.step_s / 2) > 0.9:
        return Clue("middle", Rank.VALUES, "an energy stamped at half past")
    if not times.elapsed and (seconds == DAY_S).any():
        return Clue("end", Rank.VALUES, "a clock that says 24:00")
    return None
