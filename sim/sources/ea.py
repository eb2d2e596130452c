"""EA PSI and PSB 9000 and 10000, after the maker's programming guide. SCPI only; ratings and digits are guessed."""

import math

import numpy as np

from ...emulator.curves import Floats
from ..loads import Open
from ..physics.acquisition import present
from ..physics.characteristic import DARK
from ..physics.solar_output import Rating, SolarOutput
from ..scpi import ScpiError, ScpiInstrument, boolean, choice, command, integer, number
from .ea_curves import CELLS, TECHNOLOGIES, Panel, drawn
from .source import SimulatedSource

_RATINGS = {
    "PSB 10200-25": Rating(200, 25, 1500),
    "PSB 10060-60": Rating(60, 60, 1500),
    "PSI 10500-20": Rating(500, 20, 3000),
    "PSB 9750-20": Rating(750, 20, 5000),
    "PSI 9080-60": Rating(80, 60, 1500),
}
_ERRORS = {
    -100: "Command error",
    -102: "Syntax error",
    -108: "Parameter not allowed",
    -200: "Execution error",
    -220: "Parameter error",
    -221: "Settings conflict",
    -222: "Data out of range",
    -223: "Too much data",
    -224: "Illegal parameter value",
    -225: "Out of memory",
}
_OWN_CODES = {-113: -100, -104: -220, -109: -220, -131: -220, -141: -224}
_ALARM_BITS = {None: 0, "voltage": 1, "current": 2, "power": 4, "temperature": 8, "mains": 8192}
_REMOTE, _OUTPUT_ON, _FUNCTION, _TIMED_OUT = 1024, 2048, 4096, 128
_TRIP_LEVELS = {"VOLT": "trip_voltage", "CURR": "trip_current", "POW": "trip_power"}
_MOST_COMMANDS, _LONGEST_REPLY = 5, 256
_CURVE_S = 0.5  # documented for the function's first curve, and guessed for the later ones
_SUBMIT_S = 1.0
_LEVEL = "[SOURce:]<VOLTage|CURRent|POWer>"
_TABLE, _PV = "[SOURce:]FUNCtion:GENerator", "FUNCtion:PHOTovoltaics"


