"""What all simulated sources share: outputs, a load, and a side channel that shows tests the truth."""

from abc import abstractmethod
from collections.abc import Sequence
from typing import Generic, TypeVar

from ...emulator.clock import Clock
from ...emulator.errors import PvemuError
from ...emulator.interfaces import Truth
from ..instrument import SimulatedInstrument
from ..loads import Load, Open, make_load
from ..physics.characteristic import Point
from ..physics.output import Output
from ..physics.wiring import Wiring

_Output = TypeVar("_Output", bound=Output, covariant=True)


class SimulatedSource(SimulatedInstrument, Generic[_Output]):
    """The load is wired to channel 1, and moves to another if that is on while its own is off.

    Once two channels are on together, each keeps a load of its own: one like the first, if that was given as text.
    """

    def __init__(self, clock: Clock, load: object = None, seed: int = 0, model: str | None = None) -> None:
        super().__init__(clock, seed, model)
        self._seed = seed
        self.outputs = self.make_outputs()
        self._loaded: Output = self.outputs[0]
        self._loaded.load = make_load(load, seed)
        self._further_load = load if isinstance(load, str | None) else "open"
        self._wired: list[Output] = []  # whose loads stay where they are
        self.reset()

    @abstractmethod
    def make_outputs(self) -> Sequence[_Output]: ...

    @abstractmethod
    def reset(self) -> None:
        """Take the state of power-on."""

    def advance(self) -> None:
        for output in self.outputs:
            if output.on and output is not self._loaded and output not in self._wired:
                if self._loaded.on or self._wired:
                    self._wire(output, self._further_load)
                else:
                    output.wiring, self._loaded.wiring = self._loaded.wiring, None
                    output.load, self._loaded.load, self._loaded = self._loaded.load, Open(), output
            try:
                output.advance(self.now)
            except PvemuError as error:  # from a user's algorithm, whose converter then draws no more
                output.load = Open()
                output.advance(self.now)
                self.fail_later(error)

    def wire_load(self, channel: int, load: object) -> None:
        """Give a channel, counted from 1, a load of its own: anything that `make_load` takes."""
        with self.lock:
            self._wire(self._outputs_now()[channel - 1], load)

    def _wire(self, output: Output, load: object) -> None:
        output.load = make_load(load, self._seed)
        self._wired.append(output)

    def trip(self) -> None:
        with self.lock:
            for output in self._outputs_now():
                if output.on or output is self._loaded:
                    output.trip("voltage")

    def operating_point(self) -> Point:
        """The true voltage [V] and current [A] at the load."""
        with self.lock:
            self.catch_up()
            return self._loaded.at_load.voltage, self._loaded.at_load.current

    def truth(self) -> Truth:
        """The energy drawn and the energy on offer, up to now. It takes no time, and is no message."""
        with self.lock:
            self.catch_up()
            if len(self.outputs) == 1:
                return Truth(self.now, self._loaded.at_load.energy_J, self._loaded.offered_J)
            offers = [output.offered_J for output in self.outputs if output.offered_J is not None]
            drawn_J = sum(output.at_load.energy_J for output in self.outputs)
            return Truth(self.now, drawn_J, sum(offers) if offers else None)

    @property
    def load(self) -> Load:
        """It can be set to anything that `make_load` takes."""
        return self._loaded.load

    @load.setter
    def load(self, load: object) -> None:
        with self.lock:
            self.catch_up()
            self._loaded.load = make_load(load, self._seed)
            self._further_load = load if isinstance(load, str | None) else "open"

    @property
    def wiring(self) -> Wiring | None:
        """The passive parts between an ordinary supply and its load."""
        return self._loaded.wiring

    @wiring.setter
    def wiring(self, wiring: Wiring | None) -> None:
        with self.lock:
            self.catch_up()
            self._loaded.wiring = wiring

    @property
    def output_on(self) -> bool:
        """Whether any output is really live, whatever the instrument would answer."""
        return any(output.on for output in self._outputs_now())

    @property
    def peak_voltage(self) -> float:
        """The highest ever at the terminals [V]."""
        return max(output.terminals.peak_voltage for output in self._outputs_now())

    @property
    def peak_current(self) -> float:
        """The highest ever through the terminals [A]."""
        return max(output.terminals.peak_current for output in self._outputs_now())

    @property
    def energy_J(self) -> float:
        """All that was truly delivered."""
        return sum(output.terminals.energy_J for output in self._outputs_now())

    @property
    def times_switched_on(self) -> int:
        return sum(output.times_switched_on for output in self._outputs_now())

    def _outputs_now(self) -> Sequence[_Output]:
        self.catch_up()
        return self.outputs
