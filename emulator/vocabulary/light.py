"""The unit of sunlight in a label: a power or an energy for each area."""

import re

from . import units
from .spelling import any_of, spaced_words, unaccented
from .units import Unit, per_area

_SYMBOLS = {"w": "W", "watt": "W", "watts": "W", "вт": "W", "wh": "Wh", "whr": "Wh", "j": "J", "cal": "cal"}
_SYMBOLS |= {"btu": "Btu"}
_PREFIXES = {"kilo": "k", "μ": "u"}
_TIMES = {"s": units.SECOND, "sec": units.SECOND, "min": units.MINUTE, "d": units.DAY, "day": units.DAY}
_TIMES |= dict.fromkeys(("h", "hr", "hour"), units.HOUR)

_AMOUNT = r"(?<![a-z])(?P<prefix>kilo|[kmuμ]?)(?P<amount>watts?|w[ .*-]?hr?|w|j|cal|btu|вт)"
_TIME_BEFORE_AREA = r"(?:/\(?(?P<time>hr?|s|min)\b)?"  # Btu/hr/ft2
_PER = r"(?:[\s/_.*·⋅(-]|per|p)*"
_SQUARE_IN_WORDS = r"(?:sq|square)[\s._]*(?P<square>m|cm|ft)"
_SQUARE_SIGN = r"(?:[\s^*_({\u2212-]*a?[2?q\ufffd]|.[)\]]|\b(?!/))"  # as written, through a wrong code page, or lost
_SQUARED_LENGTH = rf"(?P<length>cm|ft|m|м)(?:et(?:er|re))?{_SQUARE_SIGN}"
_PER_AREA = re.compile(rf"{_AMOUNT}{_TIME_BEFORE_AREA}{_PER}(?:{_SQUARE_IN_WORDS}|{_SQUARED_LENGTH})")

_JOINED_TO_AREA = r"(?:[/.*·⋅]|per|(?<=2)|(?<=2 )|(?<=2-)) ?"
_TIME_AFTER_AREA = re.compile(rf"{_JOINED_TO_AREA}({'|'.join(_TIMES)})\b(?: ?\^?[-\u2212]1)?(?! [a-z])")  # MJ m-2 d-1
_FACTOR = re.compile(r"[(\[](0[.,]0*1) ?(?=k?w|[km]?j)")  # (0.01 MJ/m2)

_LANGLEYS = re.compile(r"\b(ly|langleys?)\b")
_WITHOUT_AREA = {
    re.compile(r"\bsuns\b|[(\[]sun[)\]]"): units.SUN,
    _LANGLEYS: units.LANGLEY,
    re.compile(r"\bslrkw"): per_area("k", "W", "m"),  # Campbell's loggers name their columns so
    re.compile(r"\bslrkj"): per_area("k", "J", "m"),
    re.compile(r"\bslrmj|\bmj/h"): per_area("M", "J", "m"),
}
_NOT_OF_LIGHT = any_of(
    r"%|°[cf]",
    r"[(\[]\s*(k?wh?|m?[va]|k?lu?x|fc|counts?|adc|raw|°|deg\w*)\s*[)\]]",  # electrical, photometric, raw or an angle
    r"mol\b",  # photons
    r"[ _](k?wh|kw)$",  # a plant's output
    r"\b(cm|ft|in)\^?2",  # something for each area that `light_unit` may not know
)


def light_unit(label: str) -> Unit | None:
    """An irradiance or an irradiation. An energy per stated time, such as MJ/m2/day, is an irradiance."""
    text = unaccented(label).lower()
    if found := _PER_AREA.search(text) or _PER_AREA.search(spaced_words(label)):
        unit: Unit | None = _amount_per_area(found)
    else:
        unit = next((named for pattern, named in _WITHOUT_AREA.items() if pattern.search(text)), None)
    if unit is None:
        return None
    if is_irradiation(unit) and (time := _stated_time(text)):
        unit = Unit(f"{unit.name}/{time}", "irradiance", unit.scale / _TIMES[time].scale)
    if factor := _FACTOR.search(text):
        unit = Unit(f"{factor[1]} {unit.name}", unit.quantity, unit.scale * float(factor[1].replace(",", ".")))
    return unit


def is_irradiation(unit: Unit | None) -> bool:
    """Whether it is a unit of energy, which becomes an irradiance only over a known time."""
    return unit is not None and unit.quantity == "irradiation"


def has_other_unit(label: str) -> bool:
    """Whether a label gives a unit that no irradiance has."""
    return bool(_NOT_OF_LIGHT.search(unaccented(label).lower()))


def _amount_per_area(found: re.Match[str]) -> Unit:
    symbol = _SYMBOLS[re.sub(r"[ .*-]", "", found["amount"])]
    prefix = _PREFIXES.get(found["prefix"], found["prefix"])
    if prefix == "m" and symbol != "W":
        prefix = "M"  # whatever its case: sunlight comes in milliwatts and in megajoules
    return per_area(prefix, symbol, (found["square"] or found["length"]).replace("м", "m"))


def _stated_time(text: str) -> str | None:
    """The time over which an energy was gathered, where the unit has it before or after the area."""
    unit = _PER_AREA.search(text) or _LANGLEYS.search(text)
    if unit is None:
        return None
    end = unit.end() + 1 if text.startswith(" ", unit.end()) else unit.end()
    after = _TIME_AFTER_AREA.match(text, end)
    return unit.groupdict().get("time") or (after[1] if after else None)
