"""From the file's numbers to volts and amperes. A unit is assumed only where no other is likely."""

import re
from collections.abc import Callable, Iterator

import numpy as np

from ...errors import InputError
from ...vocabulary.evidence import Clue, Rank, quoted, weigh
from ...vocabulary.quantities import CURRENT, VOLTAGE
from ...vocabulary.units import AMPERE, POWERS, VOLT, Unit, parse_unit, per_area, prefixed
from .block import Column
from .candidates import Candidate
from .conditions import Context, prose_warning
from .labels import QUANTITIES_OF, Role, read_label
from .shape import Shape

_VOLTAGE_UNITS = (VOLT, prefixed("m", VOLT))
_CURRENT_UNITS = (AMPERE, prefixed("m", AMPERE), prefixed("u", AMPERE))
_DENSITY_UNITS = (per_area("m", "A", "cm"), per_area("", "A", "cm"), per_area("", "A", "m"))
_WATTS = {unit.name: unit.scale for unit in POWERS}
_PREFIXED = re.compile(r"(?<![A-Za-z\d])(?<!\d )[muµn][AV](?![a-z])")  # no word is written so
_PHRASE_END = re.compile(r"[,;\t]| and |(?<=[)\]]) |(?<=in [mu][AV]) (?!/|per|c?m)")
_NAMES = VOLTAGE | CURRENT | {"v", "u", "i", "j"}
_VOLTAGE_FLAG = "--voltage-unit V or mV"
_CURRENT_FLAG = "--current-unit A, mA or mA/cm2"
_ONE_JUNCTION_V = 2.5  # Voc of a single cell, tandems included
_HIGHEST_VOC, _HIGHEST_ISC = 1600.0, 400.0  # V and A, of a whole array
# For a current without a unit, by the Voc below which they hold: more than is usual is doubted, more than most refused.
_USUAL_AMPS = {12.0: 0.05, np.inf: 25.0}
_MOST_AMPS = {_ONE_JUNCTION_V: 3.0, 12.0: 14.0, 100.0: 100.0}
_MOST_AMPS_PER_CM2 = 0.5  # ten times what any cell gives in full sun


def unit_from_flag(text: str | None, flag: str, quantities: tuple[str, ...]) -> Unit | None:
    unit = None if text is None else parse_unit(text)
    if text is not None and (unit is None or unit.quantity not in quantities):
        raise InputError(f'"{text}" is no unit of {quantities[0]}. Give {flag}.')
    return unit


