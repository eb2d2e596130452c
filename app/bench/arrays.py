"""Making an array of a module, as --series, --parallel, --shade and --bypass-diodes ask."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, fields

from ...emulator.errors import InputError
from ...emulator.interfaces import Model
from ...emulator.models.array import MAX_PARALLEL, MAX_SERIES, Array
from .settings import Flags

_NUMBER = r"-?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?"
_REPEATS = r"[x*](?P<times>\d{1,7})"
_ITEM = re.compile(rf"(?P<number>{_NUMBER})(?P<percent>%?)({_REPEATS})?")
_SEPARATOR = re.compile(r"\s*[,;]\s*|\s+")


@dataclass(frozen=True)
class ArraySettings:
    """None where nothing is asked."""

    series: int | None = None
    parallel: int | None = None
    shade: str | Sequence[float] | None = None
    bypass_diodes: int | None = None

    @classmethod
    def from_flags(cls, flags: Flags) -> "ArraySettings":
        return cls(**{name: flags.get(name) for name in ARRAY_KEYS})

    def applied_to(self, model: Model, force: bool = False) -> Model:
        """The model itself if nothing is asked and not `force`. Of a stored array, only what is asked changes."""
        asked = {key: value for key, value in vars(self).items() if value is not None}
        if isinstance(self.shade, str):
            asked["shade"] = parse_shade(self.shade)
        if not isinstance(model, Array):
            return Array(model, **asked) if asked or force else model
        kept = {key: value for key, value in model.to_dict().items() if key not in ("kind", "module")}
        return Array(model.module, **(kept | asked)) if asked else model


ARRAY_KEYS = tuple(field.name for field in fields(ArraySettings))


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
