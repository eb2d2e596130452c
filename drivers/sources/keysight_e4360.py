"""Keysight (Agilent) E4360 in table mode.

Written from the Series E4360 User's Guide (chapter 4) and clients of the E4360 and the E4350. Never tried on hardware.
"""

import math
import re

from ...emulator.curves import Curve
from ...emulator.errors import InputError, InstrumentError, LinkError
from ...emulator.interfaces import Held, PowerReading, Protection, Reading, SourceSpec
from ...emulator.tables import TableRules
from .. import scpi
from ..channel import Channel, excerpt
from ..driver import Driver, Options
from ..ratings import RATING_OPTIONS, Ratings, ratings_for
from .keysight_reading import parse_reading
from .table_source import TableSource

_RATINGS = {"E4361A": Ratings(65, 8.5, 510), "E4362A": Ratings(130, 5, 600)}
_STEEPEST_A_PER_V = {"E4361A": 4.0, "E4362A": 1.0}
_VALUES_PER_COMMAND = 100  # the E4350's limit; that further commands append is attested only there, too
_UPDATE_S = 0.35
_TRIPS = {
    1: "over-voltage protection",
    2: "over-current protection",
    4: "mains failure",
    16: "over-temperature protection",
    256: "over-switching protection",
    512: "the inhibit input",
    2048: "a coupled protection",
}


