"""Turns LOAD, as users write it, into a load."""

import contextlib
import dataclasses
import difflib
import re
from collections.abc import Callable, Collection
from pathlib import Path
from typing import Any

from ...emulator.errors import InputError
from ..firmware.controller import Firmware
from ..physics.terminals import Load
from ..plants import Plant
from ..plants.contract import Controller
from ..plants.settings import PlantSettings, plant_settings
from ..setting_text import Range, number_in, pairs_in
from .algorithms import GlobalScan, IncrementalConductance, PerturbObserve
from .controllers import Stepping, UserController
from .converter import Algorithm, Converter, ConverterSettings
from .own_load import load_from_class
from .passive import ConstantCurrent, ConstantVoltage, Open, Resistor, RipplingVoltage
from .pausing import Pausing
from .ripple import DEFAULT_RIPPLE_HZ, Ripple
from .user import UserAlgorithm, class_from_file, instantiate, takes

DEFAULT_LOAD = "perturb-observe"
TRACKER_NAMES = ("perturb-observe", "incremental-conductance", "global-scan")

_PASSIVE: dict[str, tuple[Callable[[float], Load], Range, str]] = {
    "resistor": (Resistor, Range(0, 1e12, "ohms"), "3.5"),
    "cv": (ConstantVoltage, Range(0, 1e5, "volts"), "26"),
    "cc": (ConstantCurrent, Range(0, 1e5, "amps"), "5"),
}
SETTINGS = {
    "rate": Range(0.001, 20_000, "hertz"),
    "noise": Range(0, 0.1, "a fraction of the sensor's range"),
    "bits": Range(4, 32, "a whole number", whole=True),
    "capacitance": Range(0, 10, "farads, such as 470e-6"),
    "startup": Range(0, 1e4, "volts"),
    "voltage_range": Range(1e-3, 1e5, "volts"),
    "current_range": Range(1e-6, 1e5, "amps"),
    "ripple": Range(0, 0.5, "its peak, as a fraction of the voltage"),
    "ripple_hz": Range(0.01, 10_000, "hertz"),
    "pause": Range(0, 1e9, "seconds"),
    "pause_every": Range(0.001, 1e9, "seconds"),
    "pause_at": Range(0, 1e9, "seconds"),
    "step": Range(1e-6, 1e3, "volts"),
    "interval": Range(0.001, 1e9, "seconds"),
    "points": Range(3, 10_000, "a whole number", whole=True),
    "jump": Range(0, 10, "a fraction of the power"),
}
_CONVERTER_KEYS = tuple(field.name for field in dataclasses.fields(ConverterSettings))
_PAUSE_KEYS = ("pause", "pause_every", "pause_at")
_TRACKER_KEYS = (*_CONVERTER_KEYS, *_PAUSE_KEYS)
_NEVER_THE_USERS = ("rate", "noise", "bits", "capacitance", "startup")
_PLANTS_KEYS = ("noise", "bits", "capacitance", "voltage_range", "current_range", "ripple")
_SCAN_INTERVAL_S = 300.0
_PAUSE_EVERY_S = 10.0
_FILE = re.compile(r"(.+?\.py)(?::([^:\\/]*)(?::(.*))?)?", re.IGNORECASE | re.DOTALL)
_FIRMWARE = re.compile(r"(.+?\.(?:c|cc|cpp|cxx|so|dll|dylib))(?::(.*))?", re.IGNORECASE | re.DOTALL)


