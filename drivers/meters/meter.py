"""What the drivers of power meters share."""

import re
from abc import abstractmethod
from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import ClassVar

from ...emulator.control.meter import Instant, MeterChannel, PowerMeter
from ...emulator.errors import InstrumentError, LinkError
from .. import scpi
from ..channel import excerpt
from ..driver import Instrument

_CONFIRMED_WITHIN_S = 1.0
_ASK_EVERY_S = 0.01


class MeterInstrument(Instrument, PowerMeter):
    """A subclass names the marks that its meter sends in place of numbers."""

    number_form: ClassVar[re.Pattern[str]]

    @abstractmethod
    def state(self) -> str:
        """Of the integrator: START, STOP, RESET, or another word of the meter's own."""

    @abstractmethod
    def is_mark(self, text: str) -> bool:
        """Whether this stands for no number."""

    @abstractmethod
    def is_over_range(self, text: str) -> bool: ...

    def set_output(self, on: bool) -> None:
        """A meter has no output."""

    def output_is_on(self) -> bool:
        return False

    def check_steps(self) -> list[tuple[str, Callable[[], object]]]:
        return [
            ("See that the integrator is not in use", self._expect_idle),
            ("Choose the items", lambda: self.configure((1,), 2 if self.channel_count > 1 else None)),
            ("Start the integrator", self.start),
            ("Let it run for a second", lambda: self.channel.sleep(1.0)),
            ("Stop the integrator", self.stop),
            ("Wait for the totals", lambda: self.channel.sleep(2 * self.update_s)),
            ("Measure", self._described_reading),
            ("Clear the integrator", self.clear),
        ]

    def switch_integrator(self, command: str, wanted: str) -> Instant:
        """The command is sent once only, since a second would be an error."""
        channel, clock = self.channel, self.channel.clock
        channel.settle()
        sent_s = clock.now()
        channel.write(command)
        while (state := self.state()) != wanted:
            if clock.now() > sent_s + _CONFIRMED_WITHIN_S:
                raise InstrumentError(f"The meter's integrator stays in the state {state} after {command}.")
            channel.sleep(_ASK_EVERY_S)
        half_s = (clock.now() - sent_s) / 2
        return Instant(sent_s + half_s, half_s)

    def value(self, text: str) -> float | None:
        if self.is_mark(text):
            return None
        if not self.number_form.fullmatch(text.strip()):
            raise LinkError(f"{excerpt(text)} is not one of this meter's numbers")
        return scpi.number(text)

    def channel_from(self, texts: Sequence[str], is_flagged: bool = False) -> MeterChannel:
        """From readings that end with the power and the energy."""
        *_, power, energy_Wh = map(self.value, texts)
        step_Wh = 0.0 if energy_Wh is None else float(f"1e{Decimal(texts[-1]).as_tuple().exponent}")
        return MeterChannel(power, energy_Wh, step_Wh, is_flagged or any(map(self.is_over_range, texts)))

    def _expect_idle(self) -> None:
        if (state := self.state()) != "RESET":
            raise InstrumentError(
                f"The integrator is in the state {state}, so nothing was changed. Reset it, and check again."
            )

    def _described_reading(self) -> str:
        return "; ".join(
            f"channel {number} "
            + (
                "is over its range"
                if each.is_over_range
                else "has no data"
                if each.power is None
                else f"{each.power:g} W"
            )
            for number, each in self.read().channels.items()
        )
