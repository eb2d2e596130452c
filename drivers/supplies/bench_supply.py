"""What CV/CC supplies have in common: setpoints in steps, and an output that takes time to follow them."""

import math
from abc import abstractmethod
from decimal import Decimal

from ...emulator.interfaces import PowerReading, Protection, SourceSpec, Supply, SupplyReading
from ..channel import Channel
from ..ratings import Ratings

NO_PROTECTION = "This supply has no protection that can be set remotely; pvemu checks each reading against the limits."


class BenchSupply(Supply):
    channel: Channel

    def _describe(
        self,
        ratings: Ratings,
        voltage_step: float,
        current_step: float,
        *,
        talk_s: float,  # for one measure() and one set_levels(), up to its last message
        follow_s: float,  # from sending a setting to a reading that shows its effect
        notes: tuple[str, ...] = (),
    ) -> None:
        self.spec = SourceSpec(
            "software", *ratings, round(talk_s + follow_s, 3), voltage_step, current_step, notes=notes
        )
        self._ratings = ratings
        self._follow_s = follow_s
        self._followed_at_s = -math.inf
        self._sent: tuple[str, str] | None = None

    def configure(self, protection: Protection) -> None:
        self._sent = None
        self._configure(protection)

    def set_levels(self, voltage: float, current: float) -> None:
        self._ratings.refuse_beyond(voltage, current)
        levels = stepped(voltage, self.spec.voltage_resolution), stepped(current, self.spec.current_resolution)
        if levels == self._sent:
            return
        before, self._sent = self._sent, None  # unknown, should this fail half-way
        self._send_levels(*levels, before)
        self._sent = levels
        self._expect_change()

    def measure(self) -> SupplyReading:
        self._wait_for_output()
        return self._measure()

    def read_power(self) -> PowerReading:
        return PowerReading(self._measure_power())

    def _measure_power(self) -> float:
        """In as few messages as the supply allows [W]."""
        reading = self._measure()
        return reading.voltage * reading.current

    def set_output(self, on: bool) -> None:
        if on:
            self._wait_for_output()  # or an earlier user's setpoints could reach the terminals
            self._switch_on()
            self._expect_change()
        else:
            self._switch_off()

    def _expect_change(self) -> None:
        self._followed_at_s = self.channel.last_message_s + self._follow_s

    def _wait_for_output(self) -> None:
        self.channel.sleep(self._followed_at_s - self.channel.clock.now())

    @abstractmethod
    def _configure(self, protection: Protection) -> None: ...

    @abstractmethod
    def _send_levels(self, volts: str, amps: str, before: tuple[str, str] | None) -> None: ...

    @abstractmethod
    def _measure(self) -> SupplyReading: ...

    @abstractmethod
    def _switch_on(self) -> None: ...

    @abstractmethod
    def _switch_off(self) -> None: ...


def stepped(value: float, step: float) -> str:
    """Rounded down to a whole number of steps, in plain decimals."""
    return f"{math.floor(value / step + 1e-6) * Decimal(repr(step)).normalize():f}"


def changes(set_volts: str, set_amps: str, volts: str, amps: str, before: tuple[str, str] | None) -> list[str]:
    """Of two commands, those that change something. A falling limit goes first, so that none is too high in between."""
    if before is None:
        return [set_volts, set_amps]
    needed = [
        command for command, new, old in zip((set_volts, set_amps), (volts, amps), before, strict=True) if new != old
    ]
    return needed[::-1] if float(amps) < float(before[1]) else needed
