"""Which evidence wins, where a file can be read in more than one way. Every reader settles such questions here."""

import operator
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import IntEnum
from typing import Generic, TypeVar

_Answer = TypeVar("_Answer")
_LONGEST_QUOTE = 100  # characters


class Rank(IntEnum):
    """From the weakest to the strongest."""

    ASSUMED = 0  # our default
    PROSE = 1  # a word in a title, a legend or a comment, or a letter that may not be a unit
    VALUES = 2  # what the numbers themselves show
    STATED = 3  # a known layout, or a unit or a setting in its own place
    FLAG = 4  # the user


@dataclass(frozen=True)
class Clue(Generic[_Answer]):
    answer: _Answer
    rank: Rank
    source: str = ""  # for the user, as the subject of a sentence: `quoted(line)`, or "the numbering of the hours"


def weigh(
    question: str,
    clues: Iterable[Clue[_Answer] | None],
    flag: str,
    warn: Callable[[str], object],
    *,
    show: Callable[[_Answer], str] = str,
    agree: Callable[[_Answer, _Answer], bool] = operator.eq,
    wary: bool = False,
) -> Clue[_Answer]:
    """The strongest clue, and the first among equals. There must be one, so end with an ASSUMED clue.

    Where the file contradicts itself, `warn` gets both sides and the `flag` that settles it. Nothing disputes the user,
    and a default disputes nothing. `question` names what is asked, such as "the cell temperature". If `wary`, there is
    also a warning where mere prose overrules the default.
    """
    best, *others = sorted(filter(None, clues), key=lambda clue: -clue.rank)
    rivals = [clue for clue in others if clue.rank > Rank.ASSUMED and not agree(clue.answer, best.answer)]
    if rivals and best.rank < Rank.FLAG:
        warn(
            f"Took {question} as {show(best.answer)}, from {best.source}, although {rivals[0].source} suggests "
            f"{show(rivals[0].answer)}. If that is wrong, give {flag}."
        )
    elif wary and best.rank == Rank.PROSE and not all(agree(clue.answer, best.answer) for clue in others):
        warn(f"Took {question} as {show(best.answer)}, only from {best.source}. If that is wrong, give {flag}.")
    return best


def unused_line_warning(question: str, assumed: str, line: str, flag: str) -> str:
    """For a default that was taken while a line that could not be read seems to state the answer."""
    return f"Assumed {assumed} for {question}, although {quoted(line)} may state it. If so, give {flag}."


def quoted(line: str) -> str:
    text = " ".join(line.split())
    return f'"{text}"' if len(text) <= _LONGEST_QUOTE else f'"{text[: _LONGEST_QUOTE - 3]}..."'
