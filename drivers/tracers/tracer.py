"""What every tracer's driver does around a sweep."""

from abc import abstractmethod
from dataclasses import replace
from datetime import datetime

from ...emulator.control.failsafe import switch_off
from ...emulator.errors import InputError, InstrumentError
from ...emulator.interfaces import Tracer
from ...emulator.sweep import Sweep
from ..driver import Instrument

FEWEST_POINTS, MOST_POINTS = 10, 2500


class TracerInstrument(Instrument, Tracer):
    opens_by_itself = False  # even if the program dies in mid-sweep, so that it needs no guard

    def sweep(self, points: int = 100) -> Sweep:
        if not FEWEST_POINTS <= points <= MOST_POINTS:
            raise InputError(f"A sweep takes from {FEWEST_POINTS} to {MOST_POINTS} points, not {points}.")
        began = datetime.now().astimezone().replace(microsecond=0)
        try:
            switch_off(self, self.channel.clock)
            sweep = self._trace(points)
        finally:
            switch_off(self, self.channel.clock)
        return replace(sweep, time=began, instrument=self.identity)

    @abstractmethod
    def _trace(self, points: int) -> Sweep:
        """Measure, starting with the input open. It may be left closed."""


def no_light(volts: float) -> InstrumentError:
    """The error for an open-circuit voltage that no lit device has."""
    if volts < -0.05:
        return InstrumentError(f"The open-circuit voltage is {volts:.3g} V. Swap the leads: + goes to the anode.")
    return InstrumentError(
        "The tracer sees no voltage. Check that the device is lit, and connected with the right polarity."
    )
