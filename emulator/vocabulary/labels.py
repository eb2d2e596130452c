"""The unit that stands somewhere in a column's label."""

import re

from . import units
from .evidence import Clue, Rank, quoted
from .spelling import LETTERS, any_of, spaced_words, unaccented
from .units import Unit, parse_unit

# Readings that no factor of ours turns into volts or amperes.
_UNSCALED = any_of(
    r"(?<![a-z])(?:a\.u\.?|arb\w*|p\.u\.?|pu|norm(?:ali[sz]ed)?)(?![a-z])",  # arbitrary or relative
    r"(?<![a-z])(?:counts?|adc|lsb|bits?)(?![a-z])",  # a converter's
    r"[(\[] ?% ?[)\]]",
    r"[(\[](?:[^\w(\[ ]+|[^\x00-\x7f])[av][)\]/]",  # a prefix that a wrong code page has garbled
    r"[x*\u00d7] ?10|10\^|1e-?\d",  # a power of ten
)
_BRACKETED = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_PART = re.compile(r"[^\s_/,:;()\[\]<>=*.-]+")
_GLUED_TO_NAME = any_of(
    r"(?:[a-z]|^[VUIJ])([mu\u00b5n][AV])$",  # currentmA, ImA
    r"(Milli(?:[aA]mp|[vV]olt)s?)$",
)

_DEGREE_NAMES = {"C": "celsius|centigrade", "F": "fahrenheit", "K": "kelvin"}
# Where a letter is a scale of temperature, the surest place first.
_DEGREE_PLACES = (
    (Rank.STATED, r"[°˚*?\ufffd]\s*{letter}\b"),  # after a degree sign, or what is left of one
    (Rank.STATED, r"(?i:(?<![a-z])deg(rees?)?[ ._]*{letter}(?![a-z])|{name})|[a-z]Deg(rees?)?{letter}"),
    (Rank.STATED, r"[(\[]\S?\s*(?i:{letter})\s*[)\]]"),  # alone in a bracket
    (Rank.STATED, r"(?<![A-Za-z])o{letter}(?![A-Za-z])"),  # an o for the degree sign
    (Rank.STATED, r"(?i:(?<![a-z])(temp|air[ _]?t){letter}(?![a-z]))"),  # tempf, AirTC
    (
        Rank.STATED,
        r"(_(?i:{letter})|[a-z]{letter}|(?i:temp\w*\W+){letter})([ _]?(?i:avg|smp|mean))*\s*$",
    ),  # T_F, Temp F
    (Rank.PROSE, r"[(\[]\S?\s*{letter}\b"),  # first in a bracket
    (Rank.PROSE, r" {letter}(_?(?i:avg|smp|mean))?\s*$"),  # last, where it may as well name a row or a sensor
)
_SPEEDS = {
    units.METRES_PER_SECOND: r"m s|ms|mps|m sec|meters second",
    units.KILOMETRES_PER_HOUR: r"km ?p?h\w*|kph",
    units.MILES_PER_HOUR: r"\w*mph|mi h\w*",
    units.KNOT: r"knots?|kts?|kn",
}
_TIMES = {
    units.prefixed("m", units.SECOND): r"ms|millis\w*",
    units.SECOND: r"s|secs?|sek\w*|second\w*|segundos",
    units.MINUTE: r"mins?|minut\w*",
    units.HOUR: r"h|hrs?|hours?|stunden?|heures?|horas?",
    units.DAY: r"d|days",
}
_TENTHS = re.compile(r"\b0[.,]1 ?(°|deg|grad|m/s|c\b)")
_PRECISION = re.compile(r"(±|\+/?-|\bto|within|accura\w+( of)?|resolution( of)?)[ :]*0[.,]1")


def find_unit(label: str) -> Unit | None:
    """The unit of any quantity, as in `U [mV]`, `I/mA`, `current_mA` or `J in mA cm-2`."""
    text = units.respelled(label)
    if match := _UNSCALED.search(text):
        return Unit(match[0], "unknown")
    return _flux(text) or _in_brackets(text) or _last_among_words(text) or _glued_to_name(label)


def _flux(text: str) -> Unit | None:
    starting_a_word = (match for match in units.FLUX.finditer(text) if not text[: match.start()][-1:].isalpha())
    return next(map(units.flux_unit, starting_a_word), None)


def _in_brackets(text: str) -> Unit | None:
    for bracketed in _BRACKETED.findall(text):
        for part in (bracketed, *re.split(r"[,;]|\bin ", bracketed)):
            if unit := parse_unit(part):
                return unit
    return None


def _last_among_words(text: str) -> Unit | None:
    for from_end, part in enumerate(reversed(_PART.findall(text))):
        # A lone letter inside a name is more often a channel or a pixel than a unit.
        if (len(part) > 1 or from_end == 0) and (unit := parse_unit(part)):
            return unit
    return None


def _glued_to_name(label: str) -> Unit | None:
    glued = _GLUED_TO_NAME.search(label)
    return parse_unit(glued[1] or glued[2]) if glued else None


def temperature_clue(label: str) -> Clue[Unit] | None:
    """Of a label that is taken to be a temperature's, so that a lone letter will do."""
    written = unaccented(label.replace("º", "°").replace("˚", "°"))
    for rank, place in _DEGREE_PLACES:
        found = {
            letter: match.start()
            for letter, name in _DEGREE_NAMES.items()
            if (match := re.search(place.format(letter=letter, name=name), written))
        }
        if found:
            return Clue(units.TEMPERATURES[min(found, key=found.__getitem__)], rank, quoted(label))
    return None


def temperature_unit(label: str) -> Unit | None:
    return clue.answer if (clue := temperature_clue(label)) else None


def speed_unit(label: str) -> Unit | None:
    return _first_named(_SPEEDS, spaced_words(label))


def time_unit(label: str) -> Unit | None:
    return _first_named(_TIMES, " ".join(re.findall(LETTERS, unaccented(label).lower())))


def _first_named(spellings: dict[Unit, str], words: str) -> Unit | None:
    return next((unit for unit, spelling in spellings.items() if re.search(rf"\b({spelling})\b", words)), None)


def tenths_scale(label: str) -> float:
    """Weather services store whole tenths, and say so as "0.1 degC" or "0.1 m/s"."""
    return 0.1 if _TENTHS.search(_PRECISION.sub("", label.lower())) else 1.0
