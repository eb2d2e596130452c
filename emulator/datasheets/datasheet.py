"""A module's datasheet. Keywords, flags, files and batch rows all come through this one parser."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from typing import NamedTuple

from ..errors import InputError
from ..json_object import JsonObject
from . import checks
from .keys import find_key, unknown_key
from .light_rows import LOW_IRRADIANCE, LightPoint, MatrixRow, light_points, matrix_rows
from .technology import design_named, technology_named
from .values import AMPS, CELSIUS, IRRADIANCE, PERCENT, VOLTS, WATTS, cell_count, coefficient, quantity, split_value

_POINT_UNITS = {"voc": VOLTS, "isc": AMPS, "vmp": VOLTS, "imp": AMPS}
_TABLES = ("low_light_points", "matrix")


class NoctRow(NamedTuple):
    """The nominal operating cell temperature and, if the datasheet has them, the four points there."""

    temperature: float  # degC
    voc: float | None = None  # V
    isc: float | None = None  # A
    vmp: float | None = None  # V
    imp: float | None = None  # A
    irradiance: float = 800.0  # W/m2

    @property
    def points(self) -> tuple[float, float, float, float] | None:
        if self.voc is None or self.isc is None or self.vmp is None or self.imp is None:
            return None
        return self.voc, self.isc, self.vmp, self.imp


@dataclass(frozen=True, init=False)
class Datasheet:
    """What a datasheet states, checked and in plain units. Only the four points at STC are required.

    A value is a number or text with a unit, such as "3.18 mA/K"; a bare coefficient is in %/K. Usual synonyms of the
    keys (vmpp, ns) are understood. `noct` is a temperature, or a mapping of temperature, voc, isc, vmp and imp.
    """

    voc: float  # V
    isc: float  # A
    vmp: float  # V
    imp: float  # A
    cells: int | None  # as printed, so perhaps half cells
    technology: str | None  # c-si, cdte, cigs, a-si or thin-film
    alpha_isc: float | None  # %/K
    beta_voc: float | None  # %/K
    gamma_pmp: float | None  # %/K
    noct: NoctRow | None
    low_light: float | None  # efficiency at 200 W/m2 and 25 degC, as % of that at STC
    half_cut: bool | None  # two half strings in parallel; None leaves it to the cell count
    name: str
    cell_design: str | None  # perc, topcon, hjt or back-contact, where the technology's name tells
    bypass_diodes: int | None  # in one module
    breakdown: float | None  # V, positive: the reverse voltage at which one cell breaks down
    low_light_points: tuple[LightPoint, ...] | None  # as `low_light`, at irradiances other than 200 W/m2
    matrix: tuple[MatrixRow, ...] | None  # a specimen's four points, measured in other light and heat
    notes: tuple[str, ...] = field(init=False, compare=False, repr=False)
    warnings: tuple[str, ...] = field(init=False, compare=False, repr=False)

    def __init__(
        self, voc: object = None, isc: object = None, vmp: object = None, imp: object = None, **others: object
    ) -> None:
        items = [("voc", voc), ("isc", isc), ("vmp", vmp), ("imp", imp), *others.items()]
        vars(self).update(_parse(_gather(items, {}), [], []))

    @classmethod
    def from_items(
        cls,
        items: Iterable[tuple[str, object]],
        notes: Iterable[str] = (),
        warnings: Iterable[str] = (),
        default_name: str = "",
    ) -> Datasheet:
        """From (key, value) pairs, with whatever their reader has to say about them."""
        return cls.from_keys(_gather(items, {}), notes, warnings, default_name)

    @classmethod
    def from_keys(
        cls, given: dict[str, object], notes: Iterable[str] = (), warnings: Iterable[str] = (), default_name: str = ""
    ) -> Datasheet:
        """As `from_items`, and quicker, for a reader that has every value under its proper key."""
        sheet = cls.__new__(cls)
        object.__setattr__(sheet, "__dict__", _parse(given, [*notes], [*warnings], default_name))
        return sheet

    @property
    def points(self) -> tuple[float, float, float, float]:
        """Voc [V], Isc [A], Vmp [V] and Imp [A] at STC."""
        return self.voc, self.isc, self.vmp, self.imp

    @property
    def pmp(self) -> float:
        """Vmp x Imp [W]."""
        return self.vmp * self.imp

    def to_dict(self) -> JsonObject:
        """The keys of a datasheet file; `Datasheet(**them)` is equal to this one."""
        values = {item.name: getattr(self, item.name) for item in fields(self) if item.init}
        if self.noct:
            values["noct"] = {key: value for key, value in self.noct._asdict().items() if value is not None}
        for key in _TABLES:
            values[key] = values[key] and [list(row) for row in values[key]]
        return {key: value for key, value in values.items() if value is not None}


def _gather(items: Iterable[tuple[str, object]], given: dict[str, object]) -> dict[str, object]:
    """Each value under its proper key, with sections flattened and a unit in the label moved to the value."""
    for label, value in items:
        if value is None or (isinstance(value, str) and not value.strip()):
            continue
        found = find_key(label)
        if not isinstance(value, float | str | int):
            if found == ("noct", "") and isinstance(value, tuple | list) and len(value) in (5, 6):
                value = dict(zip(NoctRow._fields, value, strict=False))
            if isinstance(value, Mapping) and not (found and found[0] in _TABLES):
                is_noct = found == ("noct", "")
                if not is_noct and label.lower() not in ("stc", "module", "datasheet", "coefficients"):
                    raise InputError(f"Unknown datasheet section {label[:60]!r}. There may be stc and noct.")
                _gather(((f"noct {key}" if is_noct else str(key), inner) for key, inner in value.items()), given)
                continue
        if found is None:
            raise unknown_key(label)
        key, unit = found
        if unit:
            number, own_unit = split_value(key, value)
            value = f"{number!r} {own_unit or unit}"
        if given.setdefault(key, value) is not value and given[key] != value:
            raise InputError(f"{key} is given twice, as {given[key]!r} and as {value!r}. Keep one.")
    return given


def _parse(
    given: dict[str, object], notes: list[str], warnings: list[str], default_name: str = ""
) -> dict[str, object]:
    """Every field of a Datasheet."""
    if not given.keys() >= _POINT_UNITS.keys():
        missing = ", ".join(key for key in _POINT_UNITS if key not in given)
        raise InputError(f"The datasheet lacks {missing}: voc, isc, vmp and imp at STC are all required.")
    voc, isc, vmp, imp = (quantity(key, given[key], units) for key, units in _POINT_UNITS.items())
    checks.check_points(voc, isc, vmp, imp)
    pmp = quantity("pmp", given["pmp"], WATTS) if "pmp" in given else None
    warnings += checks.doubt_points(voc, isc, vmp, imp, pmp)

    if "alpha_sc" in given:
        _gather([("alpha_isc", _pvlib_coefficient("alpha_sc", given["alpha_sc"], isc, "A/K", notes))], given)
    if "beta_oc" in given:
        _gather([("beta_voc", _pvlib_coefficient("beta_oc", given["beta_oc"], voc, "V/K", notes))], given)
    references = (("alpha_isc", isc, AMPS), ("beta_voc", voc, VOLTS), ("gamma_pmp", vmp * imp, WATTS))
    coefficients = {
        key: coefficient(key, given[key], reference, units) if key in given else None
        for key, reference, units in references
    }
    checks.check_swap(coefficients["alpha_isc"], coefficients["beta_voc"])
    for key, reference, _ in references:
        if (stated := coefficients[key]) is not None:
            warnings += checks.doubt_coefficient(key, stated, reference)

    low_light, low_light_points = _low_light(given)
    return {
        "voc": voc,
        "isc": isc,
        "vmp": vmp,
        "imp": imp,
        **coefficients,
        "low_light": low_light,
        "low_light_points": low_light_points or None,
        "matrix": (matrix_rows(given["matrix"], voc, isc) or None) if "matrix" in given else None,
        "cells": cell_count(given["cells"]) if "cells" in given else None,
        "technology": technology_named(str(given["technology"])) if "technology" in given else None,
        "noct": _noct_row(given, voc, isc),
        "half_cut": _yes_or_no("half_cut", given["half_cut"]) if "half_cut" in given else None,
        "cell_design": _cell_design(given),
        "bypass_diodes": _bypass_diodes(given["bypass_diodes"]) if "bypass_diodes" in given else None,
        "breakdown": _breakdown(given["breakdown"]) if "breakdown" in given else None,
        "name": _name(given) or default_name or f"{vmp * imp:.4g} W module",
        "notes": tuple(notes),
        "warnings": tuple(warnings),
    }


def _low_light(given: Mapping[str, object]) -> tuple[float | None, tuple[LightPoint, ...]]:
    """The efficiency [%] at 200 W/m2, under whichever key it came, and those at other levels."""
    low_light = quantity("low_light", given["low_light"], PERCENT) if "low_light" in given else None
    if low_light is not None:
        checks.check_low_light(low_light)
    if "low_light_points" not in given:
        return low_light, ()
    points = light_points(given["low_light_points"])
    among_points = dict(points).get(LOW_IRRADIANCE, low_light)
    if low_light not in (None, among_points):
        raise InputError(f"low_light is {low_light:g} %, but low_light_points has {among_points:g} % there. Keep one.")
    return among_points, tuple(point for point in points if point.irradiance != LOW_IRRADIANCE)


def _name(given: Mapping[str, object]) -> str:
    name = " ".join(str(given.get("name", "")).split())
    if "manufacturer" in given and not name.startswith(maker := " ".join(str(given["manufacturer"]).split())):
        name = f"{maker} {name}".strip()
    return name.encode(errors="replace").decode()  # a command line in another code page holds unwritable characters


def _cell_design(given: Mapping[str, object]) -> str | None:
    if "cell_design" not in given:
        return design_named(str(given["technology"])) if "technology" in given else None
    if design := design_named(str(given["cell_design"])):
        return design
    raise InputError(f"cell_design must be perc, topcon, hjt or back-contact, not {given['cell_design']!r}.")


def _bypass_diodes(value: object) -> int:
    count, rest = split_value("bypass_diodes", value)
    if (rest and not re.search("diode|pcs", rest)) or not count.is_integer():
        raise InputError(f"bypass_diodes must be a whole number, usually 3, not {value!r}.")
    checks.check_bypass_diodes(int(count))
    return int(count)


def _breakdown(value: object) -> float:
    volts = abs(quantity("breakdown", value, VOLTS))
    checks.check_breakdown(volts)
    return volts


def _pvlib_coefficient(alias: str, value: object, reference: float, unit: str, notes: list[str]) -> object:
    """pvlib's names mean A/K and V/K there, and ours %/K. Take the reading nearer to a usual module's, and say so."""
    number, own_unit = split_value(alias, value)
    if own_unit or not number:
        return value
    usual = 0.05 if unit == "A/K" else 0.31
    if abs(math.log(abs(number) / usual)) < abs(math.log(100 * abs(number) / reference / usual)):
        unit = "%/K"
    notes.append(f"{alias} has no unit and was read as {unit}.")
    return f"{number!r} {unit}"


def _yes_or_no(key: str, value: object) -> bool:
    word = str(value).strip().lower()
    if word not in ("true", "yes", "1", "false", "no", "0"):
        raise InputError(f"{key} must be true or false, not {value!r}.")
    return word in ("true", "yes", "1")


def _noct_row(given: Mapping[str, object], stc_voc: float, stc_isc: float) -> NoctRow | None:
    has_points = "noct_voc" in given or "noct_isc" in given or "noct_vmp" in given or "noct_imp" in given
    if "noct" not in given:
        if has_points:
            raise InputError("The NOCT row lacks its cell temperature, which is usually 42 to 48 degC.")
        return None
    temperature = quantity("noct", given["noct"], CELSIUS)
    if not 25 < temperature <= 90:
        raise InputError(f"noct = {temperature:g} must be the cells' temperature in degC, usually 42 to 48.")
    if not has_points:
        return NoctRow(temperature)
    if missing := [key for key in _POINT_UNITS if f"noct_{key}" not in given]:
        raise InputError(f"The NOCT row lacks {', '.join(missing)}: give all four points, or only the temperature.")
    voc, isc, vmp, imp = (quantity(f"noct {key}", given[f"noct_{key}"], units) for key, units in _POINT_UNITS.items())
    checks.check_points(voc, isc, vmp, imp, "NOCT ")
    irradiance = quantity("noct irradiance", given.get("noct_irradiance", 800.0), IRRADIANCE)
    if not 100 <= irradiance <= 900:
        raise InputError(f"The NOCT row's irradiance must be 100 to 900 W/m2, not {irradiance:g}.")
    if not (0.6 < voc / stc_voc < 1 and 0.85 < isc / stc_isc * 1000 / irradiance < 1.15):
        raise InputError(
            f"The NOCT row (Voc {voc:g} V, Isc {isc:g} A) cannot be this module's at {irradiance:g} W/m2. "
            "Is it swapped with the STC row, or from another column?"
        )
    return NoctRow(temperature, voc, isc, vmp, imp, irradiance)
