"""A plant's six sensors."""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import chain

import numpy as np

from .contract import Sensors
from .settings import PlantSettings

_NOISE_STREAM = 2
_BLOCK = 256

Reader = Callable[[float, float, float, float, float, float], Sensors]


class SensorBank:
    """Each has a fixed range: from 0 for a voltage, and as far below 0 as above for a current.

    `read(time_s, pv_voltage, pv_current, output_voltage, output_current, load_current)` takes the true values.
    """

    read: Reader

    def __init__(self, settings: PlantSettings, seed: int) -> None:
        self._settings = settings
        self._generator = np.random.default_rng([abs(seed), _NOISE_STREAM])
        self._errors = chain.from_iterable(self._error_blocks()).__next__
        self.filtered: Sequence[float] = (0.0,) * 5

    def set_ranges(self, pv_volts: float, pv_amps: float, output_volts: float, output_amps: float) -> None:
        """Those that the settings give take their place."""
        settings = self._settings
        counts = 2.0**settings.bits
        self.read = _reader(
            self._errors,
            counts,
            (settings.voltage_range or pv_volts) / counts,
            2 * (settings.current_range or pv_amps) / counts,
            (settings.output_voltage_range or output_volts) / counts,
            2 * (settings.output_current_range or output_amps) / counts,
        )

    def smooth(self, before: Sequence[float], after: Sequence[float], seconds: float) -> None:
        """Takes the filters through a time in which the five true values moved evenly."""
        folds = seconds / self._settings.filter
        gone = -math.expm1(-folds)
        behind = gone / folds if folds else 1.0
        self.filtered = [
            end + (shown - start) * (1 - gone) - (end - start) * behind
            for shown, start, end in zip(self.filtered, before, after, strict=True)
        ]

    def _error_blocks(self) -> Iterator[list[list[float]]]:
        """In counts, with the half that makes flooring round."""
        settings = self._settings
        full_scale = 2.0**settings.bits * np.array([1, 0.5, 1, 0.5, 0.5, 0.5])
        while True:
            noise = self._generator.standard_normal((_BLOCK, 6))
            yield ((settings.noise * noise + settings.offset) * full_scale + 0.5).tolist()


def _reader(
    errors: Callable[[], list[float]], counts: float, pv_volt: float, pv_amp: float, out_volt: float, out_amp: float
) -> Reader:
    """The last four are the sizes of a count. A closure without loops, since it runs at every step of a controller."""
    top, high, low, make = counts - 1, counts / 2 - 1, -counts / 2, tuple.__new__

    def read(time_s: float, pv_V: float, pv_A: float, output_V: float, output_A: float, load_A: float) -> Sensors:
        a, b, c, d, e, f = errors()
        a = (pv_V / pv_volt + a) // 1.0
        b = (pv_A / pv_amp + b) // 1.0
        c = (output_V / out_volt + c) // 1.0
        d = (output_A / out_amp + d) // 1.0
        e = ((output_A - load_A) / out_amp + e) // 1.0
        f = (load_A / out_amp + f) // 1.0
        return make(
            Sensors,
            (
                time_s,
                (0.0 if a < 0.0 else a if a < top else top) * pv_volt,
                (low if b < low else b if b < high else high) * pv_amp,
                (0.0 if c < 0.0 else c if c < top else top) * out_volt,
                (low if d < low else d if d < high else high) * out_amp,
                (low if e < low else e if e < high else high) * out_amp,
                (low if f < low else f if f < high else high) * out_amp,
            ),
        )

    return read
