"""Rigol DP800, DP700 and DP900. Never tried on hardware.

Written from the DP800 Programming Guide (PGH03109-1110), and for the other two from a client that cites their guides.
"""

from dataclasses import replace
from typing import Literal

from ...emulator.errors import InputError, InstrumentError
from ...emulator.interfaces import Accuracy, Protection, SupplyReading
from .. import scpi
from ..channel import Channel, Framing
from ..driver import Driver, Options
from ..ratings import RATING_OPTIONS, Ratings, model_field, ratings_for
from .bench_supply import BenchSupply, changes

_OUTPUTS = {
    "DP832": (Ratings(30, 3), Ratings(30, 3), Ratings(5, 3)),
    "DP831": (Ratings(8, 5), Ratings(30, 2)),  # the third is negative
    "DP822": (Ratings(20, 5), Ratings(5, 16)),
    "DP821": (Ratings(60, 1), Ratings(8, 10)),
    "DP813": (Ratings(8, 10),),  # these two have two ranges: this is what both can give
    "DP811": (Ratings(20, 5),),
    "DP711": (Ratings(30, 5),),
    "DP712": (Ratings(50, 3),),
    "DP932": (Ratings(32, 3), Ratings(32, 3), Ratings(6, 3)),
    "DP932E": (Ratings(30, 3), Ratings(30, 3), Ratings(6, 3)),
}
_WITHOUT_CHANNELS = ("DP811", "DP813")
_COARSE_OCP = ("DP811", "DP813", "DP821", "DP822")  # from 10 mA, not 1 mA
_TRACKING_PAIRS = {"DP832": (1, 2), "DP831": (2, 3)}
_DP832_ACCURACY = Accuracy(0.0005, 0.010, 0.0015, 0.005)  # of its first two outputs; no other figure was found
_HIGHEST_PROTECTION, _HIGHEST_SETTING = 1.1, 1.05  # of a rating
_DP822_HIGHEST_OCP = 16.8  # A, on its second output
_PROTECTIONS = {"OVP": "over-voltage protection", "OCP": "over-current protection"}
_CHANNEL_TRIPS = {4: _PROTECTIONS["OVP"], 8: _PROTECTIONS["OCP"]}
_SINGLE_TRIPS = {16: "over-temperature", 512: _PROTECTIONS["OVP"], 1024: _PROTECTIONS["OCP"], 2048: "a failed fan"}
_REGULATION: dict[int | str, Literal["cv", "cc"]] = {1: "cc", 2: "cv", "CC": "cc", "CV": "cv"}
_FAILURE = 3  # of the status's low two bits


