"""Which source to use and how, from flags, keywords or a bench file."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any, Literal

from ....emulator.errors import InputError
from ..storage.record_json import optional
from .meter_settings import meter_options
from .wiring_settings import wiring_settings

Flags = Mapping[str, Any]  # by name, with underscores, and unchecked; None means not given
FlagTable = dict[str, Any]  # the same, to be added to


@dataclass(frozen=True)
class Settings:
    source: str = "sim"
    driver: str | None = optional()
    options: Mapping[str, str] = optional(dict)  # the driver's: channel, address, baud, ...
    load: object = optional()  # LOAD text or an algorithm object; simulation only
    max_voltage: float | None = optional()  # V
    max_current: float | None = optional()  # A
    rate: float | None = optional()  # updates a second
    tracker_rate: float | None = optional()  # Hz, at which the device under test perturbs
    speed: float | Literal["max"] | None = optional()
    seed: int = 0
    wire_log: str | Path | None = optional()
    plant: str | None = optional()  # PLANT text; simulation only
    monitor: str | None = optional()  # KIND:ADDRESS of the device's own readings
    meter: str | None = optional()  # a power meter's resource
    meter_set: Mapping[str, str] = optional(dict)  # its channels and options
    wiring: str | None = optional()  # what stands between an ordinary supply and the device
    dark_sweep: str | Path | None = optional()  # the file of a covered module's

    def __post_init__(self) -> None:
        for name in ("max_voltage", "max_current", "rate", "tracker_rate", "speed"):
            value = getattr(self, name)
            if value is not None and (name, value) != ("speed", "max"):
                object.__setattr__(self, name, positive(value, name))
        if self.rate is not None and self.rate < 0.01:
            raise InputError(f"--rate {self.rate:g} is too slow: give 0.01 updates a second or more.")
        if not isinstance(self.seed, int) or self.seed < 0:
            raise InputError(f"--seed must be a whole number of 0 or more, not {self.seed!r}.")
        if wiring_settings(self.wiring).kind != "covered-module" and self.dark_sweep is not None:
            raise InputError("--dark-sweep is for --wiring covered-module. Add that, or leave it out.")
        object.__setattr__(self, "options", driver_options({"options": self.options}))
        object.__setattr__(self, "meter_set", meter_options(self.meter_set))

    @classmethod
    def from_flags(cls, flags: Flags) -> "Settings":
        chosen = {name: flags[name] for name in SETTING_NAMES if flags.get(name) is not None}
        chosen["options"] = driver_options(flags)
        return cls(**chosen)

    def as_recorded(self) -> "Settings":
        """With text in place of objects, as run.json keeps them."""
        return replace(
            self,
            load=None if self.load is None else str(self.load),
            wire_log=None if self.wire_log is None else str(self.wire_log),
            dark_sweep=None if self.dark_sweep is None else str(self.dark_sweep),
        )


SETTING_NAMES = tuple(setting.name for setting in fields(Settings))
LIMIT_NAMES = ("max_voltage", "max_current")


def plainly_spelt(table: Mapping[Any, Any], what: str) -> FlagTable:
    """With keys in lower case and with underscores, so that two spellings never pass for two settings."""
    values: FlagTable = {}
    for key, value in table.items():
        if (plain := str(key).strip().lower().replace("-", "_")) in values:
            raise InputError(f"{what} gives {plain} twice, in two spellings. Remove one.")
        values[plain] = value
    return values


def driver_options(flags: Flags) -> dict[str, str]:
    """The table `options`, as text. A `channel` beside the table goes into it, in place of one that is there."""
    table = {} if flags.get("options") is None else flags["options"]
    if not isinstance(table, Mapping):
        raise InputError("A driver's options are a table of names and values, such as {channel = 2}.")
    options = plainly_spelt(table, "The table of the driver's options")
    if flags.get("channel") is not None:
        options["channel"] = flags["channel"]
    return {key: str(value) for key, value in options.items() if value is not None}


def same_option(key: str, one: Mapping[str, str], other: Mapping[str, str]) -> bool:
    """Whether two tables of options agree on a key. 2 is 2.0, and no channel is channel 1."""
    first, second = (table.get(key, "1" if key == "channel" else "").strip().lower() for table in (one, other))
    try:
        return float(first) == float(second)
    except ValueError:
        return first == second


def positive(value: object, name: str) -> float:
    """A finite number above zero, or an error in terms of the flag of that name."""
    try:
        number = math.nan if isinstance(value, bool) else float(value)  # type: ignore[arg-type]
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if not 0 < number < math.inf:
        also = ", or max" if name == "speed" else ""
        raise InputError(f"--{name.replace('_', '-')} must be a number above 0{also}, not {value!r}.")
    return number
