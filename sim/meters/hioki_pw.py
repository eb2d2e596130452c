"""Hioki PW3335 to PW3337, after the PW3335's command manual (PW3335A985-01) and what public clients send."""

import math
import re

from ..scpi import ScpiError, boolean, choice, command, integer
from .meter import SimulatedMeter

_ITEM = re.compile(r"(U|I|P|WP|WH)([1-3]?)")
_MOST_ITEMS = 180
_ALLOWED_FROM = {"START": ("RESET", "STOP"), "STOP": ("START",), "RESET": ("RESET", "STOP")}
_DEVICE_ERROR = -300


class HiokiPW(SimulatedMeter):
    name = "hioki-pw"
    models = ("PW3337", "PW3336", "PW3335")
    reply_terminator = b"\r\n"
    latency_s = 0.003  # guessed
    over_range_at = 1.3  # guessed
    update_s = 0.2

    @property
    def channels(self) -> int:
        return int(self.model[-1]) - 4

    def identity(self) -> str:
        return f"HIOKI,{self.model},03,V1.00,ser000000001"  # only the first two fields are attested

    def reset(self) -> None:
        self._has_headers = True

    def respond(self, message: str) -> str | None:
        if self.channels > 1 and not message.endswith("\r"):  # only the PW3335 is known to take LF alone
            return None
        return super().respond(message.removesuffix("\r"))

    def next_error(self) -> str:
        """It has no error queue."""
        raise ScpiError(-113)

    @command("HEADer")
    def _set_headers(self, value: str) -> None:
        self._has_headers = boolean(value)

    @command("MEASure?")
    def _measure(self, first: str, *others: str) -> str:
        if len(others) >= _MOST_ITEMS:
            raise ScpiError(-108)
        items = [item.upper() for item in (first, *others)]
        return ";".join([self._headed(item.replace("WH", "WP"), self._value(item)) for item in items])

    @command("INTEGrate:STATe")
    def _set_state(self, word: str) -> None:
        state = choice(word, *_ALLOWED_FROM)
        if self._state not in _ALLOWED_FROM[state]:
            raise ScpiError(_DEVICE_ERROR)
        self.enter(state)

    @command("INTEGrate:STATe?")
    def _get_state(self) -> str:
        return self._headed(":INTEGRATE:STATE", self._state)

    @command("INTEGrate:TIME")
    def _set_timer(self, hours: str, minutes: str) -> None:
        if self.state != "RESET":
            raise ScpiError(_DEVICE_ERROR)
        self.timer_s = 3600 * integer(hours, 0, 9999) + 60 * integer(minutes, 0, 59)

    @command("INTEGrate?")
    def _timer_and_state(self) -> str:
        hours, minutes = divmod(int(self.timer_s) // 60, 60)
        return f"{self._headed(':INTEGRATE:TIME', f'{hours:04d},{minutes:02d}')};{self._headed('STATE', self._state)}"

    @property
    def _state(self) -> str:
        return "STOP" if self.state == "TIMEUP" else self.state

    def _value(self, item: str) -> str:
        if item == "TIME":
            minutes, seconds = divmod(int(self.shown_s), 60)
            return f"{minutes // 60:05d},{minutes % 60:02d},{seconds:02d}"
        match = _ITEM.fullmatch(item)
        if not match or bool(match[2]) != (self.channels > 1) or (channel := int(match[2] or 1)) > self.channels:
            raise ScpiError(-141)
        if match[1] in ("WP", "WH"):
            return _fixed_width(self.elements[channel].shown_Wh, 6)
        value = self.reading(channel, match[1])
        return "+777.77E+9" if math.isnan(value) else "+999.99E+9" if math.isinf(value) else _fixed_width(value, 5)

    def _headed(self, header: str, value: str) -> str:
        return f"{header} {value}" if self._has_headers else value


def _fixed_width(value: float, digits: int) -> str:
    """As +110.14E+0. A real unit places the point by its range; here it is the best range for the value."""
    magnitude = max(int(f"{value:.{digits - 1}e}".partition("e")[2]), 0)
    exponent = magnitude // 3 * 3
    return f"{value / 10**exponent:+.{digits - 1 - magnitude + exponent}f}E+{exponent}"
