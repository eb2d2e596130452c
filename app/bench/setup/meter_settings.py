"""`--meter-set`: which channel measures what, and how far the meter is to be trusted."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from ....drivers.driver import Options
from ....emulator.control.metered_score import MeterUse
from ....emulator.errors import InputError

OWN_KEYS = {
    "input": "the channel on the device's DC input, or none",
    "output": "the channel on its output, or none",
    "accuracy": "from the meter's manual, as a share of the reading, such as 0.2%",
    "timing": "seconds by which the integrator's start and stop may lag unevenly",
    "driver": "the driver, if the identity does not tell",
}
SIMULATION_KEYS = ("cable_loss", "lost_at", "lost_for")
_MOST_CHANNELS = 7
_WORST_ACCURACY = 0.05


def meter_options(given: Any) -> dict[str, str]:
    """From a table, or from one or more KEY=VALUE."""
    if isinstance(given, Mapping):
        pairs = [(key, value) for key, value in given.items() if value is not None]
    else:
        texts = given if isinstance(given, list | tuple) else [] if given is None else [given]
        for text in (text for text in texts if "=" not in str(text)):
            raise InputError(f"--meter-set takes KEY=VALUE, as in output=2, not {text!r:.60}.")
        pairs = [str(text).partition("=")[::2] for text in texts]
    return {str(key).strip().lower().replace("-", "_"): str(value).strip() for key, value in pairs}


def uses_of(tables: Sequence[Options], default_output: int | None = None) -> list[MeterUse]:
    """For the inputs that share a meter, from the options of each. The output counts with the first."""
    outputs = {_channel(table, "output", None) for table in tables if "output" in table} or {default_output}
    if len(outputs) > 1:
        raise InputError("The inputs name different channels for the output. Name it once, for the whole bench.")
    (output,) = outputs
    is_shared = len(tables) > 1
    is_told = is_shared and any(table.keys() & {"input", "output"} for table in tables)
    inputs = [
        _channel(table, "input", None if is_told or place == output else place) for place, table in enumerate(tables, 1)
    ]
    used = [channel for channel in (*inputs, output) if channel]
    if not used:
        raise InputError("The meter has no channel to read. Name one, as in --meter-set input=1 or output=2.")
    for channel in (channel for channel in used if used.count(channel) > 1):
        raise InputError(f"Channel {channel} of the meter is named twice. Give each input and the output its own.")
    return [
        MeterUse(channel, None if place else output, _accuracy(table), table.number("timing", 0, 0, 20), is_shared)
        for place, (channel, table) in enumerate(zip(inputs, tables, strict=True))
    ]


def share(options: Options, key: str, most: float) -> float:
    """A fraction, or a percentage with its sign; 0 if it is not given."""
    text = options.get(key, "0")
    try:
        value = float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    except ValueError:
        value = math.nan
    if not 0 <= value <= most:
        raise InputError(f"The meter's {key} is a share of up to {most:.0%}, as 0.002 or 0.2%, not {text!r:.40}.")
    return value


def _accuracy(options: Options) -> float | None:
    return share(options, "accuracy", _WORST_ACCURACY) if "accuracy" in options else None


def _channel(options: Options, key: str, default: int | None) -> int | None:
    if key not in options:
        return default
    return None if options[key].lower() == "none" else options.integer(key, 1, 1, _MOST_CHANNELS)
