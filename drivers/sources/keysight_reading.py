"""The one-message reading that Keysight's solar array simulators share."""

from collections.abc import Mapping, Sequence

from ...emulator.interfaces import Reading
from .. import scpi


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
