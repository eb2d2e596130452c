"""Units as they are written in headings and preambles."""

import re
from typing import Literal, NamedTuple

from .words import fold

Quantity = Literal["voltage", "current", "density", "irradiance", "temperature", "area", "other", "unknown"]


class Unit(NamedTuple):
    name: str
    quantity: Quantity
    scale: float = 1.0  # to V, A, A/cm2, W/m2, degC or cm2
    offset: float = 0.0

    def convert(self, value: float) -> float:
        return value * self.scale + self.offset


_PREFIXES = {"": 1.0, "k": 1e3, "m": 1e-3, "u": 1e-6, "n": 1e-9, "p": 1e-12}
_CM2 = {"cm": 1.0, "mm": 0.01, "m": 1e4}
_SPELLINGS = (
    (r"(?<![a-z])mill?i[-_ ]?(?=[av])", "m"),
    (r"(?<![a-z])mi[ck]ro[-_ ]?(?=[av])", "u"),
    (r"(?<![a-z])nano[-_ ]?(?=[av])", "n"),
    (r"(?<=[ _(\[/])([mu])[ _](?=[av](?![a-z]))", r"\1"),  # current_mA made into words: Current M A
    (r"(?<![a-z])([kmun]?v)(?:olts?)?(?: ?dc)?(?![a-z])", r"\1"),
    (r"(?<![a-z])([mun]a) ?dc(?![a-z])", r"\1"),
    (r"(?<=current|voltage)(?=[mu][av]$)", " "),
    (r"(?<![a-z])([mun]?a)mp(?:ere)?s?(?: ?dc)?(?![a-z])", r"\1"),
    (r"sq(?:uare|\.)? ?(cm|mm|m)\b", r"\g<1>2"),
    (r"/\((?=[cm]?m)", "/"),
    (r"(?<=m) ?[$^{(\\+*.]*(-?2)[)}$]*", r"\1"),
)
_CYRILLIC = {"мка": "ua", "ма": "ma", "мв": "mv", "вт": "w", "см": "cm", "м": "m", "в": "v", "\u0430": "a"}
_CHINESE = {"": "", "毫": "m", "微": "u", "安": "a", "伏": "v"}
_PER_AREA = (
    r"(?:[ _]?(?:/|per)[ _]?(?P<over>cm|mm|m(?=-?2))(?:-?2|[^\w\s)\]]|ý|(?![a-z]))|[ _.*·]?(?P<times>cm|mm|m)-?2)"
)
_FLUX = re.compile(rf"(?P<prefix>[kmunp]?)(?P<base>[aw]){_PER_AREA}")
_SIMPLE = re.compile(r"(?P<prefix>[kmunp]?)(?P<base>[va])")
_NAMED = {
    **dict.fromkeys(("c", "°c", "oc", "'c", "degc", "deg c", "deg.c", "celsius"), Unit("degC", "temperature")),
    **dict.fromkeys(("°f", "degf", "deg f", "f"), Unit("degF", "temperature", 5 / 9, -160 / 9)),
    **dict.fromkeys(("k", "kelvin"), Unit("K", "temperature", 1.0, -273.15)),
    **dict.fromkeys(("sun", "suns"), Unit("sun", "irradiance", 1000.0)),
    **dict.fromkeys(("% sun", "%sun"), Unit("% sun", "irradiance", 10.0)),
    **{f"{length}2": Unit(f"{length}2", "area", cm2) for length, cm2 in _CM2.items()},
    **{name: Unit(name, "other") for name in ("w", "mw", "kw", "uw", "s", "ms", "us", "h", "ohm", "ω", "hz", "nm")},
}
# Readings that no factor of ours turns into volts or amperes.
_UNSCALED = re.compile(
    r"(?<![a-z])(?:a\.u\.?|arb\w*|p\.u\.?|pu|counts?|adc|lsb|bits?|norm(?:ali[sz]ed)?)(?![a-z])|[(\[] ?% ?[)\]]"
    r"|[(\[][^\w(\[ ]+[av][)\]/]|[(\[][^\x00-\x7f][av][)\]/]|(?:[x*\u00d7] ?10|10\^|1e-?\d)"
)


def parse_unit(text: str) -> Unit | None:
    """The unit that a text is, with or without brackets."""
    text = _respell(text).strip("()[]{}<> ")
    if text in _NAMED:
        return _NAMED[text]
    if match := _SIMPLE.fullmatch(text):
        prefix, base = match["prefix"], match["base"]
        return Unit(prefix + base.upper(), "voltage" if base == "v" else "current", _PREFIXES[prefix])
    match = _FLUX.fullmatch(text)
    return _flux(match) if match else None


def find_unit(heading: str) -> Unit | None:
    """The unit in a heading such as `U [mV]`, `I/mA`, `current_mA` or `J in mA cm-2`."""
    text = _respell(heading)
    if match := _UNSCALED.search(text):
        return Unit(match[0], "unknown")
    for match in _FLUX.finditer(text):
        if not text[: match.start()][-1:].isalpha():
            return _flux(match)
    for bracketed in re.findall(r"[(\[{]([^()\[\]{}]*)[)\]}]", text):
        for part in (bracketed, *re.split(r"[,;]|\bin ", bracketed)):
            if unit := parse_unit(part):
                return unit
    parts = re.findall(r"[^\s_/,:;()\[\]<>=*-]+", text.replace(".", " "))
    for position, part in reversed(list(enumerate(parts))):
        # A lone letter inside a name is more often a channel or a pixel than a unit.
        if (len(part) > 1 or position == len(parts) - 1) and (unit := parse_unit(part)):
            return unit
    glued = re.search(r"(?:[a-z]|^[VUIJ])([mu\u00b5n][AV])$|(Milli(?:[aA]mp|[vV]olt)s?)$", heading)  # currentmA, ImA
    return parse_unit(glued[1] or glued[2]) if glued else None


def _respell(text: str) -> str:
    text = fold(text)
    if not text.isascii():
        text = re.sub(r"([毫微]?)([安伏])[培特]?", lambda match: _CHINESE[match[1]] + _CHINESE[match[2]], text)
        text = re.sub(r"[\u0400-\u04ff]+", lambda match: _CYRILLIC.get(match[0], match[0]), text)
    for pattern, replacement in _SPELLINGS:
        text = re.sub(pattern, replacement, text)
    return text


def _flux(match: re.Match[str]) -> Unit:
    length = match["over"] or match["times"]
    name = f"{match['prefix']}{match['base'].upper()}/{length}2"
    per_cm2 = _PREFIXES[match["prefix"]] / _CM2[length]
    return Unit(name, "density", per_cm2) if match["base"] == "a" else Unit(name, "irradiance", per_cm2 * 1e4)
