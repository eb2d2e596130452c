"""What a controller reads, and what it commands."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from ...emulator.errors import PvemuError


class Sensors(NamedTuple):
    """What `control` is given: readings in V and A, with the sensors' noise and resolution. Currents are signed."""

    time_s: float  # since the controller was powered up
    pv_voltage: float
    pv_current: float  # out of the panel
    output_voltage: float
    output_current: float  # out of the converter
    battery_current: float  # into the battery
    load_current: float  # into the DC load


@dataclass(slots=True)
class Drive:
    """What `control` may return. It holds until the next call. Give one of the first three, or none for off."""

    duty: float | None = None  # of the main switch, from 0 to 1
    voltage: float | None = None  # V, for an inner loop to hold at the panel
    current: float | None = None  # A, for an inner loop to hold at the output
    rectify: bool = False  # the second switch is driven too, so that under a duty the current can reverse
    telemetry: Mapping[str, float | str] | None = None  # by name, for the run folder and the report
    limiting: bool = False  # it takes less than the panel offers on purpose


class Controller(Protocol):
    """A controller as a plant needs it."""

    is_a_tracker: bool  # it perturbs at every call, and its readings are free of ripple

    @property
    def control(self) -> Callable[[Sensors], object]: ...

    def power_up(self) -> None: ...

    def hints(self) -> tuple[str, ...]: ...

    def blame(self, error: BaseException, sensors: Sensors) -> PvemuError:
        """What to raise when `control` raised this."""

    def refuse(self, result: object, sensors: Sensors, reason: str) -> PvemuError:
        """What to raise when `control` returned this."""
