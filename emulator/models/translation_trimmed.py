"""A translation that also meets a datasheet's efficiency at each of several irradiances."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, fields
from itertools import pairwise
from typing import Any, ClassVar, cast

import numpy as np

from ..curves import Parameters
from ..optimisers.roots import SCALAR, Maths, rising_root
from .translation import STEEPEST, Translation
from .translation_tuning import peak_power

_MOST_TRIM = 0.4  # as a logarithm; it moves the power by about 7 %


@dataclass(frozen=True)
class TrimmedTranslation(Translation):
    """The smooth laws, and then a factor on the ideality that moves the knee but leaves Isc and Voc."""

    kind: ClassVar[str] = "pvemu-trimmed"

    trim_suns: tuple[float, ...] = (1.0,)  # rising
    trim_factors: tuple[float, ...] = (1.0,)  # linear between those levels, and level beyond them

    def __post_init__(self) -> None:
        rising = all(low < high for low, high in pairwise((0.0, *self.trim_suns, math.inf)))
        paired = len(self.trim_suns) == len(self.trim_factors) > 0
        if not (rising and paired and all(0.5 < factor < 2 for factor in self.trim_factors)):
            raise ValueError("its trim needs rising levels of light, and a factor near 1 for each")

    def apply(self, stc: Parameters, voc: float, suns: float, temperature: float, xp: Maths = SCALAR) -> Parameters:
        factor = np.interp(suns, self.trim_suns, self.trim_factors)
        smooth = super().apply(stc, voc, suns, temperature, xp)
        return _with_knee(smooth, float(factor) if xp is SCALAR else cast(float, factor), xp)


def _with_knee(parameters: Parameters, factor: float, xp: Maths = SCALAR) -> Parameters:
    il, i0, rs, rsh, a = parameters
    unshunted_voc = a * xp.log1p(il / i0)
    a = xp.maximum(a * factor, unshunted_voc / (STEEPEST + 30))
    return Parameters(il, il / xp.expm1(unshunted_voc / a), rs, rsh, a)


def trimmed(
    smooth: Translation, stc: Parameters, voc: float, powers: Iterable[tuple[float, float]]
) -> TrimmedTranslation:
    """Meet each power [W] at its light [suns] and 25 degC, or come as near as is physical."""

    def factor_for(suns: float, wanted: float) -> float:
        lit = smooth.apply(stc, voc, suns, 25.0)

        def shortfall(trim: float) -> float:
            return 1 - peak_power(_with_knee(lit, math.exp(trim))) / wanted

        return math.exp(rising_root(shortfall, -_MOST_TRIM, _MOST_TRIM, 1e-7))

    levels, factors = zip(*sorted(({s: factor_for(s, power) for s, power in powers} | {1.0: 1.0}).items()), strict=True)
    return TrimmedTranslation(**_smooth_laws(smooth), trim_suns=levels, trim_factors=factors)


def untrimmed(translation: Translation) -> Translation:
    return Translation(**_smooth_laws(translation))


def _smooth_laws(translation: Translation) -> dict[str, Any]:
    return {law.name: getattr(translation, law.name) for law in fields(Translation)}
