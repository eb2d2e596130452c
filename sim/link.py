"""A link to a simulated instrument in the same process."""

from collections.abc import Iterable

from ..emulator.clock import Clock
from ..emulator.errors import LinkError
from .faults import Fault, FaultPlan
from .instrument import SimulatedInstrument
from .wire import Wire


class SimLink:
    """Waiting for a reply sleeps on the clock, which must be the instrument's. Each write is one exchange."""

    def __init__(self, instrument: SimulatedInstrument, clock: Clock, faults: Iterable[Fault] | None = None) -> None:
        self.instrument = instrument
        self._clock = clock
        self._plan = FaultPlan(faults)
        self._wire = Wire(instrument, self._plan)
        self._wire.greet()
        self._connected = True

    @property
    def exchanges(self) -> int:
        return self._plan.exchanges

    def write(self, data: bytes) -> None:
        if self._connected:
            now = self._clock.now()
            self._connected = self._wire.exchange(self._wire.framer.split(data, now, now))
        if not self._connected:
            raise self._lost()

    def read(self, timeout_s: float) -> bytes:
        if not self._connected:
            raise self._lost()
        self._clock.sleep_until(min(self._wire.next_due_s, self._clock.now() + timeout_s))
        return self._wire.take(self._clock.now())

    def reopen(self) -> None:
        if self.instrument.serial:
            self._wire.take(self._clock.now())  # opening a port empties its buffer, but not the instrument's
        else:
            self._wire = Wire(self.instrument, self._plan)
        self._wire.greet()
        self._connected = True

    def close(self) -> None:
        self._connected = False

    def _lost(self) -> LinkError:
        return LinkError(f"The connection to the simulated {self.instrument.name} is closed.")