class Ea(SimulatedSource[SolarOutput], ScpiInstrument):
    """It takes settings in remote control only. What the guide never does with the output on is refused then."""

    name = "ea"
    models = tuple(_RATINGS)
    latency_s = 0.002
    error_queue_length = 5

    def make_outputs(self) -> list[SolarOutput]:
        self._rating = _RATINGS[self.model]
        self._output = SolarOutput(self.now, Open(), self._rating)
        return [self._output]

    def identity(self) -> str:
        return f"EA Elektro-Automatik GmbH & Co. KG, {self.model}, 2000010001, V3.10 V3.05 V1.02, "

    def reset(self) -> None:
        self.idle_timeout_s = 5.0
        self._is_remote = self._is_monitoring = self._has_timed_out = self._is_running = False
        self._monitor_s, self._fed_s = 5, self.now
        self._after_remote = "AUTO"  # the worse of the two
        self._levels = {"VOLT": 0.0, "CURR": 0.0, "POW": self._rating.power}
        self._generator, self._cell, self._percent = "NONE", 0, 100
        self._written, self._table, self._table_ready_s = np.zeros(CELLS), np.zeros(CELLS), math.inf
        self._panel, self._stopped = Panel(), "STOP"
        self._function = np.zeros(CELLS)
        self._coming: tuple[float, Floats] | None = None  # when the function's next curve is ready, and its cells
        for node, level in _TRIP_LEVELS.items():
            setattr(self._output.terminals, level, 1.1 * self._rated(node)[0])

    def format_error(self, code: int, text: str) -> str:
        return f'{code},"{text}"'

    def queue_error(self, error: ScpiError) -> None:
        code = error.code if error.code in _ERRORS else _OWN_CODES.get(error.code, -102)
        if len(self.errors) < self.error_queue_length:
            super().queue_error(ScpiError(code, _ERRORS[code]))

    def respond(self, message: str) -> str | None:
        self._fed_s = self.now
        if message.count(";") >= _MOST_COMMANDS:
            self.queue_error(ScpiError(-223))
            return None
        reply = super().respond(message)
        if reply and len(reply) > _LONGEST_REPLY:
            self.queue_error(ScpiError(-225))
            return None
        return reply

    def advance(self) -> None:
        expiry_s = self._fed_s + self._monitor_s if self._is_monitoring and self._is_remote else math.inf
        if self._coming and self._coming[0] <= min(self.now, expiry_s):
            (ready_s, cells), self._coming = self._coming, None
            self._advance_to(ready_s)
            self._function = cells
            self._draw()
        if self.now > expiry_s:
            self._advance_to(expiry_s)
            self._has_timed_out = True
            self._leave_remote()
        super().advance()
        if self._is_running and not self._output.on:
            self._is_running, self._stopped = False, "ERROR ALARM" if self._output.tripped else "STOP"

    def _advance_to(self, time_s: float) -> None:
        now, self.now = self.now, time_s
        super().advance()
        self.now = now

    def _draw(self) -> None:
        levels = self._levels
        if self._generator != "NONE":
            cells = self._table * (self._percent / 100)
        else:  # a function that has stopped leaves the plain set values
            cells = self._function if self._is_running else np.full(CELLS, levels["CURR"])
        self._output.curve = drawn(cells, self._rating, levels["VOLT"], levels["POW"])

    def _rated(self, node: str) -> tuple[float, str]:
        rating = self._rating
        return {"VOLT": (rating.voltage, "V"), "CURR": (rating.current, "A"), "POW": (rating.power, "W")}[node]

    def _shown(self, value: float, node: str) -> str:
        rated, unit = self._rated(node)
        decimals = {"V": 2 if rated <= 200 else 1, "A": 3 if rated <= 25 else 2, "W": 0}[unit]
        return f"{max(value, 0.0):.{decimals}f} {unit}"

    def _require(self, condition: bool = True) -> None:
        if not (self._is_remote and condition):
            raise ScpiError(-221)

    # Remote control and what watches over it

    @command("*RST")
    def _reset_by_command(self) -> None:
        self._is_remote = True
        self._switch("OFF")
        self._output.clear_trip(resume=False)

    @command("SYSTem:LOCK")
    def _lock(self, text: str) -> None:
        if boolean(text):
            self._is_remote, self._has_timed_out = True, False
        elif self._is_remote:
            self._leave_remote()

    def _leave_remote(self) -> None:
        self._is_remote = False
        if self._after_remote == "OFF":
            self._output.switch(False)

    @command("SYSTem:LOCK:OWNer?")
    def _owner(self) -> str:
        return "REMOTE" if self._is_remote else "NONE"

    @command("POWer:STAGe:AFTer:REMote")
    def _set_after_remote(self, text: str) -> None:
        self._require()
        self._after_remote = choice(text, "AUTO", "OFF")

    @command("SYSTem:ALARm:ACTion:<PFAil|OTEMperature>")
    def _set_after_alarm(self, text: str) -> None:
        """Neither alarm ends by itself here, so the choice changes nothing."""
        self._require()
        choice(text, "AUTO", "OFF")

    @command("SYSTem:COMMunicate:MONitoring:TIMeout")
    def _set_monitor_time(self, text: str) -> None:
        self._require()
        self._monitor_s = integer(text, 1, 36_000)

    @command("SYSTem:COMMunicate:MONitoring:ACTion")
    def _set_monitoring(self, text: str) -> None:
        self._require()
        self._is_monitoring = boolean(text)

    @command("SYSTem:COMMunicate:MONitoring:ACTion?")
    def _get_monitoring(self) -> str:
        return "ON" if self._is_monitoring else "OFF"

    @command("SYSTem:COMMunicate:LAN:TIMeout")
    def _set_idle_timeout(self, text: str) -> None:
        self._require()
        self.idle_timeout_s = integer(text, 5, 65_535) if number(text) else math.inf

    @command("SYSTem:ERRor[:NEXT]?")
    def next_error(self) -> str:
        """It also acknowledges an alarm."""
        self._output.clear_trip(resume=False)
        return super().next_error()

    @command("STATus:QUEStionable:CONDition?")
    def _questionable(self) -> str:
        output = self._output
        states = _REMOTE * self._is_remote + _OUTPUT_ON * output.on + _FUNCTION * self._is_running
        return str(_ALARM_BITS[output.tripped] + states)

    @command("STATus:OPERation:CONDition?")
    def _operation(self) -> str:
        regulation = 512 if self._output.in_constant_current else 256
        return str(_TIMED_OUT * self._has_timed_out + regulation * self._output.on)

    # The output

    @command("OUTPut")
    def _switch(self, text: str) -> None:
        on = boolean(text)
        self._require()
        if on and (self._output.tripped or (self._generator != "NONE" and self.now < self._table_ready_s)):
            raise ScpiError(-200)
        self._output.switch(on)
        self._draw()
        self.advance()

    @command("OUTPut?")
    def _get_output(self) -> str:
        return "ON" if self._output.on else "OFF"

    @command(_LEVEL)
    def _set_level(self, text: str, *, node: str) -> None:
        self._require()
        rated, unit = self._rated(node)
        self._levels[node] = number(text, 0, 1.02 * rated, unit)
        self._draw()

    @command(f"{_LEVEL}?")
    def _get_level(self, *, node: str) -> str:
        return self._shown(self._levels[node], node)

    @command(f"{_LEVEL}:PROTection[:LEVel]")
    def _set_protection(self, text: str, *, node: str) -> None:
        self._require()
        rated, unit = self._rated(node)
        setattr(self._output.terminals, _TRIP_LEVELS[node], number(text, 0, 1.1 * rated, unit))

    @command(f"{_LEVEL}:PROTection[:LEVel]?")
    def _get_protection(self, *, node: str) -> str:
        return self._shown(getattr(self._output.terminals, _TRIP_LEVELS[node]), node)

    @command("SINK:CURRent")
    def _set_sink_current(self, text: str) -> None:
        """It is checked, but no simulated load feeds back."""
        if not self.model.startswith("PSB"):
            raise ScpiError(-100)
        self._require()
        number(text, 0, 1.02 * self._rating.current, "A")

    @command("SYSTem:NOMinal:<VOLTage|CURRent|POWer>?")
    def _nominal(self, *, node: str) -> str:
        return self._shown(self._rated(node)[0], node)

    @command("MEASure[:SCALar]:<VOLTage|CURRent|POWer|ARRay>?")
    def _measure(self, *, node: str) -> str:
        values = self._output.metered(present(self._output.terminals), self.noise)
        shown = {each: self._shown(value, each) for each, value in zip(_TRIP_LEVELS, values, strict=True)}
        return shown.get(node) or ", ".join(shown.values())

    # The table

    @command(f"{_TABLE}:SELect")
    def _select(self, text: str) -> None:
        generator = choice(text, "NONE", "PV", *() if self._has_one_table else ("PVA",))
        is_free = self._generator == "NONE" and self._panel.mode == "OFF"
        self._require(not self._output.on and (is_free or generator == "NONE"))
        self._generator = "PVA" if generator == "PV" and not self._has_one_table else generator
        self._table_ready_s, self._output.curve = math.inf, DARK

    @property
    def _has_one_table(self) -> bool:
        return self.model.startswith("PSI 9")

    @command(f"{_TABLE}:SELect?")
    def _get_generator(self) -> str:
        return self._generator

    @command(f"{_TABLE}:XY:LEVel")
    def _choose_cell(self, text: str) -> None:
        self._require(self._generator != "NONE" and not self._output.on)
        self._cell = integer(text, 0, CELLS - 1)

    @command(f"{_TABLE}:XY:DATa")
    def _write_cell(self, text: str) -> None:
        """Guessed: the cells of an earlier, longer table stay."""
        self._require(self._generator != "NONE" and not self._output.on)
        self._written[self._cell] = number(text, 0, self._rating.current, "A")

    @command(f"{_TABLE}:XY:DATa?")
    def _read_cell(self) -> str:
        return self._shown(self._written[self._cell], "CURR")

    @command(f"{_TABLE}:XY:SUBMit")
    def _submit(self, which: str = "") -> None:
        if which and self._has_one_table:
            raise ScpiError(-108)
        choice(which or "FIRS", "FIRSt")
        self._require(self._generator != "NONE" and not self._output.on)
        self._table, self._table_ready_s = self._written.copy(), self.now + _SUBMIT_S

    @command("[SOURce:]IRRadiation")
    def _scale(self, text: str) -> None:
        self._require(self._generator != "NONE")
        self._percent = _whole(text, 100)
        self._draw()

    @command("[SOURce:]IRRadiation?")
    def _get_scale(self) -> str:
        return str(self._percent)

    # The EN 50530 function

    @command(f"{_PV}:MODe")
    def _set_mode(self, text: str) -> None:
        mode = choice(text, "OFF", "ET", "UI")
        self._require(not self._output.on and (self._generator == "NONE" or mode == "OFF"))
        self._panel.mode = mode

    @command(f"{_PV}:IMODe")
    def _set_input_mode(self, text: str) -> None:
        given_by = choice(text, "MPP", "ULIK")
        self._require(self._is_being_set_up and (given_by, self._panel.mode) != ("ULIK", "UI"))
        self._panel.given_by = given_by

    @command(f"{_PV}:TECHnology")
    def _set_technology(self, text: str) -> None:
        self._require(self._is_being_set_up)
        self._panel.technology = technology = choice(text, "MAN", *TECHNOLOGIES)
        self._panel.factors.update(TECHNOLOGIES.get(technology, {}))

    @property
    def _is_being_set_up(self) -> bool:
        return self._panel.mode != "OFF" and not self._is_running

    @command(f"{_PV}:<MODe|IMODe|TECHnology|STATe>?")
    def _get_choice(self, *, node: str) -> str:
        panel, state = self._panel, "RUN" if self._is_running else self._stopped
        return {"MOD": panel.mode, "IMOD": panel.given_by, "TECH": panel.technology, "STAT": state}[node]

    @command(f"{_PV}:FACTor:<FFU|FFI|ALPHa|BETA|CU|CR|CG>")
    def _set_factor(self, text: str, *, node: str) -> None:
        self._require(self._is_being_set_up and self._panel.technology == "MAN")
        self._panel.factors[node] = number(text, *((-1, -1e-12) if node == "BETA" else (1e-12, 1)))

    @command(f"{_PV}:STANdard:<OCVoltage|SCCurrent>")
    def _set_end(self, text: str, *, node: str) -> None:
        panel = self._panel
        self._require(self._is_being_set_up and panel.given_by == "ULIK")
        if node == "OCV":
            panel.vmp = number(text, 0, *self._rated("VOLT")) * panel.factors["FFU"]
        else:
            panel.imp = number(text, 0, *self._rated("CURR")) * panel.factors["FFI"]

    @command(f"{_PV}:STANdard:MPP:<VOLTage|CURRent>")
    def _set_peak(self, text: str, *, node: str) -> None:
        self._require(self._panel.given_by == "MPP" and (self._is_being_set_up or self._panel.mode == "UI"))
        setattr(self._panel, "vmp" if node == "VOLT" else "imp", number(text, 0, *self._rated(node)))
        self._calculate()

    @command(f"{_PV}:<IRRadiation|TEMPerature>")
    def _set_conditions(self, text: str, *, node: str) -> None:
        self._require(self._panel.mode == "ET")
        if node == "IRR":
            self._panel.irradiance = _whole(text, 1500)
        else:
            self._panel.temperature = number(text, -40, 80)
        self._calculate()

    @command(f"{_PV}:STATe")
    def _run(self, text: str) -> None:
        """Starting switches on, as in the guide's examples. Guessed: stopping does not switch off."""
        starts = choice(text, "RUN", "STOP") == "RUN"
        self._require(self._panel.mode != "OFF")
        if not starts:
            self._is_running, self._stopped = False, "STOP"
            self._draw()
        elif self._output.tripped:
            raise ScpiError(-200)
        elif not self._is_running:
            self._panel.irradiance, self._panel.temperature = 1000.0, 25.0
            if self._panel.cells(self._rating) is None:
                self._stopped = "ERROR MODE"
                return
            self._is_running, self._function = True, np.zeros(CELLS)
            self._calculate()
            self._switch("ON")

    def _calculate(self) -> None:
        """A change before the last curve is ready begins the wait again."""
        if self._is_running:
            cells = self._panel.cells(self._rating)
            if cells is None:
                raise ScpiError(-200)
            self._coming = self.now + _CURVE_S, cells

    @command(f"{_PV}:MPP:<VOLTage|CURRent|POWer>?")
    def _get_peak(self, *, node: str) -> str:
        volts, amps = drawn(self._function, self._rating, math.inf, math.inf).peak()
        return self._shown({"VOLT": volts, "CURR": amps, "POW": volts * amps}[node], node)


def _whole(text: str, highest: int) -> int:
    if not number(text, 0, highest).is_integer():
        raise ScpiError(-220)
    return integer(text, 0, highest)
