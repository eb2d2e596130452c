"""One output of a source: its switch, its protection latch and the curve that it holds."""

from .characteristic import DARK, Characteristic
from .terminals import Load, Terminals
from .wiring import Wiring


class Output:
    """Every change takes effect at `time_s`, so advance it first."""

    def __init__(self, time_s: float, load: Load) -> None:
        self.time_s = time_s
        self.load = load
        self.wiring: Wiring | None = None  # between it and the load
        self.curve: Characteristic = DARK
        self.terminals = Terminals()
        self.enabled = False  # as programmed; a trip leaves it as it was
        self.tripped: str | None = None  # the cause, latched
        self.on = False  # really live
        self.times_switched_on = 0
        self.load_integrates = False  # its last draw kept the integrals of voltage and current

    @property
    def offered_J(self) -> float | None:
        """The energy that was to be had at the peak of its curves. None where the curve is not a PV module's."""
        return self.wiring.offered_J if self.wiring else None

    @property
    def at_load(self) -> Terminals:
        return self.wiring.terminals if self.wiring else self.terminals

    def switch(self, enabled: bool) -> None:
        self.enabled = enabled
        self._follow_switch()

    def trip(self, cause: str) -> None:
        self.tripped = self.tripped or cause
        self._follow_switch()

    def clear_trip(self, resume: bool) -> None:
        """With `resume`, the output returns to its programmed state; without, a tripped output stays off."""
        if self.tripped and not resume:
            self.enabled = False
        self.tripped = None
        self._follow_switch()

    def advance(self, time_s: float) -> None:
        seconds = time_s - self.time_s
        if seconds > 0:
            self.time_s = time_s
        else:
            seconds = 0.0
        if self.on:
            integrated_s = self.terminals.integrated_s
            self._draw(self.curve, seconds)
            if seconds:
                self.load_integrates = self.terminals.integrated_s > integrated_s
            if self.terminals.overload:
                self.trip(self.terminals.overload)
        elif seconds:
            self.load.wait_in_the_dark(seconds)

    def _draw(self, curve: Characteristic, seconds: float) -> None:
        if self.wiring:
            self.wiring.draw(self.load, curve, self.terminals, seconds)
        else:
            self.load.draw(curve, self.terminals, seconds)

    def _follow_switch(self) -> None:
        was_on, self.on = self.on, self.enabled and not self.tripped
        if self.on and not was_on:
            self.times_switched_on += 1
        if was_on and not self.on:
            self.terminals.overload = None
            self._draw(DARK, 0.0)
