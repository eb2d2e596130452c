"""Yokogawa WT300 family and WT3000, after IM WT310E-17EN, IM WT3001E-17EN and what public clients send."""

import math

from ..scpi import ScpiError, boolean, choice, command, integer, number
from .meter import SimulatedMeter

_IDENTITIES = {  # the WT300's serial numbers are made up
    "WT333E": "YOKOGAWA,WT333E,SIM000001,F1.03",
    "WT332E": "YOKOGAWA,WT332E,SIM000001,F1.03",
    "WT310": "YOKOGAWA,WT310,SIM000001,F1.03",
    "WT3000": "YOKOGAWA,760304-40-MV,0,F5.01",
    "WT3004E": "YOKOGAWA,WT3004E-2A0-30A4,0,F6.01",
}
_ELEMENTS = {"WT333E": 3, "WT332E": 2, "WT310": 1, "WT3000": 4, "WT3004E": 4}
_WT300_RATES_S = (0.1, 0.25, 0.5, 1, 2, 5)
_WT3000_RATES_S = (0.05, *_WT300_RATES_S, 10, 20)
_SHORT_STATES = {"RESET": "RES", "START": "STAR", "STOP": "STOP", "TIMEUP": "TIM"}
_BUSY_AFTER_START_S = 0.2  # what one client waits; that only a stop is refused then is guessed
_LOCKED, _RUNNING, _NOT_RUNNING, _RESET_WHILE_RUNNING = 813, 842, 844, 845
_REFUSED = "Invalid operation"  # guessed wording