class KeysightE4360(scpi.ScpiInstrument, TableSource):
    """A table in use cannot be changed, so each new one is made under a name that is not."""

    joins_error_query = True

    def __init__(self, channel: Channel, identity: str, options: Options) -> None:
        super().__init__(channel, identity)
        output = options.integer("channel", 1, 1, 2)
        self._at = f"(@{output})"
        if output > (count := channel.query("SYST:CHAN?", scpi.integer)):
            raise InputError(f"This mainframe has no channel {output}: it holds {count} module(s).")
        module = channel.query(f"SYST:CHAN:MOD? {self._at}", _module)
        self._ratings = ratings_for(module, _RATINGS.get(module), options)
        slope = options.number("max_slope", _STEEPEST_A_PER_V.get(module, 1.0), 0.001)
        self._rules = TableRules(3, 4000, 3, 3, strictly_falling=False, max_slope=slope)
        self._points = options.integer("points", _VALUES_PER_COMMAND, 3, 4000)
        self._update_s = options.number("update_time", _UPDATE_S, 0.03, 10)
        self._names = [f"PVEMU{output}{letter}" for letter in "ABCDEF"]
        self._maybe_running: list[str] = []
        self._in_effect_at_s = -math.inf
        self.spec = SourceSpec(
            "table",
            *self._ratings,
            min_period_s=round(self._update_s + 0.05, 3),
            voltage_resolution=self._ratings.voltage / 4096,
            current_resolution=self._ratings.current / 4096,
            notes=(f"A new table takes up to {self._update_s * 1000:.0f} ms to reach this source's output.",),
        )

    def configure(self, protection: Protection) -> None:
        at = self._at
        self.command(f"OUTP OFF,{at};:OUTP:PROT:CLE {at}")  # clearing a trip brings back the programmed state
        no_offsets = f"CURR:TABL:OFFS 0,{at};:VOLT:TABL:OFFS 0,{at}"
        self.attempt(no_offsets)  # old ones could spoil the first table, but they may be settable in table mode only
        self._activate(*self._lists(None))  # the successor model refuses table mode without a table
        self.command(f"CURR:MODE TABL,{at}")
        self.command(no_offsets)
        self.command(f"VOLT:PROT {min(protection.voltage, self._ratings.voltage):.3f},{at}")
        self.command(f"CURR:PROT:LEV {min(protection.current, self._ratings.current * 1.02):.3f},{at}")

    def load(self, curve: Curve) -> Held:
        table = self._table(curve)
        self._activate(*self._lists(table))
        held = self._held(table)
        # The source rounds the table to its own steps of current, which moves the peak.
        return held._replace(pmp_tolerance=self.spec.current_resolution / 2 * held.vmp / held.pmp) if held.pmp else held

    def read(self) -> Reading:
        at = self._at
        message = f"MEAS:VOLT? {at};:FETC:CURR? {at};:OUTP? {at};:STAT:QUES:COND? {at}"
        return self.channel.query(message, lambda reply: parse_reading(scpi.fields(reply, 4), _TRIPS))

    def read_power(self) -> PowerReading:
        message = f"MEAS:VOLT? {self._at};:FETC:CURR? {self._at}"
        return PowerReading(math.prod(self.channel.query(message, _volts_and_amps)))

    def set_output(self, on: bool) -> None:
        if on:
            self._wait_for_table()
            self.command(f"OUTP ON,{self._at}")
        else:
            self.send(f"OUTP OFF,{self._at}")

    def output_is_on(self) -> bool:
        return self.channel.query(f"OUTP? {self._at}", scpi.boolean)

    def _activate(self, volts: str, amps: str) -> None:
        name = self._open_empty_table()
        self.command(";:".join([*self._appends("VOLT", volts), *self._appends("CURR", amps)]), "the table")
        count = volts.count(",") + 1
        if count > _VALUES_PER_COMMAND and (stored := self._stored_points()) != count:
            raise InstrumentError(
                f"The source kept {stored} of {count} points. Use --set points={_VALUES_PER_COMMAND}."
            )
        self._wait_for_table()
        self._maybe_running.append(name)
        self._in_effect_at_s = self.channel.clock.now() + self._update_s  # counted from the command's arrival
        self.command(f"CURR:TABL:NAME {name},{self._at}", "the table")
        self._maybe_running = [name]

    def _open_empty_table(self) -> str:
        for name in self._names:
            if name in self._maybe_running:
                continue
            self.attempt(f"MEM:DEL:NAME {name}")  # refused if there is none, or an earlier run left it in use
            self.command(f"MEM:TABL:SEL {name},{self._at}")
            if self._stored_points() == 0:
                return name
        raise InstrumentError("The source does not delete its old tables. Switch it off and on again to clear them.")

    def _stored_points(self) -> int:
        query = f"MEM:TABL:VOLT:POIN? {self._at};:MEM:TABL:CURR:POIN? {self._at}"
        return self.channel.query(query, lambda reply: max(map(scpi.integer, scpi.fields(reply, 2))))

    def _appends(self, quantity: str, listed: str) -> list[str]:
        values = listed.split(",")
        return [
            f"MEM:TABL:{quantity} {','.join(values[start : start + _VALUES_PER_COMMAND])},{self._at}"
            for start in range(0, len(values), _VALUES_PER_COMMAND)
        ]

    def _wait_for_table(self) -> None:
        self.channel.sleep(self._in_effect_at_s - self.channel.clock.now())


def _volts_and_amps(reply: str) -> list[float]:
    return [scpi.number(text) for text in scpi.fields(reply, 2)]


def _module(reply: str) -> str:
    match = re.fullmatch(r' *"?(E43\d\d[\w-]*)"? *', reply, re.IGNORECASE)
    if match is None:
        raise LinkError(f"{excerpt(reply)} is not a module's model")
    return match[1].upper()


DRIVER = Driver(
    name="keysight-e4360",
    role="source",
    models="Keysight or Agilent E4360 mainframe with E4361A or E4362A modules (tables)",
    identity=r",\s*E436\d",
    create=KeysightE4360,
    evidence="vendor's user guide and two clients' code; table deletion from the E4350",
    options={
        "channel": "1 or 2; default 1",
        "points": f"points in a table, 3 to 4000; default {_VALUES_PER_COMMAND}",
        "max_slope": "steepest dI/dV that the module takes, in A/V; default by module",
        "update_time": f"seconds for a table to take effect; default {_UPDATE_S}, or 0.03 at the 256-point resolution",
        **RATING_OPTIONS,
    },
)
