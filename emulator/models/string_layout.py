"""One string as it is built: its modules, and the light and heat on each part of them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from typing import NamedTuple

from ..errors import InputError
from ..interfaces import Model
from ..json_object import JsonObject
from .reverse_bias import ReverseCell
from .store import model_from_dict
from .wired import MAX_PARALLEL, MAX_SERIES, Wired, bypass_groups, checked_fractions, whole

MOST_LIGHT = 2.0  # of the irradiance, with rear-side gain
_MOST_WARMER_K = 60.0


@dataclass(frozen=True)
class ShadedCells:
    """`count` cells that get the fraction `light` of what their bypass group gets. Places are counted from 1."""

    light: float
    module: int = 1
    group: int = 1
    count: int = 1
    half: int | None = None  # of a half-cut module; the first, if not given


class Part(NamedTuple):
    """The cells in series under one bypass diode; in a half-cut module, one of its two halves."""

    module: int  # the place in the string of the first module that is the same object
    groups: int  # in that module
    light: float
    warmer_K: float
    shaded: tuple[tuple[float, int], ...]  # so many cells at each fraction of `light`


class StringLayout:
    """`parallel` like strings. `shade` is as an Array's, and may pass 1; `warmer` [K] has a value for each module."""

    def __init__(
        self,
        modules: Sequence[Model],
        parallel: int = 1,
        shade: Sequence[float] | None = None,
        warmer: Sequence[float] | None = None,
        cells: Sequence[ShadedCells] = (),
        bypass_diodes: int | None = None,
    ) -> None:
        whole("modules in series", len(modules), MAX_SERIES)
        if any(isinstance(module, Wired) for module in modules):
            raise InputError("A string is made of modules, and this is an array. Give the module itself.")
        self.modules, self.cells, self.bypass_diodes = tuple(modules), tuple(cells), bypass_diodes
        self.parallel = whole("strings in parallel", parallel, MAX_PARALLEL)
        self.groups = tuple(bypass_groups(module, bypass_diodes) for module in modules)  # in each module
        self.shade = None if shade is None else checked_fractions(shade, self._shade_counts(), MOST_LIGHT)
        self.warmer = self._checked_warmer(warmer)
        self.parts = tuple(self._parts())  # the two halves of each bypass group, which are equal unless half-cut

    @property
    def is_shaded(self) -> bool:
        return min([1.0, *(self.shade or ()), *(cells.light for cells in self.cells)]) < 1

    def unshaded(self) -> StringLayout:
        """With its rear-side gain and its temperatures, but no shadow."""
        shade = self.shade and [max(fraction, 1.0) for fraction in self.shade]
        return StringLayout(self.modules, self.parallel, shade, self.warmer, (), self.bypass_diodes)

    def to_dict(self) -> JsonObject:
        kinds = list({id(module): module for module in self.modules}.values())
        numbers = {id(module): number for number, module in enumerate(kinds)}
        return {
            "kinds": [module.to_dict() for module in kinds],
            "modules": [numbers[id(module)] for module in self.modules],
            "parallel": self.parallel,
            "shade": self.shade and list(self.shade),
            "warmer": list(self.warmer),
            "cells": [asdict(cells) for cells in self.cells],
            "bypass_diodes": self.bypass_diodes,
        }

    @classmethod
    def from_dict(cls, stored: JsonObject) -> StringLayout:
        kinds = dict(enumerate(map(model_from_dict, stored["kinds"])))
        modules, cells = [kinds[number] for number in stored["modules"]], [ShadedCells(**c) for c in stored["cells"]]
        return cls(modules, stored["parallel"], stored["shade"], stored["warmer"], cells, stored["bypass_diodes"])

    def _shade_counts(self) -> dict[int, str]:
        counts = {sum(self.groups): "bypass group", len(self.modules): "module"}
        if all(map(_is_half_cut, self.modules)):
            counts[2 * sum(self.groups)] = "half of a bypass group"
        return counts

    def _checked_warmer(self, warmer: Sequence[float] | None) -> tuple[float, ...]:
        if warmer is None:
            return (0.0,) * len(self.modules)
        if len(warmer) != len(self.modules):
            raise InputError(
                f"`warmer` has {len(warmer)} values for {len(self.modules)} modules. Give one, or one each."
            )
        for kelvin in warmer:
            if not abs(kelvin) <= _MOST_WARMER_K:
                raise InputError(
                    f"`warmer` is a difference from the run's cell temperature, up to {_MOST_WARMER_K:g} K either way, "
                    f"not {kelvin:g}."
                )
        return tuple(map(float, warmer))

    def _parts(self) -> Iterator[tuple[Part, Part]]:
        lights = iter(by_half(self.shade or [1.0] * len(self.modules), self.groups))
        shaded, firsts = self._shaded_by_place(), dict[int, int]()
        for place, (module, groups) in enumerate(zip(self.modules, self.groups, strict=True)):
            first = firsts.setdefault(id(module), place)
            for group in range(groups):
                upper, lower = (
                    Part(first, groups, next(lights), self.warmer[place], shaded.get((place, group, half), ()))
                    for half in (0, 1)
                )
                yield upper, lower if _is_half_cut(module) else upper

    def _shaded_by_place(self) -> dict[tuple[int, int, int], tuple[tuple[float, int], ...]]:
        """By module, group and half, each counted from 0."""
        shaded: dict[tuple[int, int, int], tuple[tuple[float, int], ...]] = {}
        for cells in self.cells:
            index = whole("the module with shaded cells", cells.module, len(self.modules)) - 1
            module, groups = self.modules[index], self.groups[index]
            if cells.half is not None and not _is_half_cut(module):
                raise InputError(f"{module.name} is not half-cut, so its shaded cells take no `half`.")
            half = whole("the half with shaded cells", 1 if cells.half is None else cells.half, 2) - 1
            place = (index, whole("the group with shaded cells", cells.group, groups) - 1, half)
            (light,) = checked_fractions([cells.light], {1: "cell"})
            in_group = ReverseCell.of(module).cells // groups
            together = (*shaded.get(place, ()), (light, whole("shaded cells", cells.count, in_group)))
            whole("shaded cells in one group", sum(count for _, count in together), in_group)
            shaded[place] = tuple(sorted(together))
        return shaded


def by_half(fractions: Sequence[float], groups: Sequence[int]) -> list[float]:
    """One for each half of each group, from one for each module, group or half. `groups` is by module."""
    if len(fractions) == len(groups):
        return [fraction for fraction, count in zip(fractions, groups, strict=True) for _ in range(2 * count)]
    return [fraction for fraction in fractions for _ in range(2 * sum(groups) // len(fractions))]


def _is_half_cut(module: Model) -> bool:
    return bool(getattr(module, "half_cut", False))
