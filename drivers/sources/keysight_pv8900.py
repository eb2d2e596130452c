"""Keysight's `SAS:` family: PV8900 and RP7970/RP7980 by tables, N8900APV by four curve parameters.

Written from the RP7970 & RP7980 Operating and Service Guide (Solar Array Simulation; SASimulator Subsystem), the
RP7900 guide (watchdog; status registers) and, for the N8900APV, SunSpec's SVP client. Never tried on hardware.
"""

import math

from ...emulator.curves import Curve
from ...emulator.errors import LinkError
from ...emulator.interfaces import Held, PowerReading, Protection, Reading, Source, SourceSpec
from ...emulator.tables import TableRules
from .. import scpi
from ..channel import Channel
from ..driver import Driver, Options
from ..ratings import RATING_OPTIONS, Ratings, model_field, ratings_for
from .four_parameters import FLOOR_OPTIONS, FourParameterSource
from .keysight_metering import DEFAULT_CYCLES, Metering, update_s
from .keysight_reading import DeadOutputWatch
from .table_source import DEFAULT_POINTS, TableSource

_RATINGS = {
    "PV8921A": Ratings(1500, 30, 20_000),
    "PV8922A": Ratings(2000, 30, 20_000),
    "N8937APV": Ratings(1500, 30, 15_000),
    "N8957APV": Ratings(1500, 30, 15_000),
}
_STEEPEST_A_PER_V = 1.947
_SETTABLE = 1.02  # of a rating
_TRIPS = {
    1: "over-voltage protection",
    2: "over-current protection",
    4: "mains failure",
    8: "over-power protection",
    16: "over-temperature protection",
    32: "reverse over-power protection",
    64: "reversed sense leads",
    512: "the inhibit input",
    2048: "the watchdog",
    4096: "protection against excessive output dynamics",
}
_NO_OCP = "This source has no over-current protection in its solar modes; the curve itself bounds the current."


class _KeysightSas(scpi.ScpiInstrument, Source):
    joins_error_query = True

    def __init__(self, channel: Channel, identity: str, options: Options) -> None:
        super().__init__(channel, identity)
        model = model_field(identity)
        self._ratings = ratings_for(model, _RATINGS.get(model), options)
        self._cycles = options.number("nplc", DEFAULT_CYCLES, 0.01, 10)
        self._metering = Metering()
        self._probed = False
        self._dead_output = DeadOutputWatch()

    def set_output(self, on: bool) -> None:
        if on:
            self.command("OUTP:STAT 1")
        else:
            self.send("OUTP:STAT 0")

    def output_is_on(self) -> bool:
        return self.channel.query("OUTP:STAT?", scpi.boolean)

    def read(self) -> Reading:
        metering = self._metering
        reading = self.ask(metering.reading_message, lambda reply: metering.parse_reading(reply, _TRIPS))
        return reading if metering.has_second_status else self._dead_output.judge(reading, self.channel.clock.now())

    def read_power(self) -> PowerReading:
        return self.ask(self._metering.power_message, self._metering.parse_power)

    def _enter(self, mode: str, protection: Protection) -> None:
        self.command("OUTP:STAT 0;:OUTP:PROT:CLE")  # clearing a trip brings back the programmed state, so off first
        self.command(f"SAS:MODE {mode}")  # before the rest, since a change of mode may reset it
        self.command(f"SOUR:VOLT:PROT:LEV {min(protection.voltage, self._ratings.voltage * _SETTABLE):.3f}")
        self.command("SAS:SCAL:CURR 100")
        if self._probed:
            self._metering.set_up(self)
        else:
            self._metering, self._probed = Metering.probe(self, self._cycles), True
            self.spec = self._metering.describe(self.spec)


