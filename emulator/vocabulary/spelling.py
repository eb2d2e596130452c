"""Bringing text into a form in which it can be compared."""

import re
import unicodedata

LETTERS = r"[^\W\d_]+"  # a word, in any script
GLUED_UNIT = r"(?<=current|voltage)(?=[mu][av]$)"  # the place where "currentma" comes apart

_DASHES = dict.fromkeys([*range(0x2010, 0x2016), 0x2212], "-")
_DOTLESS_I, _MU, _MINUS = "\u0131", "\u03bc", "\u2212"
_BEFORE_CAPITAL = r"(?<=[a-z])(?=[A-Z])"  # airTemp
_AFTER_ACRONYM = r"(?<=[A-Z]{2})(?=[A-Z][a-z]{2})"  # POAIrradiance
_BEFORE_CAPITAL_BUT_NO_UNIT = r"(?<=[a-z]{2})(?<!\bmi)(?=[A-Z])"  # AnodeV, but not mV
_INTERVAL_LENGTH = r"\b\d+ min\b"  # "10 min" is no minimum
_PER_TIME_OF_UNIT = r"(?:(?<=m 2)|(?<=\bly)|(?<=langleys))( per)? (min|day|hr|hour)\b"  # MJ/m2/day is no daily total


def unaccented(text: str) -> str:
    """Without accents and superscripts, but in its own case."""
    return "".join(char for char in unicodedata.normalize("NFKD", text) if not unicodedata.combining(char))


def fold(text: str) -> str:
    """Lower case, no accents, superscripts as digits, every micro sign as u."""
    text = text.replace("Â", "").replace("Î¼", "u")  # UTF-8 read as Latin-1
    decomposed = unicodedata.normalize("NFKD", text)
    text = unicodedata.normalize("NFC", "".join(part for part in decomposed if not "\u0300" <= part <= "\u036f"))
    return text.lower().replace(_MU, "u").replace(_MINUS, "-").replace(_DOTLESS_I, "i")


def plain_text(text: str) -> str:
    """Lower case, with one kind of space and of minus sign, and no invisible marks."""
    text = unicodedata.normalize("NFKC", text.replace("º", "°").replace("˚", "°")).translate(_DASHES)
    return " ".join("".join(char for char in text if unicodedata.category(char) != "Cf").lower().split())


def tokens(name: str) -> list[str]:
    """The folded words of a name, without its numbers. A unit such as mV stays one word."""
    parted = fold(re.sub(_BEFORE_CAPITAL_BUT_NO_UNIT, " ", name))
    return re.findall(LETTERS, re.sub(GLUED_UNIT, " ", parted))


def spaced_words(label: str) -> str:
    """The words and numbers of a label, in lower case with a space between: `AirTemp_2m` gives `air temp 2 m`."""
    text = re.sub(f"{_BEFORE_CAPITAL}|{_AFTER_ACRONYM}", " ", unaccented(label)).lower()
    text = " ".join(re.findall(rf"{LETTERS}|\d+", text.replace(_DOTLESS_I, "i")))
    return re.sub(f"{_INTERVAL_LENGTH}|{_PER_TIME_OF_UNIT}", "", text).strip()


def word_list(words: str) -> frozenset[str]:
    """To compare with `tokens`."""
    return frozenset(fold(words).split())


def word_pattern(whole: str = "", parts: str = "") -> re.Pattern[str]:
    """Finds in `spaced_words` one of the `whole` words, or one of the `parts` anywhere. Both have `|` between."""
    return re.compile(unaccented("|".join(filter(None, (whole and rf"\b(?:{whole})\b", parts)))))


def any_of(*patterns: str) -> re.Pattern[str]:
    return re.compile("|".join(patterns))
