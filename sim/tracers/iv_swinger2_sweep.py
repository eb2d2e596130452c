"""An IV Swinger 2's sweep: the device charges a capacitor, while a 12-bit converter reads both channels."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...emulator.curves import Floats
from ..noise import Noise

CAPACITANCE_F = 2e-3
SAMPLE_S = 65e-6
_FULL_SCALE = 4095
_NOISE_COUNTS = 0.6  # guessed, as is the floor
_FLOOR_COUNTS = 3
_DONE_COUNTS = 20
_MOST_SAMPLES = 50_000

Pair = tuple[int, int]  # counts of voltage and of current


@dataclass(frozen=True)
class Converter:
    """True value = counts x per_count + intercept."""

    volts_per_count: float
    amps_per_count: float
    volts_intercept: float = 0.0
    amps_intercept: float = 0.0

    def read(self, volts: float, amps: float, noise: Noise) -> Pair:
        ch0 = (volts - self.volts_intercept) / self.volts_per_count + _NOISE_COUNTS * noise()
        ch1 = max((amps - self.amps_intercept) / self.amps_per_count, _FLOOR_COUNTS) + _NOISE_COUNTS * noise()
        return min(max(round(ch0), 0), _FULL_SCALE), min(max(round(ch1), 0), _FULL_SCALE)


class Recording(NamedTuple):
    points: list[Pair]
    samples: int
    v_scale: int
    i_scale: int
    spacing: int


def charge(volts: Floats, amps: Floats) -> list[tuple[float, float]]:
    """Voltage and current at each sample, as the capacitor climbs a curve given by rising voltages."""
    mean_amps = np.maximum((amps[1:] + amps[:-1]) / 2, 1e-9)
    times_s = np.r_[0.0, np.cumsum(CAPACITANCE_F * np.diff(volts) / mean_amps)]
    at = np.interp(SAMPLE_S * np.arange(min(times_s[-1] / SAMPLE_S + 10, _MOST_SAMPLES)), times_s, volts)
    return list(zip(at.tolist(), np.interp(at, volts, amps).tolist(), strict=True))


def record(samples: list[Pair], voc: int, isc: int, floor: int, config: Mapping[str, int]) -> Recording:
    """Keeps a sample once it is far enough from the last one kept, so that the points spread along the curve."""
    width, height = (min(max(config[name], 1), 8) for name in ("ASPECT_WIDTH", "ASPECT_HEIGHT"))
    ratio = width * max(isc, 1) / (height * max(voc, 1))
    v_scale = min(max(round(16 * ratio / (1 + ratio)), 1), 15)
    i_scale = 16 - v_scale
    spacing = (isc * i_scale + voc * v_scale) // max(config["MAX_IV_POINTS"], 1)
    points, skipped, count = samples[:1], 0, 1
    for count, (ch0, ch1) in enumerate(samples[1:], 2):
        if len(points) >= config["MAX_IV_POINTS"]:
            break
        done = ch1 < max(_DONE_COUNTS, 2 * floor) and abs(ch1 - samples[count - 2][1]) < 3
        distance = (ch0 - points[-1][0]) * v_scale + (points[-1][1] - ch1) * i_scale
        skipped += 1
        if done or distance >= spacing or skipped > config["MAX_DISCARDS"]:
            points.append((ch0, ch1))
            skipped = 0
        if done:
            break
    return Recording(points, count, v_scale, i_scale, spacing)
