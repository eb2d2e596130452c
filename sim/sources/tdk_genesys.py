"""TDK-Lambda Genesys on its serial port, after chapter 7 of its manuals. Digit formats and timing are guessed."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace

from ...emulator.errors import InputError
from ..instrument import BYTE_AT_9600_BAUD_S
from ..loads import Open
from ..physics.supply_output import SupplyOutput, SupplyTraits
from .source import SimulatedSource

_MODEL = re.compile(r"GEN([1-9]\d{0,2}(?:\.\d)?)-([1-9]\d{0,2}(?:\.\d)?)")
_NUMBER = re.compile(r"\+?(?:\d+\.?\d*|\.\d+)", re.ASCII)
_LONGEST_NUMBER = 12
_LONGEST_MESSAGE = 100
_FOLDBACK_S = 0.25  # guessed, as is a tenth of a second for each count of FBD
_FAULT_BITS = {None: 0, "current": 0x08, "voltage": 0x10}  # guessed
_SLACK = 1e-9  # for limits that are products of decimals


class _Refused(Exception):
    """Its argument is the error code."""


@dataclass
class _Settings:
    """Levels are kept as text, since a query returns the very string that was sent."""

    OVP: str
    PV: str = "0"
    PC: str = "0"
    UVL: str = "0"
    FLD: str = "OFF"
    FBD: str = "0"
    AST: str = "OFF"
    FILTER: str = "18"
    RMT: str = "REM"


def _number(text: str) -> float:
    if len(text) > _LONGEST_NUMBER or not _NUMBER.fullmatch(text.removeprefix("-")):
        raise _Refused("C03")
    if text.startswith("-"):
        raise _Refused("C05")
    return float(text)


def _word(text: str, *words: str) -> str:
    """One of the words, given as itself or as its number."""
    for index, word in enumerate(words):
        if text in (word, str(index)):
            return word
    raise _Refused("C03")


def _checksum(text: str) -> str:
    return f"{sum(text.encode('latin-1')) % 256:02X}"


def _five_digits(value: float, rating: float) -> str:
    return f"{value:06.{5 - len(str(int(rating)))}f}"


class TdkGenesys(SimulatedSource[SupplyOutput]):
    name = "tdk-genesys"
    models = ("GEN60-55", "GEN40-19", "GEN40-38", "GEN60-12.5", "GEN150-5")  # and any other GENvolts-amps
    serial = True
    terminator = reply_terminator = b"\r"
    latency_s = 0.015
    byte_time_s = BYTE_AT_9600_BAUD_S
    address = 6

    @classmethod
    def find_model(cls, text: str) -> str:
        if not _MODEL.fullmatch(model := text.strip().upper()):
            raise InputError(f"The simulated {cls.name} has no model {text!r}. Write GENvolts-amps, as in GEN40-38.")
        return model

    def make_outputs(self) -> list[SupplyOutput]:
        self._volts, self._amps = volts, amps = [float(rating) for rating in self.model[3:].split("-")]
        self._addressed = False
        self._last_command = ""
        traits = SupplyTraits(
            highest=(1.05 * volts, 1.05 * amps),
            setting_step=(volts / 60_000, amps / 60_000),
            reading_step=(volts / 60_000, amps / 60_000),
            worst_offset=(2e-4 * volts, 1e-4 * amps),
            delay_s=0.01,
            rise_s=0.02,
            loaded_fall_s=0.02,
            unloaded_fall_s=0.2,
        )
        self._output = SupplyOutput(self.now, Open(), traits, self.noise)
        self._saved = _Settings(OVP=self._highest_ovp)
        return [self._output]

    @property
    def _highest_ovp(self) -> str:
        return f"{1.1 * self._volts:.2f}"

    def reset(self) -> None:
        self._switch("OFF")
        self._adopt(_Settings(OVP=self._highest_ovp))

    def _adopt(self, settings: _Settings) -> None:
        self._settings = settings
        self._output.program(float(settings.PV), float(settings.PC))
        self._output.terminals.trip_voltage = float(settings.OVP)
        self._output.foldback_s = _FOLDBACK_S + 0.1 * float(settings.FBD) if settings.FLD == "ON" else None

    def respond(self, message: str) -> str | None:
        typed = ""
        for character in message.replace("\n", "")[:_LONGEST_MESSAGE]:
            typed = typed[:-1] if character == "\b" else typed + character
        text, has_checksum, checksum = typed.partition("$")
        try:
            if has_checksum and checksum.upper() != _checksum(text):
                raise _Refused("C04")
            reply = self._run(self._last_command if text == "\\" else text.upper())
        except _Refused as refusal:
            reply = str(refusal)
        if not self._addressed:
            return None
        return f"{reply}${_checksum(reply)}" if has_checksum else reply

    def _run(self, text: str) -> str:
        name, _, argument = text.partition(" ")
        if name == "ADR" and argument:
            if (address := _number(argument)) > 30:
                raise _Refused("C05")
            self._addressed = address == self.address
        elif text and self._addressed:
            self._last_command = text
            if name.endswith("?") and not argument:
                return self._answer(name[:-1])
            self._obey(name, argument)
        return "OK"

    def _obey(self, name: str, argument: str) -> None:
        settings = self._settings
        actions: dict[str, Callable[[], object]] = {
            "RST": self.reset,
            "CLS": lambda: None,
            "OVM": lambda: self._adopt(replace(settings, OVP=self._highest_ovp)),
            "SAV": lambda: setattr(self, "_saved", settings),
            "RCL": lambda: self._adopt(self._saved),
            "FDBRST": lambda: self._adopt(replace(settings, FBD="0")),
        }
        if name in actions:
            if argument:
                raise _Refused("C03")
            actions[name]()
        elif name not in ("OUT", "ADR", *vars(settings)):
            raise _Refused("C01")
        elif not argument:
            raise _Refused("C02")
        elif name == "OUT":
            self._switch(_word(argument, "OFF", "ON"))
        else:
            self._adopt(replace(settings, **{name: self._checked(name, argument)}))

    def _switch(self, word: str) -> None:
        """Guessed: switching off ends a shutdown."""
        if word == "OFF":
            self._output.clear_trip(resume=False)
        elif self._output.tripped:
            raise _Refused("E07")
        self._output.switch(word == "ON")

    def _checked(self, name: str, text: str) -> str:
        if name in ("FLD", "AST"):
            return _word(text, "OFF", "ON")
        if name == "RMT":
            return _word(text, "LOC", "REM", "LLO")
        value, settings = _number(text), self._settings
        voltage, ovp, uvl = float(settings.PV), float(settings.OVP), float(settings.UVL)
        refusals = {
            "PV": {"E01": value > min(1.05 * self._volts, 0.95 * ovp) + _SLACK, "E02": value < uvl},
            "PC": {"C05": value > 1.05 * self._amps + _SLACK},
            "OVP": {"C05": value > float(self._highest_ovp), "E04": value < voltage + 0.05 * self._volts - _SLACK},
            "UVL": {"E06": value > voltage},
            "FBD": {"C03": not value.is_integer(), "C05": value > 255},
            "FILTER": {"C03": value not in (18, 23, 46)},
        }
        for code, applies in refusals[name].items():
            if applies:
                raise _Refused(code)
        return text

    def _answer(self, name: str) -> str:
        output, settings = self._output, self._settings
        if name in vars(settings):
            return str(getattr(settings, name))
        mode = "CC" if output.in_constant_current else "CV" if output.on else "OFF"
        faults = f"{_FAULT_BITS[output.tripped]:02X}"
        flags = (
            mode == "CV",
            mode == "CC",
            not output.tripped,
            output.tripped,
            settings.AST == "ON",
            settings.FLD == "ON",
        )
        status = f"{sum(bool(flag) << bit for bit, flag in enumerate(flags)):02X}"
        volts, amps = output.measure()
        mv, pv, ovp, uvl = (
            _five_digits(float(v), self._volts) for v in (volts, settings.PV, settings.OVP, settings.UVL)
        )
        mc, pc = (_five_digits(float(i), self._amps) for i in (amps, settings.PC))
        answers = {
            "IDN": f"LAMBDA, {self.model}",
            "REV": "REV:SIM1.0",
            "SN": "SIM-0001",
            "DATE": "2020/01/01",
            "MDAV": "0",
            "MS": "1",
            "OUT": "ON" if output.on else "OFF",
            "MODE": mode,
            "MV": mv,
            "MC": mc,
            "STAT": status,
            "FLT": faults,
            "DVC": f"{mv},{pv},{mc},{pc},{ovp},{uvl}",
            "STT": f"MV({mv}),PV({settings.PV}),MC({mc}),PC({settings.PC}),SR({status}),FR({faults})",
        }
        if name not in answers:
            raise _Refused("C01")
        return answers[name]
