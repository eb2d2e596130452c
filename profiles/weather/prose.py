"""Telling a column's name from the prose that may follow it, which is weaker evidence."""

import re

from ...emulator.vocabulary.spelling import any_of

_TWO_WORDS = r"[A-Za-z][a-z]* [a-z]{2}"
_PROSE_START = any_of(
    r"(?<=[)\]])(?=[,;]? (?:- |\()?[A-Za-z][a-z]+ \S)",  # after a unit
    r" (?=\([a-z]+ (?!deg|grad)[a-z]+ [A-Za-z])",
    rf"(?:[,;:]| [-\u2013]) (?={_TWO_WORDS})",
    r"(?<=\S) \(?(?=(?:from|by|as|near|beside|next|with|after|about|see|for|measured|logged|recorded) \w)",
)
_UNIT_IN_BRACKETS = re.compile(r"[(\[](?:in )?(?:0[.,]1 ?)?[^()\[\] ]+(?: [^()\[\] ]{1,7})?[)\]]$")
_QUANTITY = re.compile(r"(?<=[a-z] )[-+±]?(?!0[.,]0*1\b)\d[\d.,]* ?(?:deg\w* )?[^\d\s.,]\S*")


def without_prose(label: str) -> str:
    """`Time from the logger (s)` gives `Time (s)`, and `GHI (W/m2), cleaned daily` gives `GHI (W/m2)`."""
    if not (prose := _PROSE_START.search(label)):
        return label
    name = label[: prose.start()]
    unit = None if name.endswith((")", "]")) else _UNIT_IN_BRACKETS.search(label, prose.end() + 2)
    return f"{name} {unit[0]}" if unit else name


def without_quantities(text: str) -> str:
    """In "rated to 185 degF", the unit is that number's and not the column's."""
    return _QUANTITY.sub("", text)
