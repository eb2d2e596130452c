"""An ordinary supply whose curve is made by passive parts, so that what the device draws must be inferred.

One thing about the parts is unknown, such as a module's temperature. The energies are therefore kept for a whole range
of its values: how far they differ is the uncertainty, and a power meter's total shows which of them can be true.
"""

import math
from abc import abstractmethod
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ..curves import Curve, Floats
from ..errors import InputError
from ..interfaces import Held, Reading, SourceSpec, Supply, SupplyReading
from .limits import Envelope, Limits
from .score import Score
from .software_loop import SupplySource
from .stage import Sample
from .uncertainty import CURVE, RIPPLE, SAMPLING, TIMING, combined
from .witness import Account

_UNKNOWN_ACCURACY, _OFFSET_STEPS = 0.005, 3  # of a setting, where no manual gives them
_SUPPLY = "supply"
_OUTPUT_ONLY = (
    "The device's output is metered, but its input is only inferred. That leaves conversion and overall efficiency "
    "unsure by several points more than they say. Put a channel of the meter on the input too."
)


class WiredSource(SupplySource):
    """Its readings are those at the device's terminals. It is also a Witness of its own samples."""

    wiring: str  # as the flag names it
    cause: str  # of its part of the uncertainty
    candidates: Floats  # values of the unknown, which is 0 where it is as assumed

    def __init__(self, supply: Supply) -> None:
        super().__init__(supply)
        self.limits = Limits(self.spec)
        self._drawn_J = self._offered_J = np.zeros(0)
        self._doubts: list[str] = []
        self._read_parts_Wh: dict[str, float] = {}
        self._read_Wh = self._volt_seconds = 0.0

    def plan(self, curve: Curve) -> Held:
        if curve.pmp <= 0:
            return Held(0.0, 0.0)
        if len(curve.peaks) > 1:
            raise InputError(
                f"This curve has {len(curve.peaks)} peaks, and --wiring {self.wiring} makes only one, so it cannot "
                "show shade. Use a solar array simulator, or --wiring direct with a slow tracker."
            )
        return self._planned(curve)

    def load(self, curve: Curve) -> Held:
        held = self.plan(curve)
        self._levels = self._levels_for(curve) if held.pmp > 0 else (0.0, 0.0)
        self.supply.set_levels(*self._levels)
        return held

    def read(self) -> Reading:
        measured = self.supply.measure()
        if not measured.output_on or measured.fault or self.limits.excess(Reading(*measured[:3])):
            return Reading(measured.voltage, measured.current, measured.output_on, measured.fault)
        self.supply.set_levels(*self._levels)  # sent only if the supply has missed them
        return Reading(*self._at_device(measured), True)

    def begin(self) -> None:
        self._drawn_J, self._offered_J = np.zeros((2, len(self.candidates)))
        self._doubts, self._volt_seconds = [], 0.0

    def note(self, sample: Sample, account: Account) -> None:
        if sample.pmp > 0:
            drawn_W, offered_W = self._powers(sample.voltage, sample.current)
            self._drawn_J += drawn_W * sample.duration_s
            self._offered_J += offered_W * sample.duration_s
            self._volt_seconds += sample.voltage * sample.duration_s

    def before_meter(self, score: Score) -> None:
        """Says by how much a meter's total may differ from the readings'."""
        measured = score.from_readings or score
        if measured.energy_available_Wh <= 0 or not self._offered_J.all():
            return
        parts = measured.uncertainty_Wh
        parts[RIPPLE] = self._ripple_loss() * measured.energy_available_Wh
        self._read_parts_Wh, self._read_Wh = dict(parts), measured.energy_drawn_Wh
        parts[self.cause] = float(np.abs(self._drawn_Wh()[self._plausible()] - self._read_Wh).max())
        parts[_SUPPLY] = self._supply_error_Wh()

    def conclude(self, score: Score) -> None:
        """After the meter, if there is one. A simulation's true figures take only the doubts."""
        measured = score.from_readings or score
        if measured.energy_available_Wh <= 0 or not self._offered_J.all():
            return
        parts = measured.uncertainty_Wh
        offered_Wh = self._offered_J / self._offered_J[self._assumed] * measured.energy_available_Wh
        for cause in (self.cause, _SUPPLY):
            parts.pop(cause, None)
        is_metered = TIMING in parts
        possible = self._fit_to_meter(measured, offered_Wh) if is_metered else self._plausible()
        share = measured.energy_drawn_Wh / measured.energy_available_Wh
        spread = float(np.abs(self._drawn_Wh() / offered_Wh - share)[possible].max())
        spread_Wh = spread * measured.energy_available_Wh
        if is_metered:  # a loss that the readings miss passes for another value of the unknown, and so of the offer
            parts[CURVE] = math.hypot(spread_Wh, self._read_parts_Wh[SAMPLING], self._read_parts_Wh[RIPPLE])
        else:
            parts[self.cause] = spread_Wh
        if measured.delivered_uncertainty_Wh and not is_metered:
            self._doubt(_OUTPUT_ONLY)
        for each in (score, measured):
            each.add_doubts([*self._doubts, *self._doubts_on(each, spread)])

    def _fit_to_meter(self, measured: Score, offered_Wh: Floats) -> NDArray[np.bool_]:
        """Correct the energy on offer by the candidates that agree with the meter's total, and give those."""
        allowed_Wh = combined(self._read_parts_Wh) + self._supply_error_Wh() + combined(measured.uncertainty_Wh)
        misses_Wh = np.where(self._plausible(), np.abs(self._drawn_Wh() - measured.energy_drawn_Wh), np.inf)
        agreeing = np.flatnonzero(misses_Wh <= max(allowed_Wh, misses_Wh.min()))
        # The efficiency in the middle of theirs; the nearest total is only chance on the level side of a curve.
        shares = (self._drawn_Wh() / offered_Wh)[agreeing]
        share = (shares.min() + shares.max()) / 2
        best_Wh = measured.energy_drawn_Wh / share if share > 0 else math.inf
        best_Wh = float(np.clip(best_Wh, offered_Wh[agreeing].min(), offered_Wh[agreeing].max()))
        measured.energy_available_limited_Wh *= best_Wh / measured.energy_available_Wh
        measured.energy_available_Wh = best_Wh
        low, high = self.candidates[agreeing[0]] - self._blur(), self.candidates[agreeing[-1]] + self._blur()
        return np.asarray((self.candidates >= low) & (self.candidates <= high))

    @abstractmethod
    def fit_into(self, envelope: Envelope) -> Envelope:
        """Get ready for a run whose model reaches these figures, and give those that the terminals may reach."""

    @abstractmethod
    def _planned(self, curve: Curve) -> Held:
        """The peak that the parts make of a lit curve. InputError if that takes more than they or the limits allow."""

    @abstractmethod
    def _levels_for(self, curve: Curve) -> tuple[float, float]: ...

    @abstractmethod
    def _at_device(self, measured: SupplyReading) -> tuple[float, float]:
        """Its voltage [V] and current [A]."""

    @abstractmethod
    def _powers(self, voltage: float, current: float) -> tuple[Floats, Floats]:
        """Drawn and on offer [W] for each candidate, given what was inferred for the assumed one."""

    @abstractmethod
    def _plausible(self) -> NDArray[np.bool_]:
        """Which candidates may have held in this stage."""

    @abstractmethod
    def _blur(self) -> float:
        """How far the unknown may be from a value that fits the stage's total."""

    @abstractmethod
    def _ripple_loss(self) -> float:
        """The share of the power that a ripple may cost, unseen by the supply's slow meters."""

    @abstractmethod
    def _doubts_on(self, score: Score, spread: float) -> list[str]: ...

    @property
    def _assumed(self) -> int:
        return int(np.abs(self.candidates).argmin())

    def _drawn_Wh(self) -> Floats:
        return np.asarray(self._read_Wh + (self._drawn_J - self._drawn_J[self._assumed]) / 3600)

    def _supply_error_Wh(self) -> float:
        """It scales what is drawn and what is on offer alike, so it matters only beside a meter."""
        offset_A = _OFFSET_STEPS * self.spec.current_resolution
        return _UNKNOWN_ACCURACY * self._read_Wh + offset_A * self._volt_seconds / 3600

    def _doubt(self, text: str) -> None:
        if text not in self._doubts:
            self._doubts.append(text)

    def _check(self, voc: float, isc: float, power: float) -> None:
        """`power` is the most that the supply may have to give [W]."""
        try:
            self.limits.check(voc, isc, power)
        except InputError as error:
            raise InputError(f"With --wiring {self.wiring}, {error}") from error

    def _described(self, spec: SourceSpec) -> SourceSpec:
        return replace(spec, wiring=self.wiring, metering="product")
