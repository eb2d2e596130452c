"""Chroma 62000H-S in its SAS mode, by four curve parameters. Its table mode is too thinly documented to use.

Written from the 62000H Operating & Programming Manual (5.6.2.4, 5.6.2.8) and three clients. Never tried on hardware.
"""

from dataclasses import replace

from ...emulator.interfaces import PowerReading, Protection, Reading
from .. import scpi
from ..channel import Channel, Framing
from ..driver import Driver, Options
from ..ratings import RATING_OPTIONS, Ratings, model_field, ratings_for
from .four_parameters import FLOOR_OPTIONS, FourParameterSource

_RATINGS = {
    "62020H-150S": Ratings(150, 40, 2000),
    "62050H-600S": Ratings(600, 8.5, 5000),
    "62100H-600S": Ratings(600, 17, 10_000),
    "62150H-600S": Ratings(600, 25, 15_000),
    "62150H-1000S": Ratings(1000, 15, 15_000),
}
_ALARMS = {
    1: "over-voltage protection",
    2: "over-current protection",
    4: "over-power protection",
    8: "the remote inhibit input",
    16: "over-temperature protection",
    32: "a locked fan",
    64: "a sense fault",
    128: "a fault of the units in series",
    512: "a mains fault",
    1024: "foldback from CV to CC",
    2048: "foldback from CC to CV",
}
_NO_POWER = "This source gave no power reading, so measured energy is summed from voltage times current, 50 ms apart."


class Chroma62000HS(scpi.ScpiInstrument, FourParameterSource):
    parse_error = staticmethod(scpi.loose_error)

    def __init__(self, channel: Channel, identity: str, options: Options) -> None:
        super().__init__(channel, identity)
        model = model_field(identity)
        self._ratings = ratings_for(model, _RATINGS.get(model), options)
        self._may_be_on = False
        self._probed = False
        guess = "Chroma's own equations are not known, so its true peak, and the efficiency, may be up to 4 % off."
        self._describe(options, min_period_s=0.6, notes=(guess,))

    def configure(self, protection: Protection) -> None:
        self.command("OUTP:MODE SAS")
        volts, amps = min(protection.voltage, self._ratings.voltage), min(protection.current, self._ratings.current)
        self.command((f"SOUR:VOLT:PROT:HIGH {volts:.3f}", f"SOUR:CURR:PROT:HIGH {amps:.3f}"), "the protection levels")
        if not self._probed:
            if self.probe("FETC:POW?") is None:
                self.spec = replace(self.spec, notes=(*self.spec.notes, _NO_POWER))
            else:
                self.spec = replace(self.spec, metering="power")
            self._probed = True

    def set_output(self, on: bool) -> None:
        self._may_be_on = on
        if on:
            self.command("CONF:OUTP ON")
        else:
            self.send("CONF:OUTP OFF")

    def output_is_on(self) -> bool:
        return self.channel.query("CONF:OUTP?", scpi.boolean)

    def read(self) -> Reading:
        volts = self.channel.query("FETC:VOLT?", scpi.number)
        amps = self.channel.query("FETC:CURR?", scpi.number)
        power = self.read_power().power if self.spec.metering == "power" else None
        alarms, is_on = self.channel.query("FETC:STAT?", _status)
        fault = f"{scpi.flags(alarms, _ALARMS) or 'an unlisted alarm'} (alarm status {alarms})" if alarms else None
        return Reading(volts, amps, is_on, fault, power=power)

    def read_power(self) -> PowerReading:
        query = self.channel.query
        if self.spec.metering == "power":
            return PowerReading(query("FETC:POW?", scpi.number))
        return PowerReading(query("FETC:VOLT?", scpi.number) * query("FETC:CURR?", scpi.number))

    def _send_curve(self, voc: float, isc: float, vmp: float, imp: float) -> None:
        values = (f"SAS:VOC {voc:.3f}", f"SAS:ISC {isc:.4f}", f"SAS:VMPP {vmp:.3f}", f"SAS:IMPP {imp:.4f}")
        self.command(values, "the curve")
        if self._may_be_on:  # only now, so that a curve with a refused value never runs
            self.command("TRIG", "the curve")


def _status(reply: str) -> tuple[int, bool]:
    alarms, state, regulation = scpi.fields(reply, 3, ",")
    scpi.one_of(regulation, ("CV", "CC"), "a regulation mode")
    return scpi.integer(alarms), scpi.boolean(state)


DRIVER = Driver(
    name="chroma-62000h-s",
    role="source",
    models="Chroma 62020H-150S, 62050H-600S, 62100H-600S, 62150H-600S, 62150H-1000S (four parameters)",
    identity=r"CHROMA.*,\s*62\d{3}H-\d+S\b",
    create=Chroma62000HS,
    evidence="two pages of the vendor's manual and three clients' code",
    options={**FLOOR_OPTIONS, **RATING_OPTIONS},
    framing=Framing(gap_s=0.05, baud=115_200),
)
