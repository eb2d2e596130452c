"""Reads the parameters that handlers receive as text."""

import math
import re
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from ...emulator.curves import Floats
from .errors import ScpiError

_NUMBER = re.compile(r"([+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:E[+-]?\d+)?)\s*([A-Z]*)", re.ASCII)
_CHANNELS = re.compile(r"\s*(\d{1,3})\s*(?::\s*(\d{1,3})\s*)?", re.ASCII)
_PREFIXES = {"": 1.0, "K": 1e3, "M": 1e-3, "U": 1e-6}
_INFINITY = 9.9e37  # as SCPI writes it
_DIGITS_TO_ZEROS = bytes.maketrans(b"123456789", b"0" * 9)
_FIXED_POINT_LIST = re.compile(rb"0{1,7}(\.0{1,8})(?:,0{1,7}\1)*")  # 15 digits at most, which a float holds exactly


def short_form(keyword: str) -> str:
    return "".join(letter for letter in keyword if not letter.islower())


def choice(text: str, *keywords: str) -> str:
    """The short form of the keyword, written as in a manual (`CURVe`), that the text spells."""
    word = text.upper()
    for keyword in keywords:
        if word in (short_form(keyword), keyword.upper()):
            return short_form(keyword)
    raise ScpiError(-141)


def limit(text: str, low: float, high: float, value: float = math.nan) -> float:
    """For a query that takes MIN or MAX: that end of the range, or the value if there is no parameter."""
    if not text:
        return value
    return low if choice(text, "MINimum", "MAXimum") == "MIN" else high


def number(
    text: str, low: float = -math.inf, high: float = math.inf, unit: str = "", default: float | None = None
) -> float:
    """A decimal number within a range, with or without its unit (`50 mA`); or MIN, MAX or DEF."""
    word = text.upper()
    if match := _NUMBER.fullmatch(word):
        value = float(match[1])
        if suffix := match[2]:
            prefix = suffix.removesuffix(unit)
            if prefix == suffix or prefix not in _PREFIXES:
                raise ScpiError(-131)
            value *= _PREFIXES[prefix]
    elif word in ("MIN", "MINIMUM", "MAX", "MAXIMUM"):
        value = limit(word, low, high)
    elif word in ("DEF", "DEFAULT") and default is not None:
        value = default
    else:
        raise ScpiError(-104)
    if not (low <= value <= high and math.isfinite(value)):
        raise ScpiError(-222)
    return value + 0.0  # no negative zero


def integer(text: str, low: int, high: int) -> int:
    """A number, rounded as IEEE 488.2 asks."""
    if len(text) < 10 and text.isdecimal() and low <= int(text) <= high:
        return int(text)
    return round(number(text, low, high))


def numbers(texts: Sequence[str], low: float = -math.inf, high: float = math.inf, unit: str = "") -> list[float]:
    """A list of at least one number."""
    if not texts:
        raise ScpiError(-109)
    try:
        values = list(map(float, texts))
    except ValueError:
        pass
    else:  # float() also takes nan, inf and 1_000. Sorting a list that is in order beats min() and max().
        ordered = sorted(values)
        if math.isfinite(sum(values)) and low <= ordered[0] and ordered[-1] <= high and "_" not in "".join(texts):
            return values
    return [number(text, low, high, unit) for text in texts]


def number_array(text: str, unit: str = "") -> Floats:
    """The list of an `unsplit` command.

    Tables arrive many thousands of times in a run, and mostly with a fixed count of decimals. Those are read as
    integers and divided, which gives the very same floats in a fifth of the time.
    """
    data = text.encode()
    if divisor := _fixed_point_divisor(data.translate(_DIGITS_TO_ZEROS)):
        return np.fromstring(data.replace(b".", b""), np.int64, sep=",") / divisor
    texts = [item.strip() for item in text.split(",")]
    if not all(texts):
        raise ScpiError(-109)
    return np.array(numbers(texts, -_INFINITY, _INFINITY, unit))


@lru_cache(maxsize=256)
def _fixed_point_divisor(layout: bytes) -> float | None:
    match = _FIXED_POINT_LIST.fullmatch(layout)
    return 10.0 ** (len(match[1]) - 1) if match else None


def boolean(text: str) -> bool:
    if text[:1].isalpha():
        return choice(text, "ON", "OFF") == "ON"
    return round(number(text)) != 0


def string(text: str) -> str:
    """What stands between single or double quotes."""
    quote = text[:1]
    if len(text) < 2 or quote not in "'\"" or text[-1] != quote:
        raise ScpiError(-104)
    return text[1:-1].replace(quote * 2, quote)


def channel_list(text: str) -> list[int]:
    """`(@1)`, `(@1,2)` or `(@1:2)`."""
    if not (text.startswith("(@") and text.endswith(")")):
        raise ScpiError(-104)
    channels: list[int] = []
    for item in text[2:-1].split(","):
        match = _CHANNELS.fullmatch(item)
        if not match or len(channels) > 100:
            raise ScpiError(-171)
        first, last = int(match[1]), int(match[2] or match[1])
        channels += range(first, last + 1) if first <= last else range(first, last - 1, -1)
    return channels
