"""A SourceMeter treats voltage and current alike: each has its ranges, its settings and its twin of each command."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from ..scpi import choice, command, string

VOLT, CURR = "VOLT", "CURR"
OTHER = {VOLT: CURR, CURR: VOLT}
OVERRANGE = 1.05

_KEYWORDS = {VOLT: "VOLTage", CURR: "CURRent"}


class Envelope(NamedTuple):
    ranges: dict[str, tuple[float, ...]]  # rising, for VOLT and CURR
    corners: tuple[tuple[float, float], ...]  # the highest voltage range and current range that go together

    def range_for(self, quantity: str, value: float) -> float:
        ranges = self.ranges[quantity]
        return next((size for size in ranges if abs(value) <= size * OVERRANGE * (1 + 1e-9)), ranges[-1])

    def most(self, quantity: str, other_range: float = 0.0) -> float:
        """Of one quantity, on a range of the other."""
        pairs = self.corners if quantity == VOLT else [corner[::-1] for corner in self.corners]
        return round(OVERRANGE * max(own for own, other in pairs if other >= other_range), 9)


@dataclass
class Settings:
    """For one quantity."""

    limit: float  # while the other one is sourced
    source_range: float
    sense_range: float
    level: float = 0.0
    source_auto: bool = True
    sense_auto: bool = True
    nplc: float = 1.0
    off_state: str = "NORM"  # while this one is sourced


class for_both:
    """Marks a handler of one header for each quantity. `{}` is the quantity, which the handler takes first."""

    def __init__(self, pattern: str) -> None:
        self._pattern = pattern

    def __call__(self, method: Callable[..., str | None]) -> "for_both":
        self._method = method
        return self

    def __set_name__(self, owner: type, name: str) -> None:
        for quantity, keyword in _KEYWORDS.items():
            setattr(owner, f"{name}_{quantity}", command(self._pattern.format(keyword))(self._bound(quantity)))

    def _bound(self, quantity: str) -> Callable[..., str | None]:
        def handler(instrument: object, *texts: str) -> str | None:
            return self._method(instrument, quantity, *texts)

        own, _, *rest = inspect.signature(self._method).parameters.values()
        vars(handler)["__signature__"] = inspect.Signature([own, *rest])
        return handler


def sense_function(text: str) -> str:
    """VOLT, CURR or RES from a quoted name such as "CURR:DC"."""
    name = string(text).upper().removesuffix(":DC")
    return choice(name, "VOLTage", "CURRent", "RESistance")
