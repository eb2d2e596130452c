"""How a converter's input voltage moves, solved exactly on each straight line of a curve."""

import math
from bisect import bisect_left, bisect_right

from ..physics.characteristic import Characteristic

LOOP_OHMS = 4.0  # guessed: the voltage loop's time constant is this times the capacitance
_LEAST_CAPACITANCE = 1e-15  # F
_ARRIVED = 1e-12  # of the voltage


class VoltageLoop:
    """dV/dt is (target - V) / lag, but never more than I(V) / C: only the source can charge the capacitor."""

    def __init__(self, capacitance: float) -> None:
        self._capacitance = max(capacitance, _LEAST_CAPACITANCE)
        self.lag_s = LOOP_OHMS * self._capacitance

    def move(
        self, curve: Characteristic, voltage: float, target: float, seconds: float
    ) -> tuple[float, float, float, float]:
        """The voltage reached from one at or under Voc, and the integrals of voltage, current and power."""
        volts, amps = curve
        lag_s, goal = self.lag_s, min(target, volts[-1])
        volt_seconds = charge_C = energy_J = 0.0
        while seconds > 0 and abs(goal - voltage) > _ARRIVED * goal:
            rising = goal > voltage
            right = bisect_right(volts, voltage) if rising else bisect_left(volts, voltage)
            slope = (amps[right] - amps[right - 1]) / (volts[right] - volts[right - 1])
            current = amps[right] + slope * (voltage - volts[right])
            edge = min(volts[right], goal) if rising else max(volts[right - 1], goal)
            if rising:
                edge, starved = _first_regime(voltage, edge, target, current, slope)
                if starved:
                    span_s, reached, area = self._charge(voltage, edge, current, slope, seconds)
                    volt_seconds += area
                    charge_C += self._capacitance * (reached - voltage)
                    energy_J += self._capacitance * (reached * reached - voltage * voltage) / 2
                    voltage, seconds = reached, seconds - span_s
                    continue
            gap, end_gap = voltage - target, edge - target
            span_s = lag_s * math.log(gap / end_gap) if end_gap else math.inf
            if span_s > seconds:
                span_s, end_gap = seconds, gap * math.exp(-seconds / lag_s)
                edge = target + end_gap
            gap_area = lag_s * (gap - end_gap)
            at_target = current - slope * gap
            charge = at_target * span_s + slope * gap_area
            volt_seconds += target * span_s + gap_area
            charge_C += charge
            energy_J += target * charge + (at_target + slope * (gap + end_gap) / 2) * gap_area
            voltage, seconds = edge, seconds - span_s
        if seconds > 0:
            voltage, charge = goal, curve.current(goal) * seconds
            return voltage, volt_seconds + voltage * seconds, charge_C + charge, energy_J + voltage * charge
        return voltage, volt_seconds, charge_C, energy_J

    def _charge(
        self, voltage: float, edge: float, current: float, slope: float, seconds: float
    ) -> tuple[float, float, float]:
        """All the source's current goes into the capacitor: the time taken, the voltage reached, and its integral."""
        if current <= 0:
            return seconds, voltage, voltage * seconds
        speed, decay = current / self._capacitance, -slope / self._capacitance  # V/s at first, and 1/s
        rise = edge - voltage
        lost = rise * decay / speed  # the share of the current that is gone at the edge
        span_s = math.inf if lost >= 1 else rise / speed * (-math.log1p(-lost) / lost if lost else 1.0)
        if span_s > seconds:
            span_s = seconds
            rise = -speed / decay * math.expm1(-decay * seconds) if decay else speed * seconds
            edge = min(voltage + rise, edge)
        area = (speed * span_s - rise) / decay if decay * span_s > 1e-6 else rise * span_s / 2
        return span_s, edge, voltage * span_s + area


def _first_regime(voltage: float, edge: float, target: float, current: float, slope: float) -> tuple[float, bool]:
    """On the way up one line: how far the same law holds, and whether the loop wants more than the source gives."""
    lack = (target - voltage) / LOOP_OHMS - current
    lack_at_edge = (target - edge) / LOOP_OHMS - current - slope * (edge - voltage)
    if lack * lack_at_edge < 0:
        crossing = voltage + (edge - voltage) * lack / (lack - lack_at_edge)
        if crossing > voltage * (1 + _ARRIVED):
            return crossing, lack > 0
        return edge, lack_at_edge > 0
    return edge, lack + lack_at_edge > 0
