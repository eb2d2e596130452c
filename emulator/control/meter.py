"""What a run needs of a power meter."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping
from typing import NamedTuple


class MeterChannel(NamedTuple):
    """One channel at one update. None stands for whatever the meter sent in place of a number."""

    power: float | None  # W
    energy_Wh: float | None  # net, since the integrator was cleared
    step_Wh: float  # the worth of that total's last digit
    is_over_range: bool


class MeterReading(NamedTuple):
    channels: Mapping[int, MeterChannel]
    elapsed_s: float | None  # by the integrator, in whole seconds
    is_integrating: bool


class Instant(NamedTuple):
    """A command took effect between its sending and its confirmation."""

    time_s: float  # on the clock
    half_width_s: float


class PowerMeter(ABC):
    """It switches nothing. Any method may raise InstrumentError."""

    identity: str
    channel_count: int
    update_s: float  # between two sets of readings; `configure` may change it
    shortest_s = 0.0  # from a start to the first stop that it takes
    notes: tuple[str, ...] = ()

    @abstractmethod
    def configure(self, inputs: Collection[int], output: int | None) -> None:
        """Choose the channels to read, of which `inputs` carry DC, and clear the integrator."""

    @abstractmethod
    def clear(self) -> None:
        """Stop the integrator if it runs, and set it to zero."""

    @abstractmethod
    def start(self) -> Instant: ...

    @abstractmethod
    def stop(self) -> Instant:
        """The final totals show only after the next update."""

    @abstractmethod
    def read(self) -> MeterReading: ...

    @abstractmethod
    def recover(self) -> None:
        """One try at a link on which no old reply can arrive."""
