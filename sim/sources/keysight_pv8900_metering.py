"""The meters of the Keysight PV8900 family. Commands and times are those that a client found on an N6974A."""

from ..physics.acquisition import Means, acquire
from ..physics.solar_output import SolarOutput
from ..scpi import ScpiError, ScpiInstrument, command, limit, number
from .keysight import nr3

_MAINS_PERIOD_S = 0.02
_CYCLES = (0.001, 100)  # the range of the aperture; guessed
# Measured: an acquisition of one cycle takes 21 ms and its message 32 ms; at 0.1 cycles the message takes 4 ms.
_ACQUISITION_OVERHEAD = 0.05  # of the aperture
_MESSAGE_OVERHEAD = 0.525  # likewise, once in a message
_LEAST_MESSAGE_OVERHEAD_S = 0.0014
_QUANTITIES = {"VOLT": 0, "CURR": 1, "POW": 2}


class Metering(ScpiInstrument):
    """Each MEAS query is an acquisition of its own, and FETC gives another quantity of the last one."""

    _output: SolarOutput
    _apv: bool  # nothing but MEAS is given to these models, for want of any evidence
    has_counter = False

    def _reset_meters(self) -> None:
        self._cycles = 1.0
        self._acquired: Means | None = None
        self._message_has_acquired = False

    def respond(self, message: str) -> str | None:
        self._message_has_acquired = False
        return super().respond(message)

    def _not_on_apv(self) -> None:
        if self._apv:
            raise ScpiError(-113)

    @command("MEASure[:SCALar]:<VOLTage|CURRent|POWer>[:DC]?")
    def _measure(self, *, node: str) -> str:
        aperture_s = self._cycles * _MAINS_PERIOD_S
        overhead_s = _ACQUISITION_OVERHEAD * aperture_s
        if not self._message_has_acquired:
            self._message_has_acquired = True
            overhead_s += max(_MESSAGE_OVERHEAD * aperture_s, _LEAST_MESSAGE_OVERHEAD_S)
        self.spend(overhead_s)
        output = self._output
        self._acquired = output.metered(acquire(output, self.spend, aperture_s), self.noise)
        return nr3(self._acquired[_QUANTITIES[node]])

    @command("FETCh[:SCALar]:<VOLTage|CURRent|POWer>[:DC]?")
    def _fetch(self, *, node: str) -> str:
        self._not_on_apv()
        if self._acquired is None:
            raise ScpiError(303, "There is not a valid acquisition to fetch from")
        return nr3(self._acquired[_QUANTITIES[node]])

    @command("SENSe:SWEep:NPLCycles")
    def _set_cycles(self, text: str) -> None:
        self._not_on_apv()
        self._cycles = number(text, *_CYCLES)

    @command("SENSe:SWEep:NPLCycles?")
    def _get_cycles(self, end: str = "") -> str:
        self._not_on_apv()
        return nr3(limit(end, *_CYCLES, self._cycles))

    # The counter carries on through a reset. Guessed: it is exact but for the digits of its reply.

    _counter_zero_J = 0.0

    def _need_counter(self) -> None:
        if not self.has_counter:
            raise ScpiError(-113)

    @command("FETCh[:SCALar]:WHOur?")
    def _get_energy(self) -> str:
        self._need_counter()
        return nr3((self._output.terminals.energy_J - self._counter_zero_J) / 3600)

    @command("SENSe:WHOur:RESet")
    def _reset_energy(self) -> None:
        self._need_counter()
        self._counter_zero_J = self._output.terminals.energy_J
