"""Turns LOAD, as users write it, into a load."""

import contextlib
import dataclasses
import difflib
import re
from collections.abc import Callable, Collection
from pathlib import Path
from typing import Any, NamedTuple

from ...emulator.errors import InputError
from ..physics.terminals import Load
from .algorithms import GlobalScan, IncrementalConductance, PerturbObserve
from .converter import Algorithm, Converter, ConverterSettings
from .passive import ConstantCurrent, ConstantVoltage, Open, Resistor, RipplingVoltage
from .pausing import Pausing
from .ripple import DEFAULT_RIPPLE_HZ, Ripple
from .user import UserAlgorithm, class_from_file, instantiate, takes

DEFAULT_LOAD = "perturb-observe"
TRACKER_NAMES = ("perturb-observe", "incremental-conductance", "global-scan")


class _Range(NamedTuple):
    low: float
    high: float
    unit: str
    whole: bool = False


_PASSIVE: dict[str, tuple[Callable[[float], Load], _Range, str]] = {
    "resistor": (Resistor, _Range(0, 1e12, "ohms"), "3.5"),
    "cv": (ConstantVoltage, _Range(0, 1e5, "volts"), "26"),
    "cc": (ConstantCurrent, _Range(0, 1e5, "amps"), "5"),
}
_SETTINGS = {
    "rate": _Range(0.001, 10_000, "hertz"),
    "noise": _Range(0, 0.1, "a fraction of the sensor's range"),
    "bits": _Range(4, 32, "a whole number", whole=True),
    "capacitance": _Range(0, 10, "farads, such as 470e-6"),
    "startup": _Range(0, 1e4, "volts"),
    "voltage_range": _Range(1e-3, 1e5, "volts"),
    "current_range": _Range(1e-6, 1e5, "amps"),
    "ripple": _Range(0, 0.5, "its peak, as a fraction of the voltage"),
    "ripple_hz": _Range(0.01, 10_000, "hertz"),
    "pause": _Range(0, 1e9, "seconds"),
    "pause_every": _Range(0.001, 1e9, "seconds"),
    "pause_at": _Range(0, 1e9, "seconds"),
    "step": _Range(1e-6, 1e3, "volts"),
    "interval": _Range(0.001, 1e9, "seconds"),
    "points": _Range(3, 10_000, "a whole number", whole=True),
    "jump": _Range(0, 10, "a fraction of the power"),
}
_CONVERTER_KEYS = tuple(field.name for field in dataclasses.fields(ConverterSettings))
_PAUSE_KEYS = ("pause", "pause_every", "pause_at")
_TRACKER_KEYS = (*_CONVERTER_KEYS, *_PAUSE_KEYS)
_NEVER_THE_USERS = ("rate", "noise", "bits", "capacitance", "startup")
_SCAN_INTERVAL_S = 300.0
_PAUSE_EVERY_S = 10.0
_FILE = re.compile(r"(.+?\.py)(?::([^:\\/]*)(?::(.*))?)?", re.IGNORECASE | re.DOTALL)


def make_load(text: str | object | None = None, seed: int = 0, **settings: float) -> Load:
    """A load from LOAD text (`resistor:3.5`, `perturb-observe:rate=5,step=0.3`, `FILE.py:CLASS`), or from an object
    with a method `step(voltage, current)`. Keywords are settings too. A load is returned as it is.
    """
    if isinstance(text, Load):
        return text
    given = {key: repr(float(value)) for key, value in settings.items()}
    if text is not None and not isinstance(text, str):
        if isinstance(text, type):
            raise InputError(f"A load must be an instance, not a class: write {text.__name__}().")
        values = _values(type(text).__name__, given, _TRACKER_KEYS)
        return _paused(Converter(UserAlgorithm(text), _converter_settings(values), seed), values)
    text = DEFAULT_LOAD if text is None else text.strip()
    name, _, rest = text.partition(":")
    name = name.strip().lower()
    if name in TRACKER_NAMES:
        return _tracker(name, _pairs(rest) | given, seed)
    if name in _PASSIVE:
        return _passive(name, rest, given)
    if name == "open" and not rest and not given:
        return Open()
    if name == "open":
        raise InputError(f"The load {name} takes no settings.")
    if match := _FILE.fullmatch(text):
        return _from_file(Path(match[1]), match[2] or "", _pairs(match[3] or "") | given, seed)
    close = difflib.get_close_matches(name, [*TRACKER_NAMES, *_PASSIVE, "open"], n=1)
    raise InputError(
        f"Unknown load {text!r}.{f' Did you mean {close[0]}?' if close else ''} "
        f"Choose from {', '.join(TRACKER_NAMES)}, resistor:OHMS, cv:VOLTS, cc:AMPS, open or FILE.py:CLASS."
    )


