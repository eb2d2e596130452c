"""A dark sweep as a run of its own, on the link of the run that needs it. It has its own Life and its own guard."""

from ...emulator.control.dark_curve import DarkCurve, DarkSweep
from ...emulator.control.dark_sweep import PlainSupply, check_dark_sweep, take_dark_sweep
from ...emulator.control.limits import Envelope
from ...emulator.control.software_loop import SupplySource
from ...emulator.curves import Curve
from .connect import Connection
from .run import Run
from .setup.settings import Settings

_CEILING = 1.15  # of the voltage that the model foresees


class DarkSweepRun(Run):
    def __init__(self, host: Run, rated: Curve) -> None:
        assert isinstance(host.source, SupplySource)
        own = host.settings
        super().__init__(Settings(own.source, max_voltage=own.max_voltage, max_current=own.max_current))
        self._borrowed, self._rated = host.connection.lent(PlainSupply(host.source.supply)), rated
        voc = _CEILING * DarkCurve.foreseen(rated).voltage(rated.isc)
        voc, isc, power = host.limits.clamp(Envelope(voc, rated.isc, voc * rated.isc))
        self.envelope = Envelope(voc, min(isc, power / voc), power)

    def measure(self) -> DarkSweep:
        """Returns with the output confirmed off."""
        with self:
            self.limits = self.limits.protecting(self.envelope)
            self.begin(None)
            assert self.loop is not None
            with self._has_the_link:
                sweep, again = take_dark_sweep(self.loop.output, self.envelope.voc, self.envelope.isc)
        self.life.guard.close()
        check_dark_sweep(sweep, again, self._rated)
        return sweep

    def _connect(self) -> Connection:
        return self._borrowed
