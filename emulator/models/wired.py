"""What all arrays share: bypass diodes, and so a curve under shade."""

import math
import numbers
from abc import abstractmethod
from collections.abc import Iterable, Mapping

from ..errors import InputError
from ..interfaces import Model

MAX_SERIES, MAX_PARALLEL, MAX_BYPASS_DIODES = 1000, 1000, 200
MAX_UNLIKE_GROUPS = 500  # counted once for each kind of string; the work grows with its square
_THIN_FILMS = ("cdte", "cigs", "a-si")


class Wired(Model):
    """Modules with bypass diodes. `Conditions.shade` has a fraction for each module or for each bypass group."""

    shade: tuple[float, ...] | None  # what stands when the conditions bring none

    @property
    @abstractmethod
    def module_count(self) -> int: ...

    @property
    @abstractmethod
    def groups_by_string(self) -> tuple[int, ...]:
        """How many bypass groups each string has in series."""


def whole(what: str, value: object, most: int) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or not 1 <= int(value) <= most:
        raise InputError(f"The number of {what} is a whole number from 1 to {most}, not {value!r}.")
    return int(value)


def bypass_groups(module: Model, diodes: int | None) -> int:
    """As given, else as the module states, else one across a thin film, or one for about 20 cells and three at most."""
    cells = getattr(module, "cells", None)
    if diodes is None:
        diodes = getattr(module, "bypass_diodes", None)
    if diodes is None:
        is_thin_film = getattr(module, "technology", None) in _THIN_FILMS
        diodes = 1 if is_thin_film else min(math.ceil(cells / 20), 3) if cells else 3
    return whole("bypass diodes", diodes, cells or MAX_BYPASS_DIODES)


def checked_drop(bypass_drop: object) -> float:
    if not (isinstance(bypass_drop, numbers.Real) and 0.001 <= float(bypass_drop) <= 5):
        raise InputError(f"A bypass diode drops from 0.001 to 5 V, usually 0.5, not {bypass_drop!r}.")
    return float(bypass_drop)


def checked_fractions(shade: Iterable[float], counts: Mapping[int, str], brightest: float = 1.0) -> tuple[float, ...]:
    """`counts` says, for each number of fractions that fits, what one fraction is then for."""
    try:
        if isinstance(shade, str | bytes):
            raise TypeError
        fractions = tuple(map(float, shade))
    except (TypeError, ValueError):
        raise InputError(f"Shade is a list of numbers, such as [1, 1, 0.3], not {shade!r:.60}.") from None
    for fraction in fractions:
        if not 0 <= fraction <= brightest:
            hint = f" For {fraction:g} % write {fraction / 100:g}." if 2 <= fraction <= 100 else ""
            raise InputError(f"Shade is the fraction of light left, from 0 to {brightest:g}, not {fraction:g}.{hint}")
    if len(fractions) not in counts:
        wanted = " or ".join(f"{count} (one per {part})" for count, part in sorted(counts.items()))
        raise InputError(
            f"The number of shade fractions is {len(fractions)}, and this array takes {wanted}. "
            "Give that many, or change the modules in series or parallel, or the bypass diodes."
        )
    return fractions


def check_variety(unlike_groups: int) -> None:
    if unlike_groups > MAX_UNLIKE_GROUPS:
        raise InputError(
            f"The shade makes {unlike_groups:,} differently lit groups of cells, and {MAX_UNLIKE_GROUPS} is the most. "
            "Round the fractions to fewer levels."
        )