class KeysightPv8900(_KeysightSas, TableSource):
    """Each table goes to the idle one of two slots, which is then swapped in with the output on."""

    def __init__(self, channel: Channel, identity: str, options: Options) -> None:
        super().__init__(channel, identity, options)
        self._points = options.integer("points", DEFAULT_POINTS, 3, 1024)
        slope = options.number("max_slope", _STEEPEST_A_PER_V, 0.001)
        self._rules = TableRules(3, 1024, voltage_decimals=3, current_decimals=4, max_slope=slope)
        self._watchdog_s = options.integer("watchdog", 3, 0, 3600)
        self._running_slot: int | None = None
        self.spec = SourceSpec(
            "table",
            *self._ratings,
            min_period_s=max(0.01, update_s(self._cycles)),
            voltage_resolution=self._ratings.voltage * 1e-5,
            current_resolution=self._ratings.current * 1e-5,
            has_watchdog=self._watchdog_s > 0,
            notes=(_NO_OCP,),
        )

    def configure(self, protection: Protection) -> None:
        self._running_slot = None
        self._enter("TABL", protection)
        self.command("SAS:SCAL:VOLT 100")
        self._try_night()
        if self._watchdog_s:
            arm = f"OUTP:PROT:WDOG:DEL {self._watchdog_s};:OUTP:PROT:WDOG ON"
            self.command(arm, "the watchdog (--set watchdog=0 uses the guard process in its place)")

    def load(self, curve: Curve) -> Held:
        if not self._metering.has_second_status:
            self._dead_output.expect(curve, self.spec)
        return TableSource.load(self, curve)

    def _activate(self, volts: str, amps: str) -> None:
        running, self._running_slot = self._running_slot, None  # unknown, should the answer never come
        if running is None:
            running = self.ask("SAS:TABL:SEL?", _slot)
        idle = 1 if running == 2 else 2
        self.command(f"SAS:TABL{idle}:VOLT {volts};:SAS:TABL{idle}:CURR {amps};:SAS:TABL:ACT {idle}", "the table")
        self._running_slot = idle

    def release(self) -> None:
        if self._watchdog_s:
            self.command("OUTP:PROT:WDOG OFF")


class KeysightApv(_KeysightSas, FourParameterSource):
    """Tables and a watchdog are not attested for these models, so neither is used."""

    def __init__(self, channel: Channel, identity: str, options: Options) -> None:
        super().__init__(channel, identity, options)
        self._max_slope = options.number("max_slope", math.inf, 0.001)
        self._describe(options, min_period_s=0.1, notes=(_NO_OCP,))

    def configure(self, protection: Protection) -> None:
        self._enter("CURV", protection)
        # Known from sister models only. A model without these settings has no leftovers of them either.
        self.attempt("SAS:SCAL:VOLT 100")
        self._shape_is_known = self.attempt("SAS:CURV:SHAP SPAC")

    def load(self, curve: Curve) -> Held:
        self._dead_output.expect(curve, self.spec)
        return FourParameterSource.load(self, curve)

    def _send_curve(self, voc: float, isc: float, vmp: float, imp: float) -> None:
        self.command(f"SAS:CURV:IMP {imp:.4f}; ISC {isc:.4f}; VMP {vmp:.3f}; VOC {voc:.3f}", "the curve")


def _create(channel: Channel, identity: str, options: Options) -> Source:
    family = KeysightApv if model_field(identity).endswith("APV") else KeysightPv8900
    return family(channel, identity, options)


def _slot(reply: str) -> int:
    slot = scpi.integer(reply)
    if slot not in (0, 1, 2):
        raise LinkError(f"{slot} is not a table slot")
    return slot


DRIVER = Driver(
    name="keysight-pv8900",
    role="source",
    models="Keysight PV8900, RP7970, RP7980 (tables); N8937APV, N8957APV (four parameters)",
    identity=r",\s*(PV89\d\d|RP79[78]\d|N89\d\dAPV)",
    create=_create,
    evidence="vendor's guide and two clients' code; N8900APV from one client only",
    options={
        "points": f"points in a table, 3 to 1024; default {DEFAULT_POINTS}",
        "max_slope": f"steepest dI/dV that the model takes, in A/V; default {_STEEPEST_A_PER_V}, none on an N8900APV",
        "watchdog": "whole seconds of silence before the instrument switches off; default 3; 0 uses the guard process",
        "nplc": f"length of one reading in cycles of the mains, 0.01 to 10; default {DEFAULT_CYCLES}",
        **FLOOR_OPTIONS,
        **RATING_OPTIONS,
    },
)
