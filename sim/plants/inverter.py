"""A single-phase inverter: a boost stage, a DC link and a bridge into the grid."""

import math

from .panel import Panel
from .settings import PlantSettings
from .stage import LOOP_OHMS, PowerStage

_LINK = 1.25  # its voltage, over the module's Voc at STC
_LEAST_OHMS = 0.01  # guessed: the input at the duty limit
_POINTS_PER_CYCLE = 12
_GAUSS = 0.5 / math.sqrt(3)


class Inverter(PowerStage):
    """While it works, its input voltage is the mean times 1 + ripple * sin(phase), and never above Voc.

    Its output's voltage and current are the grid's, as RMS values.
    """

    def __init__(self, settings: PlantSettings) -> None:
        super().__init__(settings, 0.0)
        self.ripple_hz = 2 * settings.grid
        self._phase = 0.0  # in cycles

    def shown_voltage(self, voc: float) -> float:
        if not self.output_current:
            return self.voltage
        return min(self.voltage * (1 + self.settings.ripple * math.sin(math.tau * self._phase)), max(voc, self.voltage))

    def advance(self, panel: Panel, time_s: float, seconds: float) -> None:
        if self.mode == "off":
            self._drift(panel, lambda voltage, given: 0.0, time_s, seconds)
        elif self.mode == "duty":
            held = (1 - self.level) * _LINK * self.full_voltage
            self._drift(panel, lambda voltage, given: max(given + (voltage - held) / LOOP_OHMS, 0.0), time_s, seconds)
        else:
            self._regulate(panel, time_s, seconds)

    def input_bounds(self, voltage: float) -> tuple[float, float]:
        return 0.0, max(voltage - (1 - self.settings.duty_max) * _LINK * self.full_voltage, 0.0) / _LEAST_OHMS

    def _input_for(self, voltage: float, output_A: float) -> float:
        return output_A * self.emf / (self.settings.efficiency * max(voltage, 1e-9))

    def output_for(self, voltage: float, input_A: float) -> float:
        return self.settings.efficiency * voltage * input_A / self.emf

    def _book_drift(
        self, panel: Panel, time_s: float, seconds: float, voltage: float, given_A: float, input_A: float
    ) -> None:
        start, cycles = self._phase, seconds * self.ripple_hz
        self._phase = (start + cycles) % 1
        if not (self.settings.ripple and input_A > 0 and given_A > 0):
            super()._book_drift(panel, time_s, seconds, voltage, given_A, input_A)
            return
        whole, part = divmod(cycles, 1.0)
        points = [(step / _POINTS_PER_CYCLE, whole / _POINTS_PER_CYCLE) for step in range(_POINTS_PER_CYCLE) if whole]
        pairs = math.ceil(part * _POINTS_PER_CYCLE / 2 - 1e-6)
        for pair in range(pairs):
            points += [(start + (pair + 0.5 + side) * part / pairs, part / pairs / 2) for side in (-_GAUSS, _GAUSS)]
        voc, stored_W = panel.voc(time_s), voltage * (given_A - input_A)
        for phase, weight in points:
            rippled = min(voltage * (1 + self.settings.ripple * math.sin(math.tau * phase)), voc)
            given = panel.lit(rippled, time_s)
            output_A = self.settings.efficiency * max(rippled * given - stored_W, 0.0) / self.emf
            self._book(panel, time_s, weight / self.ripple_hz, rippled, given, output_A)