def make_load(text: str | object | None = None, seed: int = 0, *, plant: str | None = None, **settings: float) -> Load:
    """A load from LOAD text (`resistor:3.5`, `perturb-observe:rate=5,step=0.3`, `FILE.py:CLASS`), or from an object
    with a method `step(voltage, current)` or `control(sensors)`. Keywords are settings too. A load is given back as is.

    `plant` is PLANT text, such as `boost:battery=48`. An object with `control` gets a buck unless told otherwise.
    """
    if isinstance(text, Load):
        _refuse_a_plant(type(text).__name__, plant)
        return text
    if isinstance(text, Path):
        text = str(text)
    given = {key: repr(float(value)) for key, value in settings.items()}
    if text is not None and not isinstance(text, str):
        if isinstance(text, type):
            raise InputError(f"A load must be an instance, not a class: write {text.__name__}().")
        return _from_object(text, _values(type(text).__name__, given, _TRACKER_KEYS), plant, seed)
    text = DEFAULT_LOAD if text is None else text.strip()
    name, _, rest = text.partition(":")
    name = name.strip().lower()
    if name in TRACKER_NAMES:
        return _tracker(name, pairs_in(rest) | given, plant, seed)
    if name in (*_PASSIVE, "open"):
        _refuse_a_plant(name, plant)
    if name in _PASSIVE:
        return _passive(name, rest, given)
    if name == "open" and not rest and not given:
        return Open()
    if name == "open":
        raise InputError(f"The load {name} takes no settings.")
    if match := _FILE.fullmatch(text):
        return _from_file(Path(match[1]), match[2] or "", pairs_in(match[3] or "") | given, plant, seed)
    if match := _FIRMWARE.fullmatch(text):
        return _firmware(Path(match[1]), pairs_in(match[2] or "") | given, plant, seed)
    close = difflib.get_close_matches(name, [*TRACKER_NAMES, *_PASSIVE, "open"], n=1)
    raise InputError(
        f"Unknown load {text!r}.{f' Did you mean {close[0]}?' if close else ''} "
        f"Choose from {', '.join(TRACKER_NAMES)}, resistor:OHMS, cv:VOLTS, cc:AMPS, open, FILE.c or FILE.py:CLASS."
    )


def file_in(text: str) -> Path | None:
    """The user's file that LOAD text names, if any."""
    match = _FILE.fullmatch(text.strip()) or _FIRMWARE.fullmatch(text.strip())
    return Path(match[1]) if match else None


def _passive(name: str, rest: str, given: dict[str, str]) -> Load:
    make, allowed, example = _PASSIVE[name]
    if not rest.strip():
        raise InputError(f"The load {name} needs its {allowed.unit}, as in {name}:{example}.")
    level, _, more = rest.partition(",") if "=" in rest else (rest, "", "")
    number = number_in(f"The load {name}", level, allowed)
    keys = ("ripple", "ripple_hz", *_PAUSE_KEYS) if name == "cv" else _PAUSE_KEYS
    pairs = pairs_in(more) | given
    if not pairs.keys() <= set(keys):
        raise InputError(f"The load {name} takes no settings but {', '.join(keys)}.")
    values = _values(name, pairs, keys)
    if values.get("ripple"):
        ripple = Ripple(values["ripple"], values.get("ripple_hz", DEFAULT_RIPPLE_HZ))
        return _paused(RipplingVoltage(number, ripple), values)
    return _paused(make(number), values)


def _tracker(name: str, pairs: dict[str, str], plant: str | None, seed: int) -> Load:
    scan_keys = ("interval", "points", "jump") if name == "global-scan" else ()
    values = _values(name, pairs, ("step", *scan_keys, *_TRACKER_KEYS))
    settings = _converter_settings(values)
    lowest_voltage = settings.lowest_voltage
    if plant is not None and (stage := _plant_settings(plant, values)).kind == "buck":
        lowest_voltage = stage.battery / stage.duty_max
    climber_class = IncrementalConductance if name == "incremental-conductance" else PerturbObserve
    climber = climber_class(values.get("step"), lowest_voltage)
    algorithm: Algorithm = climber
    if name == "global-scan":
        scan = {key: values[key] for key in ("points", "jump") if key in values}
        algorithm = GlobalScan(climber, values.get("interval", _SCAN_INTERVAL_S) * settings.rate, **scan)
    return _converting(algorithm, values, plant, seed)


