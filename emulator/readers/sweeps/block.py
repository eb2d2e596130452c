"""A table of numbers found in a file, whatever its layout."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from .labels import Label

Values = NDArray[np.float64]

OVERFLOW = 1e30  # SCPI instruments send 9.9e37 for a reading that they could not take
MAX_CURVES = 5000
MAX_ROWS = 500_000


def check_curve_count(count: int) -> None:
    if count > MAX_CURVES:
        raise InputError(f"it holds more than the limit of {MAX_CURVES:,} curves. Cut it to those you need.")


@dataclass(frozen=True, eq=False)
class Column:
    number: int  # from 1, as --voltage-column counts
    label: Label
    values: Values  # NaN where there is no number
    texts: list[str] = field(default_factory=list)  # the cells as written, where the layout keeps them
    caption: str = ""  # what stands above the heading, often the curve's name

    def __str__(self) -> str:
        return f'column {self.number} ("{self.label.text[:40]}")' if self.label.text else f"column {self.number}"


@dataclass(eq=False)
class Block:
    columns: list[Column]  # all of one length
    lines: NDArray[np.int_]  # where in the file each point stands
    title: str = ""
    heading: str = ""  # the text right above the numbers, even if it could not be matched to the columns
    damaged: list[int] = field(default_factory=list)  # lines inside the table that could not be read
    facts: list[tuple[str, str]] = field(default_factory=list)  # names and values that hold for this block alone
    warning: str = ""  # about how it was read
    rows: range = range(0)  # the rows of the grid that it covers, with its heading

    @classmethod
    def of(cls, labels: list[Label], values: list[Values], lines: int | list[int]) -> "Block":
        """From lists that need not be equally long, all on one line or with a line for each point."""
        length = max(map(len, values))
        columns = [
            Column(number, label, np.pad(own, (0, length - len(own)), constant_values=np.nan))
            for number, (label, own) in enumerate(zip(labels, values, strict=True), start=1)
        ]
        return cls(columns, np.full(length, lines))
