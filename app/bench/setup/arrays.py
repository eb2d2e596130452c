"""Making an array of a module, as --series, --parallel, --shade and --bypass-diodes ask."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

from ....emulator.errors import InputError
from ....emulator.interfaces import Model
from ....emulator.models.array import Array
from ....emulator.models.mixed_array import MixedArray
from ....emulator.readers.shade import parse_shade
from .settings import Flags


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
        if isinstance(model, MixedArray):
            for key in sorted(asked.keys() - {"shade"}):
                raise InputError(f"An array file says how it is wired. Put {key} there, and leave out its flag.")
            return model.with_shade(asked["shade"]) if asked else model
        if not isinstance(model, Array):
            return Array(model, **asked) if asked or force else model
        kept = {key: value for key, value in model.to_dict().items() if key not in ("kind", "module")}
        return Array(model.module, **(kept | asked)) if asked else model


ARRAY_KEYS = tuple(field.name for field in fields(ArraySettings))
