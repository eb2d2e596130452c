"""Riden RD60xx and DPS supplies on Modbus RTU, after the DPS5005's protocol document, captures and clients."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from ..loads import Open
from ..modbus import BAD_VALUE, NO_SUCH_REGISTER, ModbusUnit, Refusal
from ..physics.supply_output import SupplyOutput, SupplyTraits
from .riden_registers import MODELS, RD, RD6012P_RANGES, Model
from .source import SimulatedSource

_TRIP_CODES = {None: 0, "voltage": 1, "current": 2}
_DROP_V = 1.5  # the least from input to output; guessed
_INPUT_SHARE = 1.13  # of the rated voltage; guessed, as is all that feeds the supply
_SWITCHES = ("lock", "output", "on_at_power_up", "range")


class Riden(ModbusUnit, SimulatedSource[SupplyOutput]):
    """Tests may set `input_voltage` [V] and `battery_mode`. `writes` counts each try at writing, by address."""

    name = "riden"
    models = tuple(MODELS)
    latency_s = 0.117  # reported of an RD6012P; guessed for the others

    def make_outputs(self) -> list[SupplyOutput]:
        self._model = MODELS[self.model]
        self._family = self._model.family
        self._output = SupplyOutput(self.now, Open(), _traits(self._model), self.noise)
        return [self._output]

    def reset(self) -> None:
        model = self._model
        self.input_voltage = _INPUT_SHARE * model.volts
        self.battery_mode = False
        self.writes: Counter[int] = Counter()
        self._stored = {  # in counts
            "model": model.number,
            "serial": 12345,
            "firmware": 128 if model.family is RD else 17,
            "celsius": 30,
            "range": int(self.model == "RD6012P"),
            "set_voltage": 5 * model.counts_per_volt,  # as an earlier user left them
            "set_current": model.counts_per_amp,
            "ovp": self._highest("ovp"),
            "ocp": self._highest("ocp"),
        }
        self._program()
        self._arm("ovp", "ocp")

    def respond(self, message: str) -> str | None:
        reply = super().respond(message)
        self.spend((len(message) + len(reply or "")) * 10 / self._family.baud)
        return reply

    def read_registers(self, function: int, address: int, count: int) -> Sequence[int]:
        if count > self._family.most_registers:
            raise Refusal(BAD_VALUE)
        if address + count - 1 not in self._family.readable:
            raise Refusal(NO_SUCH_REGISTER)
        values = self._stored | self._readings()
        return [values.get(self._family.names.get(at, ""), 0) & 0xFFFF for at in range(address, address + count)]

    def write_registers(self, address: int, values: Sequence[int]) -> None:
        addresses = range(address, address + len(values))
        self.writes.update(addresses)
        names = [self._family.names.get(at, "") for at in addresses]
        if not self._family.settings.issuperset(names):  # a real unit would let its calibration be overwritten
            raise Refusal(NO_SUCH_REGISTER)
        if self._family is RD and len(names) > 1 and "set_voltage" in names:  # no client sends both setpoints at once
            raise Refusal(BAD_VALUE)
        for name, value in zip(names, values, strict=True):
            if value <= self._highest(name):  # guessed: a value out of range is acknowledged and ignored
                self._set(name, value)

    def _readings(self) -> dict[str, int]:
        output, model = self._output, self._model
        volts, amps = output.measure()
        readings = {
            "voltage": round(volts * model.counts_per_volt),
            "current": round(amps * model.counts_per_amp),
            "input_voltage": round(self.input_voltage * 100),
            "trip": _TRIP_CODES[output.tripped],
            "in_cc": int(output.in_constant_current),
            "output": int(output.on),
            "battery_mode": int(self.battery_mode),
        }
        for name, value in (
            ("power", volts * amps * model.counts_per_volt),  # a DPS has the low word only, which wraps
            ("mAh", output.terminals.charge_C / 3.6),
            ("mWh", output.terminals.energy_J / 3.6),
        ):
            readings[f"{name}_high"], readings[name] = divmod(int(value), 0x10000)
        return readings

    def _highest(self, name: str) -> int:
        if name in ("set_voltage", "ovp"):
            return round(self._model.volts * self._model.counts_per_volt)
        if name in ("set_current", "ocp"):
            return round(self._model.amps * self._model.counts_per_amp)
        return 1 if name in _SWITCHES else 9

    def _set(self, name: str, value: int) -> None:
        if name == "output":
            if value:  # guessed: a trip shows until the output is switched on again
                self._output.clear_trip(resume=False)
            self._output.switch(bool(value))
        elif name == "recall":
            self._recall_preset()
        elif name == "range":
            self._change_range(value)
        else:
            self._stored[name] = value
            if name in ("ovp", "ocp"):
                self._arm(name)
            elif name in ("set_voltage", "set_current"):
                self._program()

    def _recall_preset(self) -> None:
        """Every preset holds the rated protection, which then acts while the registers show the old one."""
        terminals = self._output.terminals
        terminals.trip_voltage, terminals.trip_current = self._model.volts, self._model.amps

    def _change_range(self, value: int) -> None:
        """Guessed: the output stays on and the counts stay as they are, so that they now mean other currents."""
        if self.model == "RD6012P":
            self._model, self._stored["range"] = RD6012P_RANGES[value], value
            self._output.traits = replace(self._output.traits, setting_step=_traits(self._model).setting_step)
            self._stored["set_current"] = min(self._stored["set_current"], self._highest("set_current"))
            self._program()
            self._arm("ocp")

    def _program(self) -> None:
        volts = self._stored["set_voltage"] / self._model.counts_per_volt
        if self.model != "DPH5005":  # the only one that also steps up
            volts = max(min(volts, self.input_voltage - _DROP_V), 0.0)
        self._output.program(volts, self._stored["set_current"] / self._model.counts_per_amp)

    def _arm(self, *names: str) -> None:
        terminals = self._output.terminals
        if "ovp" in names:
            terminals.trip_voltage = self._stored["ovp"] / self._model.counts_per_volt
        if "ocp" in names:
            terminals.trip_current = self._stored["ocp"] / self._model.counts_per_amp


def _traits(model: Model) -> SupplyTraits:
    steps = (1 / model.counts_per_volt, 1 / model.counts_per_amp)
    return SupplyTraits(  # accuracy and timing are guessed
        highest=(model.volts, model.amps),
        setting_step=steps,
        reading_step=steps,
        worst_offset=(2 * steps[0], max(steps[1], 0.004)),
        delay_s=0.03,
        rise_s=0.02,
        loaded_fall_s=0.02,
        unloaded_fall_s=0.1,
    )
