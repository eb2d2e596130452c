"""The unit that stands somewhere in a column's label."""

import re

from . import units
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

_DEGREE_NAMES = {"F": "fahrenheit", "K": "kelvin", "C": "celsius|centigrade"}  # in the order in which they are tried
# Where a letter is a scale of temperature: among the label's words, and in the label as it is written.
_DEGREES_IN_WORDS = (
    r"\bdeg(rees?)? ?{small}\b",
    r"\b(temp|air ?t){small}\b",  # tempf, AirTC
    r"\bo{small}\b",  # an o for the degree sign
)
_DEGREES_AS_WRITTEN = (
    r"[°˚*?\ufffd]\s*{capital}\b",  # after a degree sign, or what is left of one
    r"[(\[]\S?\s*{capital}\b",  # first in a bracket
    r"[ _a-z]{capital}(_?(?i:avg|smp|mean))?\s*$",  # last, but for a logger's statistic
    r"_{small}$",
    r"\({small}\)",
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


def temperature_unit(label: str) -> Unit | None:
    """Of a label that is taken to be a temperature's, so that a lone letter will do."""
    words, written = spaced_words(label.replace("º", "°")), unaccented(label)

    def has_letter(letter: str, places: tuple[str, ...], text: str) -> bool:
        return any(re.search(place.format(capital=letter, small=letter.lower()), text) for place in places)

    for letter, name in _DEGREE_NAMES.items():
        if (
            re.search(name, words)
            or has_letter(letter, _DEGREES_IN_WORDS, words)
            or has_letter(letter, _DEGREES_AS_WRITTEN, written)
        ):
            return units.TEMPERATURES[letter]
    return None


def speed_unit(label: str) -> Unit | None:
    return _first_named(_SPEEDS, spaced_words(label))


def time_unit(label: str) -> Unit | None:
    return _first_named(_TIMES, " ".join(re.findall(LETTERS, unaccented(label).lower())))


def _first_named(spellings: dict[Unit, str], words: str) -> Unit | None:
    return next((unit for unit, spelling in spellings.items() if re.search(rf"\b({spelling})\b", words)), None)


def tenths_scale(label: str) -> float:
    """Weather services store whole tenths, and say so as "0.1 degC" or "0.1 m/s"."""
    return 0.1 if _TENTHS.search(label.lower()) else 1.0
