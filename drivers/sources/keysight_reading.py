"""The one-message reading that Keysight's solar array simulators share."""

import math
from collections.abc import Mapping, Sequence

from ...emulator.curves import Curve
from ...emulator.interfaces import Reading, SourceSpec
from .. import scpi

_NOTHING = 0.1  # of Voc and of Isc: no lit curve passes so near the origin
_CLEAR_OF_NOISE = 10  # steps of resolution
_PATIENCE_S = 1.0  # for an output that is still rising
_DEAD = "its output gives neither voltage nor current, so a protection that cannot be read may have tripped"


class DeadOutputWatch:
    """Knows a trip by the readings alone, on a unit that cannot be asked about all of its trips."""

    def __init__(self) -> None:
        self._least: tuple[float, float] | None = None  # V, A; None while the curve is too dim to tell
        self._dead_since_s = math.inf

    def expect(self, curve: Curve, spec: SourceSpec) -> None:
        volts, amps = _NOTHING * curve.voc, _NOTHING * curve.isc
        is_clear = min(volts / spec.voltage_resolution, amps / spec.current_resolution) > _CLEAR_OF_NOISE
        self._least = (volts, amps) if is_clear else None

    def judge(self, reading: Reading, now_s: float) -> Reading:
        least = self._least
        if not (least and reading.output_on and abs(reading.voltage) < least[0] and abs(reading.current) < least[1]):
            self._dead_since_s = math.inf
            return reading
        self._dead_since_s = min(self._dead_since_s, now_s)
        return reading._replace(output_on=False, fault=_DEAD) if now_s - self._dead_since_s >= _PATIENCE_S else reading


def parse_reading(fields: Sequence[str], trips: Mapping[int, str]) -> Reading:
    """From volts, amps, output state, questionable status, and perhaps watts and watt-hours.

    `trips` are the status bits that disable the output.
    """
    volts, amps, state, status, *more = fields
    fault = scpi.flags(scpi.integer(status), trips)
    is_on = scpi.boolean(state) and fault is None  # after a trip the query still gives the programmed state
    power = scpi.number(more[0]) if more else None
    energy_Wh = scpi.number(more[1]) if len(more) > 1 else None
    return Reading(scpi.number(volts), scpi.number(amps), is_on, fault, None, False, power, energy_Wh)