def _passive(name: str, rest: str, given: dict[str, str]) -> Load:
    make, allowed, example = _PASSIVE[name]
    if not rest.strip():
        raise InputError(f"The load {name} needs its {allowed.unit}, as in {name}:{example}.")
    level, _, more = rest.partition(",") if "=" in rest else (rest, "", "")
    number = _number(f"The load {name}", level, allowed)
    keys = ("ripple", "ripple_hz", *_PAUSE_KEYS) if name == "cv" else _PAUSE_KEYS
    pairs = _pairs(more) | given
    if not pairs.keys() <= set(keys):
        raise InputError(f"The load {name} takes no settings but {', '.join(keys)}.")
    values = _values(name, pairs, keys)
    if values.get("ripple"):
        ripple = Ripple(values["ripple"], values.get("ripple_hz", DEFAULT_RIPPLE_HZ))
        return _paused(RipplingVoltage(number, ripple), values)
    return _paused(make(number), values)


def _tracker(name: str, pairs: dict[str, str], seed: int) -> Load:
    scan_keys = ("interval", "points", "jump") if name == "global-scan" else ()
    values = _values(name, pairs, ("step", *scan_keys, *_TRACKER_KEYS))
    settings = _converter_settings(values)
    climber_class = IncrementalConductance if name == "incremental-conductance" else PerturbObserve
    climber = climber_class(values.get("step"), settings.lowest_voltage)
    algorithm: Algorithm = climber
    if name == "global-scan":
        scan = {key: values[key] for key in ("points", "jump") if key in values}
        algorithm = GlobalScan(climber, values.get("interval", _SCAN_INTERVAL_S) * settings.rate, **scan)
    return _paused(Converter(algorithm, settings, seed), values)


def _from_file(path: Path, class_name: str, pairs: dict[str, str], seed: int) -> Load:
    """The class's constructor gets the settings that it asks for, and those that the converter does not know."""
    ours = {key: pairs.pop(key) for key in _NEVER_THE_USERS if key in pairs}
    values = _values(class_name, ours, _TRACKER_KEYS)
    found = class_from_file(path, class_name.strip())
    ours = {key: pairs.pop(key) for key in _TRACKER_KEYS if key in pairs and not takes(found, key)}
    values |= _values(class_name, ours, _TRACKER_KEYS)
    settings = _converter_settings(values)
    arguments = {key: _literal(value) for key, value in pairs.items()}
    return _paused(Converter(instantiate(found, path, arguments, settings.rate), settings, seed), values)


def _converter_settings(values: dict[str, Any]) -> ConverterSettings:
    return ConverterSettings(**{key: values[key] for key in _CONVERTER_KEYS if key in values})


def _paused(load: Load, values: dict[str, Any]) -> Load:
    if "pause" not in values and values.keys() & _PAUSE_KEYS:
        raise InputError("The load needs the length of its pauses too, as in pause=0.3,pause_every=10.")
    pause_s, every_s = values.get("pause", 0.0), values.get("pause_every", _PAUSE_EVERY_S)
    if pause_s >= every_s:
        raise InputError(f"The load's pause of {pause_s:g} s must be shorter than pause_every, which is {every_s:g} s.")
    return Pausing(load, pause_s, every_s, values.get("pause_at", every_s - pause_s)) if pause_s else load


def _pairs(text: str) -> dict[str, str]:
    pairs = {}
    for item in text.split(","):
        if not item.strip():
            continue
        key, equals, value = (part.strip() for part in item.partition("="))
        if not (key and equals):
            raise InputError(f"{item.strip()!r} is no setting of a load. Write them as in rate=10,step=0.3.")
        if key in pairs:
            raise InputError(f"The load's setting {key} is given twice.")
        pairs[key] = value
    return pairs


def _values(owner: str, pairs: dict[str, str], keys: Collection[str]) -> dict[str, Any]:
    for key in pairs:
        if key not in keys:
            raise InputError(f"{owner} has no setting {key!r}. Choose from {', '.join(keys)}.")
    return {key: _number(f"The load's {key}", text, _SETTINGS[key]) for key, text in pairs.items()}


def _number(what: str, text: str, allowed: _Range) -> float:
    with contextlib.suppress(ValueError):
        value = float(text)
        if allowed.low <= value <= allowed.high and (value.is_integer() or not allowed.whole):
            return int(value) if allowed.whole else value
    raise InputError(
        f"{what} must be a number from {allowed.low:g} to {allowed.high:g} ({allowed.unit}), not {text.strip()!r}."
    )


def _literal(text: str) -> object:
    for kind in (int, float):
        with contextlib.suppress(ValueError):
            return kind(text)
    return {"true": True, "false": False}.get(text.lower(), text)
