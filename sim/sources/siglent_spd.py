"""Siglent SPD1000X and SPD3303X, after their clients."""

import math
from typing import NamedTuple

from ..loads import Open
from ..physics.characteristic import Point
from ..physics.supply_output import SupplyOutput, SupplyTraits
from ..scpi import ScpiError, ScpiInstrument, boolean, choice, command, integer, number
from .source import SimulatedSource


class _Model(NamedTuple):
    channels: int
    highest: Point
    step: float = 0.001  # V and A
    old_firmware: bool = False  # it words its errors as in 2017; which models have it is our choice


_MODELS = {
    "SPD1305X": _Model(1, (30, 5)),
    "SPD1168X": _Model(1, (16, 8), old_firmware=True),
    "SPD3303X": _Model(2, (32, 3.2)),
    "SPD3303X-E": _Model(2, (32, 3.2), step=0.01, old_firmware=True),
}
_QUERY_S = 0.08  # beyond a write's time
_SAVING_S = 0.05
_HIGHEST_PROTECTION = 1.1  # of the rating; guessed
_COUPLINGS = ((1.0, 1.0), (2.0, 1.0), (1.0, 2.0))  # independent, series, parallel
_COUPLING_BITS = (1, 3, 2)


class SiglentSPD(SimulatedSource[SupplyOutput], ScpiInstrument):
    name = "siglent-spd"
    models = tuple(_MODELS)
    latency_s = 0.02  # this, the time for each byte and that for a query are what one client waits
    byte_time_s = 0.00017

    def make_outputs(self) -> list[SupplyOutput]:
        self._model = model = _MODELS[self.model]
        self._memories: dict[int, list[Point]] = {}
        self._saved_s = -math.inf
        self._crashed = False
        traits = SupplyTraits(  # accuracy and timing are guessed
            highest=model.highest,
            setting_step=(model.step, model.step),
            reading_step=(model.step, model.step),
            worst_offset=(0.01, 0.005),
            delay_s=0.02,
            rise_s=0.012,
            loaded_fall_s=0.012,
            unloaded_fall_s=0.1,
            latches=model.channels == 1,
        )
        return [SupplyOutput(self.now, Open(), traits, self.noise) for _ in range(model.channels)]

    def identity(self) -> str:
        firmware = "1.01.01.01.02" if self._model.old_firmware else "1.01.01.02.07"
        return f"Siglent Technologies, {self.model}, SPDSIM00000001,{firmware},V3.0"

    def reset(self) -> None:
        """It leaves the output on."""
        self._selected = self.outputs[0]
        self._four_wire = False
        self.timers = [False] * len(self.outputs)  # as set on the panel; they show in the status, and do not run
        self._couple("0")
        for output in self.outputs:
            output.program(0, 0)
            if self._model.channels == 1:
                voltage, current = (_HIGHEST_PROTECTION * highest for highest in self._model.highest)
                output.terminals.trip_voltage, output.terminals.trip_current = voltage, current

    def format_error(self, code: int, text: str) -> str:
        return f"{code} {text}" if self._model.old_firmware else f"{code:+d}, {text}"

    def respond(self, message: str) -> str | None:
        if self._crashed or self.clock.now() < self._saved_s + _SAVING_S:  # dead until a power cycle
            self._crashed = True
            return None
        if ";" in message.rstrip("; \r"):  # guessed from a client that takes care never to send them
            self.queue_error(ScpiError(-102))
            reply = None
        else:
            reply = super().respond(message)
        if "?" not in message:
            return reply
        self.spend(_QUERY_S)
        return reply or ""

    def _only_with(self, channels: int) -> SupplyOutput:
        if self._model.channels != channels:
            raise ScpiError(-113)
        return self.outputs[0]

    def _named(self, name: str) -> SupplyOutput:
        names = ("CH1", "CH2")[: len(self.outputs)]
        return self.outputs[names.index(choice(name, *names))] if name else self._selected

    def _numbered(self, suffix: int | None) -> SupplyOutput:
        if suffix is not None and not 1 <= suffix <= len(self.outputs):
            raise ScpiError(-114)
        return self._selected if suffix is None else self.outputs[suffix - 1]

    def _show(self, value: float) -> str:
        return f"{value:.{3 if self._model.step < 0.01 else 2}f}"

    @command("INSTrument")
    def _select(self, name: str) -> None:
        self._selected = self._named(name)

    @command("INSTrument?")
    def _get_selected(self) -> str:
        return f"CH{self.outputs.index(self._selected) + 1}"

    @command("[CH#:]VOLTage")
    def _set_voltage(self, text: str, *, suffix: int | None = None) -> None:
        self._numbered(suffix).program(voltage=number(text, 0, self._model.highest[0], "V"))

    @command("[CH#:]CURRent")
    def _set_current(self, text: str, *, suffix: int | None = None) -> None:
        self._numbered(suffix).program(current=number(text, 0, self._model.highest[1], "A"))

    @command("[CH#:]<VOLTage|CURRent>?")
    def _get_setting(self, *, node: str, suffix: int | None = None) -> str:
        return self._show(self._numbered(suffix).setting[node == "CURR"])

    @command("MEASure:<VOLTage|CURRent|POWEr>?")
    def _measure(self, name: str = "", *, node: str) -> str:
        volts, amps = self._named(name).measure()
        return self._show({"VOLT": volts, "CURR": amps, "POWE": volts * amps}[node])

    @command("OUTPut")
    def _switch(self, name: str, text: str) -> None:
        on = boolean(text)
        if self._model.channels == 2 and name.upper() == "CH3":  # the fixed output, to which nothing is wired
            return
        output = self._named(name)
        output.switch(on and not output.tripped)

    @command("OUTPut:TRACK")
    def _set_tracking(self, text: str) -> None:
        self._only_with(channels=2)
        self._couple(text)

    def _couple(self, text: str) -> None:
        self._tracking = integer(text, 0, 2)
        self.outputs[0].coupling = _COUPLINGS[self._tracking]
        self.outputs[0].program()

    @command("SYSTem:STATus?")
    def _status(self) -> str:
        status = _COUPLING_BITS[self._tracking] << 2 if self._model.channels == 2 else self._four_wire << 5
        for index, output in enumerate(self.outputs):
            status |= (output.in_constant_current | output.on << 4 | self.timers[index] << 6) << index
        return f"0x{status:X}"

    @command("OVP")
    def _set_ovp(self, text: str) -> None:
        terminals = self._only_with(channels=1).terminals
        terminals.trip_voltage = number(text, 0, _HIGHEST_PROTECTION * self._model.highest[0], "V")

    @command("OCP")
    def _set_ocp(self, text: str) -> None:
        terminals = self._only_with(channels=1).terminals
        terminals.trip_current = number(text, 0, _HIGHEST_PROTECTION * self._model.highest[1], "A")

    @command("<OVP|OCP>?")
    def _get_protection(self, *, node: str) -> str:
        terminals = self._only_with(channels=1).terminals
        return self._show(terminals.trip_voltage if node == "OVP" else terminals.trip_current)

    @command("OUTPut:RESEt:PROTect")
    def _clear_trip(self) -> None:
        self._only_with(channels=1).clear_trip(resume=False)

    @command("MODE:SET")
    def _set_wires(self, text: str) -> None:
        self._only_with(channels=1)
        self._four_wire = choice(text, "2W", "4W") == "4W"

    @command("*LOCK", "*UNLOCK")
    def _panel(self) -> None:
        self._only_with(channels=1)

    @command("*SAV")
    def _save(self, text: str) -> None:
        self._memories[integer(text, 1, 5)] = [output.setting for output in self.outputs]
        self._saved_s = self.clock.now()

    @command("*RCL")
    def _recall(self, text: str) -> None:
        for output, setting in zip(self.outputs, self._memories.get(integer(text, 1, 5), ()), strict=False):
            output.program(*setting)
