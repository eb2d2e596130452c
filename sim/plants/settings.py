"""Turns PLANT, as users write it, into settings."""

import difflib
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ...emulator.errors import InputError
from ..setting_text import Range, number_in, pairs_in

PLANT_NAMES = ("buck", "boost", "inverter")


@dataclass(frozen=True)
class PlantSettings:
    """Each field but `kind` is a key of PLANT, and has its unit in the table of ranges below."""

    kind: str = "buck"
    capacitance: float = 470e-6
    duty_max: float = 0.98
    pwm_bits: int = 16
    standby: float = 0.0
    powered: str = "output"
    brownout: float = 6.0
    restart: float = 7.0
    noise: float = 5e-5
    bits: int = 14
    offset: float = 0.0
    filter: float = 0.0
    voltage_range: float | None = None
    current_range: float | None = None
    output_voltage_range: float | None = None
    output_current_range: float | None = None
    current_limit: float | None = None
    voltage_limit: float | None = None
    power_limit: float | None = None
    inductance: float = 100e-6
    ohms: float = 0.03
    diode: float = 0.0
    pwm_hz: float = 50e3
    battery: float = 12.8
    battery_ohms: float = 0.02
    capacity: float = math.inf
    charge: float = 0.5
    load: float = 0.0
    load_at: float = 0.0
    load_for: float = math.inf
    load_every: float = math.inf
    ripple: float = 0.02
    grid: float = 50.0
    grid_voltage: float = 230.0
    efficiency: float = 0.97


_VOLTS, _AMPS, _SECONDS = Range(1e-3, 1e5, "volts"), Range(1e-6, 1e5, "amps"), Range(1e-3, 1e9, "seconds")
_OF_ALL = {
    "capacitance": Range(1e-7, 10, "farads, such as 470e-6"),
    "duty_max": Range(0.01, 1, "a fraction"),
    "pwm_bits": Range(2, 32, "a whole number", whole=True),
    "standby": Range(0, 1e4, "watts"),
    "brownout": _VOLTS,
    "restart": _VOLTS,
    "noise": Range(0, 0.1, "a fraction of the sensor's range"),
    "bits": Range(4, 32, "a whole number", whole=True),
    "offset": Range(-0.1, 0.1, "a fraction of the sensor's range"),
    "filter": Range(0, 100, "seconds"),
    "voltage_range": _VOLTS,
    "current_range": _AMPS,
    "output_voltage_range": _VOLTS,
    "output_current_range": _AMPS,
    "current_limit": _AMPS,
    "voltage_limit": _VOLTS,
    "power_limit": Range(1e-6, 1e9, "watts"),
}
_OF_CHARGERS = {
    "inductance": Range(1e-7, 1, "henries, such as 47e-6"),
    "ohms": Range(0, 100, "ohms"),
    "diode": Range(0, 5, "volts"),
    "pwm_hz": Range(1e3, 1e7, "hertz"),
    "battery": Range(0.1, 2000, "volts"),
    "battery_ohms": Range(0, 100, "ohms"),
    "capacity": Range(1e-3, 1e6, "ampere-hours"),
    "charge": Range(0, 1, "a fraction of the capacity"),
    "load": Range(0, 1e4, "amps"),
    "load_at": Range(0, 1e9, "seconds"),
    "load_for": _SECONDS,
    "load_every": _SECONDS,
}
_OF_INVERTERS = {
    "ripple": Range(0, 0.5, "its peak, as a fraction of the voltage"),
    "grid": Range(1, 1000, "hertz"),
    "grid_voltage": Range(1, 1e4, "volts"),
    "efficiency": Range(0.1, 1, "a fraction"),
}
SETTINGS_BY_OWNER = {"Buck and boost": _OF_CHARGERS, "Inverter": _OF_INVERTERS, "Every plant": _OF_ALL}
_BOOSTS_BATTERY = 48.0  # V
_RESTART_ABOVE = 1.0  # V, over the brown-out level
_NEEDS = {"charge": "capacity", "load_at": "load", "load_for": "load", "load_every": "load_for"}


def plant_settings(text: object, from_load: Mapping[str, float]) -> PlantSettings:
    """From `KIND:KEY=VALUE,...`. `from_load` has the settings of the plant that were written after the load."""
    kind, _, rest = (part.strip() for part in str(text).partition(":"))
    if (kind := kind.lower()) not in PLANT_NAMES:
        raise InputError(f"Unknown plant {text!r}. Choose from {', '.join(PLANT_NAMES)}, as in buck:battery=12.8.")
    pairs = pairs_in(rest, "plant", "battery=12.8,load=5")
    for key in pairs.keys() & from_load.keys():
        raise InputError(f"Both the load and the plant give {key}. Remove one.")
    pairs |= {key: repr(value) for key, value in from_load.items()}
    values: dict[str, Any] = {"battery": _BOOSTS_BATTERY} if kind == "boost" else {}
    values |= {key: _value(kind, key, value) for key, value in pairs.items()}
    for key, needed in _NEEDS.items():
        if key in values and needed not in values:
            raise InputError(f"The plant's {key} means nothing without its {needed}. Give both.")
    if values.keys() & {"brownout", "restart"} and values.get("powered") != "panel":
        raise InputError("Only a controller that the panel powers can brown out. Add powered=panel to the plant.")
    values.setdefault("restart", values.get("brownout", PlantSettings.brownout) + _RESTART_ABOVE)
    settings = PlantSettings(kind, **values)
    if settings.restart < settings.brownout:
        raise InputError(f"The plant's restart must be at least its brownout, which is {settings.brownout:g} V.")
    if settings.load_every <= settings.load_for < math.inf:
        raise InputError("The plant's load_for must be shorter than its load_every.")
    return settings


def _value(kind: str, key: str, text: str) -> float | str:
    if key == "powered":
        if text.lower() not in ("panel", "output", "battery"):
            raise InputError(f"The plant's controller is powered=panel or powered=output, not {text!r}.")
        return "panel" if text.lower() == "panel" else "output"
    ranges = (_OF_INVERTERS if kind == "inverter" else _OF_CHARGERS) | _OF_ALL
    if key not in ranges:
        keys = [*ranges, "powered"]
        hint = "".join(f" Did you mean {close}?" for close in difflib.get_close_matches(key, keys, n=1))
        if key == "rate":
            hint = " The rate is the controller's, and goes after the load."
        raise InputError(f"The plant {kind} has no setting {key!r}.{hint} Choose from {', '.join(keys)}.")
    return number_in(f"The plant's {key}", text, ranges[key])
