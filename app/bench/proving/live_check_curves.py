"""The small curves of a live check, and where each must meet the load."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from ....drivers.check import MOST_AMPS, sample_curve, sample_volts
from ....emulator.control.limits import Limits
from ....emulator.curves import Curve
from ....emulator.errors import InputError
from ....emulator.interfaces import Model, SourceSpec
from ....emulator.json_object import JsonObject

_VMP_SHARE, _IMP_SHARE = 0.8, 0.9  # of `sample_curve`
_MOST_OF_LIMIT = 0.8
_LEAST_VOC, _LEAST_ISC = 10, 5  # times the meters' errors


class Point(NamedTuple):
    voltage: float  # V
    current: float  # A

    def __str__(self) -> str:
        return f"{self.voltage:.2f} V, {self.current:.3f} A"


@dataclass(frozen=True)
class SmallCurve(Model):
    """Its current follows the light, and nothing else moves it."""

    voc: float  # V
    isc: float  # A, at 1000 W/m2
    name = "the live check's curve"

    def curve(self, irradiance: float = 1000.0, temperature: float = 25.0) -> Curve:
        return sample_curve(self.voc if irradiance > 0 else 0.0, self.isc * irradiance / 1000)

    def to_dict(self) -> JsonObject:
        return {"kind": "live-check", "voc": self.voc, "isc": self.isc}

    def scaled(self, voltage: float, current: float) -> "SmallCurve":
        return SmallCurve(voltage * self.voc, current * self.isc)

    def meets(self, ohms: float) -> Point:
        """Where the load line crosses it. Infinite ohms are an open circuit."""
        curve, low, high = self.curve(), 0.0, self.voc
        for _ in range(40):
            middle = (low + high) / 2
            low, high = (middle, high) if curve.current(middle) > middle / ohms else (low, middle)
        return Point(low, low / ohms)


def meter_errors(spec: SourceSpec) -> Point:
    """Offsets that a sound source may have. The shares of its ratings are guessed, since few manuals give any."""
    return Point(
        max(3 * spec.voltage_resolution, 2e-4 * spec.max_voltage),
        max(3 * spec.current_resolution, 1e-3 * spec.max_current),
    )


def full_curve(limits: Limits, ohms: float) -> SmallCurve:
    """The largest curve of the check. A resistor meets it at its peak, where every shape of source agrees."""
    spec = limits.spec
    voc = min(sample_volts(spec), _MOST_OF_LIMIT * min(spec.max_voltage, limits.max_voltage))
    isc = min(MOST_AMPS, _MOST_OF_LIMIT * min(spec.max_current, limits.max_current, spec.max_power / voc))
    best_ohms = _VMP_SHARE * voc / (_IMP_SHARE * isc)
    if _is_too_small(voc, isc, spec):
        raise InputError(
            f"A curve of {voc:.3g} V and {isc:.3g} A is too small for this source's meters to judge. "
            "Raise --max-voltage and --max-current, if the load can take more."
        )
    if math.isfinite(ohms):
        voc, isc = (voc * ohms / best_ohms, isc) if ohms < best_ohms else (voc, isc * best_ohms / ohms)
        if _is_too_small(voc, isc, spec):
            raise InputError(
                f"Into {ohms:g} ohms the curve would be {voc:.3g} V and {isc:.3g} A, which is too small for this "
                f"source's meters to judge. Use about {best_ohms:.2g} ohms, or --live open."
            )
    return SmallCurve(voc, isc)


def _is_too_small(voc: float, isc: float, spec: SourceSpec) -> bool:
    errors = meter_errors(spec)
    return voc < _LEAST_VOC * errors.voltage or isc < _LEAST_ISC * errors.current
