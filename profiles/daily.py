"""A profile too fine to keep whole, made a day at a time."""

import math
from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from ..emulator.interfaces import Conditions, Profile
from .points import Floats, PointProfile


class DailyProfile(Profile):
    """`make(n)` gives the piece from `edges_s[n]` to the next edge. `outline` lends its name and remarks.

    The edges are midnights, so the moment that `at` needs to make the next piece falls in the dark.
    """

    def __init__(self, outline: Profile, edges_s: Sequence[float], make: Callable[[int], PointProfile]) -> None:
        self.name, self.notes, self.warnings = outline.name, outline.notes, outline.warnings
        self.duration_s, self.shade_count = outline.duration_s, outline.shade_count
        self._starts_s, self._make = list(edges_s[:-1]), make
        self._current = 0, make(0)

    def at(self, time_s: float) -> Conditions:
        number, piece = self._piece(time_s)
        return piece.at(time_s - self._starts_s[number])

    def next_bend_s(self, time_s: float) -> float:
        number, piece = self._piece(time_s)
        start_s, *later_s = self._starts_s[number : number + 2]
        return min([start_s + piece.next_bend_s(time_s - start_s), *later_s])

    def _piece(self, time_s: float) -> tuple[int, PointProfile]:
        number = max(bisect_right(self._starts_s, time_s) - 1, 0)
        if (current := self._current)[0] != number:
            current = self._current = number, self._make(number)
        return current

    def corners(self, until_s: float = math.inf) -> Iterator[Conditions]:
        for number, start_s in enumerate(self._starts_s):
            if start_s <= until_s:
                yield from self._make(number).corners(until_s - start_s)

    def whole(self) -> PointProfile:
        """All its points at once, to write or plot."""
        pieces = [self._make(number) for number in range(len(self._starts_s))]

        def joined(columns: list[Floats]) -> Floats:
            return np.concatenate([columns[0], *(column[1:] for column in columns[1:])])

        return PointProfile(
            joined([piece.time_s + start_s for piece, start_s in zip(pieces, self._starts_s, strict=True)]),
            joined([piece.irradiance for piece in pieces]),
            joined([piece.temperature for piece in pieces]),
            joined([piece.shade for piece in pieces if piece.shade is not None]) if self.shade_count else None,
            self.name,
            self.notes,
            self.warnings,
        )
