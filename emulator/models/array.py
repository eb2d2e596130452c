"""Modules in series and in parallel, with bypass diodes and shade."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable

from ..curves import Curve
from ..curves.scaled import scaled
from ..errors import InputError
from ..interfaces import Conditions, Model, default_conditions
from ..json_object import JsonObject
from .array_circuit import Chain, String, circuit_curve
from .store import model_from_dict, stored_as
from .wired import MAX_PARALLEL, MAX_SERIES, Wired, bypass_groups, check_variety, checked_drop, checked_fractions, whole


@stored_as("array")
class Array(Wired):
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
        self.series = whole("modules in series", series, MAX_SERIES)
        self.parallel = whole("strings in parallel", parallel, MAX_PARALLEL)
        if bypass_diodes is None:
            bypass_diodes = getattr(module, "bypass_diodes", None)
        self.groups_per_module = bypass_groups(module, bypass_diodes)
        self.bypass_drop: float = checked_drop(bypass_drop)
        self.half_cut: bool = bool(getattr(module, "half_cut", False) if half_cut is None else half_cut)
        self.shade: tuple[float, ...] | None = None if shade is None else self.checked_shade(shade)

        counts = {"series": self.series, "parallel": self.parallel}
        wiring = [f"{count} in {kind}" for kind, count in counts.items() if count > 1]
        self.name = ", ".join([module.name, *wiring, *["shaded"] * (min(self.shade or [1]) < 1)])
        self.notes: tuple[str, ...] = tuple(getattr(module, "notes", ()))
        self.warnings: tuple[str, ...] = tuple(getattr(module, "warnings", ()))
        if self.shade is not None and bypass_diodes is None:
            self.notes += (
                f"Bypass diodes in each module: {self.groups_per_module} assumed, dropping {bypass_drop:g} V each.",
            )

    @property
    def module_count(self) -> int:
        return self.series * self.parallel

    @property
    def groups_by_string(self) -> tuple[int, ...]:
        return (self.series * self.groups_per_module,) * self.parallel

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
        groups = self.groups_per_module
        chains = {light: Chain(self.module.curve(irradiance * light, temperature), groups) for light in lights}
        return circuit_curve(strings, chains, self.bypass_drop)

    def curve_at(self, conditions: Conditions) -> Curve:
        return self.curve(*conditions)

    def checked_shade(self, shade: Iterable[float]) -> tuple[float, ...]:
        """The fractions as a tuple; InputError if they do not fit this array."""
        modules = self.module_count
        counts = {modules * self.groups_per_module: "bypass group", modules: "module"}
        if self.half_cut:
            counts[2 * modules * self.groups_per_module] = "half of a bypass group"
        return checked_fractions(shade, counts)

    def _strings(self, fractions: tuple[float, ...]) -> Counter[String[float]]:
        """How many strings there are of each kind. The order of the groups in a string makes no difference."""
        given = len(fractions) // self.parallel
        groups_each = self.series * self.groups_per_module // given  # 0 where a fraction is for half a group
        strings: Counter[String[float]] = Counter()
        for start in range(0, len(fractions), given):
            lights = fractions[start : start + given]
            halves = zip(lights, lights, strict=True) if groups_each else zip(lights[::2], lights[1::2], strict=True)
            groups = Counter((min(pair), max(pair)) for pair in halves)
            strings[tuple(sorted((group, count * (groups_each or 1)) for group, count in groups.items()))] += 1
        check_variety(sum(map(len, strings)))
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
