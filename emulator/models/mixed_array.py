"""An array as it is built: strings of any length and of any modules, in parallel without blocking diodes."""

from __future__ import annotations

import functools
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from ..curves import Curve
from ..interfaces import Conditions, Model
from ..json_object import JsonObject
from .array_circuit import Chain, String, circuit_curve
from .reverse_bias import ReverseCell
from .store import stored_as
from .string_layout import Part, StringLayout, by_half
from .wired import MAX_PARALLEL, Wired, check_variety, checked_drop, checked_fractions, whole

_MOST_MODULES = 100_000


@stored_as("mixed-array")
class MixedArray(Wired):
    """`shade`, and that of the conditions in its place, falls on top of what each string has of its own."""

    def __init__(
        self,
        strings: Sequence[StringLayout],
        name: str = "array",
        shade: Iterable[float] | None = None,
        bypass_drop: float = 0.5,
    ) -> None:
        self.strings, self.name, self.bypass_drop = tuple(strings), name, checked_drop(bypass_drop)
        whole("strings in parallel", sum(string.parallel for string in strings), MAX_PARALLEL)
        whole("modules", self.module_count, _MOST_MODULES)
        self.shade = None if shade is None else self._checked_shade(shade)
        self._modules = {id(module): module for string in strings for module in string.modules}
        self._wiring = functools.lru_cache(maxsize=4)(self._wire)
        self._wiring(self.shade)  # too much variety is refused now, not in the middle of a run
        self.notes = (*self._remarks("notes"), *dict.fromkeys(self._assumptions()))
        self.warnings = self._remarks("warnings")

    @property
    def module_count(self) -> int:
        return sum(len(string.modules) * string.parallel for string in self.strings)

    @property
    def groups_by_string(self) -> tuple[int, ...]:
        return tuple(sum(string.groups) for string in self.strings for _ in range(string.parallel))

    @property
    def noct_temperature(self) -> float | None:
        """The first module's [degC], if it has one."""
        return getattr(self.strings[0].modules[0], "noct_temperature", None)

    def curve(self, irradiance: float = 1000.0, temperature: float = 25.0) -> Curve:
        return self.curve_at(Conditions(irradiance, temperature))

    def curve_at(self, conditions: Conditions) -> Curve:
        irradiance, temperature, shade = conditions
        strings, parts = self._wiring(self.shade if shade is None else self._checked_shade(shade))

        @functools.cache
        def lit(module: int, light: float, warmer_K: float) -> Curve:
            return self._modules[module].curve(irradiance * light, temperature + warmer_K)

        chains = {
            part: Chain(
                lit(part.module, part.light, part.warmer_K),
                part.groups,
                tuple((lit(part.module, part.light * light, part.warmer_K), count) for light, count in part.shaded),
                cell,
            )
            for part, cell in parts.items()
        }
        return circuit_curve(strings, chains, self.bypass_drop)

    def with_shade(self, shade: Iterable[float]) -> MixedArray:
        return MixedArray(self.strings, self.name, shade, self.bypass_drop)

    def unshaded(self) -> MixedArray:
        return MixedArray([string.unshaded() for string in self.strings], self.name, None, self.bypass_drop)

    def to_dict(self) -> JsonObject:
        return {
            "kind": "mixed-array",
            "name": self.name,
            "strings": [string.to_dict() for string in self.strings],
            "shade": self.shade and list(self.shade),
            "bypass_drop": self.bypass_drop,
        }

    @classmethod
    def from_dict(cls, stored: JsonObject) -> MixedArray:
        strings = [StringLayout.from_dict(string) for string in stored["strings"]]
        return cls(strings, str(stored["name"]), stored["shade"], stored["bypass_drop"])

    def _checked_shade(self, shade: Iterable[float]) -> tuple[float, ...]:
        return checked_fractions(shade, {sum(self.groups_by_string): "bypass group", self.module_count: "module"})

    def _wire(self, shade: tuple[float, ...] | None) -> tuple[Counter[String[Part]], dict[Part, ReverseCell | None]]:
        """How many strings there are of each kind, and their parts, in which a module now goes by its id."""
        each_string = [string for string in self.strings for _ in range(string.parallel)]
        groups = [count for string in each_string for count in string.groups]
        fractions = iter(by_half(shade or [1.0] * len(groups), groups))

        def placed(part: Part, string: StringLayout) -> Part:
            return part._replace(module=id(string.modules[part.module]), light=part.light * next(fractions))

        strings: Counter[String[Part]] = Counter()
        for string in each_string:
            pairs = Counter((placed(upper, string), placed(lower, string)) for upper, lower in string.parts)
            strings[tuple(sorted(pairs.items()))] += 1
        check_variety(sum(map(len, strings)))
        parts = {part for string in strings for pair, _ in string for part in pair}
        return strings, {part: ReverseCell.of(self._modules[part.module]) if part.shaded else None for part in parts}

    def _remarks(self, kind: str) -> tuple[str, ...]:
        """Those of the modules, each with its module's name where there are several."""
        modules = self._modules.values()
        texts = ((module.name, text) for module in modules for text in getattr(module, kind, ()))
        return tuple(dict.fromkeys(f"{name}: {text}" if len(modules) > 1 else text for name, text in texts))

    def _assumptions(self) -> Iterator[str]:
        for string in self.strings:
            for module, groups in zip(string.modules, string.groups, strict=True):
                if string.is_shaded and (string.bypass_diodes or getattr(module, "bypass_diodes", None)) is None:
                    yield f"Bypass diodes in {module.name}: {groups} assumed, dropping {self.bypass_drop:g} V each."
            for cells in string.cells:
                yield from _cell_assumptions(string.modules[cells.module - 1], cells.half)


def _cell_assumptions(module: Model, half: int | None) -> Iterator[str]:
    if getattr(module, "breakdown", None) is None:
        yield (
            f"A cell of {module.name} is assumed to break down at {ReverseCell.of(module).breakdown_V:g} V in reverse. "
            "Back-contact cells do at 3 to 5.5 V: give `breakdown` in the datasheet."
        )
    if half is None and getattr(module, "half_cut", False):
        yield f"{module.name} is half-cut, and shaded cells without `half` are taken to lie in the first half."