class Scaling:
    """Settles both units: by a flag, the heading, the file's own Voc and Isc, a remark, or else by what is usual."""

    def __init__(self, candidate: Candidate, shape: Shape, context: Context, area_cm2: float | None) -> None:
        self.notes: list[str] = []
        self.warnings: list[str] = []
        self._candidate, self._shape, self._context, self._area_cm2 = candidate, shape, context, area_cm2
        self._areas = [area_cm2] if area_cm2 else sorted(context.areas())

    def factors(self, voltage_flag: Unit | None, current_flag: Unit | None) -> tuple[float, float]:
        """What the file's voltages and currents are multiplied by."""
        pair = self._candidate.pair
        voltage = voltage_flag or self._weighed(pair.voltage, "voltage", _VOLTAGE_FLAG, self._by_voc)
        current = current_flag or self._weighed(pair.current, "current", _CURRENT_FLAG, self._by_isc)
        if not voltage and not current and all(np.all(v % 1 == 0) for v in (self._shape.voltage, self._shape.current)):
            raise InputError(
                "it holds whole numbers without units, which may be a converter's raw counts. Use the file with "
                f"volts and amperes, or give {_VOLTAGE_FLAG}, and {_CURRENT_FLAG}."
            )
        current = current or self._by_power(voltage or VOLT)
        assumed = [name for name, unit in (("volts", voltage), ("amperes", current)) if not unit]
        voltage = voltage or self._assume_volts(current)
        current = current or self._assume_amps(self._shape.voc * voltage.scale)
        self.notes.insert(0, f"Voltage is {pair.voltage} in {voltage.name}, current {pair.current} in {current.name}.")
        if assumed:
            self.notes.insert(1, f"Assumed {' and '.join(assumed)}; --voltage-unit and --current-unit say otherwise.")
        amps = current.scale * (self._area(current) if current.quantity == "density" else 1.0)
        if self._area_cm2 is not None and current.quantity != "density":
            self.warnings.append(f"--area was not used, since the current is in {current.name} and not per area.")
        voc, isc = self._shape.voc * voltage.scale, self._shape.isc * amps
        self._compare(voc, isc)
        if not current_flag and (current.quantity == "density" or ("amperes" in assumed and voc < _ONE_JUNCTION_V)):
            self._check_density(isc, "amperes" in assumed)
        return voltage.scale, amps

    def _weighed(self, column: Column, role: Role, flag: str, by_figures: Callable[[], Unit | None]) -> Unit | None:
        unit = column.label.unit
        if unit and unit.quantity not in QUANTITIES_OF[role]:
            raise InputError(f"{column} is in no known unit of {role}. If it is a {role}, give {flag}.")
        clues = list(_units_in(column.label.text, unit)) if unit else []
        clues = clues or list(self._remarked(role))
        if all(clue.rank < Rank.STATED for clue in clues) and (unit := by_figures()):
            clues.append(Clue(unit, Rank.VALUES, "the file's own Voc and Isc"))
        if not clues:
            return None
        best = weigh(f"the unit of {role}", clues, flag, self.warnings.append, show=lambda unit: unit.name)
        if best.rank == Rank.PROSE:
            self.warnings.append(prose_warning(f"the unit of {role}", best.answer.name, best.source, flag))
        return best.answer

    def _remarked(self, role: Role) -> Iterator[Clue[Unit]]:
        for line in (self._candidate.block.heading, *self._context.unit_remarks):
            about_units = re.search(r"(?i)(?<![a-z])unit|einheit|column", line)
            for phrase in map(str.strip, _PHRASE_END.split(line[:300])):
                label = read_label(phrase)
                named = label.words & _NAMES or len(phrase.split()) < 3  # else its unit alone gave it a role
                is_legend = named and (line is self._candidate.block.heading or " in " in phrase)
                said = (about_units or is_legend) and label.role == role and not label.aside
                if said and label.unit and label.unit.quantity in QUANTITIES_OF[role]:
                    yield from _units_in(phrase, label.unit)

    def _by_voc(self) -> Unit | None:
        for fact in self._context.stated("voc"):
            for unit in _VOLTAGE_UNITS if fact.unit and fact.unit.quantity == "voltage" else ():
                if fact.unit and _near(self._shape.voc * unit.scale, fact.unit.convert(fact.value)):
                    return unit
        return None

    def _by_isc(self) -> Unit | None:
        areas = self._areas
        for fact in self._context.stated("isc"):
            if not fact.unit or fact.unit.quantity not in ("current", "density"):
                continue
            for unit in (fact.unit, *_CURRENT_UNITS, *_DENSITY_UNITS):
                value = self._shape.isc * unit.scale
                if unit.quantity != fact.unit.quantity:
                    if len(areas) != 1:
                        continue
                    value *= areas[0] if unit.quantity == "density" else 1 / areas[0]
                if _near(value, fact.unit.convert(fact.value)):
                    self.notes.append(f'The unit of current follows from the file\'s "{fact.name}" of {fact.value:g}.')
                    return unit
        return None

    def _by_power(self, voltage: Unit) -> Unit | None:
        chosen = self._candidate
        for column in chosen.block.columns:
            watts = _WATTS.get(column.label.unit.name, 0.0) if column.label.unit else 0.0
            power = np.abs(np.nan_to_num(column.values[chosen.points])) * watts
            for unit in _CURRENT_UNITS if watts and not chosen.pair.current.label.per_area else ():
                product = np.abs(self._shape.voltage * self._shape.current) * voltage.scale * unit.scale
                if np.allclose(power, product, atol=0.02 * product.max()):
                    self.notes.append(f"The unit of current follows from the power in {column}.")
                    return unit
        return None

    def _assume_volts(self, current: Unit | None) -> Unit:
        voc = self._shape.voc
        is_density = current.quantity == "density" if current else self._candidate.pair.current.label.per_area
        feeble = self._shape.isc * (current.scale if current else 1) < 0.5  # for a string of modules
        if voc > _HIGHEST_VOC or (voc > 250 and (feeble or is_density)):
            raise InputError(f"it gives no unit of voltage, and a Voc of {voc:.4g} may be in mV. Give {_VOLTAGE_FLAG}.")
        if voc > 250:
            self.warnings.append(f"Read as a string with a Voc of {voc:.4g} V. For one cell, give --voltage-unit mV.")
        return VOLT

    def _assume_amps(self, voc: float) -> Unit:
        column, isc = self._candidate.pair.current, self._shape.isc
        if column.label.per_area or (column.label.text and column.label.role != "current"):
            raise InputError(f"{column} gives no unit, and its Isc of {isc:.3g} does not tell. Give {_CURRENT_FLAG}.")
        # Only a whole silicon wafer gives amperes at one junction's voltage; a lab's cell gives as many mA/cm2.
        wafer = voc < 0.8 and isc < 22 and not self._shape.current_flipped
        if isc > _at_voc(_MOST_AMPS, voc) and not wafer:
            raise InputError(
                f"it gives no unit of current, and {isc:.3g} A is unlikely at {voc:.3g} V. Give {_CURRENT_FLAG}."
            )
        if isc > _at_voc(_USUAL_AMPS, voc):
            self.warnings.append(
                f"Read with an Isc of {isc:.3g} A, but no unit is stated. If not so, give {_CURRENT_FLAG}."
            )
        return AMPERE

    def _area(self, unit: Unit) -> float:
        areas = self._areas
        if len(areas) != 1:
            found = f"several areas ({', '.join(f'{a:g}' for a in areas[:4])} cm2)" if areas else "no area with a unit"
            raise InputError(
                f"the current is in {unit.name}, and the file states {found}. "
                "Give the cell's area with --area CM2, or --area 1 for figures per cm2."
            )
        source = "as given" if self._area_cm2 else "from the file; --area overrides it"
        self.notes.append(f"Multiplied the current density by an area of {areas[0]:g} cm2 ({source}).")
        if not self._area_cm2 and (fact := self._context.areas()[areas[0]]).rank == Rank.PROSE:
            self.warnings.append(prose_warning("the area", f"{areas[0]:g} cm2", quoted(fact.line), "--area"))
        return areas[0]

    def _check_density(self, isc: float, assumed: bool) -> None:
        """A small cell cannot give amperes. A stated density is only doubted, since it may be a concentrator's."""
        if self._areas and isc > _MOST_AMPS_PER_CM2 * self._areas[-1]:
            doubt = f"an Isc of {isc:.3g} A is more than {self._areas[-1]:g} cm2 can give in sunlight"
            if assumed:
                raise InputError(f"it gives no unit of current, and {doubt}. Give {_CURRENT_FLAG}.")
            self.warnings.append(f"As read, {doubt}. If a heading's unit is wrong, give --current-unit.")

    def _compare(self, voc: float, isc: float) -> None:
        """Headings can be wrong too."""
        for kind, quantity, value in (("voc", "voltage", voc), ("isc", "current", isc)):
            facts = [f for f in self._context.stated(kind) if f.unit and f.unit.quantity == quantity and f.value]
            ratios = [abs(fact.unit.convert(fact.value)) / value for fact in facts if fact.unit]
            if ratios and not any(1 / 30 < ratio < 30 for ratio in ratios):
                self.warnings.append(
                    f'The file states "{facts[0].name}" as {facts[0].value:g}, far from what its table gives. '
                    f"If a heading's unit is wrong, give --{quantity}-unit."
                )
        beyond = {"voltage": voc > _HIGHEST_VOC, "current": isc > (3 if 0.9 < voc < _ONE_JUNCTION_V else _HIGHEST_ISC)}
        for quantity in filter(beyond.get, beyond):
            self.warnings.append(
                f"Read with a Voc of {voc:.4g} V and an Isc of {isc:.4g} A, which is hard to believe. "
                f"If a heading's unit is wrong, give --{quantity}-unit."
            )
        areas = sorted(self._context.areas())
        for fact in self._context.stated("limit"):
            if fact.unit and (fact.unit.quantity == "current" or (fact.unit.quantity == "density" and areas)):
                limit = fact.unit.convert(fact.value) * (areas[0] if fact.unit.quantity == "density" else 1)
                if _near(isc, limit, 0.003):
                    self.warnings.append("Isc equals the instrument's current limit: the top of the curve is cut off.")


def _units_in(text: str, unit: Unit) -> Iterator[Clue[Unit]]:
    """The unit that was found in a text, which may be a mere word as in "Current by Ma", and any other beside it."""
    symbols = [other for symbol in _PREFIXED.findall(text) if (other := parse_unit(symbol))]
    bracketed = unit in map(parse_unit, re.findall(r"[(\[](.*?)[)\]]", text))
    spelt = re.search(
        rf"(?i:mill?i|mi[ck]ro)|\bin {re.escape(unit.name.lower() if text.islower() else unit.name)}$", text
    )
    plain = spelt or (len(text.split()) < 3 and unit.scale >= 1e-6)  # "na" and "pa" are words more often than units
    sure = plain or bracketed or unit in symbols or unit.quantity == "density" or unit.scale == 1
    yield Clue(unit, Rank.STATED if sure else Rank.PROSE, quoted(text))
    yield from (Clue(other, Rank.STATED, quoted(text)) for other in symbols if other.quantity == unit.quantity)


def _at_voc(limits: dict[float, float], voc: float) -> float:
    return next((amps for below, amps in limits.items() if voc < below), np.inf)


def _near(value: float, stated: float, tolerance: float = 0.06) -> bool:
    return abs(value - abs(stated)) <= tolerance * value
