"""Cuts a profile into legs: stretches so short that the curve may be taken to move evenly along each."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from ...emulator.interfaces import Conditions, Profile

NIGHT = Conditions(0.0, 25.0)  # one curve, however the temperature moves

# The most that a leg may change. The error grows with the square, and at these is some 0.003 % of the power.
_LIGHT_STEP = 0.04  # in the logarithm of (irradiance + _DIM)
_DIM = 1.0  # W/m2
_TEMPERATURE_STEP = 2.0  # K
_SHADE_STEP = 0.005

_BESIDE_S = 1e-7  # a profile may jump at a bend, so it is read just beside one
_PROBE_S, _FINEST_PROBE_S = 0.1, 1e-3  # for a profile that does not say where it bends
_STRAIGHT = 0.003  # of the most that a leg may change


class Leg(NamedTuple):
    start_s: float
    end_s: float
    first: Conditions
    last: Conditions


def legs_ahead(profile: Profile, length_s: float) -> Iterator[Leg]:
    """Of a profile that is known beforehand. They go on for ever if the length does."""
    time_s = 0.0
    while time_s < length_s:
        bend_s = profile.next_bend_s(time_s + _BESIDE_S)
        end_s = min(time_s + _PROBE_S if bend_s is None else max(bend_s, time_s + 2 * _BESIDE_S), length_s)
        first = profile.at(time_s + _BESIDE_S)
        leg = Leg(time_s, end_s, first, first if end_s == math.inf else profile.at(max(end_s - _BESIDE_S, time_s)))
        for straight in _straightened(profile, leg) if bend_s is None else (leg,):
            yield from shortened(straight)
        time_s = end_s


def shortened(leg: Leg) -> Iterator[Leg]:
    """A straight line of conditions, in legs. Ramps that repeat are cut at the same levels, and so share curves."""
    start_s, end_s, first, last = leg
    if first == last or max(first.irradiance, last.irradiance) <= 0:
        yield Leg(start_s, end_s, held := _rounded(first), held)
        return
    if len(first.shade or ()) != len(last.shade or ()):  # there is no way between these
        yield Leg(start_s, end_s, held := _rounded(last), held)
        return
    count = math.ceil(_other_steps(first, last))
    shares = {0.0, 1.0, *(step / count for step in range(count))}
    low, high = sorted((_level(first), _level(last)))
    if high - low > 1:
        levels = (_DIM * math.expm1(level * _LIGHT_STEP) for level in range(math.floor(low) + 1, math.ceil(high)))
        shares.update((light - first.irradiance) / (last.irradiance - first.irradiance) for light in levels)
    marks = [(start_s + share * (end_s - start_s), _rounded(between(first, last, share))) for share in sorted(shares)]
    marks[-1] = end_s, marks[-1][1]
    for (from_s, before), (to_s, after) in pairwise(marks):
        if to_s > from_s:
            yield Leg(from_s, to_s, before, after)


def between(first: Conditions, last: Conditions, share: float) -> Conditions:
    shade = first.shade
    if shade and last.shade and shade != last.shade:
        shade = tuple(a + share * (b - a) for a, b in zip(shade, last.shade, strict=True))
    return Conditions(
        first.irradiance + share * (last.irradiance - first.irradiance),
        first.temperature + share * (last.temperature - first.temperature),
        shade,
    )


def _straightened(profile: Profile, leg: Leg) -> Iterator[Leg]:
    start_s, end_s, first, last = leg
    middle = profile.at(middle_s := (start_s + end_s) / 2)
    if len({len(each.shade or ()) for each in (first, middle, last)}) == 1:
        expected = between(first, last, 0.5)
        departure = max(abs(_level(middle) - _level(expected)), _other_steps(middle, expected))
    else:
        departure = math.inf
    if departure < _STRAIGHT or end_s - start_s < _FINEST_PROBE_S:
        yield leg
    else:
        yield from _straightened(profile, Leg(start_s, middle_s, first, middle))
        yield from _straightened(profile, Leg(middle_s, end_s, middle, last))


def _level(conditions: Conditions) -> float:
    return math.log1p(max(conditions.irradiance, 0.0) / _DIM) / _LIGHT_STEP


def _other_steps(first: Conditions, last: Conditions) -> float:
    """How many legs the change of temperature and shade needs."""
    shade = max((abs(a - b) for a, b in zip(first.shade or (), last.shade or (), strict=True)), default=0.0)
    return max(abs(last.temperature - first.temperature) / _TEMPERATURE_STEP, shade / _SHADE_STEP)


def _rounded(conditions: Conditions) -> Conditions:
    """So that conditions which differ only by the rounding of times have one curve."""
    irradiance, temperature, shade = conditions
    if (irradiance := round(irradiance, 4)) <= 0:
        return NIGHT
    return Conditions(irradiance, round(temperature, 4), shade and tuple(round(fraction, 6) for fraction in shade))
