"""Keysight (Agilent) E4360 in table mode.

Written from the Series E4360 User's Guide (chapter 4) and clients of the E4360 and the E4350. Never tried on hardware.
"""

import math
import re
from dataclasses import replace

from ...emulator.curves import Curve
from ...emulator.errors import InputError, InstrumentError, LinkError
from ...emulator.interfaces import Held, PowerReading, Protection, Reading, SourceSpec
from ...emulator.tables import Table, TableRules
from .. import scpi
from ..channel import Channel, excerpt
from ..driver import Driver, Options
from ..ratings import RATING_OPTIONS, Ratings, ratings_for
from .keysight_reading import parse_reading
from .table_source import TableSource

_RATINGS = {"E4361A": Ratings(65, 8.5, 510), "E4362A": Ratings(130, 5, 600)}
_STEEPEST_A_PER_V = {"E4361A": 4.0, "E4362A": 1.0}
_VALUES_PER_COMMAND = 100  # the E4350's limit; that further commands append is attested only there, too
_FAST, _FINE = 256, 4096  # resolutions: steps of the rated current
_UPDATE_S = {_FAST: 0.03, _FINE: 0.35}
_REST_OF_UPDATE_S = 0.05  # guessed: the messages and a reading
_LEAST_FAST_CURRENT = 0.25  # of the rating; below it one fast step is over 1.5 % of Isc
_TRIAL_SIZE = 0.05  # of the ratings, for tables that never meet a live output
_LEAST_SAG = 1e-3  # of Isc; less is rounding
_LINE_RULE = (
    "The curve dips under the straight line from Isc to Voc, as under deep shade, and this source refuses such tables: "
    "its guide wants every point above that line. Use lighter shade, or another source"
)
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
        self._chosen_resolution = options.choice("resolution", "auto", ("auto", str(_FAST), str(_FINE)))
        self._chosen_update_s = options.number("update_time", 0.0, 0.03, 10)
        self._deepest: Table | None = None  # of the planned tables, the one that dips furthest under the line
        self._takes_sag: bool | None = None  # None until one has been tried
        self._resolution_note = ""
        self._names = [f"PVEMU{output}{letter}" for letter in "ABCDEF"]
        self._maybe_running: list[str] = []
        self._in_effect_at_s = -math.inf
        self.spec = SourceSpec(
            "table",
            *self._ratings,
            min_period_s=math.inf,
            voltage_resolution=self._ratings.voltage / 4096,
            current_resolution=self._ratings.current / 4096,
        )
        resolution = _FINE if self._chosen_resolution == str(_FINE) else _FAST
        self._expect(_UPDATE_S[resolution], resolution)

    def configure(self, protection: Protection) -> None:
        at = self._at
        self.command(f"OUTP OFF,{at};:OUTP:PROT:CLE {at}")  # clearing a trip brings back the programmed state
        no_offsets = f"CURR:TABL:OFFS 0,{at};:VOLT:TABL:OFFS 0,{at}"
        self.attempt(no_offsets)  # old ones could spoil the first table, but they may be settable in table mode only
        self._set_resolution(protection)
        self._activate(*self._trial_table(0.8))  # the successor model refuses table mode without a table
        self.command(f"CURR:MODE TABL,{at}")
        self.command(no_offsets)
        self.command(f"VOLT:PROT {min(protection.voltage, self._ratings.voltage):.3f},{at}")
        self.command(f"CURR:PROT:LEV {min(protection.current, self._ratings.current * 1.02):.3f},{at}")
        self._try_sag()
        self._try_night()

    def expect_steady_light(self) -> None:
        if self._chosen_resolution == "auto":
            self._chosen_resolution = str(_FINE)
            self._expect(_UPDATE_S[_FINE], _FINE)

    def plan(self, curve: Curve) -> Held:
        table = self._table(curve)
        if not self._is_dim(table) and (sag := _sag(table)) > _LEAST_SAG:
            if self._takes_sag is False:
                raise InputError(f"{_LINE_RULE}.")
            if sag > _sag(self._deepest):
                self._deepest = table
        return self._outlook(table)

    def read(self) -> Reading:
        at = self._at
        message = f"MEAS:VOLT? {at};:FETC:CURR? {at};:OUTP? {at};:STAT:QUES:COND? {at}"
        return self.ask(message, lambda reply: parse_reading(scpi.fields(reply, 4), _TRIPS))

    def read_power(self) -> PowerReading:
        message = f"MEAS:VOLT? {self._at};:FETC:CURR? {self._at}"
        return PowerReading(math.prod(self.ask(message, _volts_and_amps)))

    def set_output(self, on: bool) -> None:
        if on:
            self._wait_for_table()
            self.command(f"OUTP ON,{self._at}")
        else:
            self.send(f"OUTP OFF,{self._at}")

    def output_is_on(self) -> bool:
        return self.channel.query(f"OUTP? {self._at}", scpi.boolean)

    def _set_resolution(self, protection: Protection) -> None:
        if self._chosen_resolution == "auto":
            resolution = _FAST if protection.current >= _LEAST_FAST_CURRENT * self._ratings.current else _FINE
        else:
            resolution = int(self._chosen_resolution)
        self.attempt(f"CURR:MODE FIX,{self._at}")  # the only mode in which it can be set
        if self.attempt(f"CURR:MODE:DTAB {resolution},{self._at}"):
            self._expect(_UPDATE_S[resolution], resolution)
            other = "finer steps, as dim light needs" if resolution == _FAST else "faster updates"
            note = f"For {other}, give --set resolution={_FAST + _FINE - resolution}."
            if resolution == _FINE and self._chosen_resolution == "auto":
                note += f" If updates come late, --set resolution={_FINE} paces the run for these steps."
        else:
            self._expect(_UPDATE_S[_FINE], _FAST)
            note = "It did not accept a resolution, so the worse of each is assumed."
        note = (
            f"A new table takes up to {self._update_s * 1000:.0f} ms to reach this source's output, and is drawn in "
            f"steps of {self._step_A * 1000:.2g} mA. {note}"
        )
        others = [each for each in self.spec.notes if each != self._resolution_note]
        self.spec, self._resolution_note = replace(self.spec, notes=(note, *others)), note

    def _expect(self, update_s: float, steps: int) -> None:
        self._update_s, self._step_A = self._chosen_update_s or update_s, self._ratings.current / steps
        self.spec = replace(self.spec, min_period_s=round(self._update_s + _REST_OF_UPDATE_S, 3))

    def _trial_table(self, knee: float) -> tuple[str, str]:
        """Three points, with the middle one at this share of both Voc and Isc."""
        voc, isc = _TRIAL_SIZE * self._ratings.voltage, _TRIAL_SIZE * self._ratings.current
        return f"0,{knee * voc:.3f},{voc:.3f}", f"{isc:.3f},{knee * isc:.3f},0"

    def _try_sag(self) -> None:
        """Whether the firmware enforces the guide's line is unknown. The run's own worst table is the best trial."""
        if self._deepest is not None:
            self._takes_sag, self._deepest = self._takes(*self._lists(self._deepest)), None
            if not self._takes_sag:
                raise InputError(f"{_LINE_RULE}.")
        elif self._takes_sag is None:
            self._takes_sag = self._takes(*self._trial_table(0.3))

    def _explain(self, table: Table | None, refusal: scpi.Refusal) -> None:
        if _sag(table) > _LEAST_SAG:
            raise InstrumentError(f"{refusal} {_LINE_RULE}.") from refusal

    def _held(self, table: Table | None) -> Held:
        held = super()._held(table)
        # The source rounds the table to its own steps of current, which moves the peak and makes false ones.
        step = self._step_A * held.vmp / held.pmp if held.pmp else 0.0
        return held._replace(pmp_tolerance=step / 2, roughness=step)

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
        try:
            self.command(f"CURR:TABL:NAME {name},{self._at}", "the table")
        except scpi.Refusal:  # the old one runs on
            self._maybe_running.remove(name)
            raise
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
        return self.ask(query, lambda reply: max(map(scpi.integer, scpi.fields(reply, 2))))

    def _appends(self, quantity: str, listed: str) -> list[str]:
        values = listed.split(",")
        return [
            f"MEM:TABL:{quantity} {','.join(values[start : start + _VALUES_PER_COMMAND])},{self._at}"
            for start in range(0, len(values), _VALUES_PER_COMMAND)
        ]

    def _wait_for_table(self) -> None:
        self.channel.sleep(self._in_effect_at_s - self.channel.clock.now())


def _sag(table: Table | None) -> float:
    """How far it dips under the straight line from Isc to Voc, as a fraction of Isc."""
    if table is None:
        return 0.0
    return float((1 - table.voltage / table.voltage[-1] - table.current / table.current[0]).max())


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
        "resolution": "256 (30 ms for a table), 4096 (350 ms, finer steps of current) or auto; default auto",
        "update_time": "seconds for a table to take effect; default by the resolution",
        **RATING_OPTIONS,
    },
)
