"""The current that an output gives at each voltage."""

from bisect import bisect_right
from operator import neg
from typing import NamedTuple

import numpy as np

Point = tuple[float, float]  # V, A


class Characteristic(NamedTuple):
    """Straight lines from (0, Isc) to (Voc, 0). Voltages strictly rise and currents never do."""

    volts: list[float]
    amps: list[float]

    def current(self, voltage: float) -> float:
        volts, amps = self
        right = bisect_right(volts, voltage, 1)
        if right == len(volts):
            return 0.0
        v0, i0 = volts[right - 1], amps[right - 1]
        return i0 + (amps[right] - i0) * (voltage - v0) / (volts[right] - v0)

    def voltage(self, current: float) -> float:
        """The highest voltage at which this current is to be had; 0 if there is none."""
        volts, amps = self
        right = bisect_right(amps, -current, key=neg)
        if right == 0:
            return 0.0
        if right == len(amps):
            return volts[-1]
        v0, i0 = volts[right - 1], amps[right - 1]
        return v0 + (volts[right] - v0) * (current - i0) / (amps[right] - i0)

    def meet(self, ohms: float, from_voltage: float = 0.0) -> Point:
        """Where it meets the load line V = from_voltage + ohms * I."""
        volts, amps = self
        right = bisect_right(range(len(volts)), from_voltage, 1, key=lambda k: volts[k] - ohms * amps[k])
        if right == len(volts):
            return volts[-1], 0.0
        v0, i0 = volts[right - 1], amps[right - 1]
        dv, di = volts[right] - v0, amps[right] - i0
        share = (from_voltage - v0 + ohms * i0) / (dv - ohms * di)
        return v0 + share * dv, i0 + share * di

    def peak(self) -> Point:
        """The point of highest power, which may lie between two of its points."""
        volts, amps = self
        if len(volts) < 2:
            return 0.0, 0.0
        points = np.fromiter(volts + amps, float, 2 * len(volts))
        v, i = points[: len(volts)], points[len(volts) :]
        corner = (v * i).argmax()
        best = (volts[corner], amps[corner])
        # Power has a summit within a segment only if it rises from the one end and falls to the other.
        dv, di = v[1:] - v[:-1], i[1:] - i[:-1]
        rise, bend = i[:-1] * dv + v[:-1] * di, -2 * dv * di
        for left in ((rise > 0) & (rise < bend)).nonzero()[0].tolist():
            share = float(rise[left] / bend[left])
            voltage = volts[left] + share * (volts[left + 1] - volts[left])
            current = amps[left] + share * (amps[left + 1] - amps[left])
            if voltage * current > best[0] * best[1]:
                best = (voltage, current)
        return best

    def scaled(self, voltage_factor: float, current_factor: float) -> "Characteristic":
        return Characteristic([v * voltage_factor for v in self.volts], [i * current_factor for i in self.amps])


DARK = Characteristic([0.0], [0.0])


def rectangle(voltage: float, current: float) -> Characteristic:
    """A CV/CC output. Its voltage droops by one part in a million at full current, so that no side is vertical."""
    if voltage < 1e-9:
        return DARK
    return Characteristic([0.0, voltage * (1 - 1e-6), voltage], [current, current, 0.0])
