"""A supply in constant current beside a covered module: it gives the photocurrent, and the diodes give the curve."""

import math
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from ..curves import Curve, Floats
from ..errors import InputError
from ..interfaces import Held, Model, Supply, SupplyReading
from .dark_curve import DarkCurve
from .limits import Envelope
from .score import Score
from .stage import Sample
from .wired_source import WiredSource
from .witness import Account

Kelvins = TypeVar("Kelvins", float, Floats)

ROOM = 25.0  # degC, taken for that of the sweep

_ROOM_K = ROOM + 273.15
_CEILING = 1.06  # of the open-circuit voltage: the supply's limit, with room for a module that is colder
_MOST_OVER_ISC = 1.3
_HOTTEST = 85.0  # degC, the usual end of a module's working range
# On the hot side: a small, light module, which a blanket leaves only its back to cool by.
_RATED_W_M2, _HEAT_CAPACITY_J_M2K, _COOLING_W_M2K = 230.0, 8e3, 8.0
_LEAST_FALL_PER_K = 0.0035  # of Voc
_PEAK_SHARPNESS = 10.0  # the share of the power lost, over the squared share by which the voltage is off
_GRID_K = 0.5
_SWEEP_ERROR_STEPS = 1.5
_AS_SET, _AS_SET_STEPS = 0.01, 10  # a current this near to its setting is taken to be that
_OTHER_TEMPERATURE_K = 5.0
_TOO_UNSURE = 0.1
_AT_CEILING = 0.995
_FALLING_READINGS = 5  # after the light has fallen, a capacitor may hold the old voltage for so many

NO_TEMPERATURE = (
    "A covered module cannot be given a cell temperature or shade. The curve's voltage stayed that of the room, and "
    f"only its current followed the conditions. Keep to {ROOM:g} degC and even light, or use a solar array simulator."
)
_NOT_AS_SWEPT = (
    "The voltage rose above what the covered module's dark sweep allows. Check that it is connected and that the "
    "device does not feed back, and sweep it again."
)


