"""What all simulated tracers share: a device at their terminals, and a side channel that shows tests the truth."""

from abc import abstractmethod
from dataclasses import dataclass

from ...emulator.clock import Clock
from ...emulator.curves import Curve
from ...emulator.errors import InputError
from ..instrument import SimulatedInstrument
from ..loads.passive import PassiveLoad
from ..physics.characteristic import DARK, Characteristic, Point
from ..physics.output import Output
from ..sources.source import SimulatedSource
from .demands import Demand, open_circuit


@dataclass(frozen=True)
class _TracerLoad(PassiveLoad):
    """The tracer, as a simulated source feels it."""

    demand: Demand

    def point(self, curve: Characteristic) -> Point:
        return self.demand(curve)


class SimulatedTracer(SimulatedInstrument):
    def __init__(
        self, clock: Clock, device: Curve | SimulatedSource[Output], seed: int = 0, model: str | None = None
    ) -> None:
        if not isinstance(device, Curve | SimulatedSource):
            raise InputError(f"A simulated tracer measures a Curve or a simulated source, not {type(device).__name__}.")
        super().__init__(clock, seed, model)
        self.device = device  # may be replaced, as when the light changes
        self.misuse: set[str] = set()  # what would have harmed the real instrument, in words
        self._demand: Demand = open_circuit
        self.reset()

    @abstractmethod
    def reset(self) -> None:
        """Take the state of power-on."""

    @property
    @abstractmethod
    def output_on(self) -> bool: ...

    @property
    def input_open(self) -> bool:
        """Whether the device is really disconnected. That is more than being switched off."""
        return self._demand is open_circuit

    def operating_point(self) -> Point:
        """The true voltage [V] at the device and the current [A] that it delivers."""
        with self.lock:
            return self.apply(self._demand)

    def apply(self, demand: Demand) -> Point:
        """Make this demand of the device from now on, and give the point where the two meet."""
        self._demand = demand
        if isinstance(self.device, Curve):
            return demand(self.device)
        with self.device.lock:
            self.device.load = _TracerLoad(demand)
            point = self.device.operating_point()
            return point if self.device.output_on else demand(DARK)
