"""Keithley 2450 and 2460 SourceMeters, in their own SCPI. The 2400's commands are undefined headers here."""

from collections import deque
from typing import ClassVar, NamedTuple

import numpy as np

from ..scpi import ScpiError, boolean, choice, command, integer, number, string
from .quantities import CURR, VOLT, Envelope, for_both, sense_function
from .source_meter import OVERFLOW, SourceMeter

_AMPS = (1e-6, 1e-5, 1e-4, 1e-3, 1e-2, 0.1, 1.0)
_BUFFERS = ("defbuffer1", "defbuffer2")
_BUFFER_SIZE = 100_000
_MOST_SWEPT = 20_000  # the simulator's own limit; the instrument sweeps a million points, or without end
_MAX_ELEMENTS = 14
_INTERLOCKED_VOLTS = 37.0
_AUTO_DELAY_S = 0.003  # guessed
_LIMIT_BIT, _OUTPUT_BIT = 32, 128  # of SOURSTAT; guessed


class _Sweep(NamedTuple):
    quantity: str
    levels: list[float]
    delay_s: float
    ranging: str
    abort_on_limit: bool
    buffer: str


class Keithley2450(SourceMeter):
    name = "keithley-2450"
    envelopes: ClassVar = {
        "2450": Envelope(
            {VOLT: (0.02, 0.2, 2.0, 20.0, 200.0), CURR: (1e-8, 1e-7, *_AMPS)}, ((20.0, 1.0), (200.0, 0.1))
        ),
        "2460": Envelope(
            {VOLT: (0.2, 2.0, 7.0, 10.0, 20.0, 100.0), CURR: (*_AMPS, 4.0, 5.0, 7.0)},
            ((7.0, 7.0), (10.0, 5.0), (20.0, 4.0), (100.0, 1.0)),
        ),
    }
    models = tuple(envelopes)
    off_limit_share = 0.1
    too_hot = (-200, "Execution error")  # guessed
    interlock_closed = True

    @property
    def envelope(self) -> Envelope:
        """With the interlock open there is no top range."""
        whole = self.envelopes[self.model]
        if self.interlock_closed:
            return whole
        return Envelope({**whole.ranges, VOLT: whole.ranges[VOLT][:-1]}, whole.corners[:-1])

    @property
    def clamp_volts(self) -> float:
        return super().clamp_volts if self.interlock_closed else _INTERLOCKED_VOLTS

    def identity(self) -> str:
        return f"KEITHLEY INSTRUMENTS,MODEL {self.model},SIMULATED,1.7.16a"

    def reset(self) -> None:
        self._measured = CURR
        self._read_back = {VOLT: True, CURR: True}
        self._delay_s: dict[str, float | None] = {VOLT: None, CURR: None}  # None is automatic
        self._ohms_four_wire = False
        self._digits = 0  # automatic
        self._sweep: _Sweep | None = None
        self._buffers: dict[str, deque[dict[str, float]]] = {name: deque(maxlen=_BUFFER_SIZE) for name in _BUFFERS}
        super().reset()

    def format_error(self, code: int, text: str) -> str:
        return f'{code},"{text};1;2020/01/01 00:00:00.000"' if code else '0,"No error;0;0 0"'

    def text(self, value: float) -> str:
        return f"{value:.{(self._digits or 7) - 1}E}"

    @command("OUTPut:INTerlock:TRIPped?")
    def _get_interlock(self) -> str:
        """Despite the name, 1 says that it is closed."""
        return str(int(self.interlock_closed))

    @command("*LANG?")
    def _language(self) -> str:
        return "SCPI"

    @command("FORMat:ASCii:PRECision")
    def _set_digits(self, text: str) -> None:
        self._digits = integer(text, 0, 16)

    @command("[SENSe:]FUNCtion[:ON]")
    def _set_measured(self, text: str) -> None:
        self._measured = sense_function(text)

    @command("[SENSe:]FUNCtion[:ON]?")
    def _get_measured(self) -> str:
        return '"RES"' if self._measured == "RES" else f'"{self._measured}:DC"'

    @command("[SENSe:]VOLTage[:DC]:RSENse", "[SENSe:]CURRent[:DC]:RSENse")
    def set_four_wire(self, text: str) -> None:
        super().set_four_wire(text)

    @command("[SENSe:]VOLTage[:DC]:RSENse?", "[SENSe:]CURRent[:DC]:RSENse?")
    def get_four_wire(self) -> str:
        return super().get_four_wire()

    @command("[SENSe:]RESistance:RSENse")
    def _set_ohms_four_wire(self, text: str) -> None:
        """PyMeasure's `wires`. It is the resistance function's setting, and leaves the other two alone."""
        self._ohms_four_wire = boolean(text)

    @command("[SENSe:]RESistance:RSENse?")
    def _get_ohms_four_wire(self) -> str:
        return str(int(self._ohms_four_wire))

    @command("SOURce:VOLTage:ILIMit[:LEVel]", "SOURce:CURRent:VLIMit[:LEVel]")
    def _set_limit(self, text: str, *, node: str) -> None:
        quantity = CURR if node == "ILIM" else VOLT
        self.settings[quantity].limit = number(
            text, self.envelope.ranges[quantity][0] / 10, self.envelope.most(quantity)
        )

    @command("SOURce:VOLTage:ILIMit[:LEVel]?", "SOURce:CURRent:VLIMit[:LEVel]?")
    def _get_limit(self, *, node: str) -> str:
        return self.text(self.settings[CURR if node == "ILIM" else VOLT].limit)

    @command("SOURce:VOLTage:ILIMit[:LEVel]:TRIPped?")
    def _at_current_limit(self) -> str:
        return str(int(self.limited and self.function == VOLT))

    @command("SOURce:CURRent:VLIMit[:LEVel]:TRIPped?")
    def _at_voltage_limit(self) -> str:
        return str(int(self.limited and self.function == CURR))

    @for_both("OUTPut:{}:SMODe")
    def _set_own_off_state(self, quantity: str, text: str) -> None:
        self.set_off_state(text, quantities=(quantity,))

    @for_both("OUTPut:{}:SMODe?")
    def _get_own_off_state(self, quantity: str) -> str:
        return self.settings[quantity].off_state

    @for_both("SOURce:{}:READ:BACK")
    def _set_read_back(self, quantity: str, text: str) -> None:
        self._read_back[quantity] = boolean(text)

    @for_both("SOURce:{}:READ:BACK?")
    def _get_read_back(self, quantity: str) -> str:
        return str(int(self._read_back[quantity]))

    @for_both("SOURce:{}:DELay")
    def _set_delay(self, quantity: str, text: str) -> None:
        self._delay_s[quantity] = number(text, 0, 10_000)

    @for_both("SOURce:{}:DELay:AUTO")
    def _set_auto_delay(self, quantity: str, text: str) -> None:
        self._delay_s[quantity] = None if boolean(text) else self._delay_s[quantity] or 0.0

    @for_both("SOURce:SWEep:{}:LINear")
    def _define_sweep(
        self,
        quantity: str,
        start: str,
        stop: str,
        points: str,
        delay: str = "-1",
        count: str = "1",
        ranging: str = "BEST",
        abort_on_limit: str = "ON",
        there_and_back: str = "OFF",
        buffer: str = '"defbuffer1"',
    ) -> None:
        ends, size = (self.level(quantity, start), self.level(quantity, stop)), integer(points, 2, 1_000_000)
        delay_s, repeats, dual = number(delay, -1, 10_000), integer(count, 0, 268_435_455), boolean(there_and_back)
        if delay_s not in (-1, 0) and delay_s < 50e-6:
            raise ScpiError(-222)
        if not 0 < size * repeats * (1 + dual) <= _MOST_SWEPT:
            raise ScpiError(-225)
        levels = np.linspace(*ends, size).tolist()
        self._sweep = _Sweep(
            quantity,
            (levels + levels[::-1] * dual) * repeats,
            _AUTO_DELAY_S if delay_s < 0 else delay_s,
            choice(ranging, "BEST", "AUTO", "FIXed"),
            boolean(abort_on_limit),
            self._buffer_name(buffer),
        )

    @command("INITiate[:IMMediate]")
    def _initiate(self) -> None:
        """It switches the output on by itself, and leaves it on at the last level."""
        if self._sweep is None:
            return
        sweep, self.function = self._sweep, self._sweep.quantity
        self._buffers[sweep.buffer].clear()
        source = self.settings[self.function]
        for level, size in self.ranged(sweep.levels, sweep.ranging):
            source.level, source.source_range = level, size
            if not self.output_on:
                self.switch(True)
            self._take(sweep.buffer, sweep.delay_s)
            if self.limited and sweep.abort_on_limit:
                break

    def _take(self, buffer: str, extra_delay_s: float = 0.0) -> dict[str, float]:
        source, delay_s = self.settings[self.function], self._delay_s[self.function]
        read_back = self._read_back[self.function]
        delay_s = extra_delay_s + (_AUTO_DELAY_S if delay_s is None else delay_s)
        sample = self.sample(source.level, source.source_range, 1 + read_back, delay_s)
        ohms = sample.read[VOLT] / sample.read[CURR] if sample.read[CURR] else OVERFLOW
        entry = {
            "READ": sample.read.get(self._measured, ohms),
            "SOUR": sample.read[self.function] if read_back else sample.level,
            "REL": sample.time_s,
            "STAT": 0,
            "SOURSTAT": _LIMIT_BIT * sample.limited + _OUTPUT_BIT * self.output_on,
        }
        self._buffers[buffer].append(entry)
        return entry

    def _buffer_name(self, text: str) -> str:
        if string(text) not in _BUFFERS:
            raise ScpiError(-224)
        return string(text)

    def _format(self, entries: list[dict[str, float]], buffer: str, elements: tuple[str, ...]) -> str:
        if len(elements) > _MAX_ELEMENTS:
            raise ScpiError(-108)
        names = [choice(text, "READing", "SOURce", "RELative", "STATus", "SOURSTATus") for text in elements] or ["READ"]
        start_s = self._buffers[buffer][0]["REL"]
        return ",".join(
            str(entry[name]) if "STAT" in name else self.text(entry[name] - start_s * (name == "REL"))
            for entry in entries
            for name in names
        )

    @command("READ?", "MEASure?")
    def _read(self, buffer: str = '"defbuffer1"', *elements: str) -> str:
        name = self._buffer_name(buffer)
        return self._format([self._take(name)], name, elements)

    @for_both("MEASure:{}[:DC]?")
    def _measure(self, quantity: str, buffer: str = '"defbuffer1"', *elements: str) -> str:
        self._measured = quantity
        return self._read(buffer, *elements)

    @command("TRACe:DATA?")
    def _stored(self, first: str, last: str, buffer: str = '"defbuffer1"', *elements: str) -> str:
        """Asking past the end, as after a sweep that stopped at its limit, gets an error and no reply (guessed)."""
        name = self._buffer_name(buffer)
        entries = list(self._buffers[name])
        start = integer(first, 1, len(entries))
        return self._format(entries[start - 1 : integer(last, start, len(entries))], name, elements)

    @command("TRACe:ACTual?")
    def _count_stored(self, buffer: str = '"defbuffer1"') -> str:
        return str(len(self._buffers[self._buffer_name(buffer)]))

    @command("TRACe:CLEar")
    def _clear(self, buffer: str = '"defbuffer1"') -> None:
        self._buffers[self._buffer_name(buffer)].clear()
