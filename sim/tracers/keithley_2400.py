"""Keithley 2400 SourceMeter on RS-232, with the panel set to 57600 baud and LF."""

import re
from dataclasses import dataclass, field
from itertools import cycle, islice
from typing import ClassVar

import numpy as np

from ..framing import Framer, LineFramer
from ..scpi import ScpiError, boolean, choice, command, integer, number
from .quantities import CURR, OTHER, OVERRANGE, VOLT, Envelope, for_both, sense_function
from .source_meter import Sample, SourceMeter

_AMPS = (1e-6, 1e-5, 1e-4, 1e-3, 1e-2, 0.1, 1.0)
_ELEMENTS = ("VOLT", "CURR", "RES", "TIME", "STAT")
_MAX_POINTS = 2500
_NOT_MEASURED = 9.91e37
_AUTO_DELAY_S = 0.001
_BREAK = b"\x03"


@dataclass
class _Plan:
    """What a trigger makes the source do, for one quantity."""

    mode: str = "FIX"
    start: float = 0.0
    stop: float = 0.0
    listed: list[float] = field(default_factory=lambda: [0.0])


class _SerialFramer:
    """CR or LF ends a message. ^C or ^X drops what has come of one, and is a message by itself."""

    def __init__(self) -> None:
        self._lines = LineFramer(b"\n")

    def split(self, data: bytes, earliest_s: float, latest_s: float) -> list[bytes]:
        messages = []
        for index, part in enumerate(re.split(rb"[\x03\x18]", data.replace(b"\r", b"\n"))):
            if index:
                self._lines = LineFramer(b"\n")
                messages.append(_BREAK)
            messages += filter(None, self._lines.split(part, earliest_s, latest_s))
        return messages


