"""Settings as users write them after a colon: `rate=10,step=0.3`."""

import contextlib
from typing import NamedTuple

from ..emulator.errors import InputError


class Range(NamedTuple):
    low: float
    high: float
    unit: str
    whole: bool = False


def pairs_in(text: str, owner: str = "load", example: str = "rate=10,step=0.3") -> dict[str, str]:
    pairs = {}
    for item in text.split(","):
        if not item.strip():
            continue
        key, equals, value = (part.strip() for part in item.partition("="))
        if not (key and equals):
            raise InputError(f"{item.strip()!r} is no setting of a {owner}. Write them as in {example}.")
        if key in pairs:
            raise InputError(f"The {owner}'s setting {key} is given twice.")
        pairs[key] = value
    return pairs


def number_in(what: str, text: str, allowed: Range) -> float:
    with contextlib.suppress(ValueError):
        value = float(text)
        if allowed.low <= value <= allowed.high and (value.is_integer() or not allowed.whole):
            return int(value) if allowed.whole else value
    raise InputError(
        f"{what} must be a number from {allowed.low:g} to {allowed.high:g} ({allowed.unit}), not {text.strip()!r}."
    )
