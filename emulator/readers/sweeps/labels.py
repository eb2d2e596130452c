"""What a column's heading says about it."""

import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

from ...vocabulary import quantities
from ...vocabulary.labels import find_unit
from ...vocabulary.quantities import word_set
from ...vocabulary.spelling import tokens
from ...vocabulary.units import Unit, parse_unit
from . import words

Role = Literal["voltage", "current", "summary", "other", "unnamed"]

_SYMBOLS: dict[str, Role] = {"v": "voltage", "u": "voltage", "i": "current", "j": "current"}
_WORDS: dict[Role, frozenset[str]] = {"voltage": quantities.VOLTAGE, "current": quantities.CURRENT}
QUANTITIES_OF: dict[Role, tuple[str, ...]] = {"voltage": ("voltage",), "current": ("current", "density")}
_BY_UNIT: dict[str, Role] = {quantity: role for role, fitting in QUANTITIES_OF.items() for quantity in fitting}
_CONDITION = re.compile(r"\d[\d.,]* ?(?:[mk]?W ?/? ?c?m\S?\S?[2²]|°C|%? ?suns?\b)", re.IGNORECASE)  # I at 800 W/m2
_LONGEST = 200


@dataclass(frozen=True)
class Label:
    text: str
    role: Role
    unit: Unit | None
    words: frozenset[str]

    @property
    def aside(self) -> bool:
        """A setpoint, a reference cell's reading, an uncertainty or the like."""
        return bool(self.words & words.ASIDE)

    @property
    def per_area(self) -> bool:
        return "j" in self.words or bool(self.words & quantities.DENSITY)


@lru_cache(maxsize=4096)
def read_label(text: str) -> Label:
    name = _CONDITION.sub(" ", text[:_LONGEST]).strip()
    found = word_set(name)
    for word in tuple(found):
        if word[0] in _SYMBOLS and word[1:] in words.SYMBOL_ENDINGS and word not in quantities.SUMMARY:
            found |= {word[0], word[1:]}
    unit = find_unit(name)
    role = _role(name, found, unit)
    if unit and role in QUANTITIES_OF and unit.quantity not in (*QUANTITIES_OF[role], "unknown"):
        # "Current (V)" is a shunt's voltage, but "Voltage A" only names a channel.
        unit = Unit(unit.name, "unknown") if re.search(r"[(\[]", name) else None
    if unit and unit.quantity == "current" and (found & (quantities.DENSITY | {"cm"}) or tokens(name)[:1] == ["j"]):
        unit = Unit(unit.name, "unknown")  # a density, whose area was not understood
    if name.lower() == "v":
        unit = None  # the symbol, which says nothing of millivolts
    return Label(text, role, unit, frozenset(found))


def _role(name: str, found: set[str], unit: Unit | None) -> Role:
    if found & quantities.SUMMARY:
        return "summary"
    by_unit = _BY_UNIT.get(unit.quantity, "other") if unit and unit.quantity != "unknown" else None
    named = {role for role, known in _WORDS.items() if found & known}
    if len(named) == 1:
        return named.pop()
    if by_unit == "other" and not named and not re.search(r"[(\[/]", name) and unit and len(unit.name) == 1:
        by_unit = None  # "pixel h" is not in hours
    parts = tokens(name)
    if parts and parts[0] in _SYMBOLS and len(parts) == 2 and parts[1] in ("a", "v") and "_" in name:
        return _SYMBOLS[parts[0]]  # V_a
    if by_unit and (by_unit == "other" or not found & (quantities.IRRADIANCE | quantities.TEMPERATURE)):
        return by_unit
    telling = {word for word in found if len(word) > 1} | set(parts[:1])  # a lone letter counts only at the start
    if telling & (words.OTHER | quantities.IRRADIANCE | quantities.TEMPERATURE) and not (
        parts and parts[0] in _SYMBOLS
    ):
        return "other"
    if re.match(r"[VUIJvuij] ?[(\[]", name):  # as a circuit simulator's I(V1)
        return _SYMBOLS[parts[0]]
    symbols = {_SYMBOLS[word] for word in found if word in _SYMBOLS}
    return symbols.pop() if len(symbols) == 1 else "unnamed"


def only_units(cells: list[str]) -> bool:
    """Whether a row is one of units, under or over a row of names."""
    units = [parse_unit(cell[:_LONGEST]) for cell in cells if cell]
    return bool(units) and sum(unit is not None for unit in units) > len(units) / 2