class Keithley2400(SourceMeter):
    name = "keithley-2400"
    envelopes: ClassVar = {
        "2400": Envelope({VOLT: (0.2, 2.0, 20.0, 200.0), CURR: _AMPS}, ((20.0, 1.0), (200.0, 0.1))),
        "2401": Envelope({VOLT: (0.2, 2.0, 20.0), CURR: _AMPS}, ((20.0, 1.0),)),
        "2420": Envelope({VOLT: (0.2, 2.0, 20.0, 60.0), CURR: (*_AMPS[1:], 3.0)}, ((20.0, 3.0), (60.0, 1.0))),
        "2425": Envelope({VOLT: (0.2, 2.0, 20.0, 100.0), CURR: (*_AMPS[1:], 3.0)}, ((20.0, 3.0), (100.0, 1.0))),
    }
    models = tuple(envelopes)
    serial = True
    max_clients = 1
    byte_time_s = 10 / 57600
    break_message = _BREAK
    off_limit_share = 0.005
    too_hot = (810, "OUTPUT blocked by over temperature")

    overflow = 9.91e37  # page 7-2 of its manual; other pages give 9.9e37

    def identity(self) -> str:
        return f"KEITHLEY INSTRUMENTS INC.,MODEL {self.model},SIMULATED,C30   Mar 17 2006 09:29:29/A02  /K/J"

    def reset(self) -> None:
        self._plans = {VOLT: _Plan(), CURR: _Plan()}
        self._points, self._count = _MAX_POINTS, 1
        self._sweep = {"SPAC": "LIN", "RANG": "BEST", "DIR": "UP", "CAB": "NEV"}
        self._delay_s: float | None = None  # None is automatic
        self._measured, self._concurrent = [CURR], True
        self._elements = set(_ELEMENTS)
        self._readings: list[dict[str, float]] = []
        super().reset()

    def framer(self) -> Framer:
        return _SerialFramer()

    def respond(self, message: str) -> str | None:
        if message == _BREAK.decode():
            self.now = self.clock.now()
            return None
        return super().respond(message)

    def format_error(self, code: int, text: str) -> str:
        return f'{code:+d},"{text}"' if code else '0,"No error"'

    def text(self, value: float) -> str:
        return f"{value:+.6E}"

    def limit_on(self, source_range: float) -> float:
        """A fixed measure range limits too, which the manual calls range compliance."""
        sense, limit = self.settings[OTHER[self.function]], super().limit_on(source_range)
        return limit if sense.sense_auto else min(limit, sense.sense_range * OVERRANGE)

    def set_sense_range(self, quantity: str, size: float) -> None:
        if quantity == self.function:
            raise ScpiError(823, "Invalid with source read-back on")
        if size > self.envelope.range_for(quantity, self.settings[quantity].limit):
            raise ScpiError(824, "Cannot exceed compliance range")
        super().set_sense_range(quantity, size)

    @for_both("[SENSe:]{}[:DC]:PROTection[:LEVel]")
    def _set_compliance(self, quantity: str, text: str) -> None:
        limit, sense, source = abs(self.level(quantity, text)), self.settings[quantity], self.settings[self.function]
        if limit < 1e-3 * (self.envelope.ranges[quantity][0] if sense.sense_auto else sense.sense_range):
            raise ScpiError(822, "Too small for sense range")
        if quantity != self.function and limit > self.envelope.most(quantity, source.source_range):
            raise ScpiError(826, "Attempt to exceed power limit")
        sense.limit, sense.sense_range = limit, min(sense.sense_range, self.envelope.range_for(quantity, limit))

    @for_both("[SENSe:]{}[:DC]:PROTection[:LEVel]?")
    def _get_compliance(self, quantity: str) -> str:
        return self.text(self.settings[quantity].limit)

    @for_both("[SENSe:]{}[:DC]:PROTection:TRIPped?")
    def _in_compliance(self, quantity: str) -> str:
        return str(int(self.limited and quantity != self.function))

    @command("SYSTem:RSENse")
    def set_four_wire(self, text: str) -> None:
        super().set_four_wire(text)

    @command("SYSTem:RSENse?")
    def get_four_wire(self) -> str:
        return super().get_four_wire()

    @command("[SENSe:]FUNCtion[:ON]")
    def _measure_also(self, first: str, *more: str) -> None:
        functions = [sense_function(text) for text in (first, *more)]
        if more and not self._concurrent:
            raise ScpiError(-221)
        self._measured = [kept for kept in self._measured if self._concurrent and kept not in functions] + functions

    @command("[SENSe:]FUNCtion[:ON]:ALL")
    def _measure_all(self) -> None:
        self._measured, self._concurrent = ["RES", VOLT, CURR], True

    @command("[SENSe:]FUNCtion[:ON]?")
    def _get_measured(self) -> str:
        return ",".join(f'"{name}{"" if name == "RES" else ":DC"}"' for name in _ELEMENTS if name in self._measured)

    @command("[SENSe:]FUNCtion:CONCurrent")
    def _set_concurrent(self, text: str) -> None:
        self._concurrent = boolean(text)
        self._measured = self._measured if self._concurrent else self._measured[-1:]

    @command("[SENSe:]RESistance:MODE")
    def _set_ohms_mode(self, text: str) -> None:
        choice(text, "MANual")  # automatic ohms, which drives its own test current, is not simulated

    @for_both("SOURce:{}:MODE")
    def _set_mode(self, quantity: str, text: str) -> None:
        self._plans[quantity].mode = choice(text, "FIXed", "SWEep", "LIST")

    @for_both("SOURce:{}:MODE?")
    def _get_mode(self, quantity: str) -> str:
        return self._plans[quantity].mode

    @for_both("SOURce:{}:STARt")
    def _set_start(self, quantity: str, text: str) -> None:
        self._plans[quantity].start = self.level(quantity, text)

    @for_both("SOURce:{}:STOP")
    def _set_stop(self, quantity: str, text: str) -> None:
        self._plans[quantity].stop = self.level(quantity, text)

    @for_both("SOURce:{}:STEP")
    def _set_step(self, quantity: str, text: str) -> None:
        span, step = abs(self._plans[quantity].stop - self._plans[quantity].start), abs(number(text))
        if not 0 < step * (1 - 1e-9) <= span < step * _MAX_POINTS * (1 - 1e-9):
            raise ScpiError(-221)
        self._points = int(span / step + 1e-6) + 1

    @command("SOURce:SWEep:POINts")
    def _set_points(self, text: str) -> None:
        self._points = integer(text, 2, _MAX_POINTS)

    @command("SOURce:SWEep:POINts?")
    def _get_points(self) -> str:
        return str(self._points)

    @command("SOURce:SWEep:SPACing", "SOURce:SWEep:RANGing", "SOURce:SWEep:DIRection", "SOURce:SWEep:CABort")
    def _set_sweep_option(self, text: str, *, node: str) -> None:
        words = {
            "SPAC": ("LINear",),
            "RANG": ("BEST", "AUTO", "FIXed"),
            "DIR": ("UP", "DOWn"),
            "CAB": ("NEVer", "EARLy", "LATE"),
        }
        self._sweep[node] = choice(text, *words[node])

    @for_both("SOURce:LIST:{}")
    def _set_list(self, quantity: str, first: str, *more: str) -> None:
        self._store_list(quantity, [], (first, *more))

    @for_both("SOURce:LIST:{}:APPend")
    def _extend_list(self, quantity: str, first: str, *more: str) -> None:
        self._store_list(quantity, self._plans[quantity].listed, (first, *more))

    def _store_list(self, quantity: str, kept: list[float], texts: tuple[str, ...]) -> None:
        if len(kept) + len(texts) > _MAX_POINTS:
            raise ScpiError(-223)
        self._plans[quantity].listed = kept + [self.level(quantity, text) for text in texts]

    @command("TRIGger:COUNt")
    def _set_count(self, text: str) -> None:
        self._count = integer(text, 1, _MAX_POINTS)

    @command("TRIGger:COUNt?")
    def _get_count(self) -> str:
        return str(self._count)

    @command("SOURce:DELay")
    def _set_delay(self, text: str) -> None:
        self._delay_s = number(text, 0, 9999.998)

    @command("SOURce:DELay?")
    def _get_delay(self) -> str:
        return self.text(_AUTO_DELAY_S if self._delay_s is None else self._delay_s)

    @command("SOURce:DELay:AUTO")
    def _set_auto_delay(self, text: str) -> None:
        self._delay_s = None if boolean(text) else self._delay_s or 0.0

    @command("FORMat:ELEMents[:SENSe]")
    def _set_elements(self, first: str, *more: str) -> None:
        self._elements = {choice(text, "VOLTage", "CURRent", "RESistance", "TIME", "STATus") for text in (first, *more)}

    @command("FORMat[:DATA]")
    def _set_format(self, text: str, bits: str = "") -> None:
        if choice(text, "ASCii", "REAL", "SREal") != "ASC":
            raise ScpiError(701, "ASCII only with RS-232")

    @command("INITiate[:IMMediate]")
    def _initiate(self) -> None:
        """The trigger count, not the sweep, says how many points there are. Too high a count goes round again."""
        if not self.output_on:
            raise ScpiError(803, "Not permitted with OUTPUT off")
        self._readings = []
        delay_s = _AUTO_DELAY_S if self._delay_s is None else self._delay_s
        for level, size in islice(cycle(self._steps()), self._count):
            sample = self.sample(level, size, len(self._measured), delay_s)
            self._readings.append(self._fields(sample))
            if sample.limited and self._sweep["CAB"] != "NEV":
                break

    def _steps(self) -> list[tuple[float, float]]:
        """Each level with its source range."""
        plan, source = self._plans[self.function], self.settings[self.function]
        if plan.mode == "FIX":
            return [(source.level, source.source_range)]
        levels = plan.listed
        if plan.mode == "SWE":
            levels = np.linspace(plan.start, plan.stop, self._points)[
                :: 1 if self._sweep["DIR"] == "UP" else -1
            ].tolist()
        return self.ranged(levels, self._sweep["RANG"])

    def _fields(self, sample: Sample) -> dict[str, float]:
        fields = dict.fromkeys(_ELEMENTS, _NOT_MEASURED) | {self.function: sample.level, "TIME": sample.time_s}
        fields |= {name: value for name, value in sample.read.items() if name in self._measured}
        if "RES" in self._measured:
            fields["RES"] = sample.read[VOLT] / sample.read[CURR] if sample.read[CURR] else self.overflow
        sense = self.settings[OTHER[self.function]]
        by_range = not sense.sense_auto and sense.sense_range * OVERRANGE < sense.limit
        bits = {
            0: any(sample.read[name] == self.overflow for name in (VOLT, CURR) if name in self._measured),
            2: self.terminals() == "FRON",
            3: sample.limited and not by_range,
            11: VOLT in self._measured,
            12: CURR in self._measured,
            14: self.function == VOLT,
            15: self.function == CURR,
            16: sample.limited and by_range,
        }
        return fields | {"STAT": sum(1 << bit for bit, on in bits.items() if on)}

    @command("FETCh?")
    def _fetch(self) -> str:
        if not self._readings:
            raise ScpiError(-230)
        chosen = [name for name in _ELEMENTS if name in self._elements]  # in this order, however they were asked for
        return ",".join(self.text(fields[name]) for fields in self._readings for name in chosen)

    @command("READ?")
    def _read(self) -> str:
        self._initiate()
        return self._fetch()

    @for_both("MEASure:{}[:DC]?")
    def _measure(self, quantity: str) -> str:
        """One reading of a quantity. It switches the output on by itself."""
        self._measure_also(f'"{quantity}"')
        self._count = 1
        self.switch(True)
        return self._read()
