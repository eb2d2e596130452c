"""Set a translation's numbers so that the power does what a datasheet, or its technology, says."""

import math
from dataclasses import replace
from typing import cast

from ..curves import Parameters
from ..curves.diode import junction_root, junction_root_scalar, key_points
from ..errors import InputError
from ..optimisers.roots import SCALAR, VECTOR, Maths, rising_root
from .translation import Translation

HOT = 50.0  # degC, where the power coefficient is met exactly
_MOST_HEAT_EXPONENT = 8.0
_MOST_LEAK = 0.5
_MOST_SHARPENING = 0.7  # the ideality in darkness falls by at most exp() of this
_MOST_KNEE_SHARPENING = 0.5  # to 2/3 of a nearly ideal junction's at 200 W/m2, which is Auger recombination's


def open_circuit_voltage(parameters: Parameters) -> float:
    il, i0, _, rsh, a = parameters
    return a * junction_root_scalar(i0, a / rsh, il)


def peak_power(parameters: Parameters, xp: Maths = SCALAR) -> float:
    """Pmp [W] of one lit curve or, with VECTOR, of parameters that are arrays."""
    vmp, imp = key_points(parameters)[2:] if xp is SCALAR else peaks(parameters, 1e-6)
    return vmp * imp


def peaks(parameters: Parameters, tolerance: float) -> tuple[float, float]:
    """Vmp [V] and Imp [A] of many lit curves, whose parameters are arrays, typed as `Maths` says."""
    il, i0, rs, rsh, a = parameters

    def current(u: float) -> float:
        return il - i0 * VECTOR.expm1(u) - a * u / rsh

    def past_peak(u: float) -> float:  # V - I |dV/dI|, on a scale where it is nearly straight
        amps = VECTOR.maximum(current(u), 0.0)
        return VECTOR.log1p(u) - VECTOR.log1p(amps * (2 * rs / a + 1 / (i0 * VECTOR.exp(u) + a / rsh)))

    u_oc = cast(float, junction_root(i0, a / rsh, il))
    u = rising_root(past_peak, 0.5 * u_oc, u_oc, tolerance, VECTOR)
    return a * u - rs * current(u), current(u)


def match_heat(
    translation: Translation, stc: Parameters, voc: float, pmp: float, gamma_pmp: float, xp: Maths = SCALAR
) -> Translation:
    """Let the knee soften with heat just fast enough to meet a power coefficient [%/K]."""
    wanted = pmp * (1 + 0.01 * gamma_pmp * (HOT - 25))

    def softened(exponent: float) -> Translation:
        return replace(translation, ideality_exponent=1 + exponent, series_exponent=1 + exponent)

    def shortfall(exponent: float) -> float:
        return 1 - peak_power(softened(exponent).apply(stc, voc, 1.0, HOT, xp), xp) / wanted

    return softened(rising_root(shortfall, -_MOST_HEAT_EXPONENT, _MOST_HEAT_EXPONENT, 1e-7, xp))


def sharpen_knee(translation: Translation, stc: Parameters, voc: float, suns: float, wanted: float) -> Translation:
    """Raise the power in dim light at 25 degC to `wanted` [W], if it is less. Vmp rises, and Voc keeps its law."""

    def sharpened(amount: float) -> Translation:
        return replace(translation, dim_ideality=translation.dim_ideality * math.exp(-amount))

    def excess(amount: float) -> float:
        return peak_power(sharpened(amount).apply(stc, voc, suns, 25.0)) / wanted - 1

    return sharpened(rising_root(excess, 0.0, _MOST_KNEE_SHARPENING, 1e-7))


def match_power(
    translation: Translation, stc: Parameters, voc: float, suns: float, temperature: float, wanted: float
) -> Translation:
    """Bring the power in dim light to `wanted` [W], or as near as is physical.

    Less power takes a leak. For more, the shunt first recedes with the light, and then the junction gets more ideal.
    """

    def dimmed(loss: float) -> Translation:
        if loss >= 0:
            return replace(translation, dim_leak=translation.dim_leak + _MOST_LEAK * loss)
        receding, sharpening = min(-loss, 1.0), math.exp(_MOST_SHARPENING * min(loss + 1, 0.0))
        return replace(
            translation,
            dim_leak=translation.dim_leak * (1 - receding),
            shunt_exponent=translation.shunt_exponent + receding * (1 - translation.shunt_exponent),
            dim_ideality=translation.dim_ideality * sharpening,
            voc_slope=translation.voc_slope * sharpening,
        )

    def shortfall(loss: float) -> float:
        return 1 - peak_power(dimmed(loss).apply(stc, voc, suns, temperature)) / wanted

    return dimmed(rising_root(shortfall, -2.0, 1.0, 1e-7))


def parameters_at_stc(translation: Translation, known: Parameters, suns: float, temperature: float) -> Parameters:
    """The inverse of `Translation.apply`, by correcting a guess until it translates to what is known."""

    def figures(parameters: Parameters) -> tuple[float, ...]:  # the translation nearly scales each of these alone
        il, i0, rs, rsh, a = parameters
        return il, a * math.log1p(il / i0), rs, rsh, a

    wanted = figures(known)
    guess: tuple[float, ...] = (wanted[0] / suns, *wanted[1:])
    for _ in range(200):
        il, unshunted_voc, rs, rsh, a = guess
        try:
            stc = Parameters(il, il / math.expm1(unshunted_voc / a), rs, rsh, a)
            got = figures(translation.apply(stc, open_circuit_voltage(stc), suns, temperature))
        except (OverflowError, ZeroDivisionError):
            break
        ratios = [goal / value if value else 1.0 for goal, value in zip(wanted, got, strict=True)]
        if max(abs(ratio - 1) for ratio in ratios) < 1e-13:
            return stc
        missing_shunt = (1 / wanted[3] - 1 / got[3]) / suns**translation.shunt_exponent
        if translation.dim_leak:  # a leak adds to the shunt instead of scaling it
            ratios[3] = 1 / max(1 + missing_shunt * rsh, 0.2)
        guess = tuple(value * ratio**0.8 for value, ratio in zip(guess, ratios, strict=True))
    raise InputError(
        f"No module at STC has this curve at {1000 * suns:g} W/m2 and {temperature:g} degC. Check both values."
    )
