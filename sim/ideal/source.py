"""What stands in a source's place when there is no instrument."""

from ...emulator.curves import Curve
from ...emulator.interfaces import Held, Protection, Reading, Source, SourceSpec
from ..loads import Load
from ..physics.characteristic import DARK
from ..physics.terminals import Terminals

_BEYOND_ANY_ARRAY = 1e9  # V, A or W. A run's record has no way to write infinity


class IdealSource(Source):
    """A switch and the terminals. It holds no curve: the run takes the light straight to the `device`."""

    identity = "the module itself, in continuous light"
    spec = SourceSpec("table", _BEYOND_ANY_ARRAY, _BEYOND_ANY_ARRAY, _BEYOND_ANY_ARRAY, 1e-4, 0.0, 0.0)

    def __init__(self, device: Load) -> None:
        self.device = device
        self.terminals = Terminals()
        self._on = False

    def plan(self, curve: Curve) -> Held:
        return Held(curve.pmp, curve.vmp)

    def load(self, curve: Curve) -> Held:
        return self.plan(curve)

    def read(self) -> Reading:
        return Reading(self.terminals.voltage, self.terminals.current, self._on)

    def set_output(self, on: bool) -> None:
        was_on, self._on = self._on, on
        if was_on and not on:
            self.device.draw(DARK, self.terminals, 0.0)

    def output_is_on(self) -> bool:
        return self._on

    def configure(self, protection: Protection) -> None:
        """Nothing can trip."""

    def recover(self) -> None:
        """There is no link."""

    def close(self) -> None:
        """There is no link."""
