"""Siglent SPD3303X and SPD1000X. Written from several clients' code. Never tried on hardware."""

import re
from dataclasses import replace

from ...emulator.errors import InstrumentError, LinkError
from ...emulator.interfaces import Protection, SupplyReading
from .. import scpi
from ..channel import Channel, Framing, excerpt
from ..driver import Driver, Options
from ..ratings import RATING_OPTIONS, Ratings, model_field, ratings_for
from .bench_supply import NO_PROTECTION, BenchSupply, changes

_RATINGS = {
    "SPD3303X": Ratings(32, 3.2),
    "SPD3303X-E": Ratings(32, 3.2),
    "SPD1168X": Ratings(16, 8),
    "SPD1305X": Ratings(30, 5),
}
_QUERY_S = 0.15  # the longest that clients allow
_COUPLED = (2, 3)  # bits 2 and 3 of an SPD3303X: parallel, series


class SiglentSpd(scpi.ScpiInstrument, BenchSupply):
    parse_error = staticmethod(scpi.loose_error)

    def __init__(self, channel: Channel, identity: str, options: Options) -> None:
        super().__init__(channel, identity)
        model = model_field(identity)
        self._is_single = model.startswith("SPD1")
        number = options.integer("channel", 1, 1, 1 if self._is_single else 2)
        self._output = f"CH{number}"
        self._cc_bit, self._on_bit, self._timer_bit = (bit << (number - 1) for bit in (0x01, 0x10, 0x40))
        step = 0.001 if model.endswith("X") else 0.01
        self._describe(
            ratings_for(model, _RATINGS.get(model), options),
            step,
            step,
            talk_s=3 * _QUERY_S + 0.07 + channel.framing.reply_delay_s,
            follow_s=0.11,
            notes=() if self._is_single else (NO_PROTECTION,),
        )
        self.spec = replace(self.spec, metering="power")

    def output_is_on(self) -> bool:
        return bool(self._status() & self._on_bit)

    def _configure(self, protection: Protection) -> None:
        status = self._status()
        if not self._is_single and (status >> 2) & 3 in _COUPLED:
            raise InstrumentError("The supply's outputs are coupled in series or parallel. Set them to independent.")
        if status & self._timer_bit:
            raise InstrumentError("The supply's timer is on, and would change the output. Switch the timer off.")
        self.set_levels(0.0, 0.0)
        if self._is_single:
            self.command("OUTP:RESE:PROT")
            self.command(f"OVP {min(protection.voltage, self._ratings.voltage):.3f}")
            self.command(f"OCP {min(protection.current, self._ratings.current):.3f}")

    def _send_levels(self, volts: str, amps: str, before: tuple[str, str] | None) -> None:
        self.command(changes(f"{self._output}:VOLT {volts}", f"{self._output}:CURR {amps}", volts, amps, before))

    def _measure(self) -> SupplyReading:
        volts = self.channel.query(f"MEAS:VOLT? {self._output}", scpi.number)
        amps = self.channel.query(f"MEAS:CURR? {self._output}", scpi.number)
        status = self._status()
        return SupplyReading(volts, amps, bool(status & self._on_bit), "cc" if status & self._cc_bit else "cv")

    def _measure_power(self) -> float:
        return self.channel.query(f"MEAS:POWE? {self._output}", scpi.number)

    def _switch_on(self) -> None:
        self.command(f"OUTP {self._output},ON")

    def _switch_off(self) -> None:
        self.send(f"OUTP {self._output},OFF")

    def _status(self) -> int:
        return self.channel.query("SYST:STAT?", _status_word)


def _status_word(reply: str) -> int:
    if not re.fullmatch(r" *0x[0-9a-f]{1,4} *", reply, re.IGNORECASE):
        raise LinkError(f"{excerpt(reply)} is not a status word")
    return int(reply, 16)


DRIVER = Driver(
    name="siglent-spd",
    role="source",
    models="Siglent SPD3303X, SPD3303X-E, SPD1168X, SPD1305X (software loop)",
    identity=r"SIGLENT.*,\s*SPD(3303|1\d{3})X",
    create=SiglentSpd,
    evidence="several clients' code; simulator driven by PyMeasure",
    options={"channel": "1 or 2; default 1", **RATING_OPTIONS},
    framing=Framing(gap_s=0.03, reply_delay_s=0.1),
)
