"""Rigol DL3000 electronic load. Sunk current reads positive. Settling, noise and the least resistance are guessed."""

import math
from typing import NamedTuple

from ..noise import Meter
from ..physics.characteristic import Point
from ..scpi import ScpiError, ScpiInstrument, boolean, choice, command, integer, number
from .demands import Demand, open_circuit, sink
from .tracer import SimulatedTracer


class _Rating(NamedTuple):
    power: float  # W
    current_ranges: tuple[float, float]  # A


_SMALL, _LARGE = _Rating(200.0, (4.0, 40.0)), _Rating(350.0, (6.0, 60.0))
_RATINGS = {"DL3031A": _LARGE, "DL3031": _LARGE, "DL3021A": _SMALL, "DL3021": _SMALL}
_VOLTAGE_RANGES = (15.0, 150.0)
_MODE_NAMES = {"CURR": "CC", "VOLT": "CV", "RES": "CR", "POW": "CP"}
_LEAST_OHMS = 0.04  # fully on, so it never pulls the input to 0 V
_SETTLING_S = 0.015  # time constant of CV mode
_READING_S = 0.01
_SHORT_KEY = 33
_VOLTMETER = Meter(1e-6, 5e-4, 1e-4, offset=3e-4)
_AMMETER = Meter(1e-6, 5e-4, 2e-4)