class RigolDp800(scpi.ScpiInstrument, BenchSupply):
    error_query = ":SYST:ERR?"
    parse_error = staticmethod(scpi.loose_error)

    def __init__(self, channel: Channel, identity: str, options: Options) -> None:
        super().__init__(channel, identity)
        model = model_field(identity)
        self._family = family = model[:5]
        self._is_dp800 = not model.startswith(("DP7", "DP9"))
        self._number = number = options.integer("channel", 1, 1, 3)
        outputs = _OUTPUTS.get(model) or _OUTPUTS.get(family)
        if outputs and number > len(outputs):
            raise InputError(f"The {model} has no positive output {number}. Choose another with --channel.")
        self._is_single = outputs is not None and len(outputs) == 1
        known = outputs[number - 1] if outputs else None
        ratings = ratings_for(model, known, options)
        self._status_query: str | None  # None where the plain queries serve instead
        if family in _WITHOUT_CHANNELS:
            self._of = self._to = ""
            self._status_query, self._trips = ":STAT:QUES:COND?", _SINGLE_TRIPS
        else:
            self._of, self._to = f" CH{number}", f"CH{number},"  # after a query, and before a value
            self._status_query = f":STAT:QUES:INST:ISUM{number}:COND?" if self._is_dp800 else None
            self._trips = _CHANNEL_TRIPS
        # Ratings raised into the few percent that can still be set do not raise the highest protection.
        self._protectable = known if known and family not in _WITHOUT_CHANNELS else ratings
        current_step = 0.01 if ratings.current > 5 or family in _WITHOUT_CHANNELS else 0.001
        self._describe(ratings, 0.01, current_step, talk_s=0.06 if self._is_dp800 else 0.09, follow_s=0.19)
        accuracy = _DP832_ACCURACY if family == "DP832" and number <= 2 else None
        self.spec = replace(self.spec, accuracy=accuracy, metering="power")
        self._unknown_queries: set[str] = set()

    def output_is_on(self) -> bool:
        return self.channel.query(f":OUTP?{self._of}", scpi.boolean)

    def _configure(self, protection: Protection) -> None:
        self._refuse_interference()
        self.set_levels(0.0, 0.0)
        most, top = self._protectable, _HIGHEST_PROTECTION if self._is_dp800 else _HIGHEST_SETTING
        volts = min(max(protection.voltage, 0.01), most.voltage * top)
        least_amps = 0.01 if self._family in _COARSE_OCP or not self._is_dp800 else 0.001
        most_amps = _DP822_HIGHEST_OCP if (self._family, self._number) == ("DP822", 2) else most.current * top
        amps = min(max(protection.current, least_amps), most_amps)
        for name, level in (("OVP", volts), ("OCP", amps)):
            self.command((f":OUTP:{name}:VAL {self._to}{level:.3f}", f":OUTP:{name} {self._to}ON"))
        for name in self._tripped():
            self.command(f":OUTP:{name}:CLEAR{self._of}")  # never :SOUR:VOLT:PROT:CLE, which also switches on
        if self._status_query and self.ask_if_known(self._status_query, scpi.integer) is None:
            self._status_query = None
            self._note("This supply has no status register, so only trips of its OVP and OCP can be named.")

    def _refuse_interference(self) -> None:
        """Before any setting, which tracking would pass on to another output."""
        pair = _TRACKING_PAIRS.get(self._family, ())
        if self._number in pair:
            for number in pair:
                self._refuse_if_on(f":OUTP:TRAC? CH{number}", "tracking")
            self._refuse_if_on(":SYST:ONOFFS?", "synchronised switching")
        elif not (self._is_dp800 or self._is_single):
            self._note("pvemu cannot ask this supply whether its outputs are coupled. See that they are independent.")
        if self._is_single or self._select():
            self._refuse_if_on(":TIME?", "timer")
            self._refuse_if_on(":DELAY?", "delayer")

    def _select(self) -> bool:
        """The timer can be asked about only on the selected output."""
        if self._is_dp800:
            self.command(f":INST:NSEL {self._number}")
        elif not self.attempt(f":INST:NSEL {self._number}"):
            self._note("This supply does not say whether its timer is on. See that it is off.")
            return False
        return True

    def _refuse_if_on(self, query: str, what: str) -> None:
        answer = None if query in self._unknown_queries else self.ask_if_known(query, _switch)
        if answer is None:
            self._unknown_queries.add(query)
            self._note(f"This supply does not say whether its {what} is on. See that it is off.")
        elif answer == "ON":
            raise InstrumentError(f"The supply's {what} is on, and would change an output. Switch it off on the panel.")

    def _note(self, text: str) -> None:
        if text not in self.spec.notes:
            self.spec = replace(self.spec, notes=(*self.spec.notes, text))

    def _send_levels(self, volts: str, amps: str, before: tuple[str, str] | None) -> None:
        if self._is_dp800:
            self.command(f":APPL {self._to}{volts},{amps}")
        else:
            source = f":SOUR{self._number}"
            self.command(changes(f"{source}:VOLT {volts}", f"{source}:CURR {amps}", volts, amps, before))

    def _measure(self) -> SupplyReading:
        volts, amps, watts = self._measure_all()
        if self._status_query is None:
            if not self.output_is_on():
                fault = ", ".join(_PROTECTIONS[name] for name in self._tripped()) or None
                return SupplyReading(volts, amps, False, None, fault, watts)
            mode = self.ask(f":OUTP:MODE?{self._of}", lambda reply: scpi.one_of(reply, ("CV", "CC", "UR"), "a mode"))
            return SupplyReading(volts, amps, True, _REGULATION.get(mode), None, watts)
        status = self.ask(self._status_query, scpi.integer)
        fault, regulation = scpi.flags(status, self._trips), _REGULATION.get(status & 3)
        if fault is None and status & 3 == _FAILURE:
            fault = "status 3, which its guide calls a failure, and elsewhere an unregulated output"
        is_on = regulation is not None or self.output_is_on()  # 0 is off, or unregulated
        return SupplyReading(volts, amps, is_on, regulation, fault, watts)

    def _measure_power(self) -> float:
        return self._measure_all()[2]

    def _measure_all(self) -> list[float]:
        return self.ask(f":MEAS:ALL?{self._of}", lambda reply: scpi.numbers(reply, 3))

    def _switch_on(self) -> None:
        self.command(f":OUTP {self._to}ON")

    def _switch_off(self) -> None:
        self.send(f":OUTP {self._to}OFF")

    def _tripped(self) -> list[str]:
        return [name for name in _PROTECTIONS if self.ask(f":OUTP:{name}:QUES?{self._of}", _yes)]


def _switch(reply: str) -> str:
    return "NONE" if reply.strip() == "NONE" else "ON" if scpi.boolean(reply) else "OFF"


def _yes(reply: str) -> bool:
    return scpi.one_of(reply, ("YES", "NO", "1", "0"), "yes or no") in ("YES", "1")


DRIVER = Driver(
    name="rigol-dp800",
    role="source",
    models="Rigol DP811, DP813, DP821, DP822, DP831, DP832; DP711, DP712; DP932 (software loop)",
    identity=r"RIGOL.*,\s*DP[789]\d\d",
    create=RigolDp800,
    evidence="vendor's whole DP800 guide, and one client for the others; simulator driven by QCoDeS",
    options={"channel": "1 to 3; default 1", **RATING_OPTIONS},
    framing=Framing(serial_write_end="\r\n"),
)
