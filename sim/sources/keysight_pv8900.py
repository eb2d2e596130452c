"""Keysight PV8900, RP7970 and N8900APV, after the RP7970 & RP7980 Operating and Service Guide."""

from ...emulator.clock import Clock
from ...emulator.curves import Floats
from ..loads import Open
from ..physics.solar_output import Rating, SolarOutput
from ..scpi import ScpiError, boolean, choice, command, integer, limit, number, number_array
from .keysight import (
    STRICT,
    is_smaller_than_attested,
    nr3,
    operation_condition,
    questionable_condition,
    second_questionable_condition,
    without_ending,
)
from .keysight_pv8900_metering import Metering
from .keysight_pv8900_rules import MAX_POINTS, OVER_RATING, check_curve, check_table
from .keysight_pv8900_state import Settings, Slot, Watchdog
from .source import SimulatedSource

# All guessed, but for the RP7970's slope. No guide to the APV was found, so it has only what its clients use.
_RATINGS = {
    "PV8922A": Rating(2000, 30, 20_000, 1.947),
    "PV8921A": Rating(1500, 30, 20_000, 1.947),
    "RP7972A": Rating(1000, 60, 20_000, 1.947),
    "N8957APV": Rating(1500, 30, 15_000),
    "N8937APV": Rating(1500, 30, 15_000),
}
_HIGHEST_OVP = 1.2  # of the rating; guessed
_WITH_COUNTER = "+counter"
_SAS = "[SOURce:]SASimulator"
_LEVEL = "[:LEVel][:IMMediate][:AMPLitude]"
_WRONG_MODE = (-315, "Command not valid in this mode")