class RigolDL3000(SimulatedTracer, ScpiInstrument):
    name = "rigol-dl3000"
    models = tuple(_RATINGS)
    latency_s = 0.003

    def identity(self) -> str:
        return f"RIGOL TECHNOLOGIES,{self.model},SIMULATED,00.01.05.00.01"

    def reset(self) -> None:
        self._rating = _RATINGS[self.model]
        self._on = self._shorted = self._four_wire = False
        self._function, self._function_mode = "CURR", "FIX"
        self._levels = {"CURR": 0.0, "VOLT": 0.0, "RES": 15_000.0, "POW": 0.0}
        self._ranges = {"CURR": self._rating.current_ranges[1], "VOLT": _VOLTAGE_RANGES[1]}
        self._limits = {"VLIM": _VOLTAGE_RANGES[1], "ILIM": self._rating.current_ranges[1], "VON": 0.0}
        self._moved = (-math.inf, 0.0)  # when CV mode last set off for its level, and from what voltage
        self.apply(open_circuit)

    @property
    def output_on(self) -> bool:
        return self._on

    def trip(self) -> None:
        with self.lock:
            self._on = False
            self.apply(open_circuit)

    def format_error(self, code: int, text: str) -> str:
        return f'{code},"{text}"'

    def respond(self, message: str) -> str | None:
        # It keeps a relative path for one command only: in ":MEAS:VOLT?;CURR?;POW?" the last is the power setpoint.
        units = message.split(";")
        units[2:] = [f":{unit.strip()}" if unit.strip()[:1].isalpha() else unit for unit in units[2:]]
        reply = super().respond(";".join(units))
        self._settle(self._levels["VOLT"])
        return reply

    def _cv_level(self) -> float:
        since_s, from_volts = self._moved
        level = self._levels["VOLT"]
        return level + (from_volts - level) * math.exp((since_s - self.now) / _SETTLING_S)

    def _settle(self, cv_level: float) -> Point:
        """Whether its limits clamp or trip is not known: here the current is clamped, and the voltage trips."""
        volts, amps = self.apply(self._demand_for(cv_level))
        if volts > _VOLTAGE_RANGES[1]:
            self.misuse.add("the device's voltage was above 150 V")
        if self._on and (volts * amps > self._rating.power or volts > self._limits["VLIM"]):
            self._on = False
            return self.apply(open_circuit)
        return volts, amps

    def _demand_for(self, cv_level: float) -> Demand:
        if not self._on:
            return open_circuit
        function, level, limits, shorted = (
            self._function,
            self._levels[self._function],
            dict(self._limits),
            self._shorted,
        )

        def wanted(volts: float) -> float:
            if shorted:
                amps = math.inf
            elif function == "VOLT":
                amps = limits["ILIM"] * (volts > cv_level)
            elif function == "CURR":
                amps = level * (volts >= limits["VON"])
            else:
                amps = volts / level if function == "RES" else level / max(volts, 1e-9)
            return min(amps, volts / _LEAST_OHMS)

        return sink(wanted, cv_level)

    @command("[SOURce:]INPut[:STATe]")
    def _set_input(self, text: str) -> None:
        if boolean(text) and not self._on:
            self._moved = (self.now, max(self.apply(open_circuit)[0], self._levels["VOLT"]))
        self._on = boolean(text)

    @command("[SOURce:]INPut[:STATe]?")
    def _get_input(self) -> str:
        return str(int(self._on))

    @command("[SOURce:]FUNCtion")
    def _set_function(self, text: str) -> None:
        self._function = choice(text, "CURRent", "VOLTage", "RESistance", "POWer")

    @command("[SOURce:]FUNCtion?")
    def _get_function(self) -> str:
        return _MODE_NAMES[self._function]

    @command("[SOURce:]FUNCtion:MODE")
    def _set_function_mode(self, text: str) -> None:
        self._function_mode = choice(text, "FIXed", "LIST", "WAVe", "BATTery", "OCP", "OPP")

    @command("[SOURce:]FUNCtion:MODE?")
    def _get_function_mode(self) -> str:
        return self._function_mode

    @command(*(f"[SOURce:]{word}[:LEVel][:IMMediate]" for word in ("CURRent", "VOLTage", "RESistance", "POWer")))
    def _set_level(self, text: str, *, node: str) -> None:
        low, high = {"RES": (0.08, 15_000.0), "POW": (0.0, self._rating.power)}.get(node) or (0.0, self._ranges[node])
        level = number(text, low, high)
        if node == "VOLT":
            self._moved = (self.now, self._cv_level())
        self._levels[node] = round(level, 3)

    @command(*(f"[SOURce:]{word}[:LEVel][:IMMediate]?" for word in ("CURRent", "VOLTage", "RESistance", "POWer")))
    def _get_level(self, *, node: str) -> str:
        return f"{self._levels[node]:.6f}"

    @command("[SOURce:]VOLTage:RANGe")
    def _set_voltage_range(self, text: str) -> None:
        self._set_range("VOLT", _VOLTAGE_RANGES, text)

    @command("[SOURce:]CURRent:RANGe")
    def _set_current_range(self, text: str) -> None:
        self._set_range("CURR", self._rating.current_ranges, text)

    def _set_range(self, function: str, ranges: tuple[float, float], text: str) -> None:
        value = number(text, 0.0, ranges[1])
        if self._on:
            raise ScpiError(-221)
        self._ranges[function] = ranges[value > ranges[0]]
        self._levels[function] = min(self._levels[function], self._ranges[function])

    @command("[SOURce:]VOLTage:RANGe?")
    def _get_voltage_range(self) -> str:
        return f"{self._ranges['VOLT']:.6f}"

    @command("[SOURce:]CURRent:RANGe?")
    def _get_current_range(self) -> str:
        return f"{self._ranges['CURR']:.6f}"

    @command("[SOURce:]VOLTage:VLIMt", "[SOURce:]VOLTage:ILIMt", "[SOURce:]CURRent:VON")
    def _set_limit(self, text: str, *, node: str) -> None:
        self._limits[node] = number(text, 0.0, self._rating.current_ranges[1] if node == "ILIM" else _VOLTAGE_RANGES[1])

    @command("[SOURce:]VOLTage:VLIMt?", "[SOURce:]VOLTage:ILIMt?", "[SOURce:]CURRent:VON?")
    def _get_limit(self, *, node: str) -> str:
        return f"{self._limits[node]:.6f}"

    @command("[SOURce:]SENSe")
    def _set_four_wire(self, text: str) -> None:
        self._four_wire = boolean(text)

    @command("[SOURce:]SENSe?")
    def _get_four_wire(self) -> str:
        return str(int(self._four_wire))

    @command("SYSTem:KEY")
    def _press(self, key: str) -> None:
        self._shorted ^= integer(key, 0, 42) == _SHORT_KEY

    @command("MEASure:VOLTage[:DC]?", "MEASure:CURRent[:DC]?", "MEASure:POWer[:DC]?")
    def _measure(self, *, node: str) -> str:
        self.spend(_READING_S)
        volts, amps = self._settle(self._cv_level())
        volts, amps = _VOLTMETER.read(volts, self.noise), max(_AMMETER.read(amps, self.noise), 0.0)
        return f"{ {'VOLT': volts, 'CURR': amps, 'POW': volts * amps}[node]:.6f}"
