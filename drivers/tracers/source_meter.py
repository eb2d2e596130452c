"""What Keithley's two SourceMeter dialects share: the envelope, the sign, and an off state that is really open."""

import math
import re
from abc import abstractmethod
from collections.abc import Mapping
from typing import ClassVar, NamedTuple

from ...emulator.errors import InputError, InstrumentError, SafetyStop
from .. import scpi
from ..channel import Channel
from ..driver import Options
from ..ratings import model_field
from .stepping import AT_LIMIT, STEPPING_OPTIONS, Point, SteppingTracer, dwell_option

_DWELL_S = 0.05
_TRICKLE = 1e-5  # A; drawing this little leaves a device at Voc
_OVERFLOW = re.compile(r" *[+-]?9\.91?0*[eE]\+?37 *")  # the 2400's manual gives both

SOURCE_METER_OPTIONS = {
    **dwell_option(_DWELL_S),
    **STEPPING_OPTIONS,
    "terminals": "front or rear; default front",
    "voc": "volts, from the device's label; one beyond the instrument's range is then never connected",
}


class Corner(NamedTuple):
    """A corner of the envelope: a voltage range, and the most current on it."""

    range_volts: float
    volts: float
    amps: float
    amps_lost_per_volt: float = 0.0  # when sinking


class SourceMeter(SteppingTracer):
    default_dwell_s = _DWELL_S
    least_current = 2 * _TRICKLE
    envelopes: ClassVar[Mapping[str, tuple[Corner, ...]]]  # by model, in order of rising voltage
    limit_command: ClassVar[str]

    def __init__(self, channel: Channel, identity: str, options: Options) -> None:
        super().__init__(channel, identity, options)
        model = model_field(identity).removeprefix("MODEL").strip()[:4]
        if model not in self.envelopes:
            raise InputError(f"This driver knows the limits of the {', '.join(self.envelopes)}, not of {identity}.")
        self._model = model
        self._terminals = "REAR" if options.choice("terminals", "front", ("front", "rear")) == "rear" else "FRON"
        self._stated_voc = options.number("voc", 0.0)
        self._limit = _TRICKLE
        self._corners = self.envelopes[model]
        self._why_less = ""  # than the model's whole envelope

    def set_output(self, on: bool) -> None:
        if on:
            self.command(":OUTP ON")
            return
        # In its default off state a SourceMeter holds 0 V. All three must get out even if no reply comes back.
        self.send(":OUTP:SMOD HIMP")
        self.send(":OUTP OFF")
        (self.send if self.channel.in_doubt else self.command)(":OUTP:SMOD HIMP")

    def output_is_on(self) -> bool:
        return self.channel.query(":OUTP?", scpi.boolean)

    @abstractmethod
    def _settings(self) -> list[str]:
        """What, after a reset, makes it measure both voltage and current."""

    @abstractmethod
    def _read(self) -> Point:
        """One reading with the instrument's own sign, in which delivered current is negative."""

    def _set_up(self) -> None:
        self.command(("*RST", ":SOUR:FUNC VOLT", ":OUTP:SMOD HIMP"))  # a 2450 keeps an off state for each function
        for setting in (f":ROUT:TERM {self._terminals}", *self._settings()):
            self.command(setting)

    def _find_voc(self) -> float:
        # Not by sourcing 0 A: with a high voltage limit that can drive loose leads to 200 V, and with a low one a
        # damaging current flows. A 0 V source in a tiny current limit can do neither, but only within its range.
        widest = self._corners[-1]
        too_high = f"The device's Voc is above the {widest.volts:g} V that a {self._model} can take{self._why_less}."
        if self._stated_voc > widest.volts:
            raise InputError(f"{too_high} It was not connected. Use a smaller device or another tracer.")
        self._set_limit(_TRICKLE)
        self.command((f":SOUR:VOLT:RANG {widest.range_volts:g}", ":SOUR:VOLT:LEV 0"))
        self.set_output(True)
        for wait_s in (0.0, max(self._dwell_s, _DWELL_S)):  # the first look is to let go of too high a voltage at once
            self.channel.sleep(wait_s)
            self._expect_on()
            if (voc := self._read().voltage) > widest.volts:
                self.set_output(False)
                raise SafetyStop(
                    f"{too_high} No current limit holds there, so the instrument may have been harmed. Disconnect the "
                    "device, and use a smaller one or another tracer. --set voc=V checks this before connecting."
                )
        self._expect_on()
        self.set_output(False)
        return voc

    def _prepare(self, voc: float) -> None:
        corner = next(corner for corner in self._corners if voc <= corner.volts)
        self.command(f":SOUR:VOLT:RANG {min(1.05 * voc, corner.range_volts):.5g}")
        self._set_limit(min(corner.amps - corner.amps_lost_per_volt * voc, self._max_current))
        self._hold(voc, voc)

    def _set_limit(self, amps: float) -> None:
        self._limit = amps
        self.command(f"{self.limit_command} {amps:.4g}")

    def _hold(self, volts: float, highest: float) -> None:
        self.command(f":SOUR:VOLT:LEV {volts:.6g}")

    def _measure(self) -> Point:
        volts, amps, in_limit = self._read()
        if math.isinf(volts) or math.isinf(amps):
            raise InstrumentError("A reading overflowed its range. Did the light change? Trace again in steady light.")
        return Point(volts, -amps, in_limit or abs(amps) >= AT_LIMIT * self._limit)

    def _limit_in_words(self) -> str:
        return f"{self._limit:.3g} A"


def readings(reply: str, count: int) -> list[float]:
    """Numbers between commas, with infinity for an overflow."""
    fields = scpi.fields(reply, count, ",")
    return [math.inf if _OVERFLOW.fullmatch(text) else scpi.number(text) for text in fields]
