"""The facts that hold for one curve of a file."""

import re
from collections.abc import Callable
from datetime import datetime

import numpy as np

from ...vocabulary.units import parse_unit
from .block import OVERFLOW
from .candidates import Candidate
from .facts import Fact, Facts, kind_of, read_fact, read_time
from .layouts import Sheet

_IRRADIANCE_IN_HEADING = re.compile(r"(?<![\w.,])(\d{1,4}(?:\.\d{1,2})?) ?(m?W/c?m\^?[2²])")  # I at 800 W/m2


class Context:
    """Looks for a fact in the curve's own name, row and columns, then on its sheet, then on sheets without curves."""

    def __init__(self, chosen: Candidate, candidates: list[Candidate], sheets: list[Sheet]) -> None:
        self.notes: list[str] = []
        self._chosen = chosen
        with_curves = {id(candidate.sheet) for candidate in candidates}
        neighbours = [candidate for candidate in candidates if candidate.sheet is chosen.sheet]
        tables = list(dict.fromkeys(candidate.block.rows for candidate in neighbours))
        self._sources = [(Facts(chosen.sheet, tables), neighbours)]
        self._sources += [(Facts(sheet, []), candidates) for sheet in sheets[:20] if id(sheet) not in with_curves]

    @property
    def unit_remarks(self) -> list[str]:
        return self._sources[0][0].remarks

    def stated(self, kind: str) -> list[Fact]:
        """Every figure of a kind that may be this curve's."""
        own = self._own(kind)
        for facts, curves in [] if own else self._sources:
            found = facts.found.get(kind, [])
            if kind in ("temperature", "area"):
                found = [fact for fact in found if fact.of_device] or found
            if len(found) == len(curves) and len({fact.name for fact in found}) == 1:  # one for each curve, in order
                return [found[curves.index(self._chosen)]]
            if found:
                return found
        return own

    def _own(self, kind: str) -> list[Fact]:
        chosen, decimal = self._chosen, self._chosen.sheet.grid.decimal
        found = [read_fact(name, text, decimal) for name, text in chosen.block.facts if kind_of(name) == kind]
        for column in chosen.block.columns:
            values = column.values[chosen.points]
            values = values[np.abs(values) < OVERFLOW]
            a_symbol = (
                len(column.label.text) < 3 and np.ptp(values) > 0.05 * np.abs(values).max() if len(values) else True
            )
            if not a_symbol and column not in chosen.pair and kind_of(column.label.text) == kind:
                found.append(Fact(float(np.median(values)), column.label.unit, column.label.text))
        if kind == "irradiance":
            heading = f"{chosen.pair.current.caption} {chosen.pair.current.label.text}"
            for number, unit in _IRRADIANCE_IN_HEADING.findall(heading):
                found.append(Fact(float(number), parse_unit(unit), heading.strip()))
        facts = [fact for fact in found if fact]
        return [fact for fact in facts if fact.of_device] or facts

    def _agreed(self, kind: str, convert: Callable[[Fact], float | None], spread: float, flag: str) -> float | None:
        facts = self.stated(kind)
        values = [value for fact in facts if (value := convert(fact)) is not None]
        if values and max(values) - min(values) <= spread:
            return values[0]
        if facts:
            listed = ", ".join(dict.fromkeys(f"{fact.value:g}" for fact in facts[:4]))
            self.notes.append(f"The file's {kind} ({listed}) is unclear and was not used; give it with {flag}.")
        return None

    def irradiance(self) -> float | None:
        def convert(fact: Fact) -> float | None:
            if fact.unit is None:  # 100 may be mW/cm2 or per cent, and 1 may be suns
                return fact.value if 150 < fact.value <= 1500 else None
            value = fact.unit.convert(fact.value)
            return value if fact.unit.quantity == "irradiance" and 0 < value < 1e7 else None

        return self._agreed("irradiance", convert, 5.0, "-G")

    def temperature(self) -> float | None:
        def convert(fact: Fact) -> float | None:
            if fact.unit is None:
                return fact.value if -40 <= fact.value <= 90 and fact.value != 0 else None  # 0 is an idle sensor
            value = fact.unit.convert(fact.value)
            return value if fact.unit.quantity == "temperature" and -200 < value <= 200 else None

        return self._agreed("temperature", convert, 0.3, "-T")

    def cells(self, voc: float) -> int | None:
        def convert(fact: Fact) -> float | None:
            # A module of half cells states twice as many as it has in series.
            return fact.value if fact.value >= 1 and fact.value % 1 == 0 and 0.4 <= voc / fact.value <= 3 else None

        cells = self._agreed("cells", convert, 0, "--cells")
        return None if cells is None else int(cells)

    def areas(self) -> list[float]:
        """The different areas [cm2] that the file states with a unit."""
        facts = [fact for fact in self.stated("area") if fact.value > 0]
        return sorted({float(f"{f.unit.convert(f.value):.6g}") for f in facts if f.unit and f.unit.quantity == "area"})

    def time(self) -> datetime | None:
        own = [time for name, text in self._chosen.block.facts if (time := read_time(name, text))]
        facts, curves = self._sources[0]
        if not own and len(facts.times) == len(curves):
            return facts.times[curves.index(self._chosen)]
        return own[0] if own else None
