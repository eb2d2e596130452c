"""Which source to use and how, from flags, keywords or a bench file."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any, Literal

from ...emulator.errors import InputError


@dataclass(frozen=True)
class Settings:
    source: str = "sim"
    driver: str | None = None
    options: Mapping[str, str] = field(default_factory=dict)  # the driver's: channel, address, baud, ...
    load: Any = None  # LOAD text or an algorithm object; simulation only
    max_voltage: float | None = None  # V
    max_current: float | None = None  # A
    rate: float | None = None  # updates a second
    speed: float | Literal["max"] | None = None
    seed: int = 0
    wire_log: str | Path | None = None

    def __post_init__(self) -> None:
        for name in ("max_voltage", "max_current", "rate", "speed"):
            value = getattr(self, name)
            if value is not None and (name, value) != ("speed", "max"):
                object.__setattr__(self, name, positive(value, name))
        if self.rate is not None and self.rate < 0.01:
            raise InputError(f"--rate {self.rate:g} is too slow: give 0.01 updates a second or more.")
        if not isinstance(self.seed, int) or self.seed < 0:
            raise InputError(f"--seed must be a whole number of 0 or more, not {self.seed!r}.")
        if not isinstance(self.options, Mapping):
            raise InputError("A driver's options are a table of names and values, such as {channel = 2}.")
        object.__setattr__(self, "options", {key: str(value) for key, value in self.options.items()})

    @classmethod
    def pick(cls, values: Mapping[str, Any]) -> "Settings":
        """From a mapping that may hold other keys too, and in which None means not given."""
        chosen = {name: values[name] for name in SETTING_NAMES if values.get(name) is not None}
        if values.get("channel") is not None:
            chosen["options"] = {**chosen.get("options", {}), "channel": values["channel"]}
        return cls(**chosen)

    def to_dict(self) -> dict[str, Any]:
        plain = (str, int, float, dict)
        given = {name: value for name in SETTING_NAMES if (value := getattr(self, name)) not in (None, {})}
        return {name: value if isinstance(value, plain) else str(value) for name, value in given.items()}


SETTING_NAMES = tuple(setting.name for setting in fields(Settings))


def positive(value: Any, name: str) -> float:
    """A finite number above zero, or an error in terms of the flag of that name."""
    try:
        number = math.nan if isinstance(value, bool) else float(value)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if not 0 < number < math.inf:
        also = ", or max" if name == "speed" else ""
        raise InputError(f"--{name.replace('_', '-')} must be a number above 0{also}, not {value!r}.")
    return number
