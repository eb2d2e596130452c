"""A supply in constant voltage behind a resistor: a straight line, whose peak has the model's power."""

import math

import numpy as np
from numpy.typing import NDArray

from ..curves import Curve, Floats
from ..errors import InputError
from ..interfaces import Held, Supply, SupplyReading
from .limits import Envelope
from .score import Score
from .wired_source import WiredSource

_TOLERANCE = 0.05  # of the resistance, with its warming
_PAST_THE_PEAK = 1.1  # the supply's current limit must leave at least this much room above the peak's current
_UNSEEN_RIPPLE = 0.05
_FLATTER = 6  # about, for a tracker's usual distance from the peak


class ResistorSource(WiredSource):
    """The unknown is the share by which the resistance is above its stated value."""

    wiring, cause = "resistor", "resistor"
    candidates = np.linspace(-_TOLERANCE, _TOLERANCE, 41)

    def __init__(self, supply: Supply, ohms: float) -> None:
        super().__init__(supply)
        self.ohms = ohms
        self.current_limit = 0.0  # A, for the whole run

    def open_voltage(self, pmp: float) -> float:
        return 2 * math.sqrt(pmp * self.ohms)

    def fit_into(self, envelope: Envelope) -> Envelope:
        voc = self.open_voltage(envelope.pmp)
        reach = self.limits.clamp(Envelope(voc, voc / self.ohms, envelope.pmp))
        self.current_limit = min(reach.isc, self.spec.max_power / reach.voc) if reach.voc else 0.0
        return Envelope(max(reach.voc, envelope.voc), max(self.current_limit, envelope.isc), envelope.pmp)

    def _planned(self, curve: Curve) -> Held:
        voc = self._levels_for(curve)[0]
        needed_A = _PAST_THE_PEAK * voc / 2 / self.ohms
        try:
            self._check(voc, needed_A, voc * needed_A)
        except InputError as error:
            raise InputError(f"{error} {self._what_would_fit(curve.pmp)}") from error
        return Held(voc**2 / 4 / self.ohms, voc / 2)

    def _what_would_fit(self, pmp: float) -> str:
        most = self.limits.clamp(Envelope(math.inf, math.inf, math.inf))
        least_ohms, most_ohms = pmp * (_PAST_THE_PEAK / most.isc) ** 2, most.voc**2 / 4 / pmp
        if least_ohms > most_ohms or 2 * _PAST_THE_PEAK * pmp > most.pmp:
            return f"No resistor gives {pmp:.3g} W within these limits."
        return f"Or use a resistor of {1.01 * least_ohms:.3g} to {0.99 * most_ohms:.3g} ohms."

    def _levels_for(self, curve: Curve) -> tuple[float, float]:
        step = self.spec.voltage_resolution
        return math.floor(self.open_voltage(curve.pmp) / step) * step, self.current_limit

    def _at_device(self, measured: SupplyReading) -> tuple[float, float]:
        return max(measured.voltage - measured.current * self.ohms, 0.0), measured.current

    def _powers(self, voltage: float, current: float) -> tuple[Floats, Floats]:
        drawn_W = current * np.maximum(voltage - current * self.ohms * self.candidates, 0.0)
        return drawn_W, self._levels[0] ** 2 / (4 * self.ohms * (1 + self.candidates))

    def _plausible(self) -> NDArray[np.bool_]:
        return np.full(len(self.candidates), True)

    def _blur(self) -> float:
        return float(self.candidates[1] - self.candidates[0])

    def _ripple_loss(self) -> float:
        return _UNSEEN_RIPPLE**2 / 2

    def _doubts_on(self, score: Score, spread: float) -> list[str]:
        return [
            f"The resistor's peak is about {_FLATTER} times flatter than a module's, which flatters a tracker. What it "
            f"loses here it may lose {_FLATTER} times over on a module, so the figure can decide no verdict. For that, "
            "use --wiring covered-module or a solar array simulator."
        ]
