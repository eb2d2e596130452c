"""The one-message reading that Keysight's solar array simulators share."""

from collections.abc import Callable, Mapping

from ...emulator.interfaces import Reading
from .. import scpi


def reading_parser(trips: Mapping[int, str]) -> Callable[[str], Reading]:
    """For the reply "volts;amps;output state;questionable status", given the status bits that disable the output."""

    def parse(reply: str) -> Reading:
        volts, amps, state, status = scpi.fields(reply, 4)
        fault = scpi.flags(scpi.integer(status), trips)
        # After a trip the output query still gives the programmed state.
        return Reading(scpi.number(volts), scpi.number(amps), scpi.boolean(state) and fault is None, fault)

    return parse
