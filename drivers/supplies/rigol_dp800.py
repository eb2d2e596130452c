"""Rigol DP800. Written from the DP800 Programming Guide (PGH03109-1110). Never tried on hardware."""

from dataclasses import replace
from typing import Literal

from ...emulator.errors import InputError
from ...emulator.interfaces import Accuracy, Protection, SupplyReading
from .. import scpi
from ..channel import Channel, Framing
from ..driver import Driver, Options
from ..ratings import RATING_OPTIONS, Ratings, model_field, ratings_for
from .bench_supply import BenchSupply

_OUTPUTS = {
    "DP832": (Ratings(30, 3), Ratings(30, 3), Ratings(5, 3)),
    "DP831": (Ratings(8, 5), Ratings(30, 2)),  # the third is negative
    "DP821": (Ratings(60, 1), Ratings(8, 10)),
    "DP811": (Ratings(20, 5),),  # what both of its ranges can give
}
_DP832_ACCURACY = Accuracy(0.0005, 0.010, 0.0015, 0.005)  # of its first two outputs; no other figure was found
_HIGHEST_PROTECTION = 1.1  # of a rating
_OVP, _OCP = 4, 8
_TRIPS = {_OVP: "over-voltage protection", _OCP: "over-current protection"}
_REGULATION: dict[int, Literal["cv", "cc"]] = {1: "cc", 2: "cv"}


class RigolDp800(scpi.ScpiInstrument, BenchSupply):
    error_query = ":SYST:ERR?"
    parse_error = staticmethod(scpi.loose_error)

    def __init__(self, channel: Channel, identity: str, options: Options) -> None:
        super().__init__(channel, identity)
        model = model_field(identity)
        self._number = options.integer("channel", 1, 1, 3)
        self._output = f"CH{self._number}"
        outputs = _OUTPUTS.get(model[:5])
        if outputs and self._number > len(outputs):
            raise InputError(f"The {model} has no positive output {self._number}. Choose another with --channel.")
        known = outputs[self._number - 1] if outputs else None
        ratings = ratings_for(model, known, options)
        # Ratings raised into the few percent that can still be set do not raise the highest protection.
        self._protectable = known if known and model[:5] != "DP811" else ratings
        current_step = 0.01 if ratings.current > 5 or model[:5] == "DP811" else 0.001
        self._describe(ratings, 0.01, current_step, talk_s=0.06, follow_s=0.19)
        accuracy = _DP832_ACCURACY if model[:5] == "DP832" and self._number <= 2 else None
        self.spec = replace(self.spec, accuracy=accuracy, metering="power")

    def output_is_on(self) -> bool:
        return self.channel.query(f":OUTP? {self._output}", scpi.boolean)

    def _configure(self, protection: Protection) -> None:
        output, most = self._output, self._protectable
        self.set_levels(0.0, 0.0)
        volts = min(max(protection.voltage, 0.01), most.voltage * _HIGHEST_PROTECTION)
        amps = min(max(protection.current, 0.001), most.current * _HIGHEST_PROTECTION)
        self.command(f":INST:NSEL {self._number}")
        self.command((f":OUTP:OVP:VAL {output},{volts:.3f}", ":OUTP:OVP ON"))
        self.command((f":OUTP:OCP:VAL {amps:.3f}", ":OUTP:OCP:STAT ON"))
        status = self._status()
        for bit, name in ((_OVP, "OVP"), (_OCP, "OCP")):
            if status & bit:
                self.command(f":OUTP:{name}:CLEAR {output}")  # never :SOUR:VOLT:PROT:CLE, which also switches on

    def _send_levels(self, volts: str, amps: str, before: tuple[str, str] | None) -> None:
        self.command(f":APPL {self._output},{volts},{amps}")

    def _measure(self) -> SupplyReading:
        volts, amps, watts = self._measure_all()
        status = self._status()
        fault = scpi.flags(status, _TRIPS)
        return SupplyReading(volts, amps, status & 3 != 0, _REGULATION.get(status & 3), fault, watts)

    def _measure_power(self) -> float:
        return self._measure_all()[2]

    def _measure_all(self) -> list[float]:
        return self.channel.query(f":MEAS:ALL? {self._output}", lambda reply: scpi.numbers(reply, 3))

    def _switch_on(self) -> None:
        self.command(f":OUTP {self._output},ON")

    def _switch_off(self) -> None:
        self.send(f":OUTP {self._output},OFF")

    def _status(self) -> int:
        return self.channel.query(f":STAT:QUES:INST:ISUM{self._number}:COND?", scpi.integer)


DRIVER = Driver(
    name="rigol-dp800",
    role="source",
    models="Rigol DP811, DP821, DP831, DP832 and their A models (software loop)",
    identity=r"RIGOL.*,\s*DP8\d\d",
    create=RigolDp800,
    evidence="vendor's whole programming guide; simulator driven by QCoDeS",
    options={"channel": "1 to 3; default 1", **RATING_OPTIONS},
    framing=Framing(serial_write_end="\r\n"),
)