class YokogawaWT(SimulatedMeter):
    name = "yokogawa-wt"
    models = tuple(_IDENTITIES)
    latency_s = 0.0028
    over_range_at = 1.4

    @property
    def channels(self) -> int:
        return _ELEMENTS[self.model]

    @property
    def _is_wt300(self) -> bool:
        return self.channels < 4

    def identity(self) -> str:
        return _IDENTITIES[self.model]

    def reset(self) -> None:
        self.update_s, self._started_s = 0.5, -math.inf
        self._switches = {"HEAD": True, "VERB": False, "QMES": True}
        self._items = {1: ("U", 1), 2: ("I", 1), 3: ("P", 1)}
        self._item_count = 15
        self._update_filter = "NEV"

    def format_error(self, code: int, text: str) -> str:
        return f'{abs(code)},"{text}"' if self._switches["QMES"] else str(abs(code))

    def next_error(self) -> str:
        """It has no SYSTem:ERRor."""
        raise ScpiError(-113)

    @command("STATus:ERRor?")
    def _next_error(self) -> str:
        return super().next_error()

    @command("COMMunicate:<HEADer|VERBose>", "STATus:QMESsage")
    def _set_switch(self, value: str, *, node: str) -> None:
        self._switches[node] = boolean(value)

    @command("SYSTem:COMMunicate:COMMand")
    def _set_dialect(self, dialect: str) -> None:
        self._only_on(wt300=True)
        choice(dialect, "WT300")

    @command("NUMeric:FORMat")
    def _set_format(self, name: str) -> None:
        choice(name, "ASCii")

    @command("NUMeric:HOLD", "MEASure:AVERaging[:STATe]")
    def _leave_off(self, value: str) -> None:
        if boolean(value):
            raise ScpiError(-224, "Not simulated")

    @command("NUMeric[:NORMal]:ITEM#")
    def _set_item(self, function: str, element: str = "1", *, suffix: int = 1) -> None:
        if not 1 <= suffix <= 255:
            raise ScpiError(-114)
        self._items[suffix] = choice(function, "U", "I", "P", "WH", "TIME", "NONE"), integer(element, 1, self.channels)

    @command("NUMeric[:NORMal]:NUMber")
    def _set_item_count(self, count: str) -> None:
        self._item_count = integer(count, 1, 255)

    @command("NUMeric[:NORMal]:VALue?")
    def _values(self) -> str:
        return ",".join(self._value(*self._items.get(n + 1, ("NONE", 1))) for n in range(self._item_count))

    @command("[SAMPle:]RATE")
    def _set_rate(self, text: str) -> None:
        self._check_unlocked()
        rate_s = round(number(text, unit="S"), 6)
        if rate_s not in (_WT300_RATES_S if self._is_wt300 else _WT3000_RATES_S):
            raise ScpiError(-222)
        self.update_s = rate_s

    @command("[SAMPle:]RATE?")
    def _rate(self) -> str:
        return self._headed(":RATE", _engineering(self.update_s, 4))

    @command("[INPut:]MODE")
    def _set_mode(self, mode: str) -> None:
        self._only_on(wt300=True)
        self._check_unlocked()
        choice(mode, "RMS", "DC")

    @command("[INPut:]<VOLTage|CURRent>:MODE:ELEMent#")
    def _set_mode_of_element(self, mode: str, *, suffix: int = 1) -> None:
        self._only_on(wt300=False)
        self._check_unlocked()
        choice(mode, "RMS", "DC")

    @command("[INPut:]<VOLTage|CURRent>:RANGe[:ELEMent#]")
    def _set_range(self, value: str, *, node: str, suffix: int | None = None) -> None:
        """The lists of ranges are not at hand, so any is taken, and it holds for every element."""
        self._only_on(wt300=suffix is None)
        self._check_unlocked()
        self.ranges["U" if node == "VOLT" else "I"] = number(value, 1e-3, 1000, "V" if node == "VOLT" else "A")

    @command("[INPut:]<VOLTage|CURRent>:AUTO[:ELEMent#]")
    def _set_auto_range(self, value: str, *, node: str, suffix: int | None = None) -> None:
        self._only_on(wt300=suffix is None)
        self._check_unlocked()
        if boolean(value):
            self.ranges["U" if node == "VOLT" else "I"] = math.inf

    @command("[INPut:]POVer?")
    def _peaks_over_range(self) -> str:
        self._only_on(wt300=False)
        return self._headed(":INP:POV", str(sum(self._over(n) << 2 * (n - 1) for n in self.elements)))

    @command("STATus:CONDition?")
    def _condition(self) -> str:
        over = sum(bool(self._over(n)) << 3 * n + 3 for n in self.elements) if self._is_wt300 else 0
        return str(over | 2 * (self.state == "START"))

    @command("STATus:FILTer#")
    def _set_filter(self, edge: str, *, suffix: int = 1) -> None:
        edge = choice(edge, "RISE", "FALL", "BOTH", "NEVer")
        if suffix == 1:
            self._update_filter = edge

    @command("STATus:EESR?")
    def _extended_events(self) -> str:
        has_updated, self.has_updated = self.has_updated, False
        return str(int(has_updated and self._update_filter != "NEV"))

    @command("INTEGrate:MODE")
    def _set_integration_mode(self, mode: str) -> None:
        self._check_unlocked()
        choice(mode, "NORMal")

    @command("INTEGrate:TIMer")
    def _set_timer(self, hours: str, minutes: str, seconds: str) -> None:
        self._check_unlocked()
        self.timer_s = 3600 * integer(hours, 0, 10_000) + 60 * integer(minutes, 0, 59) + integer(seconds, 0, 59)

    @command("INTEGrate:STARt")
    def _start(self) -> None:
        if self.state in ("START", "TIMEUP"):
            raise ScpiError(_RUNNING, _REFUSED)
        self.enter("START")
        self._started_s = self.now

    @command("INTEGrate:STOP")
    def _stop(self) -> None:
        if self.state != "START" or self.now < self._started_s + _BUSY_AFTER_START_S:
            raise ScpiError(_NOT_RUNNING, _REFUSED)
        self.enter("STOP")

    @command("INTEGrate:RESet")
    def _reset_integrator(self) -> None:
        if self.state == "START":
            raise ScpiError(_RESET_WHILE_RUNNING, _REFUSED)
        self.enter("RESET")

    @command("INTEGrate:STATe?")
    def _state(self) -> str:
        return self.state if self._switches["VERB"] else _SHORT_STATES[self.state]

    def _value(self, function: str, element: int) -> str:
        if function == "TIME":
            return str(int(self.shown_s))
        if function == "WH":
            return _engineering(self.elements[element].shown_Wh, 6)
        value = math.nan if function == "NONE" else self.reading(element, function)
        return _engineering(value, 5 if self._is_wt300 else 6) if math.isfinite(value) else f"{value:F}"

    def _over(self, element: int) -> int:
        """Bit 0 for the voltage, and bit 1 for the current."""
        return math.isinf(self.reading(element, "U")) + 2 * math.isinf(self.reading(element, "I"))

    def _headed(self, header: str, value: str) -> str:
        return f"{header} {value}" if self._switches["HEAD"] else value

    def _only_on(self, wt300: bool) -> None:
        if wt300 != self._is_wt300:
            raise ScpiError(-113)

    def _check_unlocked(self) -> None:
        if self.state != "RESET":
            raise ScpiError(_LOCKED, _REFUSED)


def _engineering(value: float, digits: int) -> str:
    """As 104.75E+00. That the exponent stops at -3 is guessed."""
    magnitude = max(int(f"{value:.{digits - 1}e}".partition("e")[2]), -3) if value else -3
    exponent = magnitude // 3 * 3
    return f"{value / 10**exponent:.{digits - 1 - magnitude + exponent}f}E{exponent:+03d}"
