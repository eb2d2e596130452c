"""Each unit with its size, and the unit that a text is."""

import re
from typing import Literal, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from .spelling import GLUED_UNIT, fold, plain_text

Quantity = Literal[
    "voltage",  # V
    "current",  # A
    "density",  # A/cm2
    "power",  # W
    "irradiance",  # W/m2
    "irradiation",  # J/m2
    "temperature",  # degC
    "area",  # cm2
    "speed",  # m/s
    "time",  # s
    "other",  # a unit, but of nothing that is read
    "unknown",  # stands where a unit would, and no factor of ours converts it
]
_Values = TypeVar("_Values", float, NDArray[np.float64])


class Unit(NamedTuple):
    name: str
    quantity: Quantity
    scale: float = 1.0  # to the unit that stands beside its quantity above
    zero: float = 0.0  # what it reads at that unit's zero

    def convert(self, value: _Values) -> _Values:
        return (value - self.zero) * self.scale


PREFIXES = {"": 1.0, "M": 1e6, "k": 1e3, "m": 1e-3, "u": 1e-6, "n": 1e-9, "p": 1e-12}
_SQUARES_CM2 = {"mm": 0.01, "cm": 1.0, "m": 1e4, "ft": 929.0304}
_JOULES = {"J": 1.0, "Wh": 3600.0, "cal": 4.184, "Btu": 1055.056}

VOLT, AMPERE, WATT = Unit("V", "voltage"), Unit("A", "current"), Unit("W", "power")
WATTS_PER_M2 = Unit("W/m2", "irradiance")
SUN = Unit("suns", "irradiance", 1000.0)
LANGLEY = Unit("langleys", "irradiation", 41840.0)
CELSIUS = Unit("degC", "temperature")
FAHRENHEIT = Unit("degF", "temperature", 5 / 9, zero=32.0)
KELVIN = Unit("K", "temperature", zero=273.15)
METRES_PER_SECOND = Unit("m/s", "speed")
KILOMETRES_PER_HOUR = Unit("km/h", "speed", 1 / 3.6)
MILES_PER_HOUR = Unit("mph", "speed", 0.44704)
KNOT = Unit("knots", "speed", 0.514444)
SECOND, MINUTE = Unit("s", "time"), Unit("min", "time", 60.0)
HOUR, DAY = Unit("h", "time", 3600.0), Unit("d", "time", 86400.0)

# By the names that flags give them.
TEMPERATURES = {"C": CELSIUS, "F": FAHRENHEIT, "K": KELVIN}
SPEEDS = {unit.name: unit for unit in (METRES_PER_SECOND, KILOMETRES_PER_HOUR, MILES_PER_HOUR, KNOT)}


def prefixed(prefix: str, unit: Unit) -> Unit:
    return Unit(prefix + unit.name, unit.quantity, PREFIXES[prefix] * unit.scale)


def per_area(prefix: str, symbol: str, length: str) -> Unit:
    """A current, power or energy over the square of a length: ("m", "A", "cm") gives mA/cm2."""
    name, size = f"{prefix}{symbol}/{length}2", PREFIXES[prefix]
    if symbol == "A":
        return Unit(name, "density", size / _SQUARES_CM2[length])
    squares_in_m2 = _SQUARES_CM2["m"] / _SQUARES_CM2[length]
    if symbol == "W":
        return Unit(name, "irradiance", size * squares_in_m2)
    return Unit(name, "irradiation", size * _JOULES[symbol] * squares_in_m2)


POWERS = tuple(prefixed(prefix, WATT) for prefix in ("", "k", "m", "u"))
_SMALL_PREFIXES = ("", "k", "m", "u", "n", "p")  # without mega, which lower case cannot tell from milli
_BY_SYMBOL = (
    *(prefixed(prefix, unit) for unit in (VOLT, AMPERE) for prefix in _SMALL_PREFIXES),
    *POWERS,
    *(prefixed(prefix, SECOND) for prefix in ("", "m", "u")),
    HOUR,
    *(Unit(f"{length}2", "area", _SQUARES_CM2[length]) for length in ("mm", "cm", "m")),
    *(Unit(name, "other") for name in ("ohm", "ω", "hz", "nm")),
)
_SPELLED = {
    **{unit.name.lower(): unit for unit in _BY_SYMBOL},
    **dict.fromkeys(("c", "°c", "oc", "'c", "degc", "deg c", "deg.c", "celsius"), CELSIUS),
    **dict.fromkeys(("f", "°f", "degf", "deg f"), FAHRENHEIT),
    **dict.fromkeys(("k", "kelvin"), KELVIN),
    **dict.fromkeys(("sun", "suns"), SUN),
    **dict.fromkeys(("% sun", "%sun"), Unit("% sun", "irradiance", SUN.scale / 100)),
}
# These are units only where one is expected: elsewhere "of" is a word, and ADC a converter.
_WHERE_EXPECTED = {"of": FAHRENHEIT, "adc": AMPERE, "wp": WATT, "kwp": prefixed("k", WATT), "%": Unit("%", "other")}

