"""Passing clouds, second by second, that leave each hour's energy as it was.

A random field with a turbulent spectrum stands for the cloud overhead. Where it is above a threshold the sun is out,
and where it is below, the module is in shadow. Each hour gets the threshold at which its energy comes out right.
"""

from functools import lru_cache

import numpy as np

from .points import Floats

HOUR_S = 3600
# These four were chosen to match measured ramp rates: see benchmarks/cloud_ramps.py.
_LARGEST_CLOUD_S = 2000.0
_SMALLEST_DETAIL_S = 10.0
_EDGE_WIDTH = 0.25  # in standard deviations of the field
_SHADOW = 0.36  # of the light between clouds

_ENHANCEMENT = 1.25  # of a clear sky's light, by the bright sides of clouds
_BRIGHTEST = 1400.0  # W/m2
_BLEND_S = 90.0  # from one hour's threshold to the next's


def with_clouds(time_s: Floats, irradiance: Floats, clear: Floats | None, seed: int) -> Floats:
    """`time_s` holds every second of one hour, both ends included; `clear` is a clear sky's light, if known."""
    energy = np.trapezoid(irradiance)
    ceiling = (
        np.minimum(1.3 * irradiance, 1150.0) if clear is None else np.minimum(_ENHANCEMENT * clear, 2.2 * irradiance)
    )
    sunny = np.maximum(np.minimum(np.maximum(ceiling, 1.15 * irradiance), _BRIGHTEST), irradiance)
    shadow = _SHADOW * sunny
    field = _field(time_s, seed)
    # At both ends of the hour the threshold is what this cover needs on average, so that hours join without a jump.
    sunny_share = np.clip((irradiance - shadow) / np.maximum(sunny - shadow, 1e-9), 0.01, 0.99)
    usual = 0.7 * np.log(1 / sunny_share - 1)
    inside = np.minimum(np.minimum(time_s - time_s[0], time_s[-1] - time_s) / _BLEND_S, 1.0)
    low, high = -10.0, 10.0
    for _ in range(24):
        shift = (low + high) / 2
        clouded = shadow + (sunny - shadow) * (1 + np.tanh((field - usual - shift * inside) / _EDGE_WIDTH / 2)) / 2
        low, high = (shift, high) if np.trapezoid(clouded) > energy else (low, shift)
    # What no threshold can mend, as in an hour that is lit only at its very end.
    return np.asarray(clouded * energy / max(float(np.trapezoid(clouded)), 1e-12))


def _field(time_s: Floats, seed: int) -> Floats:
    days, seconds = np.divmod(np.floor(time_s).astype(np.int64), 86400)
    return np.concatenate([_field_of_day(int(day), seed)[seconds[days == day]] for day in np.unique(days)])


@lru_cache(maxsize=1)
def _field_of_day(day: int, seed: int) -> Floats:
    """With a standard deviation of 1. It depends on the date, so that part of a day has the clouds of the whole."""
    noise = np.random.default_rng([seed, day % 2**32]).standard_normal(86400)
    frequency = np.fft.rfftfreq(noise.size)
    gain = (1 + (frequency * _LARGEST_CLOUD_S) ** 2) ** (-5 / 12) / (1 + (frequency * _SMALLEST_DETAIL_S) ** 2)
    field = np.fft.irfft(np.fft.rfft(noise) * gain)
    return np.asarray(field / field.std())