class CoveredModuleSource(WiredSource):
    """The unknown is by how much the module is warmer than at its sweep [K]. `fit_to` must come before all else."""

    wiring, cause = "covered-module", "warming"
    candidates = np.arange(-45.0, 100.0, _GRID_K)

    def __init__(self, supply: Supply, drift_K: float, ripple: float) -> None:
        super().__init__(supply)
        self._drift_K, self._ripple = drift_K, ripple
        self._ceiling_V = self._supplied_A = 0.0
        self._readings_too_high = 0  # in a row
        self._heat_K = 0.0  # at most, by the run's own power
        self._heat_range_K = (0.0, 0.0)  # in this stage
        self._sweep_error_KJ = 0.0  # weighted by the energy on offer
        self._peaks: tuple[float, Floats] = (0.0, np.zeros(0))  # a photocurrent, and its peaks

    def fit_to(self, module: Model, dark: DarkCurve) -> None:
        self._rated, self._dark = module.curve(1000.0, ROOM), dark
        fall_per_K = max((1 - module.curve(1000.0, ROOM + 10).voc / self._rated.voc) / 10, _LEAST_FALL_PER_K)
        # At any one current, a junction's voltage falls along a straight line from that of the band gap at 0 K.
        self._gap_V = dark.voltage(self._rated.isc) * (1 + _ROOM_K * fall_per_K)
        self._warm_volts = dark.volts - np.outer(self.candidates / _ROOM_K, self._gap_V - dark.volts)
        self._peaks = (0.0, np.zeros(0))

    @property
    def most_current(self) -> float:
        return _MOST_OVER_ISC * self._rated.isc

    def fit_into(self, envelope: Envelope) -> Envelope:
        current = min(envelope.isc, self.most_current)
        wanted_V = _CEILING * self._dark.voltage(current)
        reach = self.limits.clamp(Envelope(max(wanted_V, envelope.voc), envelope.isc, envelope.pmp))
        self._ceiling_V = min(wanted_V, reach.voc)
        return reach

    def heat_at(self, current: float) -> tuple[float, float]:
        """While the device draws nothing of this photocurrent: the module's power [W], and its highest rise [K]."""
        watts = current * self._dark.voltage(current)
        return watts, self._final_rise_K(watts)

    def begin(self) -> None:
        super().begin()
        self._heat_range_K, self._sweep_error_KJ = (self._heat_K, self._heat_K), 0.0

    def note(self, sample: Sample, account: Account) -> None:
        super().note(sample, account)
        conditions, current = sample.conditions, self._levels[1]
        # A warm module takes more than its sweep says, and that warms it further.
        taken_A = min(self._dark.current(self._as_swept(sample.voltage, self._heat_K + self._drift_K)), current)
        fade = math.expm1(-sample.duration_s * _COOLING_W_M2K / _HEAT_CAPACITY_J_M2K)
        self._heat_K += (self._heat_K - self._final_rise_K(taken_A * sample.voltage)) * fade
        self._heat_range_K = min(self._heat_range_K[0], self._heat_K), max(self._heat_range_K[1], self._heat_K)
        if sample.pmp <= 0:
            return
        self._sweep_error_KJ += self._sweep_error_K(sample.vmp) * sample.pmp * sample.duration_s
        if abs(conditions.temperature - ROOM) > _OTHER_TEMPERATURE_K or len(set(conditions.shade or ())) > 1:
            self._doubt(NO_TEMPERATURE)
        coldest_K = -self._drift_K - self._sweep_error_K(sample.vmp)
        is_too_high = self._as_swept(sample.voltage, coldest_K) > self._dark.voltage(current)
        is_too_high |= sample.voltage >= _AT_CEILING * self._ceiling_V and self._supplied_A < current / 2
        self._readings_too_high = self._readings_too_high + 1 if is_too_high else 0
        if self._readings_too_high > _FALLING_READINGS:
            self._doubt(_NOT_AS_SWEPT)

    def _planned(self, curve: Curve) -> Held:
        current, most = self._photocurrent(curve), self.most_current
        if current > most:
            raise InputError(
                f"The covered module would carry {current:.3g} A whenever the device draws nothing, and "
                f"{most:.3g} A is the most, {_MOST_OVER_ISC:g} times its Isc. Use less irradiance."
            )
        watts, rise_K = self.heat_at(current)
        if ROOM + rise_K > _HOTTEST:
            raise InputError(
                f"The covered module would take {watts:.3g} W whenever the device draws nothing, which could heat it "
                f"to {ROOM + rise_K:.0f} degC, and {_HOTTEST:g} degC is the most. Use less irradiance."
            )
        self._check(self._dark.voltage(current), current, watts)
        powers = self._dark.volts * (current - self._dark.amps)
        peak = int(powers.argmax())
        return Held(float(powers[peak]), float(self._dark.volts[peak]))

    def _levels_for(self, curve: Curve) -> tuple[float, float]:
        return self._ceiling_V, self._photocurrent(curve)

    def _photocurrent(self, curve: Curve) -> float:
        step = self.spec.current_resolution
        return math.floor(curve.isc / step + 1e-6) * step

    def _at_device(self, measured: SupplyReading) -> tuple[float, float]:
        level = self._levels[1]
        is_as_set = abs(measured.current - level) <= _AS_SET * level + _AS_SET_STEPS * self.spec.current_resolution
        self._supplied_A = level if is_as_set else measured.current
        return measured.voltage, max(self._supplied_A - self._dark.current(measured.voltage), 0.0)

    def _powers(self, voltage: float, current: float) -> tuple[Floats, Floats]:
        dark, level = self._dark, self._levels[1]
        if self._peaks[0] != level:
            lit = dark.amps < level
            self._peaks = level, (self._warm_volts[:, lit] * (level - dark.amps[lit])).max(axis=1)
        taken_A = np.interp(self._as_swept(voltage, self.candidates), dark.volts, dark.amps)
        return voltage * np.maximum(self._supplied_A - taken_A, 0.0), np.maximum(self._peaks[1], 1e-12)

    def _plausible(self) -> NDArray[np.bool_]:
        either_way_K = self._drift_K + self._mean_sweep_error_K() + _GRID_K
        return (self.candidates >= -either_way_K) & (self.candidates <= either_way_K + self._heat_range_K[1])

    def _blur(self) -> float:
        return self._mean_sweep_error_K() + (self._heat_range_K[1] - self._heat_range_K[0]) / 2 + _GRID_K

    def _ripple_loss(self) -> float:
        return _PEAK_SHARPNESS * self._ripple**2 / 2

    def _doubts_on(self, score: Score, spread: float) -> list[str]:
        if spread <= _TOO_UNSURE or score.from_readings:
            return []
        return [
            "The covered module's temperature leaves open what the device drew. It worked on the steep side of the "
            f"curve, where that is worth {100 * spread:.0f} points. Add a power meter."
        ]

    def _as_swept(self, voltage: float, warmer_K: Kelvins) -> Kelvins:
        """The voltage at which the module took the same current in its sweep."""
        share = warmer_K / _ROOM_K
        return (voltage + share * self._gap_V) / (1 + share)

    def _final_rise_K(self, watts: float) -> float:
        return watts / (self._rated.pmp / _RATED_W_M2) / _COOLING_W_M2K

    def _sweep_error_K(self, vmp: float) -> float:
        """The change of temperature that moves the peak as far as the error of the sweep's ammeter may."""
        dark = self._dark
        moved_V = dark.voltage(dark.current(vmp) + _SWEEP_ERROR_STEPS * dark.current_step_A) - vmp
        return moved_V / (self._gap_V - vmp) * _ROOM_K

    def _mean_sweep_error_K(self) -> float:
        return self._sweep_error_KJ / float(self._offered_J[self._assumed])
