"""The facts that hold for one curve of a file."""

import re
from collections.abc import Callable
from datetime import datetime
from typing import NamedTuple

import numpy as np

from ...vocabulary.evidence import Clue, Rank, quoted, unused_line_warning, weigh
from ...vocabulary.quantities import word_set
from ...vocabulary.units import parse_unit
from .block import OVERFLOW
from .candidates import Candidate
from .fact_names import may_state
from .facts import Fact, Facts, read_facts, read_time
from .layouts import Sheet

_IRRADIANCE_IN_HEADING = re.compile(r"(?<![\w.,])(\d{1,4}(?:\.\d{1,2})?) ?(m?W/c?m\^?[2²])")  # I at 800 W/m2
_CORRECTED = {"corr", "cor", "corrected", "translated"}


class _Question(NamedTuple):
    kind: str
    asked: str
    unit: str
    flag: str
    spread: float  # figures this close agree
    assumed: float  # by the fits, where the file does not say


_IRRADIANCE = _Question("irradiance", "the irradiance", "W/m2", "-G", 5.0, 1000.0)
_TEMPERATURE = _Question("temperature", "the cell temperature", "degC", "-T", 0.3, 25.0)


class Context:
    """Looks for a fact in the curve's own name, row and columns, then on its sheet, then on sheets without curves."""

    def __init__(self, chosen: Candidate, candidates: list[Candidate], sheets: list[Sheet]) -> None:
        self.notes: list[str] = []
        self.warnings: list[str] = []
        self._chosen = chosen
        self._own, self._own_lines = _own_facts(chosen)
        with_curves = {id(candidate.sheet) for candidate in candidates}
        neighbours = [candidate for candidate in candidates if candidate.sheet is chosen.sheet]
        tables = list(dict.fromkeys(candidate.block.rows for candidate in neighbours))
        self._sources = [(Facts(chosen.sheet, tables), neighbours)]
        self._sources += [(Facts(sheet, []), candidates) for sheet in sheets[:20] if id(sheet) not in with_curves]

    @property
    def unit_remarks(self) -> list[str]:
        return self._sources[0][0].remarks

    def stated(self, kind: str, rank: Rank = Rank.STATED) -> list[Fact]:
        """Every figure of a kind and a rank that may be this curve's."""
        for facts, curves in [(self._own, []), *((facts.found, curves) for facts, curves in self._sources)]:
            found = [fact for fact in facts.get(kind, []) if fact.rank == rank]
            if kind in ("temperature", "area"):
                found = [fact for fact in found if fact.of_device] or found
            if len(found) == len(curves) > 1 and len({fact.name for fact in found}) == 1:  # one for each, in order
                return [found[curves.index(self._chosen)]._replace(rank=Rank.STATED)]
            if found:
                return found
        return []

    def conditions(self) -> tuple[float | None, float | None]:
        """W/m2 and degC. A curve that the tracer has translated is no longer at those of the measurement."""
        for name in (self._chosen.pair.current.label.text, self._chosen.name):
            said = word_set(name) & {"stc", *_CORRECTED}
            if said and _is_prose(name):
                self.warnings.append(
                    f"Took the curve as measured, although {quoted(name)} may mean that it was translated to other "
                    "conditions. If so, give -G and -T."
                )
            elif "stc" in said:
                self.notes.append("The curve is one translated to standard test conditions.")
                return 1000.0, 25.0
            elif said:
                self.warnings.append("The curve is a corrected one. For what it was corrected to, give -G and -T.")
                return None, None
        return self._settled(_IRRADIANCE, _watts_per_m2), self._settled(_TEMPERATURE, _celsius)

    def _settled(self, question: _Question, convert: Callable[[Fact], float | None]) -> float | None:
        def show(value: float) -> str:
            return f"{value:g} {question.unit}"

        def agree(*values: float) -> bool:
            return max(values) - min(values) <= question.spread

        clues = []
        for rank in (Rank.STATED, Rank.PROSE):
            facts = self.stated(question.kind, rank)
            usable = [Clue(value, f.rank, quoted(f.line)) for f in facts if (value := convert(f)) is not None]
            if usable and agree(*(clue.answer for clue in usable)):
                clues.append(usable[0])
            elif facts and not clues:
                listed = ", ".join(dict.fromkeys(quoted(fact.line) for fact in facts[:4]))
                self.warnings.append(
                    f"The file's {question.kind} is unclear and was not used: {listed}. "
                    f"To state it, give {question.flag}."
                )
                return None
        if not clues:
            lines = [*self._own_lines, *(line for facts, _ in self._sources for line in facts.lines)]
            if line := next((line for line in lines if may_state(question.kind, line)), None):
                self.warnings.append(unused_line_warning(question.asked, show(question.assumed), line, question.flag))
            return None
        best = weigh(question.asked, clues, question.flag, self.warnings.append, show=show, agree=agree)
        if best.rank == Rank.PROSE and not agree(best.answer, question.assumed):
            self.warnings.append(prose_warning(question.asked, show(best.answer), best.source, question.flag))
        return best.answer

    def cells(self, voc: float) -> int | None:
        stated = {fact.value for fact in self.stated("cells")}
        # A module of half cells states twice as many as it has in series.
        fitting = [count for count in stated if count >= 1 and count % 1 == 0 and 0.4 <= voc / count <= 3]
        if stated and len(fitting) != 1:
            listed = ", ".join(f"{count:g}" for count in sorted(stated)[:4])
            self.notes.append(f"The file's cells ({listed}) are unclear and were not used; give them with --cells.")
        return int(fitting[0]) if len(fitting) == 1 else None

    def areas(self) -> dict[float, Fact]:
        """The different areas [cm2] that the file states with a unit."""
        facts = [fact for fact in self.stated("area") or self.stated("area", Rank.PROSE) if fact.value > 0]
        return {float(f"{f.unit.convert(f.value):.6g}"): f for f in facts if f.unit and f.unit.quantity == "area"}

    def time(self) -> datetime | None:
        own = [time for name, text in self._chosen.block.facts if (time := read_time(name, text))]
        facts, curves = self._sources[0]
        if not own and len(facts.times) == len(curves):
            return facts.times[curves.index(self._chosen)]
        return own[0] if own else None


