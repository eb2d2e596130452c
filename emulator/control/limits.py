"""What a run may ask of the source and of the device under test."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

from ..errors import InputError
from ..interfaces import Protection, Reading, SourceSpec

_HEADROOM = 1.10  # protection stands this far above the run's highest curve, where the user's limit allows
_LEAST_HEADROOM = 1.01  # any closer, and the source's own setting error would trip it
_READING_TOLERANCE = 0.005
_UNPROTECTED = Protection(math.inf, math.inf)


class Envelope(NamedTuple):
    """The highest figures of one curve or of a whole run."""

    voc: float  # V
    isc: float  # A
    pmp: float  # W


@dataclass(frozen=True)
class Limits:
    """A source's ratings, the user's own limits [V, A], and the protection set for a run."""

    spec: SourceSpec
    max_voltage: float = math.inf
    max_current: float = math.inf
    protection: Protection = _UNPROTECTED

    def check(self, voc: float, isc: float, pmp: float) -> None:
        """InputError if a curve, or a run's envelope, goes past a limit."""
        spec = self.spec
        if not voc <= spec.max_voltage:
            remedy = "Use a source of higher voltage, a smaller module or fewer in series"
            raise InputError(f"Voc reaches {voc:.4g} V, but the source gives {spec.max_voltage:g} V at most. {remedy}.")
        if not isc <= spec.max_current:
            remedy = "Use a source of higher current, a smaller module or less irradiance"
            raise InputError(f"Isc reaches {isc:.4g} A, but the source gives {spec.max_current:g} A at most. {remedy}.")
        if not pmp <= spec.max_power:
            remedy = "Use a larger source, a smaller module or less irradiance"
            raise InputError(f"Power reaches {pmp:.4g} W, but the source gives {spec.max_power:g} W at most. {remedy}.")
        # A fit meets its datasheet to rounding only, and a limit equal to the printed figure should pass.
        if voc > self.max_voltage * (1 + 1e-9):
            remedy = "Raise the limit if the device can take it, or use a smaller module or warmer cells"
            raise InputError(f"Voc reaches {voc:.4g} V, above --max-voltage {self.max_voltage:g} V. {remedy}.")
        if isc > self.max_current * (1 + 1e-9):
            remedy = "Raise the limit if the device can take it, or use less irradiance"
            raise InputError(f"Isc reaches {isc:.4g} A, above --max-current {self.max_current:g} A. {remedy}.")
        if voc > self.protection.voltage or isc > self.protection.current:
            levels = f"{self.protection.voltage:.4g} V and {self.protection.current:.4g} A"
            raise InputError(
                f"Voc {voc:.4g} V and Isc {isc:.4g} A would pass the protection set for this run, {levels}."
            )

    def clamp(self, envelope: Envelope) -> Envelope:
        """The part of an envelope that `check` lets through."""
        return Envelope(
            min(envelope.voc, self.max_voltage, self.spec.max_voltage),
            min(envelope.isc, self.max_current, self.spec.max_current),
            min(envelope.pmp, self.spec.max_power),
        )

    def protecting(self, envelope: Envelope) -> "Limits":
        """These limits, with protection levels just above a run's envelope."""

        def level(highest: float, limit: float, resolution: float, rating: float) -> float:
            floor = max(10 * resolution, 1e-3 * rating)  # keeps the level clear of noise on a dim or small module
            return max(min(_HEADROOM * highest + floor, limit), _LEAST_HEADROOM * highest)

        spec = self.spec
        protection = Protection(
            level(envelope.voc, self.max_voltage, spec.voltage_resolution, spec.max_voltage),
            level(envelope.isc, self.max_current, spec.current_resolution, spec.max_current),
        )
        return replace(self, protection=protection)

    def excess(self, reading: Reading) -> str | None:
        """In words, how a reading is beyond the limits. This also covers sources with no protection of their own."""
        protection = self.protection
        if abs(reading.voltage) > protection.voltage * (1 + _READING_TOLERANCE) + 2 * self.spec.voltage_resolution:
            return f"The source read {reading.voltage:.4g} V, beyond the run's limit of {protection.voltage:.4g} V."
        if abs(reading.current) > protection.current * (1 + _READING_TOLERANCE) + 2 * self.spec.current_resolution:
            return f"The source read {reading.current:.4g} A, beyond the run's limit of {protection.current:.4g} A."
        return None
