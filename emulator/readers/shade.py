"""Shade as people type it."""

import re

from ..errors import InputError
from ..models.wired import MAX_PARALLEL, MAX_SERIES

_NUMBER = r"-?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?"
_REPEATS = r"[x*](?P<times>\d{1,7})"
_ITEM = re.compile(rf"(?P<number>{_NUMBER})(?P<percent>%?)({_REPEATS})?")
_SEPARATOR = re.compile(r"\s*[,;]\s*|\s+")


def parse_shade(text: str) -> list[float]:
    """Fractions from text such as "1,1,0.3", "100%,30%" or "1x28,0.3x2"."""
    fractions: list[float] = []
    unbracketed = text.strip().strip("[]()").strip().rstrip(",;")
    for item in _SEPARATOR.split(re.sub(r"\s+%", "%", unbracketed)):
        match = _ITEM.fullmatch(item.lower())
        if match is None:
            raise InputError(f"Cannot read {item!r:.40} in the shade. Write fractions, such as 1,1,0.3.")
        fraction, times = float(match["number"]), int(match["times"] or 1)
        if len(fractions) + times > MAX_SERIES * MAX_PARALLEL:
            raise InputError(f"The shade has more than {MAX_SERIES * MAX_PARALLEL:,} fractions. Use a smaller array.")
        fractions += [fraction / 100 if match["percent"] else fraction] * times
    return fractions