def prose_warning(question: str, answer: str, source: str, flag: str) -> str:
    return f"Took {question} as {answer}, only from the words {source}. If that is wrong, give {flag}."


def _is_prose(name: str) -> bool:
    """More than a name such as `Current STC (A)`, or one with a word that a sentence would need."""
    parts = re.sub(r"[(\[].{0,12}[)\]]", "", name).lower().split()
    return len(parts) > 4 or bool({"not", "no", "near", "before", "from", "for"}.intersection(parts))


def _own_facts(chosen: Candidate) -> tuple[dict[str, list[Fact]], list[str]]:
    """What the curve's own row and columns state, and their words."""
    pairs, decimal = list(chosen.block.facts), chosen.sheet.grid.decimal
    for column in chosen.block.columns:
        values = column.values[chosen.points]
        values = values[np.abs(values) < OVERFLOW]
        if len(values) and column not in chosen.pair:
            a_symbol = len(column.label.text) < 3 and np.ptp(values) > 0.05 * np.abs(values).max()
            median = f"{np.median(values):.10g}".replace(".", decimal)
            pairs += [] if a_symbol else [(column.label.text, median)]
    found = read_facts(pairs, decimal)
    heading = f"{chosen.pair.current.caption} {chosen.pair.current.label.text}".strip()
    for number, unit in _IRRADIANCE_IN_HEADING.findall(heading):
        rank = Rank.PROSE if len(heading.split()) > 6 else Rank.STATED
        found.setdefault("irradiance", []).append(Fact(float(number), parse_unit(unit), heading, heading, rank))
    return found, [heading, *(f"{name}: {text}" for name, text in pairs)]


def _watts_per_m2(fact: Fact) -> float | None:
    if fact.unit is None:  # 100 may be mW/cm2 or per cent, and 1 may be suns
        return fact.value if 150 < fact.value <= 1500 else None
    value = fact.unit.convert(fact.value)
    return value if fact.unit.quantity == "irradiance" and 0 < value < 1e7 else None


def _celsius(fact: Fact) -> float | None:
    if fact.unit is None:
        return fact.value if -40 <= fact.value <= 90 and fact.value != 0 else None  # 0 is an idle sensor
    value = fact.unit.convert(fact.value)
    return value if fact.unit.quantity == "temperature" and -200 < value <= 200 else None
