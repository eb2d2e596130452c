"""A home-made controller that prints lines of KEY=VALUE pairs, or one JSON object a line."""

import json
import re
from collections.abc import Iterable, Sequence

from .reading import (
    BATTERY_CURRENT,
    BATTERY_VOLTAGE,
    COMMON_NAMES,
    HOLDING_STATES,
    PV_CURRENT,
    PV_POWER,
    PV_VOLTAGE,
    STATE,
    DeviceReading,
)

MOST_LINE_BYTES = 2048
MOST_OWN_KEYS = 32
MOST_CHARACTERS = 40  # of a key, and of a text

_NAME = r"[A-Za-z_][A-Za-z0-9_.-]*"
_KEY = re.compile(rf"(?<![^\s,;|&])({_NAME})[ \t]*=")
_SEPARATORS = " \t,;|&"
_QUANTITY = re.compile(r"([+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?) ?([mk]?[VvAaWw])?", re.A)
_NO_VALUE = ("", "nan", "-nan", "inf", "-inf", "ovf", "null", "none")  # an Arduino prints ovf
_COLOURS = re.compile(rb"\x1b\[[0-9;]*m")
_PREFIXES = {"": 1.0, "m": 1e-3, "k": 1e3}
_LIMITING = "limiting"
_HOLDING_WORDS = (*HOLDING_STATES, "absorb", "abs", "cv", "equalize")
_PV, _BATTERY = ("pv", "panel", "solar"), ("battery", "batt", "bat")


def _spellings(places: Iterable[str], letter: str, word: str) -> list[str]:
    return [spelling for place in places for spelling in (place + word, place + letter, letter + place)]


_COMMON = {  # by the key in lower case, without its marks
    **dict.fromkeys(_spellings(_PV, "v", "voltage"), PV_VOLTAGE),
    **dict.fromkeys([*_spellings(_PV, "i", "current"), "pva"], PV_CURRENT),
    **dict.fromkeys([*_spellings(_PV, "p", "power"), "pvw"], PV_POWER),
    **dict.fromkeys(_spellings(_BATTERY, "v", "voltage"), BATTERY_VOLTAGE),
    **dict.fromkeys(_spellings(_BATTERY, "i", "current"), BATTERY_CURRENT),
    **dict.fromkeys(["state", "chargestate"], STATE),
    _LIMITING: _LIMITING,
}


class LinesDecoder:
    """Lines that hold no pair, such as a greeting, are passed over. One that is broken anywhere is not used at all."""

    def __init__(self) -> None:
        self.garbled = 0
        self._pending = b""
        self._in_step = False  # `_pending` began at the start of a line
        self._own_keys: set[str] = set()
        self._has_heard = False

    def lose_track(self) -> None:
        self._pending, self._in_step, self._has_heard = b"", False, True

    def feed(self, data: bytes) -> list[DeviceReading]:
        if not data and not self._has_heard:
            self._in_step = True
        self._has_heard |= bool(data)
        *lines, self._pending = re.split(rb"[\r\n]", self._pending + data)
        readings = []
        for line in lines:
            try:
                if reading := self._decoded(line):
                    readings.append(reading)
            except (ValueError, RecursionError, OverflowError):
                self.garbled += self._in_step
            self._in_step = True
        if len(self._pending) > MOST_LINE_BYTES:
            self.garbled += 1
            self.lose_track()
        return readings

    def _decoded(self, line: bytes) -> DeviceReading | None:
        text = _COLOURS.sub(b"", line).decode("utf-8-sig").strip()
        if len(line) > MOST_LINE_BYTES or not text.replace("\t", " ").isprintable():
            raise ValueError("too long, or stray bytes")
        if text.startswith("{"):
            return self._reading(json.loads(text, object_pairs_hook=tuple))
        return self._reading(_pairs(text)) if self._in_step else None  # else its first key may have lost its start

    def _reading(self, pairs: Sequence[tuple[str, object]]) -> DeviceReading | None:
        if len(dict(pairs)) < len(pairs):
            raise ValueError("two lines have run together")
        values: dict[str, float | str] = {}
        for key, given in pairs:
            if isinstance(given, list | tuple) or (text := str(given).strip()).lower() in _NO_VALUE:
                continue
            name, key_unit = _common_name(key)
            if name in (STATE, _LIMITING):
                values[name] = _text(text.lower())
            elif name in COMMON_NAMES:
                values[name] = _in_base_unit(text, key_unit, name[-1])
            elif len(name) <= MOST_CHARACTERS and re.fullmatch(_NAME, name):
                values[name] = _own_value(text)
        said = values.pop(_LIMITING, None)
        limiting = said in ("1", "1.0", "true", "yes") if said else None
        if limiting is None and STATE in values:
            limiting = values[STATE] in _HOLDING_WORDS
        values = {name: value for name, value in values.items() if self._has_room_for(name)}
        return DeviceReading(values, limiting) if values or limiting is not None else None

    def _has_room_for(self, name: str) -> bool:
        if name not in COMMON_NAMES and len(self._own_keys) < MOST_OWN_KEYS:
            self._own_keys.add(name)
        return name in COMMON_NAMES or name in self._own_keys


def _pairs(text: str) -> list[tuple[str, str]]:
    """A value runs up to the next key, so that "18,2" is never taken for 18."""
    _, *parts = _KEY.split(text)
    values = [value.strip(_SEPARATORS).strip("\"'") for value in parts[1::2]]
    if any("=" in value for value in values):
        raise ValueError("two lines have run together")
    return list(zip(parts[::2], values, strict=True))


def _common_name(key: str) -> tuple[str, str]:
    """Our name for a key, and the unit that it ends in. A key of the user's own stays as it is."""
    words = re.split(r"[_. -]", key.lower())
    if name := _COMMON.get("".join(words)):
        return name, ""
    if (name := _COMMON.get("".join(words[:-1]))) and re.fullmatch("[mk]?[vaw]", words[-1]):
        return name, words[-1]
    return ("device_time_s" if key == "time_s" else key), ""  # time_s is the run's own column


def _in_base_unit(text: str, key_unit: str, base: str) -> float:
    match = _QUANTITY.fullmatch(text)
    if not match:
        raise ValueError("not a number")
    unit = (match[2] or key_unit or base).lower()
    if unit[-1] != base.lower() or key_unit not in ("", unit):
        raise ValueError("wrong unit")
    return _finite(float(match[1]) * _PREFIXES[unit[:-1]])


def _own_value(text: str) -> float | str:
    match = _QUANTITY.fullmatch(text)
    return _finite(float(text)) if match and not match[2] else _text(text)


def _finite(number: float) -> float:
    if not abs(number) < 1e30:
        raise ValueError("out of range")
    return number


def _text(text: str) -> str:
    if not text.isprintable():
        raise ValueError("stray characters")
    return text[:MOST_CHARACTERS]
