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
from .passive import ConstantCurrent, ConstantVoltage, Open, Resistor
from .user import UserAlgorithm, algorithm_from_file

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
    "step": _Range(1e-6, 1e3, "volts"),
    "interval": _Range(0.001, 1e9, "seconds"),
    "points": _Range(3, 10_000, "a whole number", whole=True),
    "jump": _Range(0, 10, "a fraction of the power"),
}
_CONVERTER_KEYS = tuple(field.name for field in dataclasses.fields(ConverterSettings))
_SCAN_INTERVAL_S = 300.0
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
        values = _values(type(text).__name__, given, _CONVERTER_KEYS)
        return Converter(UserAlgorithm(text), ConverterSettings(**values), seed)
    text = DEFAULT_LOAD if text is None else text.strip()
    name, _, rest = text.partition(":")
    name = name.strip().lower()
    if name in TRACKER_NAMES:
        return _tracker(name, _pairs(rest) | given, seed)
    if name in _PASSIVE and not given:
        make, allowed, example = _PASSIVE[name]
        if not rest.strip():
            raise InputError(f"The load {name} needs its {allowed.unit}, as in {name}:{example}.")
        return make(_number(f"The load {name}", rest, allowed))
    if name == "open" and not rest and not given:
        return Open()
    if name == "open" or name in _PASSIVE:
        raise InputError(f"The load {name} takes no settings.")
    if match := _FILE.fullmatch(text):
        return _from_file(Path(match[1]), match[2] or "", _pairs(match[3] or "") | given, seed)
    close = difflib.get_close_matches(name, [*TRACKER_NAMES, *_PASSIVE, "open"], n=1)
    raise InputError(
        f"Unknown load {text!r}.{f' Did you mean {close[0]}?' if close else ''} "
        f"Choose from {', '.join(TRACKER_NAMES)}, resistor:OHMS, cv:VOLTS, cc:AMPS, open or FILE.py:CLASS."
    )


def _tracker(name: str, pairs: dict[str, str], seed: int) -> Load:
    own_keys = ("step", "interval", "points", "jump") if name == "global-scan" else ("step",)
    values = _values(name, pairs, (*own_keys, *_CONVERTER_KEYS))
    settings = ConverterSettings(**{key: values.pop(key) for key in _CONVERTER_KEYS if key in values})
    climber_class = IncrementalConductance if name == "incremental-conductance" else PerturbObserve
    climber = climber_class(values.pop("step", None), settings.lowest_voltage)
    algorithm: Algorithm = climber
    if name == "global-scan":
        algorithm = GlobalScan(climber, values.pop("interval", _SCAN_INTERVAL_S) * settings.rate, **values)
    return Converter(algorithm, settings, seed)


def _from_file(path: Path, class_name: str, pairs: dict[str, str], seed: int) -> Load:
    """The converter takes the settings that it knows, and the class's constructor gets the rest."""
    ours = {key: pairs.pop(key) for key in _CONVERTER_KEYS if key in pairs}
    settings = ConverterSettings(**_values(class_name, ours, _CONVERTER_KEYS))
    arguments = {key: _literal(value) for key, value in pairs.items()}
    return Converter(algorithm_from_file(path, class_name.strip(), arguments, settings.rate), settings, seed)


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