class KeysightPV8900(SimulatedSource[SolarOutput], Metering):
    """A model name that ends in "+counter" has the energy counter of the sister family."""

    name = "keysight-pv8900"
    models = tuple(_RATINGS)
    falls_silent = True  # as measured on an N6974A
    latency_s = 0.0005  # guessed
    byte_time_s = 2e-7  # guessed

    def __init__(self, clock: Clock, load: object = None, seed: int = 0, model: str | None = None) -> None:
        model, self.has_counter = without_ending(model, _WITH_COUNTER)
        model, self.is_strict = without_ending(model, STRICT)
        super().__init__(clock, load, seed, model)

    @classmethod
    def find_model(cls, text: str) -> str:
        families = {"PV8900": "PV8922A", "RP7970": "RP7972A", "N8900APV": "N8957APV"}
        return super().find_model(families.get(text.strip().upper(), text))

    def make_outputs(self) -> list[SolarOutput]:
        self._rating = _RATINGS[self.model]
        self._apv = self.model.endswith("APV")
        self._output = SolarOutput(self.now, Open(), self._rating)
        return [self._output]

    def identity(self) -> str:
        return f"Keysight Technologies,{self.model},SIM00001,A.01.00"

    def on_connect(self) -> None:
        """A new connection starts with an empty error queue. Here the older ones then share it."""
        self.errors.clear()
        self._unsent = ""

    def reset(self) -> None:
        self._settings = Settings(self._rating)
        self._sent_values: dict[str, float] = {}
        self._watchdog = Watchdog(fed_s=self.now)
        self._reset_meters()
        self._reset_output()

    def _reset_output(self) -> None:
        self._output.switch(False)
        self._output.terminals.trip_voltage = _HIGHEST_OVP * self._rating.voltage
        self._settings.ocp_armed = False
        self._apply()

    def advance(self) -> None:
        if self.now > (deadline_s := self._watchdog.deadline_s):
            now, self.now = self.now, deadline_s
            super().advance()
            self._output.trip("watchdog")
            self.now = now
        super().advance()

    def respond(self, message: str) -> str | None:
        self._watchdog.fed_s = self.now
        return super().respond(message)

    def _apply(self) -> None:
        self._output.curve = self._settings.curve()
        self._output.terminals.trip_current = self._settings.trip_current
        self.advance()

    def _need_mode(self, *modes: str) -> Settings:
        if self._settings.mode not in modes:
            raise ScpiError(*_WRONG_MODE)
        return self._settings

    def _solar_settings(self) -> Settings:
        """A client of the APV sends its curve before the mode."""
        return self._settings if self._apv else self._need_mode("CURV", "TABL")

    @command(f"{_SAS}:MODE")
    def _set_mode(self, text: str) -> None:
        mode = choice(text, "FIXed", "CURVe") if self._apv else choice(text, "FIXed", "CURVe", "TABLe")
        before, self._settings.mode = self._settings.mode, mode
        if mode != before and "FIX" in (mode, before):  # guessed, after the MP4300
            self._reset_output()
        self._apply()

    @command(f"{_SAS}:MODE?")
    def _get_mode(self) -> str:
        return self._settings.mode

    # Tables

    def _slot(self, suffix: int) -> Slot:
        self._not_on_apv()
        if suffix not in (1, 2):
            raise ScpiError(-114)
        return self._solar_settings().slots[suffix]

    @staticmethod
    def _list(text: str, unit: str) -> Floats:
        values = number_array(text, unit)
        if len(values) > MAX_POINTS:
            raise ScpiError(-223)
        return values

    @command(f"{_SAS}:TABLe#:VOLTage[:AMPLitude]", unsplit=True)
    def _set_table_volts(self, text: str, *, suffix: int = 1) -> None:
        self._slot(suffix).volts = self._list(text, "V")

    @command(f"{_SAS}:TABLe#:CURRent[:AMPLitude]", unsplit=True)
    def _set_table_amps(self, text: str, *, suffix: int = 1) -> None:
        self._slot(suffix).amps = self._list(text, "A")

    @command(f"{_SAS}:TABLe#:VOLTage[:AMPLitude]?")
    def _get_table_volts(self, *, suffix: int = 1) -> str:
        return ",".join(map(nr3, self._slot(suffix).volts))

    @command(f"{_SAS}:TABLe#:CURRent[:AMPLitude]?")
    def _get_table_amps(self, *, suffix: int = 1) -> str:
        return ",".join(map(nr3, self._slot(suffix).amps))

    @command(f"{_SAS}:TABLe#:VOLTage:POINts?")
    def _count_volts(self, *, suffix: int = 1) -> str:
        return f"+{len(self._slot(suffix).volts)}"

    @command(f"{_SAS}:TABLe#:CURRent:POINts?")
    def _count_amps(self, *, suffix: int = 1) -> str:
        return f"+{len(self._slot(suffix).amps)}"

    @command(f"{_SAS}:TABLe:UPDate")
    def _stage(self, text: str = "1") -> None:
        self._not_on_apv()
        slot = self._need_mode("TABL").slots[integer(text, 1, 2)]
        curve = check_table(slot.volts, slot.amps, self._rating)
        if self.is_strict and is_smaller_than_attested(curve, self._rating):
            raise ScpiError(339, "Vmp or Imp too small")
        slot.staged = curve

    @command(f"{_SAS}:TABLe:SELect")
    def _select(self, text: str) -> None:
        self._not_on_apv()
        settings = self._need_mode("TABL")
        settings.selected = integer(text, 1, 2)
        settings.table_curve = settings.slots[settings.selected].staged
        self._apply()

    @command(f"{_SAS}:TABLe:ACTivate")
    def _activate(self, text: str = "1") -> None:
        self._stage(text)
        self._select(text)

    @command(f"{_SAS}:TABLe:SELect?")
    def _get_selected(self) -> str:
        self._not_on_apv()
        return f"+{self._solar_settings().selected}"

    # Curves

    def _highest(self, name: str) -> float:
        return OVER_RATING * (self._rating.voltage if name[0] == "v" else self._rating.current)

    @command(f"{_SAS}:CURVe:<VOC|ISC|VMP|IMP>", coupled=True)
    def _set_value(self, text: str, *, node: str) -> None:
        self._solar_settings()
        name = node.lower()
        self._sent_values[name] = number(text, 0, self._highest(name), "V" if name[0] == "v" else "A")
        self.defer(self._draw_curve)

    def _draw_curve(self) -> None:
        settings, sent, self._sent_values = self._settings, self._sent_values, {}
        values = settings.values._replace(**sent)
        settings.value_curve, settings.values = check_curve(values, settings.shape, self._rating), values
        self._apply()

    @command(f"{_SAS}:CURVe:<VOC|ISC|VMP|IMP>?")
    def _get_value(self, end: str = "", *, node: str) -> str:
        name = node.lower()
        return nr3(limit(end, 0, self._highest(name), getattr(self._solar_settings().values, name)))

    @command(f"{_SAS}:CURVe:SHAPe")
    def _set_shape(self, text: str) -> None:
        """It shows in the next curve that is sent."""
        self._solar_settings().shape = choice(text, "SPACe", "TERRestrial")

    @command(f"{_SAS}:CURVe:SHAPe?")
    def _get_shape(self) -> str:
        return self._solar_settings().shape

    @command(f"{_SAS}:SCALe:<VOLTage|CURRent>")
    def _set_scale(self, text: str, *, node: str) -> None:
        name = "voltage_percent" if node == "VOLT" else "current_percent"
        setattr(self._solar_settings(), name, number(text, 1, 100))
        self._apply()

    @command(f"{_SAS}:SCALe:<VOLTage|CURRent>?")
    def _get_scale(self, end: str = "", *, node: str) -> str:
        settings = self._solar_settings()
        return nr3(limit(end, 1, 100, settings.voltage_percent if node == "VOLT" else settings.current_percent))

    @command(f"{_SAS}:BWIDth:RANGe")
    def _set_bandwidth(self, text: str) -> None:
        self._solar_settings().bandwidth = integer(text, 0, 1)

    @command(f"{_SAS}:BWIDth:RANGe?")
    def _get_bandwidth(self) -> str:
        return f"+{self._solar_settings().bandwidth}"

    @command(f"{_SAS}:ACTive:MPP:<VOLTage|CURRent|POWer>?")
    def _get_peak(self, *, node: str) -> str:
        voltage, current = self._need_mode("CURV", "TABL").curve().peak()
        return nr3(voltage if node == "VOLT" else current if node == "CURR" else voltage * current)

    # Fixed mode

    @command(f"[SOURce:]VOLTage{_LEVEL}", "[SOURce:]VOLTage:LIMit[:POSitive]")
    def _set_voltage(self, text: str) -> None:
        self._need_mode("FIX").voltage = number(text, 0, self._highest("v"), "V")
        self._apply()

    @command(f"[SOURce:]CURRent{_LEVEL}", "[SOURce:]CURRent:LIMit[:POSitive]")
    def _set_current(self, text: str) -> None:
        self._need_mode("FIX").current = number(text, 0, self._highest("i"), "A")
        self._apply()

    @command(f"[SOURce:]VOLTage{_LEVEL}?", "[SOURce:]VOLTage:LIMit[:POSitive]?")
    def _get_voltage(self, end: str = "") -> str:
        return nr3(limit(end, 0, self._highest("v"), self._settings.voltage))

    @command(f"[SOURce:]CURRent{_LEVEL}?", "[SOURce:]CURRent:LIMit[:POSitive]?")
    def _get_current(self, end: str = "") -> str:
        return nr3(limit(end, 0, self._highest("i"), self._settings.current))

    @command("[SOURce:]FUNCtion", "[SOURce:]CURRent:SLEW")
    def _set_loop(self, text: str, *, node: str) -> None:
        """Checked and then ignored: the simulated loop is instant."""
        self._need_mode("FIX")
        _ = choice(text, "VOLTage", "CURRent") if node == "FUNC" else number(text, 0, 9.9e37)

    @command("[SOURce:]CURRent:PROTection:STATe")
    def _arm_ocp(self, text: str) -> None:
        self._need_mode("FIX").ocp_armed = boolean(text)
        self._apply()

    # Output, protection and status

    @command("OUTPut[:STATe]")
    def _switch(self, text: str) -> None:
        self._output.switch(boolean(text))
        self.advance()

    @command("OUTPut[:STATe]?")
    def _get_output(self) -> str:
        return "1" if self._output.enabled else "0"

    @command("[SOURce:]VOLTage:PROTection[:LEVel]")
    def _set_ovp(self, text: str) -> None:
        self._output.terminals.trip_voltage = number(text, 0, _HIGHEST_OVP * self._rating.voltage, "V")
        self.advance()

    @command("[SOURce:]VOLTage:PROTection[:LEVel]?")
    def _get_ovp(self, end: str = "") -> str:
        return nr3(limit(end, 0, _HIGHEST_OVP * self._rating.voltage, self._output.terminals.trip_voltage))

    @command("OUTPut:PROTection:CLEar")
    def _clear_trip(self) -> None:
        self._output.clear_trip(resume=True)
        self.advance()

    @command("OUTPut:PROTection:WDOG[:STATe]")
    def _arm_watchdog(self, text: str) -> None:
        self._not_on_apv()
        self._watchdog.armed = boolean(text)

    @command("OUTPut:PROTection:WDOG[:STATe]?")
    def _get_watchdog(self) -> str:
        self._not_on_apv()
        return "1" if self._watchdog.armed else "0"

    @command("OUTPut:PROTection:WDOG:DELay")
    def _set_watchdog_delay(self, text: str) -> None:
        self._not_on_apv()
        self._watchdog.delay_s = round(number(text, 1, 3600, "S"))

    @command("OUTPut:PROTection:WDOG:DELay?")
    def _get_watchdog_delay(self, end: str = "") -> str:
        self._not_on_apv()
        return nr3(limit(end, 1, 3600, self._watchdog.delay_s))

    @command("STATus:OPERation:CONDition?")
    def _operation(self) -> str:
        return operation_condition(self._output)

    @command("STATus:QUEStionable#:CONDition?")
    def _questionable(self, *, suffix: int = 1) -> str:
        if suffix == 1:
            return questionable_condition(self._output)
        self._not_on_apv()
        if suffix != 2:
            raise ScpiError(-114)
        return second_questionable_condition(self._output)

    @command("SYSTem:CHANnel[:COUNt]?")
    def _count_channels(self) -> str:
        return "+1"