def _from_file(path: Path, class_name: str, pairs: dict[str, str], plant: str | None, seed: int) -> Load:
    """The class's constructor gets the settings that it asks for, and those that the converter does not know."""
    found = class_from_file(path, class_name.strip())
    if issubclass(found, Load):
        _refuse_a_plant(class_name, plant)
        return load_from_class(found, path, {key: _literal(value) for key, value in pairs.items()})
    ours = [key for key in _TRACKER_KEYS if key in pairs and (key in _NEVER_THE_USERS or not takes(found, key))]
    values = _values(class_name, {key: pairs.pop(key) for key in ours}, _TRACKER_KEYS)
    arguments = {key: _literal(value) for key, value in pairs.items()}
    return _from_object(instantiate(found, path, arguments, _converter_settings(values).rate), values, plant, seed)


def _firmware(path: Path, pairs: dict[str, str], plant: str | None, seed: int) -> Load:
    sources, flags = pairs.pop("sources", ""), pairs.pop("flags", "")
    values = _values(path.name, pairs, ("rate", "sources", "flags", *_PLANTS_KEYS))
    return _assembled(Firmware(path, sources, flags), values, plant, seed)


def _from_object(made: object, values: dict[str, Any], plant: str | None, seed: int) -> Load:
    """One that has both methods is a `step` class, unless a plant is named."""
    if callable(getattr(made, "control", None)) and (plant is not None or not callable(getattr(made, "step", None))):
        return _assembled(UserController(made), values, plant, seed)
    return _converting(UserAlgorithm(made), values, plant, seed)


def _converting(algorithm: Algorithm, values: dict[str, Any], plant: str | None, seed: int) -> Load:
    settings = _converter_settings(values)
    if plant is None:
        return _paused(Converter(algorithm, settings, seed), values)
    steps_down = _plant_settings(plant, values).kind == "buck"
    return _assembled(Stepping(algorithm, settings.startup, steps_down), values, plant, seed)


def _assembled(controller: Controller, values: dict[str, Any], plant: str | None, seed: int) -> Load:
    return Plant(controller, _plant_settings(plant, values), _converter_settings(values).rate, seed)


def _plant_settings(plant: str | None, values: dict[str, Any]) -> PlantSettings:
    for key in values.keys() & {"ripple_hz", *_PAUSE_KEYS}:
        raise InputError(f"A load on a plant has no setting {key}: the plant and its controller decide that.")
    return plant_settings(
        "buck" if plant is None else plant, {key: values[key] for key in _PLANTS_KEYS if key in values}
    )


def _refuse_a_plant(name: str, plant: str | None) -> None:
    if plant is not None:
        raise InputError(f"{name} is a whole load, and takes no plant. Leave out --plant, or name a controller.")


def _converter_settings(values: dict[str, Any]) -> ConverterSettings:
    return ConverterSettings(**{key: values[key] for key in _CONVERTER_KEYS if key in values})


def _paused(load: Load, values: dict[str, Any]) -> Load:
    if "pause" not in values and values.keys() & _PAUSE_KEYS:
        raise InputError("The load needs the length of its pauses too, as in pause=0.3,pause_every=10.")
    pause_s, every_s = values.get("pause", 0.0), values.get("pause_every", _PAUSE_EVERY_S)
    if pause_s >= every_s:
        raise InputError(f"The load's pause of {pause_s:g} s must be shorter than pause_every, which is {every_s:g} s.")
    return Pausing(load, pause_s, every_s, values.get("pause_at", every_s - pause_s)) if pause_s else load


def _values(owner: str, pairs: dict[str, str], keys: Collection[str]) -> dict[str, Any]:
    for key in pairs:
        if key not in keys:
            raise InputError(f"{owner} has no setting {key!r}. Choose from {', '.join(keys)}.")
    return {key: number_in(f"The load's {key}", text, SETTINGS[key]) for key, text in pairs.items()}


def _literal(text: str) -> object:
    for kind in (int, float):
        with contextlib.suppress(ValueError):
            return kind(text)
    return {"true": True, "false": False}.get(text.lower(), text)