_RESPELLINGS = (
    (r"(?<![a-z])mill?i[-_ ]?(?=[av])", "m"),  # milliamps
    (r"(?<![a-z])mi[ck]ro[-_ ]?(?=[av])", "u"),
    (r"(?<![a-z])nano[-_ ]?(?=[av])", "n"),
    (r"(?<=[ _(\[/])([mu])[ _](?=[av](?![a-z]))", r"\1"),  # current_mA made into words: Current M A
    (r"(?<![a-z])([kmun]?v)(?:olts?)?(?: ?dc)?(?![a-z])", r"\1"),  # volts, V DC
    (r"(?<![a-z])([mun]a) ?dc(?![a-z])", r"\1"),  # mA DC; but ADC is a converter
    (GLUED_UNIT, " "),
    (r"(?<![a-z])([mun]?a)mp(?:ere)?s?(?: ?dc)?(?![a-z])", r"\1"),  # amps, amperes
    (r"sq(?:uare|\.)? ?(cm|mm|m)\b", r"\g<1>2"),  # sq. cm
    (r"/\((?=[cm]?m)", "/"),  # mA/(cm2)
    (r"(?<=m) ?[$^{(\\+*.]*(-?2)[)}$]*", r"\1"),  # m^2, m**2, m$^{-2}$
)
_CYRILLIC = {"мка": "ua", "ма": "ma", "мв": "mv", "вт": "w", "см": "cm", "м": "m", "в": "v", "\u0430": "a"}
_CHINESE = {"": "", "毫": "m", "微": "u", "安": "a", "伏": "v"}

_SQUARE_SIGN = r"(?:-?2|[^\w\s)\]]|ý|(?![a-z]))"  # as written, through a wrong code page, or lost
_OVER_AREA = rf"[ _]?(?:/|per)[ _]?(?P<over>cm|mm|m(?=-?2)){_SQUARE_SIGN}"  # mA/cm2
_TIMES_AREA = r"[ _.*·]?(?P<times>cm|mm|m)-?2"  # mA cm-2
FLUX = re.compile(rf"(?P<prefix>[kmunp]?)(?P<symbol>[aw])(?:{_OVER_AREA}|{_TIMES_AREA})")  # in `respelled` text

_IGNORED_IN_UNIT = r"[\s_°()\[\]^]|deg(rees?)?"
_GARBLED_DEGREE_SIGN = r"(?<=/)[^\0-\x7f]+(?=[ck]$)"  # it went through the wrong code page
_PER_DEGREE = r"(/[ck]|[·*]?[ck]-1)$|(?<=%)[ck]$"  # /C, K-1, %C


def parse_unit(text: str) -> Unit | None:
    """The unit that a text is, with or without brackets."""
    text = respelled(text).strip("()[]{}<> ")
    if text in _SPELLED:
        return _SPELLED[text]
    match = FLUX.fullmatch(text)
    return flux_unit(match) if match else None


def units_spelled(spellings: str) -> dict[str, Unit]:
    """The units that a reader takes in some place, by their spellings. The first also stands for no unit at all."""
    units = {}
    for spelling in spellings.split():
        if (unit := _WHERE_EXPECTED.get(spelling) or parse_unit(spelling)) is None:
            raise KeyError(spelling)
        units[spelling] = unit
    return {"": next(iter(units.values()))} | units


def respelled(text: str) -> str:
    """Folded, and with the units in it as Latin symbols: `Milliamps per sq cm` gives `ma per cm2`."""
    text = fold(text)
    if not text.isascii():
        text = re.sub(r"([毫微]?)([安伏])[培特]?", lambda match: _CHINESE[match[1]] + _CHINESE[match[2]], text)
        text = re.sub(r"[\u0400-\u04ff]+", lambda match: _CYRILLIC.get(match[0], match[0]), text)
    for pattern, replacement in _RESPELLINGS:
        text = re.sub(pattern, replacement, text)
    return text


def flux_unit(match: re.Match[str]) -> Unit:
    """Of a match of `FLUX`."""
    return per_area(match["prefix"], match["symbol"].upper(), match["over"] or match["times"])


def plain_unit(text: str) -> str:
    """One spelling for a unit that may be per degree: `%/°C`, `% per K` and `pct_per_K` all give `%/k`."""
    unit = re.sub(_IGNORED_IN_UNIT, "", plain_text(text).replace("μ", "u"))
    unit = re.sub(_GARBLED_DEGREE_SIGN, "", unit)
    unit = unit.replace("percent", "%").replace("pct", "%").replace("per", "/").replace("celsius", "c")
    return re.sub(_PER_DEGREE, "/k", unit)
