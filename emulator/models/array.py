"""Modules in series and in parallel, with bypass diodes and shade."""

from __future__ import annotations

import math
import numbers
from collections import Counter
from collections.abc import Iterable

from ..curves import Curve
from ..curves.scaled import scaled
from ..errors import InputError
from ..interfaces import Conditions, Model, default_conditions
from ..json_object import JsonObject
from .array_circuit import String, circuit_curve
from .store import model_from_dict, stored_as

MAX_SERIES, MAX_PARALLEL, MAX_BYPASS_DIODES = 1000, 1000, 200
MAX_UNLIKE_GROUPS = 500  # counted once for each kind of string; the work grows with its square
_THIN_FILMS = ("cdte", "cigs", "a-si")


@stored_as("array")
class Array(Model):
    """`parallel` strings of `series` modules each, without blocking diodes.

    `shade` is the fraction of the irradiance that arrives, 1 for full sun, string after string: one for each module,
    for each bypass group or, in half-cut modules, for each half of a group. `bypass_diodes` is per module, and
    `bypass_drop` [V] is what one loses when it conducts. What is not given is taken from the module.
    """

    def __init__(
        self,
        module: Model,
        series: int = 1,
        parallel: int = 1,
        shade: Iterable[float] | None = None,
        *,
        bypass_diodes: int | None = None,
        bypass_drop: float = 0.5,
        half_cut: bool | None = None,
    ) -> None:
        self.module = module
        self.series = _whole("modules in series", series, MAX_SERIES)
        self.parallel = _whole("strings in parallel", parallel, MAX_PARALLEL)
        if bypass_diodes is None:
            bypass_diodes = getattr(module, "bypass_diodes", None)
        diodes = _usual_bypass_diodes(module) if bypass_diodes is None else bypass_diodes
        self.groups_per_module = _whole("bypass diodes", diodes, getattr(module, "cells", None) or MAX_BYPASS_DIODES)
        if not (isinstance(bypass_drop, numbers.Real) and 0.001 <= bypass_drop <= 5):
            raise InputError(f"A bypass diode drops from 0.001 to 5 V, usually 0.5, not {bypass_drop!r}.")
        self.bypass_drop: float = float(bypass_drop)
        self.half_cut: bool = bool(getattr(module, "half_cut", False) if half_cut is None else half_cut)
        self.shade: tuple[float, ...] | None = None if shade is None else self.checked_shade(shade)

        counts = {"series": self.series, "parallel": self.parallel}
        wiring = [f"{count} in {kind}" for kind, count in counts.items() if count > 1]
        self.name = ", ".join([module.name, *wiring, *["shaded"] * (min(self.shade or [1]) < 1)])
        self.notes: tuple[str, ...] = tuple(getattr(module, "notes", ()))
        self.warnings: tuple[str, ...] = tuple(getattr(module, "warnings", ()))
        if self.shade is not None and bypass_diodes is None:
            self.notes += (f"Bypass diodes in each module: {diodes} assumed, dropping {bypass_drop:g} V each.",)

    @property
    def noct_temperature(self) -> float | None:
        """The module's [degC], if it has one."""
        return getattr(self.module, "noct_temperature", None)

    @property
    def measured_at(self) -> Conditions:
        """Those of the module's sweep, if it is one; else STC."""
        return default_conditions(self.module)

    def curve(
        self, irradiance: float = 1000.0, temperature: float = 25.0, shade: Iterable[float] | None = None
    ) -> Curve:
        """The curve at an irradiance [W/m2] and a cell temperature [degC]. `shade` replaces the array's own."""
        fractions = self.shade if shade is None else self.checked_shade(shade)
        if fractions is None:
            return scaled(self.module.curve(irradiance, temperature), self.series, self.parallel)
        if len(lights := set(fractions)) == 1:
            return scaled(self.module.curve(irradiance * fractions[0], temperature), self.series, self.parallel)
        strings = self._strings(fractions)
        curves = {light: self.module.curve(irradiance * light, temperature) for light in lights}
        return circuit_curve(strings, curves, self.groups_per_module, self.bypass_drop)

    def curve_at(self, conditions: Conditions) -> Curve:
        return self.curve(*conditions)

    def checked_shade(self, shade: Iterable[float]) -> tuple[float, ...]:
        """The fractions as a tuple; InputError if they do not fit this array."""
        try:
            if isinstance(shade, str | bytes):
                raise TypeError
            fractions = tuple(map(float, shade))
        except (TypeError, ValueError):
            raise InputError(f"Shade is a list of numbers, such as [1, 1, 0.3], not {shade!r:.60}.") from None
        for fraction in fractions:
            if not 0 <= fraction <= 1:
                hint = f" For {fraction:g} % write {fraction / 100:g}." if 2 <= fraction <= 100 else ""
                raise InputError(f"Shade is the fraction of light left, from 0 to 1, not {fraction:g}.{hint}")
        modules = self.series * self.parallel
        counts = {modules * self.groups_per_module: "bypass group", modules: "module"}
        if self.half_cut:
            counts[2 * modules * self.groups_per_module] = "half of a bypass group"
        if len(fractions) not in counts:
            wanted = " or ".join(f"{count} (one per {part})" for count, part in sorted(counts.items()))
            raise InputError(
                f"The number of shade fractions is {len(fractions)}, and this array takes {wanted}. "
                "Give that many, or change the modules in series or parallel, or the bypass diodes."
            )
        return fractions

    def _strings(self, fractions: tuple[float, ...]) -> Counter[String]:
        """How many strings there are of each kind. The order of the groups in a string makes no difference."""
        given = len(fractions) // self.parallel
        groups_each = self.series * self.groups_per_module // given  # 0 where a fraction is for half a group
        strings: Counter[String] = Counter()
        for start in range(0, len(fractions), given):
            lights = fractions[start : start + given]
            halves = zip(lights, lights, strict=True) if groups_each else zip(lights[::2], lights[1::2], strict=True)
            groups = Counter((min(pair), max(pair)) for pair in halves)
            strings[tuple(sorted((group, count * (groups_each or 1)) for group, count in groups.items()))] += 1
        if (unlike := sum(map(len, strings))) > MAX_UNLIKE_GROUPS:
            raise InputError(
                f"The shade makes {unlike:,} differently lit groups of cells, and {MAX_UNLIKE_GROUPS} is the most. "
                "Round the fractions to fewer levels."
            )
        return strings

    def to_dict(self) -> JsonObject:
        return {
            "kind": "array",
            "module": self.module.to_dict(),
            "series": self.series,
            "parallel": self.parallel,
            "shade": None if self.shade is None else list(self.shade),
            "bypass_diodes": self.groups_per_module,
            "bypass_drop": self.bypass_drop,
            "half_cut": self.half_cut,
        }

    @classmethod
    def from_dict(cls, stored: JsonObject) -> Array:
        if "module" not in stored:
            raise InputError("The stored array has no 'module'. Save it again.")
        keys = ("series", "parallel", "shade", "bypass_diodes", "bypass_drop", "half_cut")
        return cls(model_from_dict(stored["module"]), **{key: stored[key] for key in keys if key in stored})


def _whole(what: str, value: object, most: int) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or not 1 <= int(value) <= most:
        raise InputError(f"The number of {what} is a whole number from 1 to {most}, not {value!r}.")
    return int(value)


def _usual_bypass_diodes(module: Model) -> int:
    """One across a thin-film module; otherwise one for about 20 cells, and three at most."""
    if getattr(module, "technology", None) in _THIN_FILMS:
        return 1
    cells = getattr(module, "cells", None)
    return min(math.ceil(cells / 20), 3) if cells else 3
